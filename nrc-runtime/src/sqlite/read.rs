//! Runs a query. It opens no transaction: while one statement is on a row, SQLite keeps every snapshot that the
//! connection takes. So nothing needs undoing, whatever stops the query and whatever else is under way.

use super::error::primary_code;
use super::raw::{Session, Statement};
use crate::contract::buffer::Buffer;
use crate::contract::cell::Source;
use crate::contract::expected::Expected;
use crate::contract::key::{Key, KeyIndex};
use crate::contract::parameters::Parameters;
use crate::contract::plan::Plan;
use crate::decode::nested::Nested;
use crate::decode::row::{Row, Sink};
use crate::error::Error;
use rusqlite::ffi;

#[inline]
pub(super) fn read(session: &Session<'_>, plan: &Plan, parameters: &Parameters, sink: Sink<'_>) -> Result<(), Error> {
    let mut statement = session.cached(plan.statements[0], parameters)?;
    let mut has_row = statement.step()?;
    let mut nested = Nested::new(plan);
    if has_row && plan.statements.len() > 1 {
        read_children(session, plan, parameters, &mut nested)?;
    }
    while has_row {
        let mut row = Row::new(&statement, &nested);
        let goes_on = sink(&mut row);
        row.finish()?;
        has_row = goes_on && statement.step()?;
    }
    Ok(())
}

/// Finds the parents once, and gives their keys to the statements for the children.
pub(super) fn read_by_keys(
    session: &Session<'_>,
    plan: &Plan,
    parameters: &Parameters,
    keys: &[&[usize]],
    expected: Expected,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let mut statement = session.cached(plan.statements[0], parameters)?;
    if !statement.step()? {
        return Ok(());
    }
    let keeper = session.is_autocommit().then(|| keep_snapshots(session)).transpose()?;
    let (mut parents, width) = (Buffer::default(), plan.parts[0].width.max(1));
    for count in 1.. {
        expected.check_so_far(count)?;
        (0..width).for_each(|column| parents.push(statement.cell(column)));
        if !statement.step()? {
            break;
        }
    }
    let rows = || (0..parents.len()).step_by(width).map(|start| parents.row_at(start));
    let mut with_keys = parameters.clone();
    for columns in keys {
        let mut seen = KeyIndex::default();
        with_keys.begin_rows(columns.len());
        for row in rows() {
            let cells = || columns.iter().map(|column| row.cell(*column));
            let key = Key::of(cells());
            if seen.group(&key).len == 0 {
                seen.push(key);
                cells().for_each(|cell| with_keys.push(cell));
            }
        }
        with_keys.end_rows();
    }
    let mut nested = Nested::new(plan);
    read_children(session, plan, &with_keys, &mut nested)?;
    drop(keeper);
    nested.known_rows = parents.len() / width;
    for parent in rows() {
        let mut row = Row::new(&parent, &nested);
        let goes_on = sink(&mut row);
        row.finish()?;
        if !goes_on {
            break;
        }
    }
    Ok(())
}

fn read_children(
    session: &Session<'_>,
    plan: &Plan,
    parameters: &Parameters,
    nested: &mut Nested,
) -> Result<(), Error> {
    // The first statement keeps nothing if it reads no table.
    let needs_keeper = session.is_autocommit() && !session.holds_snapshot();
    let _keeper = needs_keeper.then(|| keep_snapshots(session)).transpose()?;
    for (part, sql) in plan.statements.iter().enumerate().skip(1) {
        let mut statement = session.cached(sql, parameters)?;
        while statement.step()? {
            nested.push(part, &statement);
        }
    }
    Ok(())
}

/// A statement that is on a row and has read a database. An authorizer may forbid either way to get one.
fn keep_snapshots<'a>(session: &'a Session<'a>) -> Result<Statement<'a>, Error> {
    let start = |sql| {
        let mut statement = session.command(sql)?;
        statement.step().map(|_| statement)
    };
    match start("SELECT EXISTS (SELECT 1 FROM sqlite_schema)") {
        Err(error) if primary_code(&error) == ffi::SQLITE_AUTH => start("PRAGMA schema_version"),
        started => started,
    }
}
