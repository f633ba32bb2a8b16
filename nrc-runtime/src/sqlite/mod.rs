//! Runs plans on SQLite.

mod ascii_case;
mod error;
mod explain;
mod functions;
mod looks;
mod program;
#[allow(unsafe_code)]
mod raw;
mod read;
mod savepoint;
mod verify;
mod version;
mod write;

pub(crate) use raw::utf8;
pub use verify::{verify, verify_data};

use crate::contract::expected::Expected;
use crate::contract::parameters::Parameters;
use crate::contract::plan::{Effect, Looks, Plan};
use crate::decode::row::Sink;
use crate::error::Error;
use crate::marker::{Shape, Sqlite};
use crate::query::one_row::Engine;
use crate::query::{CollectionOrReturning, Explanation, Flow, Query};
use raw::Session;
use rusqlite::Connection;

impl<T, S: Shape> Query<T, S, Sqlite> {
    /// Runs the query or the write. `conn` may also be a transaction, a savepoint or a pool's guard.
    ///
    /// A query reads one snapshot, and a write that fails changes nothing.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, SQLite fails, a column that is compared holds its values in another form than
    /// `schema!` says, or a value in the result does not fit its type.
    #[inline]
    pub fn run(&self, conn: &Connection) -> Result<S::Output<T>, Error> {
        self.collect(|sink| run(conn, &self.plan, self.looks, self.expected, &self.parameters, sink))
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

impl<T, S: CollectionOrReturning> Query<T, S, Sqlite> {
    /// Hands the rows to `visit` one by one. A flat collection takes constant memory.
    ///
    /// `visit` returns `()`, a `ControlFlow<()>` to stop early, or a `Result` of either to fail. It may use `conn`.
    ///
    /// A write with `returning` runs to its end first, and its rows are held in memory. Nothing that `visit` does
    /// undoes it, and `visit` sees no row of a write that fails.
    ///
    /// # Errors
    ///
    /// The error of `visit`, or one that [`run`](Self::run) would give, converted to its type.
    pub fn for_each<F: Flow>(&self, conn: &Connection, visit: impl FnMut(T) -> F) -> Result<(), F::Error> {
        self.visit(visit, |sink| run(conn, &self.plan, self.looks, self.expected, &self.parameters, sink))
    }
}

/// The SQL stays as it is: a read stops at its second row, and a write counts its rows before it commits.
impl Engine for Sqlite {
    fn for_one_row(plan: Plan, _: Expected) -> Plan {
        plan
    }
}

/// Feeds the rows of the result to `sink`. For a write, gives the number of rows that it changed.
pub fn execute(conn: &Connection, plan: &Plan, parameters: &Parameters, sink: Sink<'_>) -> Result<u64, Error> {
    run(conn, plan, None, Expected::Any, parameters, sink)
}

fn run(
    conn: &Connection,
    plan: &Plan,
    looks: Option<&'static Looks>,
    expected: Expected,
    parameters: &Parameters,
    sink: Sink<'_>,
) -> Result<u64, Error> {
    parameters.check()?;
    let session = Session::open(conn)?;
    if let Some(looks) = looks {
        if !looks.lock.is_empty() && !plan.is_write() {
            session.command(looks.lock)?.step()?;
        }
        looks::take(&session, looks)?;
    }
    match plan.effect {
        // The children are not read until it is known that there is only one parent.
        Effect::Read if expected != Expected::Any && plan.statements.len() > 1 => {
            read::read_by_keys(&session, plan, parameters, &[], expected, sink).map(|()| 0)
        }
        Effect::Read => read::read(&session, plan, parameters, sink).map(|()| 0),
        Effect::ReadByKeys(keys) => read::read_by_keys(&session, plan, parameters, keys, expected, sink).map(|()| 0),
        _ => write::write(&session, plan, parameters, expected, sink),
    }
}
