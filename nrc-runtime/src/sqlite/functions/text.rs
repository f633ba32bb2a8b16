//! `lower`, `upper` and `like` as SQLite has them without ICU, and the parts of a text that may hold a NUL.

use super::{Call, Function, Outcome};
use crate::contract::cell::Cell;
use std::borrow::Cow;

pub(super) const FUNCTIONS: &[Function] = &[
    ("nrc_lower", 1, |call| Ok(text(call, 0)?.to_ascii_lowercase().into())),
    ("nrc_upper", 1, |call| Ok(text(call, 0)?.to_ascii_uppercase().into())),
    ("nrc_like", 2, like),
    ("nrc_chars", 1, |call| Ok((text(call, 0)?.chars().count() as i64).into())),
    ("nrc_take", 2, |call| side(call, |(before, _)| before)),
    ("nrc_skip", 2, |call| side(call, |(_, after)| after)),
];

/// One side of the text, which is split after a number of characters. It is undefined for a negative number.
fn side(call: &Call<'_>, pick: for<'t> fn((&'t str, &'t str)) -> &'t str) -> Outcome {
    let (text, count) = (text(call, 0)?, call.integer(1)?);
    let end = text.char_indices().nth(usize::try_from(count).unwrap_or(usize::MAX)).map_or(text.len(), |(at, _)| at);
    Ok((count >= 0).then(|| pick(text.split_at(end)).to_owned()).into())
}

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
