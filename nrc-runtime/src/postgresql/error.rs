//! Sorts PostgreSQL's errors into kinds.

use super::arguments::Argument;
use super::unsendable::{is_refused_on_arrival, is_refused_text};
use crate::error::{Error, ErrorKind};
use postgres::error::{ErrorPosition, SqlState};
use std::error::Error as _;

/// Lets `?` take the drivers' errors, as from `Client::transaction`, in a function that returns ours.
impl From<postgres::Error> for Error {
    fn from(error: postgres::Error) -> Error {
        let Some(reported) = error.as_db_error() else {
            let words = error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {cause}"));
            // The driver shows what kind of error it has only in its words.
            let is_unsendable = words.starts_with("error serializing parameter");
            let kind = if is_unsendable { ErrorKind::Parameter } else { ErrorKind::Database };
            return Error::new(kind, words, Some(error.into()));
        };
        let (words, constraint) = (reported.message().to_owned(), reported.constraint().map(Box::from));
        match *reported.code() {
            // The SQL raises a fault by asking for a setting that is named after it.
            SqlState::UNDEFINED_OBJECT => Error::from_engine(ErrorKind::Database, words, error.into()),
            SqlState::CARDINALITY_VIOLATION if reported.routine() == Some("ExecOnConflictUpdate") => {
                Error::repeated_key(error.into())
            }
            _ if is_refused_on_arrival(reported) => Error::new(ErrorKind::Parameter, words, Some(error.into())),
            _ => Error::new(kind(reported.code()), words, Some(error.into())).with_constraint(constraint),
        }
    }
}

/// A materialised view that was never refreshed has no rows to check.
pub(super) fn unless_unpopulated(outcome: Result<(), Error>) -> Result<(), Error> {
    let code = outcome.as_ref().err().and_then(|error| error.source()?.downcast_ref::<postgres::Error>()?.code());
    if code == Some(&SqlState::OBJECT_NOT_IN_PREREQUISITE_STATE) { Ok(()) } else { outcome }
}

/// The failure of one of our statements, whose text and values say more than the code does.
#[cold]
pub(super) fn statement_error(error: postgres::Error, sql: &str, arguments: &[Argument<'_>]) -> Error {
    let Some(reported) = error.as_db_error() else { return error.into() };
    let (words, state) = (reported.message().to_owned(), reported.code());
    let (kind, words) = match (state, reported.position()) {
        _ if is_refused_on_arrival(reported) || is_refused_text(reported, sql, arguments) => {
            (ErrorKind::Parameter, words)
        }
        // What could not be read came from the database.
        (&SqlState::INVALID_TEXT_REPRESENTATION, _) => (ErrorKind::Database, words),
        // These name only types, and the likely cause is a column whose type has changed.
        (
            &SqlState::DATATYPE_MISMATCH | &SqlState::CANNOT_COERCE | &SqlState::UNDEFINED_FUNCTION,
            Some(&ErrorPosition::Original(position)),
        ) => (kind(state), format!("{words}, near `{}`", words_around(sql, position as usize))),
        _ => return error.into(),
    };
    Error::new(kind, words, Some(error.into()))
}

/// The word at a position, which counts characters from one, with its neighbours.
fn words_around(sql: &str, position: usize) -> String {
    let word = sql.chars().take(position).filter(|character| *character == ' ').count();
    sql.split(' ').take(word + 3).skip(word.saturating_sub(1)).collect::<Vec<_>>().join(" ")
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
