//! Looks at a few values of a column before a connection first compares it. In a form that nobody declared, such as 't'
//! and 'f', every comparison would be wrong, and no value need ever be read that would show it.

use super::error::primary_code;
use super::raw::Session;
use crate::contract::cell::Source;
use crate::contract::plan::{Look, Looks};
use crate::error::{Error, ErrorKind};
use crate::types::forms::Evidence;
use foldhash::fast::RandomState;
use rusqlite::ffi;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub(super) struct Seen {
    /// The queries, by the address of their looks, whose columns have all passed.
    queries: RefCell<HashSet<usize, RandomState>>,
    columns: RefCell<HashMap<(&'static str, u8), State, RandomState>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Passed,
    /// It has been asked for this often since it was found to have rows and show no value.
    Unsure(u64),
}

#[inline]
pub(super) fn take(session: &Session<'_>, looks: &'static Looks) -> Result<(), Error> {
    let query = std::ptr::from_ref(looks).addr();
    if !session.seen().queries.borrow().contains(&query) && take_each(session, looks)? {
        session.seen().queries.borrow_mut().insert(query);
    }
    Ok(())
}

/// Says whether none is left for another time.
#[cold]
fn take_each(session: &Session<'_>, looks: &Looks) -> Result<bool, Error> {
    let mut is_settled = true;
    for column in looks.columns {
        let Some(evidence) = Evidence::new(column.kinds, column.storage) else { continue };
        let key = (column.sql, column.storage as u8);
        let known = session.seen().columns.borrow().get(&key).copied();
        let state = match known.unwrap_or(State::Unsure(0)) {
            State::Passed => continue,
            // A column that stays NULL is looked at ever more rarely.
            State::Unsure(runs) if runs > 0 && !runs.is_power_of_two() => State::Unsure(runs + 1),
            State::Unsure(runs) => look(session, column, looks.lock, evidence, runs)?,
        };
        session.seen().columns.borrow_mut().insert(key, state);
        is_settled &= state == State::Passed;
    }
    Ok(is_settled)
}

fn look(
    session: &Session<'_>,
    column: &Look,
    lock: &'static str,
    mut evidence: Evidence,
    runs: u64,
) -> Result<State, Error> {
    // A transaction that has read first would be refused the write lock without waiting for it.
    if !lock.is_empty() && !session.is_autocommit() && !session.holds_snapshot() {
        unless_stopped(session.command(lock).and_then(|mut statement| statement.step()))?;
    }
    let read = session.command(column.sql).and_then(|mut statement| {
        let mut has_rows = false;
        while statement.step()? {
            evidence.note(statement.cell(0));
            has_rows = true;
        }
        Ok(has_rows)
    });
    match unless_stopped(read)? {
        _ if evidence.shows_another_form() => Err(refusal(column, &evidence)),
        Some(false) => Ok(State::Unsure(0)),
        _ if evidence.is_empty() => Ok(State::Unsure(runs + 1)),
        _ => Ok(State::Passed),
    }
}

/// Any other failure, such as a missing table or an authorizer's refusal, is for the query itself to meet or not.
fn unless_stopped<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Busy || primary_code(&error) == ffi::SQLITE_INTERRUPT => Err(error),
        outcome => Ok(outcome.ok()),
    }
}

fn refusal(column: &Look, evidence: &Evidence) -> Error {
    let name = column.line.split(':').next().unwrap_or_default();
    let problem = format!(
        "the column `{name}` holds its values in another form than `schema!` says, so it would compare wrongly"
    );
    Error::new(ErrorKind::SchemaMismatch, format!("{problem}; {}", evidence.advice(column.line)), None)
}
