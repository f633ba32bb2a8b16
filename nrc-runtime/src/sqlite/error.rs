//! Sorts SQLite's errors into kinds.

use crate::error::{Error, ErrorKind};
use rusqlite::ffi;
use std::error::Error as _;

/// Lets `?` take the driver's errors, as from `Connection::transaction`, in a function that returns ours.
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        let words = error.to_string();
        let code = match &error {
            rusqlite::Error::SqliteFailure(code, _) => number(code),
            _ => ffi::SQLITE_ERROR,
        };
        let constraint = constraint(code, &words);
        Error::from_engine(kind(code, &words), words, error.into()).with_constraint(constraint)
    }
}

/// SQLite's extended code, or `SQLITE_OK` if the error is not SQLite's.
pub(super) fn extended_code(error: &Error) -> i32 {
    match error.source().and_then(|source| source.downcast_ref()) {
        Some(rusqlite::Error::SqliteFailure(code, _)) => number(code),
        _ => ffi::SQLITE_OK,
    }
}

#[allow(clippy::useless_conversion, reason = "the field's type differs between versions of rusqlite")]
fn number(code: &ffi::Error) -> i32 {
    code.extended_code.into()
}

pub(super) fn primary_code(error: &Error) -> i32 {
    extended_code(error) & 0xff
}

/// SQLite calls the progress handler once more after a statement has ended, and if told to stop gives this code in
/// place of the statement's own. A statement that had failed keeps its message, which tells the two apart.
pub(super) fn is_only_an_interrupt(error: &Error) -> bool {
    primary_code(error) == ffi::SQLITE_INTERRUPT && error.to_string() == "interrupted"
}

#[cold]
pub(super) fn interrupted() -> Error {
    rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_INTERRUPT), Some("interrupted".into())).into()
}

/// Only the message names it.
fn constraint(code: i32, words: &str) -> Option<Box<str>> {
    // A trigger's message is the schema's own, and may say anything.
    if code & 0xff != ffi::SQLITE_CONSTRAINT || code == ffi::SQLITE_CONSTRAINT_TRIGGER {
        return None;
    }
    let (_, named) = words.split_once(" constraint failed: ")?;
    let index = named.strip_prefix("index '").and_then(|name| name.strip_suffix('\''));
    Some(match index.filter(|_| code == ffi::SQLITE_CONSTRAINT_UNIQUE) {
        Some(quoted) => quoted.replace("''", "'").into(),
        None => named.into(),
    })
}

fn kind(code: i32, words: &str) -> ErrorKind {
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
    match (code & 0xff, code) {
        (_, ffi::SQLITE_CONSTRAINT_UNIQUE | ffi::SQLITE_CONSTRAINT_PRIMARYKEY | ffi::SQLITE_CONSTRAINT_ROWID) => {
            ErrorKind::Unique
        }
        (_, ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => ErrorKind::ForeignKey,
        // ON DELETE RESTRICT is a trigger inside SQLite.
        (_, ffi::SQLITE_CONSTRAINT_TRIGGER) if words == "FOREIGN KEY constraint failed" => ErrorKind::ForeignKey,
        (_, ffi::SQLITE_CONSTRAINT_NOTNULL) => ErrorKind::NotNull,
        (_, ffi::SQLITE_CONSTRAINT_CHECK) => ErrorKind::Check,
        (ffi::SQLITE_CONSTRAINT, _) => ErrorKind::Constraint,
        (ffi::SQLITE_BUSY | ffi::SQLITE_LOCKED, _) => ErrorKind::Busy,
        // These have no code of their own.
        (ffi::SQLITE_ERROR, _) if words == "integer overflow" => ErrorKind::Undefined,

        (ffi::SQLITE_ERROR, _) if says(&["no such table", "no such column", "has no column named"]) => {
            ErrorKind::SchemaMismatch
        }
        _ => ErrorKind::Database,
    }
}
