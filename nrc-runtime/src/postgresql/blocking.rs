//! Runs queries through the postgres crate.

use super::arguments::{Argument, arguments, typed};
use super::cached::{Cached, Statements};
use super::commit::PROBE;
use super::error::statement_error;
use super::seal::sealed_values;
use super::verify::{CATALOGUE, Check, note_row};
use super::{Itself, Pointer, Wrapper, explanation, rows};
use crate::contract::parameters::Parameters;
use crate::contract::plan::Plan;
use crate::decode::row::Sink;
use crate::error::Error;
use crate::marker::{Postgres, Shape};
use crate::query::{CollectionOrReturning, Explanation, Flow, Query};
use crate::support::data::{self, Reader};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{GenericClient, Statement};
use std::ops::DerefMut;

/// What a query runs on. `Via` is inferred.
#[diagnostic::on_unimplemented(
    message = "a query of PostgreSQL tables cannot run on `{Self}`",
    note = "`run` takes `&mut` of a client or transaction of the postgres crate; for tokio-postgres, use `run_async`"
)]
pub trait Client<Via> {
    /// The driver's client or transaction.
    type Driver: GenericClient;

    /// With the prepared statements, if any are kept.
    fn parts(&mut self) -> (&mut Self::Driver, Option<&Statements>);
}

#[diagnostic::do_not_recommend]
impl<C: GenericClient> Client<Itself> for C {
    type Driver = C;

    fn parts(&mut self) -> (&mut Self::Driver, Option<&Statements>) {
        (self, None)
    }
}

#[diagnostic::do_not_recommend]
impl<Via, P: DerefMut<Target: Client<Via>>> Client<Pointer<Via>> for P {
    type Driver = <P::Target as Client<Via>>::Driver;

    fn parts(&mut self) -> (&mut Self::Driver, Option<&Statements>) {
        P::Target::parts(self)
    }
}

#[diagnostic::do_not_recommend]
impl<Via, C: Client<Via>> Client<Wrapper<Via>> for Cached<C> {
    type Driver = C::Driver;

    fn parts(&mut self) -> (&mut Self::Driver, Option<&Statements>) {
        self.statements.set_last_succeeded(false);
        (self.client.parts().0, Some(&*self.statements))
    }
}

impl<T, S: Shape> Query<T, S, Postgres> {
    /// Runs the query or the write, as one statement. `client` is a client or a transaction of the postgres crate, a
    /// pool's guard for one, or a [`Cached`] one.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, the server or the connection fails, or a value in the result does not fit its
    /// type.
    pub fn run<Via>(&self, client: &mut impl Client<Via>) -> Result<S::Output<T>, Error> {
        self.collect(|sink| execute(client, &self.plan, &self.parameters, sink))
    }

    /// The server's plan for these parameters. Nothing is run.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, or the server or the connection fails.
    pub fn explain<Via>(&self, client: &mut impl Client<Via>) -> Result<Explanation, Error> {
        let arguments = arguments(&self.plan, &self.parameters)?;
        let sql = format!("EXPLAIN {}", self.sql());
        let lines = client.parts().0.query_typed(&sql, &typed(&arguments));
        explanation(&lines.map_err(|error| statement_error(error, &sql, &arguments))?)
    }
}

impl<T, S: CollectionOrReturning> Query<T, S, Postgres> {
    /// Hands the rows to `visit` one by one. A flat collection takes constant memory.
    ///
    /// `visit` returns `()`, a `ControlFlow<()>` to stop early, or a `Result` of either to fail. Stopping does not stop
    /// the server, so this waits for the remaining rows and discards them.
    ///
    /// A panic in `visit` does not wait, and hides whether the server went on to fail. After catching one, roll the
    /// transaction back or commit it through [`Cached`]: the driver's own `commit` says `Ok` of an aborted transaction.
    ///
    /// A write with `returning` runs to its end first, and its rows are held in memory. Nothing that `visit` does
    /// undoes it, and `visit` sees no row of a write that fails.
    ///
    /// # Errors
    ///
    /// The error of `visit`, or one that `run` would give, converted to its type. If the server fails after the loop has
    /// stopped, and so aborts a transaction, its error takes the place of any other outcome.
    pub fn for_each<Via, F: Flow>(
        &self,
        client: &mut impl Client<Via>,
        visit: impl FnMut(T) -> F,
    ) -> Result<(), F::Error> {
        if self.plan.is_write() {
            return self.visit(visit, |sink| stream(client, &self.plan, &self.parameters, sink));
        }
        let mut failure = None;
        let visited = self.visit(visit, |sink| {
            failure = stream(client, &self.plan, &self.parameters, sink).err();
            Ok(0)
        });
        failure.map_or(visited, |error| Err(error.into()))
    }
}

fn prepared(
    client: &mut impl GenericClient,
    statements: &Statements,
    sql: &'static str,
    arguments: &[Argument<'_>],
) -> Result<Statement, Error> {
    statements.find(sql, arguments).or_else(|types| {
        let statement = client.prepare_typed(sql, &types).map_err(|error| statement_error(error, sql, arguments))?;
        Ok(statements.keep(sql, statement))
    })
}

/// Feeds the rows of the result to `sink`. For a write, gives the number of rows that it changed.
///
/// The result is fetched whole, since the driver enters its event loop anew for each row of an iterator.
pub fn execute<Via>(
    client: &mut impl Client<Via>,
    plan: &Plan,
    parameters: &Parameters,
    sink: Sink<'_>,
) -> Result<u64, Error> {
    if plan.is_write() {
        return stream(client, plan, parameters, sink);
    }
    let ((client, statements), arguments) = (client.parts(), arguments(plan, parameters)?);
    let rows = match statements {
        None => {
            let rows = client.query_typed(plan.unprepared_sql(), &typed(&arguments));
            rows.map_err(|error| statement_error(error, plan.unprepared_sql(), &arguments))?
        }
        Some(statements) => {
            let statement = prepared(client, statements, plan.sql, &arguments)?;
            let rows = client.query(&statement, &sealed_values(&arguments));
            statements.set_last_succeeded(rows.is_ok());
            rows.map_err(|error| statements.failed(error, plan.sql, &arguments))?
        }
    };
    rows::feed_all(rows, plan, sink).map(|()| 0)
}

fn stream<Via>(
    client: &mut impl Client<Via>,
    plan: &Plan,
    parameters: &Parameters,
    sink: Sink<'_>,
) -> Result<u64, Error> {
    let ((client, statements), arguments) = (client.parts(), arguments(plan, parameters)?);
    let failed = |error| statement_error(error, plan.unprepared_sql(), &arguments);
    let mut rows = match statements {
        None => client.query_typed_raw(plan.unprepared_sql(), typed(&arguments)).map_err(failed)?,
        Some(statements) => {
            let statement = prepared(client, statements, plan.sql, &arguments)?;
            let rows = client.query_raw(&statement, sealed_values(&arguments));
            rows.map_err(|error| statements.failed(error, plan.sql, &arguments))?
        }
    };
    let mut wants_more = Ok(true);
    let ending = loop {
        match rows.next() {
            Ok(Some(row)) if matches!(wants_more, Ok(true)) => wants_more = rows::feed(&row, plan, sink),
            Ok(Some(_)) => {}
            Ok(None) => break Ok(rows.rows_affected().unwrap_or(0)),
            Err(error) => break Err(error),
        }
    };
    drop(rows);
    statements.inspect(|statements| statements.set_last_succeeded(ending.is_ok()));
    let is_unwanted_read = !plan.is_write() && !matches!(wants_more, Ok(true));
    let changed = match ending {
        // Outside a transaction, a failure among the rows that nobody wanted loses nothing.
        Err(_) if is_unwanted_read && client.batch_execute(PROBE).is_ok() => 0,
        ending => ending.map_err(failed)?,
    };
    wants_more.map(|_| changed)
}

/// Compares the database with the tables that `schema!` described.
pub fn verify<Via>(client: &mut impl Client<Via>, description: &str) -> Result<(), Error> {
    let check = Check::new(description);
    check.judge(&client.parts().0.query_typed(CATALOGUE, &check.arguments())?)
}

/// Reads every row of the tables that `schema!` described.
pub fn verify_data<Via>(
    client: &mut impl Client<Via>,
    description: &'static str,
    readers: &[Reader],
) -> Result<(), Error> {
    let mut tables = data::tables(description, readers);
    for table in &mut tables {
        let (driver, plan) = (client.parts().0, table.plan());
        let outcome = stream::<Itself>(driver, &plan, &Parameters::new(), &mut |row| note_row(table, row));
        table.finish(super::error::unless_unpopulated(outcome.map(drop)))?;
    }
    data::judge(&tables)
}
