//! `[lower](x) ⇝ nrc_lower(x)`, on a connection whose `lower` changes letters beyond ASCII, as it does with ICU.
//!
//! Any other connection keeps SQLite's own function, which an index can serve. The compiler writes the brackets, so the
//! calls of an `extern fn` stay as they are.

use super::raw::Session;
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::Parameters;
use crate::error::Error;
use std::borrow::Cow;

/// A call, what replaces it, and a test that the function keeps to ASCII.
const CALLS: [(&str, &str, &str); 3] = [
    ("[lower](", "nrc_lower(", "SELECT lower('AIÉΔЖ') = 'aiÉΔЖ'"),
    ("[upper](", "nrc_upper(", "SELECT upper('aiéδж') = 'AIéδж'"),
    ("[like](", "nrc_like(", "SELECT NOT ('É' LIKE 'é' OR 'Ж' LIKE 'ж')"),
];

/// The starts and ends of literals, names and comments.
const QUOTES: [(&str, &str); 5] = [("'", "'"), ("\"", "\""), ("`", "`"), ("/*", "*/"), ("--", "\n")];

pub(super) fn keep<'a>(session: &Session<'_>, sql: &'a str) -> Result<Cow<'a, str>, Error> {
    let (mut sql, none) = (Cow::Borrowed(sql), Parameters::new());
    for (call, replacement, test) in CALLS {
        if sql.contains(call) {
            let mut test = session.uncached(test, &none)?;
            if !(test.step()? && test.cell(0) == Cell::Integer(1)) {
                sql = replace_outside_quotes(&sql, call, replacement).into();
            }
        }
    }
    Ok(sql)
}

fn replace_outside_quotes(mut sql: &str, sought: &str, replacement: &str) -> String {
    let mut replaced = String::new();
    while let Some(first) = sql.chars().next() {
        let length = match QUOTES.iter().find(|(start, _)| sql.starts_with(start)) {
            Some((start, end)) => sql[start.len()..].find(end).map_or(sql.len(), |at| start.len() + at + end.len()),
            None if sql.starts_with(sought) => sought.len(),
            None => first.len_utf8(),
        };
        let piece;
        (piece, sql) = sql.split_at(length);
        replaced.push_str(if piece == sought { replacement } else { piece });
    }
    replaced
}
