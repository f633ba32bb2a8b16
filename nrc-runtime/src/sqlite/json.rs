//! `nrc_json(x)`: JSON as text that is equal exactly where serde_json's values are.

use crate::contract::cell::Cell;
use crate::error::Error;
use crate::types::canonical_json;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Result};

/// How its errors start.
pub(super) const NOT_JSON: &str = "cannot compare a stored value as JSON";

/// Mends the error of the first statement that needs the function, and gives any other back.
pub(super) fn register_if_missed(conn: &Connection, error: Error) -> std::result::Result<(), Error> {
    if !error.to_string().contains("no such function: nrc_json") {
        return Err(error);
    }
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    Ok(conn.create_scalar_function("nrc_json", 1, flags, |call| canonical(call))?)
}

fn canonical(call: &Context<'_>) -> Result<Option<String>> {
    let cell = match call.get_raw(0) {
        ValueRef::Null => return Ok(None),
        ValueRef::Integer(value) => Cell::Integer(value),
        ValueRef::Real(value) => Cell::Real(value),
        ValueRef::Text(text) => Cell::Text(text),
        ValueRef::Blob(bytes) => Cell::Bytes(bytes),
    };
    canonical_json(cell)
        .map(Some)
        .map_err(|why| rusqlite::Error::UserFunctionError(format!("{NOT_JSON}: {why}").into()))
}
