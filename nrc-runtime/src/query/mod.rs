//! What the macros evaluate to.

use crate::error::Error;
use crate::marker::{Many, Shape, Sqlite};
use crate::parameters::Parameters;
use crate::plan::{Effect, Plan, Switch};
use crate::row::{Decoder, Sink};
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
    pub(crate) parameters: Parameters,
    pub(crate) decoder: Decoder<T>,
    markers: PhantomData<fn() -> (S, E)>,
}

/// A query or a write in general.
#[inline]
pub fn query<S, E, T>(
    parameters: Parameters,
    switches: &[Switch],
    variants: &[Plan],
    decoder: Decoder<T>,
) -> Query<T, S, E> {
    Query { plan: variants[parameters.variant(switches)], parameters, decoder, markers: PhantomData }
}

/// The common case in fewer tokens: a SQLite query of one statement and one variant.
#[inline]
pub fn flat<S, T>(
    parameters: Parameters,
    statements: &'static [&'static str; 1],
    fields: &'static str,
    decoder: Decoder<T>,
) -> Query<T, S> {
    let plan = Plan {
        sql: statements[0],
        unprepared: "",
        statements,
        parts: &[],
        fields,
        parameters: &[],
        effect: Effect::Read,
    };
    Query { plan, parameters, decoder, markers: PhantomData }
}

/// The position of the plan for these wrong guesses about the user's types, unless none is wrong.
///
/// # Panics
///
/// If no plan was compiled for them. It runs at compile time.
#[must_use]
pub const fn alternative(wrong_guesses: &[bool], compiled: &[usize]) -> Option<usize> {
    let (mut wanted, mut at) = (0, 0);
    while at < wrong_guesses.len() {
        wanted |= (wrong_guesses[at] as usize) << at;
        at += 1;
    }
    if wanted == 0 {
        return None;
    }
    at = 0;
    while at < compiled.len() {
        if compiled[at] == wanted {
            return Some(at);
        }
        at += 1;
    }
    panic!("this query compares too many types of your own that wrap JSON or a UUID; give their columns the inner type")
}

/// The query, or the same with one of the other plans.
#[inline]
pub fn unless<T, S, E>(query: Query<T, S, E>, alternative: Option<usize>, plans: &[Plan]) -> Query<T, S, E> {
    Query { plan: alternative.map_or(query.plan, |at| plans[at]), ..query }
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
        let (mut rows, decoder) = (Vec::with_capacity(S::ROWS), self.decoder);
        let changed = execute(&mut |row| match row.decode(decoder) {
            Some(value) => {
                if rows.capacity() == 0 {
                    rows = Vec::with_capacity(row.known_rows());
                }
                rows.push(value);
                true
            }
            None => false,
        })?;
        S::finish(rows, changed)
    }

    /// `for_each`, given such an engine.
    pub(crate) fn visit<F: Flow>(
        &self,
        mut visit: impl FnMut(T) -> F,
        execute: impl FnOnce(Sink<'_>) -> Result<u64, Error>,
    ) -> Result<(), F::Error> {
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

/// What the closure of `for_each` may return. It is not exported, which seals it.
#[diagnostic::on_unimplemented(
    message = "the closure of `for_each` cannot return `{Self}`",
    note = "return `()`, `ControlFlow<()>`, or a `Result` of either whose error is `From<nrc_runtime::Error>`"
)]
pub trait Flow {
    type Error: From<Error>;

    fn into_result(self) -> Result<ControlFlow<()>, Self::Error>;
}

macro_rules! flows {
    ($([$($generics:tt)*] $ty:ty => $error:ty, |$value:pat_param| $result:expr;)*) => {$(
        impl<$($generics)*> Flow for $ty {
            type Error = $error;

            #[inline]
            fn into_result(self) -> Result<ControlFlow<()>, $error> {
                let $value = self;
                $result
            }
        }
    )*};
}

flows! {
    [] () => Error, |()| Ok(ControlFlow::Continue(()));
    [] ControlFlow<()> => Error, |flow| Ok(flow);
    [E: From<Error>] Result<(), E> => E, |result| result.map(ControlFlow::Continue);
    [E: From<Error>] Result<ControlFlow<()>, E> => E, |result| result;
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
