//! `lower`, `upper` and `like` as SQLite has them without ICU.

use super::{Call, Function, Outcome};
use crate::contract::cell::Cell;
use std::borrow::Cow;

pub(super) const FUNCTIONS: &[Function] = &[
    ("nrc_lower", 1, |call| Ok(text(call, 0)?.to_ascii_lowercase().into())),
    ("nrc_upper", 1, |call| Ok(text(call, 0)?.to_ascii_uppercase().into())),
    ("nrc_like", 2, like),
];

/// A DATETIME column turns text that looks like a number into one.
fn text<'a>(call: &'a Call<'_>, at: usize) -> Result<Cow<'a, str>, String> {
    Ok(match call.cell(at) {
        Cell::Integer(number) => number.to_string().into(),
        Cell::Real(number) => format!("{number:?}").into(),
        _ => call.text(at)?.into(),
    })
}

fn like(call: &Call<'_>) -> Outcome {
    let letters = |text: Cow<'_, str>| -> Vec<char> {
        text.chars().take_while(|letter| *letter != '\0').map(|letter| letter.to_ascii_lowercase()).collect()
    };
    Ok(is_like(&letters(text(call, 1)?), &letters(text(call, 0)?)).into())
}

/// Each part between two `%` takes the first place where it fits.
fn is_like(mut text: &[char], pattern: &[char]) -> bool {
    let fits = |text: &[char], part: &[char]| {
        text.len() == part.len() && text.iter().zip(part).all(|(letter, wanted)| *wanted == '_' || wanted == letter)
    };
    let mut parts = pattern.split(|letter| *letter == '%');
    let (Some(first), Some(last)) = (parts.next(), parts.next_back()) else { return fits(text, pattern) };
    let Some(end) = text.len().checked_sub(last.len()).filter(|end| *end >= first.len()) else { return false };
    if !fits(&text[..first.len()], first) || !fits(&text[end..], last) {
        return false;
    }
    text = &text[first.len()..end];
    parts.filter(|part| !part.is_empty()).all(|part| {
        let found = text.windows(part.len()).position(|window| fits(window, part));
        found.inspect(|at| text = &text[at + part.len()..]).is_some()
    })
}
