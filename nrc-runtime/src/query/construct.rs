//! How generated code makes a `Query`.

use super::Query;
use super::fragments::chosen;
use crate::contract::expected::Expected;
use crate::contract::parameters::Parameters;
use crate::contract::plan::{Effect, Looks, Plan, Switch};
use crate::decode::row::Decoder;
use std::marker::PhantomData;

/// A query or a write in general.
#[inline]
pub fn query<S, E, T>(
    parameters: Parameters,
    switches: &[Switch],
    variants: &[Plan],
    decoder: Decoder<T>,
) -> Query<T, S, E> {
    Query {
        plan: chosen(variants[parameters.variant(switches)], &parameters),
        looks: None,
        expected: Expected::Any,
        parameters,
        decoder,
        markers: PhantomData,
    }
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
        fragments: &[],
        parts: &[],
        fields,
        parameters: &[],
        effect: Effect::Read,
    };
    Query { plan, looks: None, expected: Expected::Any, parameters, decoder, markers: PhantomData }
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
    panic!(
        "this query cannot compare these types of your own that wrap JSON or a UUID; give their columns the inner type"
    )
}

/// The query, or the same with one of the alternatives: a general plan, or one for each case of the switches.
#[inline]
pub fn unless<T, S, E>(
    query: Query<T, S, E>,
    choice: Option<usize>,
    switches: &[Switch],
    alternatives: &[&[Plan]],
) -> Query<T, S, E> {
    match choice.map(|at| alternatives[at]) {
        None => query,
        Some(&[plan]) => Query { plan: chosen(plan, &query.parameters), ..query },
        Some(variants) => {
            Query { plan: chosen(variants[query.parameters.variant(switches)], &query.parameters), ..query }
        }
    }
}

/// The query, with the columns to look at before a connection first runs it.
#[inline]
pub fn looking<T, S, E>(query: Query<T, S, E>, looks: &'static Looks) -> Query<T, S, E> {
    Query { looks: Some(looks), ..query }
}
