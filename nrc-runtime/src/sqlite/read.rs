//! Runs a query. It opens no transaction: while one statement is on a row, SQLite keeps every snapshot that the
//! connection takes. So nothing needs undoing, whatever stops the query and whatever else is under way.

use super::error::primary_code;
use super::raw::{Session, Statement};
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
