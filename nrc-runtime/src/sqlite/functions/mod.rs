//! The functions `nrc_…`, which do what SQLite's own would do otherwise than Rust. Each gives NULL for a NULL operand.

#[cfg(feature = "serde")]
mod json;
mod numbers;
mod text;
mod time;

use crate::contract::cell::{Cell, utf8};
use crate::error::Error;
use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

/// The error is a marker, as the compiler's `Fault` writes them.
type Outcome = Result<Value, String>;

/// With its name and its number of operands.
type Function = (&'static str, i32, fn(&Call<'_>) -> Outcome);

const SPELLING: &[Function] = &[("nrc_spelt", 1, |call| Ok(spelt(call.cell(0)).into()))];

const ALL: &[&[Function]] = &[
    numbers::FUNCTIONS,
    SPELLING,
    text::FUNCTIONS,
    time::FUNCTIONS,
    #[cfg(feature = "serde")]
    json::FUNCTIONS,
];

/// Mends the error of the first statement that needs a function, and gives any other back.
#[cold]
pub(super) fn register_if_missed(conn: &Connection, error: Error) -> Result<(), Error> {
    let words = error.to_string();
    let missed = words.split_once("no such function: ").and_then(|(_, rest)| rest.split_whitespace().next());
    ALL.iter().copied().flatten().find(|(name, ..)| Some(*name) == missed).map_or(Err(error), |it| register(conn, it))
}

/// Once it has missed a function, SQLite finds no table of a `WITH`, and may report that instead. Mends this error, and
/// gives any other back.
#[cold]
pub(super) fn register_if_masked(conn: &Connection, sql: &str, error: Error) -> Result<(), Error> {
    if !error.to_string().starts_with("no such table: nrc_") {
        return Err(error);
    }
    for function in ALL.iter().copied().flatten().filter(|(name, ..)| sql.contains(&format!("{name}("))) {
        // One that is there already cannot be replaced while a statement is under way.
        let _ = register(conn, function);
    }
    Ok(())
}

fn register(conn: &Connection, &(name, operands, run): &Function) -> Result<(), Error> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    Ok(conn.create_scalar_function(name, operands, flags, move |context| {
        if (0..context.len()).any(|at| context.get_raw(at) == ValueRef::Null) {
            return Ok(Value::Null);
        }
        run(&Call(context)).map_err(|marker| rusqlite::Error::UserFunctionError(marker.into()))
    })?)
}

struct Call<'a>(&'a Context<'a>);

impl Call<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        match self.0.get_raw(at) {
            ValueRef::Null => Cell::Null,
            ValueRef::Integer(value) => Cell::Integer(value),
            ValueRef::Real(value) => Cell::Real(value),
            ValueRef::Text(text) => Cell::Text(text),
            ValueRef::Blob(bytes) => Cell::Bytes(bytes),
        }
    }

    /// An integer that has overflowed is a float by now.
    fn integer(&self, at: usize) -> Result<i64, String> {
        match self.cell(at) {
            Cell::Integer(value) => Ok(value),
            Cell::Real(_) => Err(overflow()),
            other => Err(unfit(other, "an integer")),
        }
    }

    fn text(&self, at: usize) -> Result<&str, String> {
        match self.cell(at) {
            Cell::Text(bytes) if let Some(text) = utf8(bytes) => Ok(text),
            other => Err(unfit(other, "valid text")),
        }
    }
}

/// A text that no unequal value has, and that shows where it ends. A whole float is equal to its integer.
fn spelt(cell: Cell<'_>) -> String {
    match cell {
        Cell::Integer(number) => format!("{number};"),
        Cell::Real(number) if number.fract() == 0.0 => format!("{:.0};", number + 0.0),
        Cell::Real(number) => format!("{number:e};"),
        Cell::Text(bytes) if let Some(text) = utf8(bytes) => format!("{}:{text}", text.len()),

        other => format!("{other:?}"),
    }
}

fn overflow() -> String {
    "nrc<value >".to_owned()
}

fn unfit(cell: Cell<'_>, expected: &str) -> String {
    format!("nrc<unfit the query expected {expected}, and found {cell}; `verify_data` names the column>")
}
