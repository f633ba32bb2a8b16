//! Runs a write, which happens whole if it reports success, and otherwise not at all.
//!
//! SQLite undoes most statements that fail. A savepoint covers the rest: FAIL in a trigger or a constraint, a returned
//! row that does not fit its type, another number of rows than was expected, and a write of several statements.

use super::error::{extended_code, interrupted, is_only_an_interrupt, primary_code};
use super::program::Program;
use super::raw::ffi;
use super::raw::{Session, Statement};
use super::savepoint::{Obstacle, Savepoint, while_stale};
use crate::contract::expected::Expected;
use crate::contract::parameters::Parameters;
use crate::contract::plan::{Effect, Plan};
use crate::decode::nested::Nested;
use crate::decode::row::{Row, Sink};
use crate::error::{Error, ErrorKind};

pub(super) fn write(
    session: &Session<'_>,
    plan: &Plan,
    parameters: &Parameters,
    expected: Expected,
    sink: Sink<'_>,
) -> Result<u64, Error> {
    // A savepoint would cost more than the insert.
    if plan.effect == Effect::WriteOne
        && let Some(changed) = while_stale(|| insert_if_plain(session, plan, parameters))?
    {
        return Ok(changed);
    }
    match Savepoint::open(session)? {
        Ok(savepoint) => write_under(savepoint, plan, parameters, expected, sink),
        Err(obstacle) => while_stale(|| write_if_atomic(session, plan, parameters))?.ok_or_else(|| refusal(&obstacle)),
    }
}

#[inline]
fn insert_if_plain(session: &Session<'_>, plan: &Plan, parameters: &Parameters) -> Result<Option<u64>, Error> {
    let statement = session.fixed(plan.statements[0], parameters)?;
    let program = statement.program();
    // After a late interrupt, nothing would tell whether a trigger's changes had been committed.
    if program.can_stop_halfway(plan.effect) || program.triggers_write {
        return Ok(None);
    }
    write_alone(session, statement).map(Some)
}

#[cold]
fn write_if_atomic(session: &Session<'_>, plan: &Plan, parameters: &Parameters) -> Result<Option<u64>, Error> {
    if matches!(plan.effect, Effect::WriteInSteps { .. }) {
        return Ok(None);
    }
    // A kept statement may tell of a trigger that has since been dropped, so only a new one is refused.
    for _ in 0..2 {
        let statement = session.fixed(plan.statements[0], parameters)?;
        if !statement.program().can_stop_halfway(plan.effect) && !statement.has_columns() {
            return write_alone(session, statement).map(Some);
        }
        statement.discard();
    }
    Ok(None)
}

fn refusal(obstacle: &Obstacle) -> Error {
    let reason = match obstacle {
        Obstacle::OpenWrite => "another write is under way on this connection; finish or drop its statement first",
        Obstacle::Authorizer => "the connection's authorizer forbids one",
    };
    Error::new(ErrorKind::Database, format!("this write needs a savepoint in case it fails, but {reason}"), None)
}

#[inline]
fn write_alone(session: &Session<'_>, mut statement: Statement<'_>) -> Result<u64, Error> {
    let (total_before, was_in_transaction) = (session.total_changes(), !session.is_autocommit());
    let outcome = statement.step();
    let changed = session.changes();
    if session.is_stuck_in_interrupt() {
        // The transaction could never commit. This is interrupted before it does anything, which rolls it back.
        let _ = statement.step();
    }
    if was_in_transaction && session.is_autocommit() {
        return Err(outcome.err().unwrap_or_else(interrupted));
    }
    if let Err(error) = outcome {
        // The progress handler and the WAL hook can both give an error after the statement has ended.
        let has_changed_rows = session.total_changes() != total_before && changed > 0;
        // An interrupt that comes in time rolls the transaction back.
        let has_ended = has_changed_rows || is_only_an_interrupt(&error) && session.holds_write_lock();
        if !has_ended {
            return Err(error);
        }
    }
    Ok(changed)
}

fn write_under(
    mut savepoint: Savepoint<'_>,
    plan: &Plan,
    parameters: &Parameters,
    expected: Expected,
    sink: Sink<'_>,
) -> Result<u64, Error> {
    let session = savepoint.session;
    let reported = if let Effect::WriteInSteps { reported, .. } = plan.effect { Some(reported) } else { None };
    let (nested, mut rows, mut foreseen, mut wants_rows) = (Nested::new(plan), 0, 0, true);
    for (position, sql) in plan.statements.iter().enumerate() {
        let mut statement = session.cached(sql, parameters)?;
        let (held_changes, writes) = (savepoint.holds_changes, !statement.is_read_only());
        savepoint.holds_changes |= writes;
        let mut has_row = statement.step().inspect_err(|error| {
            // It is worth finding out only where a rollback could end one of the caller's statements.
            if !held_changes && writes && !session.is_autocommit() && session.has_open_statement() {
                savepoint.holds_changes = may_have_left_changes(session, sql, error);
            }
        })?;
        while has_row {
            foreseen += u64::from(position + 2 == plan.statements.len());
            if position == reported.unwrap_or(0) {
                rows += 1;
                expected.check_so_far(rows)?;
                let mut row = Row::new(&statement, &nested);
                wants_rows = wants_rows && sink(&mut row);
                row.finish()?;
            }
            has_row = statement.step()?;
        }
        // A virtual table may ignore that its own statement was stopped. The next of ours would then commit by itself.
        if savepoint.is_closed() {
            return Err(interrupted());
        }
    }
    if matches!(plan.effect, Effect::WriteInSteps { must_agree: true, .. }) && session.changes() != foreseen {
        return Err(disagreement(foreseen, session.changes()));
    }
    expected.check(rows)?;
    let changed = if reported.is_some() { rows } else { session.changes() };
    savepoint.commit().map(|()| changed)
}

#[cold]
fn disagreement(foreseen: u64, changed: u64) -> Error {
    let words = format!(
        "the write would change {changed} of its {foreseen} rows: a cascade moved the key of a row before its turn, so \
         SQLite would skip it; update such rows from the leaves up, or one at a time"
    );
    Error::new(ErrorKind::Constraint, words, None)
}

/// About a statement that has just failed, before giving any row.
#[cold]
fn may_have_left_changes(session: &Session<'_>, sql: &str, error: &Error) -> bool {
    let program = || Program::of(session, sql).unwrap_or(Program::UNKNOWN);
    match primary_code(error) {
        _ if error.kind() == ErrorKind::SchemaMismatch => false,
        ffi::SQLITE_BUSY | ffi::SQLITE_AUTH => false,
        ffi::SQLITE_CONSTRAINT if extended_code(error) != ffi::SQLITE_CONSTRAINT_DATATYPE => {
            session.changes() > 0 || matches!(program(), Program { says_fail: true, triggers_write: true, .. })
        }
        ffi::SQLITE_CONSTRAINT | ffi::SQLITE_ERROR | ffi::SQLITE_MISMATCH => !program().is_undoable,
        _ => true,
    }
}
