//! Runs plans on SQLite.

mod error;
mod explain;
#[allow(unsafe_code)]
mod raw;
mod transaction;
mod verify;

pub(crate) use raw::utf8;
pub use verify::verify;

use crate::error::Error;
use crate::marker::{Many, Shape, Sqlite};
use crate::nested::Nested;
use crate::parameters::Parameters;
use crate::plan::{Effect, Plan};
use crate::query::{Explanation, Flow, Query};
use crate::row::{Row, Sink};
use raw::Session;
use rusqlite::Connection;
use transaction::Transaction;

impl<T, S: Shape> Query<T, S, Sqlite> {
    /// Runs the query or the write. `conn` may also be a transaction, a savepoint or a pool's guard.
    ///
    /// A query reads one snapshot, and a write that fails changes nothing.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, SQLite fails, or a value in the result does not fit its type.
    #[inline]
    pub fn run(&self, conn: &Connection) -> Result<S::Output<T>, Error> {
        self.collect(|sink| execute(conn, &self.plan, &self.parameters, sink))
    }

    /// SQLite's plan for each statement. Nothing is run.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, or SQLite cannot prepare a statement.
    pub fn explain(&self, conn: &Connection) -> Result<Explanation, Error> {
        explain::explain(conn, &self.plan, &self.parameters)
    }
}

impl<T> Query<T, Many, Sqlite> {
    /// Hands the rows to `visit` one by one. A flat collection takes constant memory.
    ///
    /// `visit` returns `()`, a `ControlFlow<()>` to stop early, or a `Result` of either to fail. It may use `conn`.
    ///
    /// # Errors
    ///
    /// The error of `visit`, or one that [`run`](Self::run) would give, converted to its type.
    pub fn for_each<F: Flow>(&self, conn: &Connection, visit: impl FnMut(T) -> F) -> Result<(), F::Error> {
        self.visit(visit, |sink| execute(conn, &self.plan, &self.parameters, sink))
    }
}

/// Feeds the rows of the result to `sink`. For a write, gives the number of rows that it changed.
pub fn execute(conn: &Connection, plan: &Plan, parameters: &Parameters, sink: Sink<'_>) -> Result<u64, Error> {
    parameters.check()?;
    let session = Session::open(conn)?;
    let mut transaction = match plan.effect {
        Effect::Read if plan.statements.len() > 1 => Transaction::for_snapshot(&session)?,
        Effect::Read | Effect::WriteOne => None,
        Effect::WriteMany => Some(Transaction::for_write(&session)?),
    };
    let mut nested = Nested::new(plan);
    for (part, sql) in plan.statements.iter().enumerate().skip(1) {
        let mut statement = session.cached(sql, parameters)?;
        while statement.step()? {
            nested.push(part, &statement);
        }
    }
    let mut statement = session.cached(plan.statements[0], parameters)?;
    let mut has_row = statement.step()?;
    // A statement under way keeps its snapshot, and whatever the sink writes must not join our transaction.
    if let Some(snapshot) = transaction.take_if(|_| plan.effect == Effect::Read) {
        snapshot.commit()?;
    }
    while has_row {
        let mut row = Row::new(&statement, &nested);
        let goes_on = sink(&mut row);
        row.finish()?;
        has_row = goes_on && statement.step()?;
    }
    drop(statement);
    let changed = if plan.effect == Effect::Read { 0 } else { conn.changes() };
    transaction.map_or(Ok(()), Transaction::commit).map(|()| changed)
}
