//! Sorts SQLite's errors into kinds.

use crate::error::{Error, ErrorKind};
use rusqlite::ffi;

/// Lets `?` take the driver's errors, as from `Connection::transaction`, in a function that returns ours.
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        let words = error.to_string();
        let code = match &error {
            rusqlite::Error::SqliteFailure(code, _) => code.extended_code.get(),
            _ => ffi::SQLITE_ERROR,
        };
        Error::from_engine(kind(code, &words), words, error.into())
    }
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
