//! `nrc_json(x)`: JSON as text that is equal exactly where serde_json's values are.

use crate::contract::cell::Cell;
use crate::error::Error;
use crate::types::canonical_json;
use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

/// Mends the error of the first statement that needs the function, and gives any other back.
pub(super) fn register_if_missed(conn: &Connection, error: Error) -> Result<(), Error> {
    if !error.to_string().contains("no such function: nrc_json") {
        return Err(error);
    }
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    Ok(conn.create_scalar_function("nrc_json", 1, flags, |call| Ok(canonical(call)))?)
}

/// What is no JSON becomes a blob, which equals no JSON and is an error when read. To fail at once would also fail the
/// rows that another condition rules out.
fn canonical(call: &Context<'_>) -> Value {
    let (cell, bytes) = match call.get_raw(0) {
        ValueRef::Null => return Value::Null,
        ValueRef::Integer(value) => (Cell::Integer(value), &[][..]),
        ValueRef::Real(value) => (Cell::Real(value), &[][..]),
        ValueRef::Text(text) => (Cell::Text(text), text),
        ValueRef::Blob(bytes) => (Cell::Bytes(bytes), bytes),
    };
    canonical_json(cell).map_or_else(|| Value::Blob(bytes.to_vec()), Value::Text)
}
