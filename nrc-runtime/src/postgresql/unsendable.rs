//! Tells a Rust value that the server refuses from the other failures that share its SQLSTATE.
//!
//! Each type's parser picks its own codes, and the same ones arise from stored data, arithmetic and triggers.

use super::arguments::Argument;
use bytes::BytesMut;
use postgres::error::{DbError, SqlState};
use postgres::types::{ToSql, Type};

/// Whether the server refused a value as it read the parameters.
pub(super) fn is_refused_on_arrival(error: &DbError) -> bool {
    // In every language of the server, this context ends in the parameter's number.
    let number = error.where_().and_then(|context| context.rsplit_once('$')).map(|(_, number)| number);
    matches!(class(error), "22" | "54") && number.is_some_and(|number| number.parse::<u16>().is_ok())
}

/// Whether the server could not read a string of the program as a value of its column's type.
pub(super) fn is_refused_text(error: &DbError, sql: &str, arguments: &[Argument<'_>]) -> bool {
    if !is_from_a_parser(error) || is_from_a_function(error) {
        return false;
    }
    // Only a literal has a position.
    if error.position().is_some() {
        return true;
    }
    let culprit = if *error.code() == SqlState::UNTRANSLATABLE_CHARACTER { "\\u" } else { quoted(error.message()) };
    let is_literal = !culprit.is_empty() && sql.contains(&format!("'{culprit}'"));
    is_literal || arguments.iter().any(|argument| holds(argument, culprit))
}

fn class(error: &DbError) -> &str {
    error.code().code().get(..2).unwrap_or_default()
}

fn is_from_a_parser(error: &DbError) -> bool {
    let routine = error.routine().unwrap_or_default();
    match *error.code() {
        SqlState::INVALID_TEXT_REPRESENTATION
        | SqlState::INVALID_DATETIME_FORMAT
        | SqlState::INVALID_TIME_ZONE_DISPLACEMENT_VALUE
        | SqlState::INTERVAL_FIELD_OVERFLOW
        | SqlState::UNTRANSLATABLE_CHARACTER
        | SqlState::STRING_DATA_LENGTH_MISMATCH
        | SqlState::INVALID_XML_DOCUMENT
        | SqlState::INVALID_XML_CONTENT => true,
        // Text search, JSON paths and many extensions call a bad value a syntax error.
        SqlState::SYNTAX_ERROR => error.position().is_none() && routine != "scanner_yyerror",
        SqlState::DATA_EXCEPTION if routine == "range_serialize" => true,
        // Arithmetic has these codes too, but quotes no input.
        _ => class(error) == "22" && (routine.ends_with("_in") || !quoted(error.message()).is_empty()),
    }
}

/// Such as a trigger. Its context names its language, SQL or PL/…, whereas JSON's parser only quotes its input.
fn is_from_a_function(error: &DbError) -> bool {
    let mut contexts = error.where_().unwrap_or_default().lines();
    contexts.any(|context| !context.contains("JSON") && (context.contains("SQL") || context.contains("PL/")))
}

/// The input that a message quotes, or else nothing.
fn quoted(message: &str) -> &str {
    let at_the_end = message.strip_suffix('"').and_then(|message| message.split_once(": \""));
    at_the_end.map(|(_, input)| input).or_else(|| message.split('"').nth(1)).unwrap_or_default()
}

/// A parser may quote only a part of its input, and in lower case.
fn holds(argument: &Argument<'_>, part: &str) -> bool {
    let (ty, mut sent) = (argument.ty(), BytesMut::new());
    matches!(ty, Type::TEXT | Type::TEXT_ARRAY)
        && argument.to_sql(&ty, &mut sent).is_ok()
        && String::from_utf8_lossy(&sent).to_ascii_lowercase().contains(&part.to_ascii_lowercase())
}
