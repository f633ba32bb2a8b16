//! Sorts PostgreSQL's errors into kinds.

use crate::error::{Error, ErrorKind};
use postgres::error::SqlState;
use std::error::Error as _;

/// Lets `?` take the drivers' errors, as from `Client::transaction`, in a function that returns ours.
impl From<postgres::Error> for Error {
    fn from(error: postgres::Error) -> Error {
        let Some(reported) = error.as_db_error() else {
            let words = error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {cause}"));
            return Error::new(ErrorKind::Database, words, Some(error.into()));
        };
        let words = reported.message().to_owned();
        match *reported.code() {
            // The SQL raises a fault by asking for a setting that is named after it.
            SqlState::UNDEFINED_OBJECT => Error::from_engine(ErrorKind::Database, words, error.into()),
            SqlState::CARDINALITY_VIOLATION if reported.routine() == Some("ExecOnConflictUpdate") => {
                Error::repeated_key(error.into())
            }
            _ => Error::new(kind(reported.code()), words, Some(error.into())),
        }
    }
}

fn kind(state: &SqlState) -> ErrorKind {
    match *state {
        SqlState::UNIQUE_VIOLATION => ErrorKind::Unique,
        SqlState::FOREIGN_KEY_VIOLATION | SqlState::RESTRICT_VIOLATION => ErrorKind::ForeignKey,
        SqlState::NOT_NULL_VIOLATION => ErrorKind::NotNull,
        SqlState::CHECK_VIOLATION => ErrorKind::Check,
        SqlState::EXCLUSION_VIOLATION
        | SqlState::INTEGRITY_CONSTRAINT_VIOLATION
        | SqlState::WITH_CHECK_OPTION_VIOLATION
        | SqlState::STRING_DATA_RIGHT_TRUNCATION
        | SqlState::RAISE_EXCEPTION => ErrorKind::Constraint,
        SqlState::T_R_SERIALIZATION_FAILURE | SqlState::T_R_DEADLOCK_DETECTED | SqlState::LOCK_NOT_AVAILABLE => {
            ErrorKind::Busy
        }
        SqlState::NUMERIC_VALUE_OUT_OF_RANGE | SqlState::DIVISION_BY_ZERO | SqlState::DATETIME_FIELD_OVERFLOW => {
            ErrorKind::Undefined
        }
        // The first two are about a string that holds NUL, and one that is no value of its column's type.
        SqlState::CHARACTER_NOT_IN_REPERTOIRE
        | SqlState::INVALID_TEXT_REPRESENTATION
        | SqlState::INVALID_ROW_COUNT_IN_LIMIT_CLAUSE
        | SqlState::INVALID_ROW_COUNT_IN_RESULT_OFFSET_CLAUSE => ErrorKind::Parameter,
        SqlState::UNDEFINED_TABLE | SqlState::UNDEFINED_COLUMN => ErrorKind::SchemaMismatch,
        _ => ErrorKind::Database,
    }
}
