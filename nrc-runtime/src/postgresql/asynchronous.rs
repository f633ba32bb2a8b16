//! Runs queries through tokio-postgres.

use super::arguments::{Argument, arguments, typed};
use super::cached::{Cached, Statements};
use super::error::statement_error;
use super::savepoint::within_savepoint;
use super::seal::sealed_values;
use super::verify::{CATALOGUE, Check, note_row};
use super::{Itself, Pointer, Wrapper, explanation, rows};
use crate::contract::parameters::Parameters;
use crate::contract::plan::Plan;
use crate::error::Error;
use crate::marker::{Postgres, Shape};
use crate::query::{CollectionOrReturning, Explanation, Query};
use crate::support::data::{self, Reader};
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use std::ops::Deref;
use std::pin::pin;
use tokio_postgres::{Client, GenericClient, RowStream};

type Parts<'a> = (&'a Client, Option<&'a Statements>);

/// What a query runs on. `Via` is inferred.
#[diagnostic::on_unimplemented(
    message = "a query cannot run asynchronously on `{Self}`",
    note = "this takes `&` of a client or transaction of tokio-postgres, or of a pool's object for one"
)]
pub trait AsyncClient<Via> {
    /// The driver's client, with the prepared statements if any are kept.
    fn parts(&self) -> Parts<'_>;

    /// Whether this is a `Transaction`. The driver does not show one that plain SQL began.
    fn is_transaction(&self) -> bool;
}

#[diagnostic::do_not_recommend]
impl<C: GenericClient> AsyncClient<Itself> for C {
    fn parts(&self) -> Parts<'_> {
        (self.client(), None)
    }

    fn is_transaction(&self) -> bool {
        // The driver's trait is sealed, and of its two types only a client is its own client.
        !std::ptr::addr_eq(self, self.client())
    }
}

#[diagnostic::do_not_recommend]
impl<Via, P: Deref<Target: AsyncClient<Via>>> AsyncClient<Pointer<Via>> for P {
    fn parts(&self) -> Parts<'_> {
        P::Target::parts(self)
    }

    fn is_transaction(&self) -> bool {
        P::Target::is_transaction(self)
    }
}

#[diagnostic::do_not_recommend]
impl<Via, C: AsyncClient<Via>> AsyncClient<Wrapper<Via>> for Cached<C> {
    fn parts(&self) -> Parts<'_> {
        (self.client.parts().0, Some(&self.statements))
    }

    fn is_transaction(&self) -> bool {
        self.client.is_transaction()
    }
}

impl<T, S: Shape> Query<T, S, Postgres> {
    /// Runs the query or the write, as one statement. `client` is a client or a transaction of tokio-postgres, a pool's
    /// object for one, or a [`Cached`] one.
    ///
    /// Dropping the future does not cancel a statement that was sent: a write then happens wholly or not at all. If
    /// the statement fails, it aborts the transaction unseen, and the driver's own `commit` says `Ok` of an aborted
    /// transaction. So after dropping the future, roll back, or commit through [`Cached`], which reports it.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, the server or the connection fails, or a value in the result does not fit its
    /// type.
    pub async fn run_async<Via>(&self, client: &impl AsyncClient<Via>) -> Result<S::Output<T>, Error> {
        let (rows, changed) = fetch(client.parts(), &self.plan, &self.parameters).await?;
        self.collect(|sink| rows::feed_all(rows, &self.plan, sink).map(|()| changed))
    }

    /// The server's plan for these parameters. Nothing is run.
    ///
    /// # Errors
    ///
    /// If a Rust value cannot be sent, or the server or the connection fails.
    pub async fn explain_async<Via>(&self, client: &impl AsyncClient<Via>) -> Result<Explanation, Error> {
        let arguments = arguments(&self.plan, &self.parameters)?;
        let sql = format!("EXPLAIN {}", self.sql());
        let lines = client.parts().0.query_typed(&sql, &typed(&arguments)).await;
        explanation(&lines.map_err(|error| statement_error(error, &sql, &arguments))?)
    }
}

impl<T, S: CollectionOrReturning> Query<T, S, Postgres> {
    /// The rows as a stream. A flat collection takes constant memory.
    ///
    /// The client answers in order, so whatever else runs on it waits until the stream ends or is dropped.
    ///
    /// The server goes on when the stream is dropped, and may fail. On a `Transaction` the query therefore runs in a
    /// savepoint, and its failure leaves the transaction alive. Two cases are not covered, and need the care that a
    /// dropped [`run_async`](Self::run_async) does: a transaction that is reached through a `Client`, as after a plain
    /// `BEGIN`, and dropping this future while a [`Cached`] client prepares the statement.
    ///
    /// A write with `returning` has ended, as with `run_async`, by the time this future gives the stream of its rows.
    ///
    /// # Errors
    ///
    /// Those of [`run_async`](Self::run_async), here or as an item.
    pub async fn stream<Via, C: AsyncClient<Via>>(
        &self,
        client: &C,
    ) -> Result<impl Stream<Item = Result<T, Error>> + Unpin + use<T, S, Via, C>, Error> {
        let (plan, decoder, parameters) = (self.plan, self.decoder, self.parameters.clone());
        let rows = if plan.is_write() {
            stream::iter(fetch(client.parts(), &plan, &self.parameters).await?.0).map(Ok).left_stream()
        } else {
            let arguments = arguments(&plan, &self.parameters)?;
            Box::pin(start(client.parts(), &plan, &arguments, client.is_transaction()).await?).right_stream()
        };
        Ok(rows.flat_map(move |row| {
            let mut items = Vec::with_capacity(1);
            let fed = row.map_err(|error| row_error(error, &plan, &parameters)).and_then(|row| {
                rows::feed(&row, &plan, &mut |row| row.decode(decoder).map(|item| items.push(Ok(item))).is_some())
            });
            stream::iter(items.into_iter().chain(fed.err().map(Err)))
        }))
    }
}

async fn start(
    (client, statements): Parts<'_>,
    plan: &Plan,
    arguments: &[Argument<'_>],
    in_savepoint: bool,
) -> Result<RowStream, Error> {
    let sql = if statements.is_some() { plan.sql } else { plan.unprepared_sql() };
    let failed = |error| statement_error(error, sql, arguments);
    let Some(statements) = statements else {
        let typed: Vec<_> = arguments.iter().map(|argument| (argument, argument.ty())).collect();
        let query = client.query_typed_raw(sql, typed);
        return if in_savepoint { within_savepoint(client, query).await } else { query.await }.map_err(failed);
    };
    let statement = match statements.find(sql, arguments) {
        Ok(statement) => statement,
        Err(types) => statements.keep(sql, client.prepare_typed(sql, &types).await.map_err(failed)?),
    };
    let query = client.query_raw(&statement, sealed_values(arguments));
    let rows = if in_savepoint { within_savepoint(client, query).await } else { query.await };
    rows.map_err(|error| statements.failed(error, sql, arguments))
}

#[cold]
fn row_error(error: postgres::Error, plan: &Plan, parameters: &Parameters) -> Error {
    statement_error(error, plan.sql, &arguments(plan, parameters).unwrap_or_default())
}

/// The rows, and the number that a write changed.
async fn fetch(parts: Parts<'_>, plan: &Plan, parameters: &Parameters) -> Result<(Vec<postgres::Row>, u64), Error> {
    let arguments = arguments(plan, parameters)?;
    let mut stream = pin!(start(parts, plan, &arguments, false).await?);
    let rows = stream.as_mut().try_collect().await.map_err(|error| statement_error(error, plan.sql, &arguments))?;
    Ok((rows, stream.rows_affected().unwrap_or(0)))
}

/// Compares the database with the tables that `schema!` described.
pub async fn verify_async<Via>(client: &impl AsyncClient<Via>, description: &str) -> Result<(), Error> {
    let check = Check::new(description);
    check.judge(&client.parts().0.query_typed(CATALOGUE, &check.arguments()).await?)
}

/// Reads every row of the tables that `schema!` described.
pub async fn verify_data_async<Via>(
    client: &impl AsyncClient<Via>,
    description: &'static str,
    readers: &[Reader],
) -> Result<(), Error> {
    let (driver, mut tables) = (client.parts().0, data::tables(description, readers));
    for table in &mut tables {
        let plan = table.plan();
        let read = async {
            let mut rows = pin!(start((driver, None), &plan, &[], false).await?);
            while let Some(row) = rows.try_next().await? {
                rows::feed(&row, &plan, &mut |row| note_row(table, row))?;
            }
            Ok(())
        };
        let outcome = read.await;
        table.finish(super::error::unless_unpopulated(outcome))?;
    }
    data::judge(&tables)
}
