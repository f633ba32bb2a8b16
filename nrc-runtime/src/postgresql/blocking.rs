//! Runs queries through the postgres crate.

use super::arguments::{Argument, arguments, typed};
use super::cached::{Cached, Statements};
use super::verify::{CATALOGUE, Check};
use super::{Itself, Pointer, Wrapper, explanation, rows};
use crate::error::Error;
use crate::marker::{Many, Postgres, Shape};
use crate::parameters::Parameters;
use crate::plan::{Effect, Plan};
use crate::query::{Explanation, Flow, Query};
use crate::row::Sink;
use postgres::fallible_iterator::FallibleIterator;
use postgres::types::ToSql;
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
        explanation(&client.parts().0.query_typed(&format!("EXPLAIN {}", self.sql()), &typed(&arguments))?)
    }
}

impl<T> Query<T, Many, Postgres> {
    /// Hands the rows to `visit` one by one. A flat collection takes constant memory.
    ///
    /// `visit` returns `()`, a `ControlFlow<()>` to stop early, or a `Result` of either to fail. Stopping does not stop
    /// the server: the client discards the remaining rows before it runs anything else.
    ///
    /// # Errors
    ///
    /// The error of `visit`, or one that `run` would give, converted to its type.
    pub fn for_each<Via, F: Flow>(
        &self,
        client: &mut impl Client<Via>,
        visit: impl FnMut(T) -> F,
    ) -> Result<(), F::Error> {
        self.visit(visit, |sink| stream(client, &self.plan, &self.parameters, sink))
    }
}

fn prepared(
    client: &mut impl GenericClient,
    statements: &Statements,
    sql: &'static str,
    arguments: &[Argument<'_>],
) -> Result<Statement, Error> {
    statements.find(sql, arguments).or_else(|types| Ok(statements.keep(sql, client.prepare_typed(sql, &types)?)))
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
    if plan.effect != Effect::Read {
        return stream(client, plan, parameters, sink);
    }
    let ((client, statements), arguments) = (client.parts(), arguments(plan, parameters)?);
    let rows = match statements {
        None => client.query_typed(plan.sql, &typed(&arguments))?,
        Some(statements) => {
            let statement = prepared(client, statements, plan.sql, &arguments)?;
            let values: Vec<&(dyn ToSql + Sync)> = arguments.iter().map(|argument| argument as _).collect();
            client.query(&statement, &values).map_err(|error| statements.failed(error))?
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
    let mut rows = match statements {
        None => client.query_typed_raw(plan.sql, typed(&arguments))?,
        Some(statements) => {
            let statement = prepared(client, statements, plan.sql, &arguments)?;
            client.query_raw(&statement, &arguments).map_err(|error| statements.failed(error))?
        }
    };
    while let Some(row) = rows.next()?
        && rows::feed(&row, plan, sink)?
    {}
    Ok(rows.rows_affected().unwrap_or(0))
}

/// Compares the database with the tables that `schema!` described.
pub fn verify<Via>(client: &mut impl Client<Via>, description: &str) -> Result<(), Error> {
    let check = Check::new(description);
    check.judge(&client.parts().0.query_typed(CATALOGUE, &check.arguments())?)
}
