//! What the macros evaluate to.

pub(crate) mod construct;
mod flow;
mod fragments;
pub(crate) mod one_row;
mod shapes;

pub(crate) use flow::Flow;
pub(crate) use shapes::CollectionOrReturning;

use crate::contract::expected::Expected;
use crate::contract::parameters::Parameters;
use crate::contract::plan::{Looks, Plan};
use crate::decode::row::{Decoder, Sink};
use crate::error::Error;
use crate::marker::{Many, Shape, Sqlite};
use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;

/// A query or a write with its Rust values, ready to run any number of times.
///
/// `T` is the type of each row, and `S` and `E` are [`marker`](crate::marker)s for the result's shape and the engine.
/// It holds a copy of its values, so it borrows nothing and can be returned, stored or sent to another thread.
#[must_use = "a query or a write does nothing until it is run"]
pub struct Query<T, S = Many, E = Sqlite> {
    pub(crate) plan: Plan,
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
    pub(crate) looks: Option<&'static Looks>,
    pub(crate) expected: Expected,
    pub(crate) parameters: Parameters,
    pub(crate) decoder: Decoder<T>,
    markers: PhantomData<fn() -> (S, E)>,
}

impl<T, S, E> Query<T, S, E> {
    /// The SQL that `run` executes: its [`statements`](Self::statements), joined by `;\n`.
    #[must_use]
    pub fn sql(&self) -> &'static str {
        self.plan.sql
    }

    /// The statements that `run` executes. A flat result takes one, and each nested collection may add another.
    #[must_use]
    pub fn statements(&self) -> &'static [&'static str] {
        self.plan.statements
    }

    /// `run`, given an engine that feeds rows to a sink and counts the rows it changed.
    #[inline]
    pub(crate) fn collect(&self, execute: impl FnOnce(Sink<'_>) -> Result<u64, Error>) -> Result<S::Output<T>, Error>
    where
        S: Shape,
    {
        let (rows, changed) = self.rows(S::ROWS, execute)?;
        self.expected.check(rows.len() as u64)?;
        S::finish(rows, changed)
    }

    #[inline]
    fn rows(&self, room: usize, execute: impl FnOnce(Sink<'_>) -> Result<u64, Error>) -> Result<(Vec<T>, u64), Error> {
        let (mut rows, decoder, expected) = (Vec::with_capacity(room), self.decoder, self.expected);
        let changed = execute(&mut |row| match row.decode(decoder) {
            Some(value) => {
                if rows.capacity() == 0 {
                    rows = Vec::with_capacity(row.known_rows());
                }
                rows.push(value);
                !expected.is_exceeded_by(rows.len() as u64)
            }
            None => false,
        })?;
        Ok((rows, changed))
    }

    /// `for_each`, given such an engine.
    pub(crate) fn visit<F: Flow>(
        &self,
        mut visit: impl FnMut(T) -> F,
        execute: impl FnOnce(Sink<'_>) -> Result<u64, Error>,
    ) -> Result<(), F::Error> {
        if self.plan.is_write() {
            // A write can still fail after its last row, and on SQLite no other write could run meanwhile.
            for row in self.rows(0, execute)?.0 {
                if visit(row).into_result()?.is_break() {
                    break;
                }
            }
            return Ok(());
        }
        let mut last = Ok(ControlFlow::Continue(()));
        let executed = execute(&mut |row| {
            let Some(value) = row.decode(self.decoder) else { return false };
            last = visit(value).into_result();
            matches!(last, Ok(ControlFlow::Continue(())))
        });
        last.and_then(|_| Ok(executed.map(drop)?))
    }
}

impl<T, S, E> Clone for Query<T, S, E> {
    fn clone(&self) -> Self {
        Query { parameters: self.parameters.clone(), ..*self }
    }
}

/// Shows the SQL, but not the values, which may be secret.
impl<T, S, E> fmt::Debug for Query<T, S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("sql", &self.sql()).finish_non_exhaustive()
    }
}

/// The engine's plan for a query. It prints as a tree, in the engine's own words.
#[derive(Clone, PartialEq, Eq)]
pub struct Explanation(pub(crate) String);

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
