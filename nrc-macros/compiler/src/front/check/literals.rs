//! Text literals as dates and times.

use crate::ir::native::Temporal;

/// Only such a literal waits to learn its type.
pub(super) fn may_be_temporal(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit()) && text.contains(['-', ':']) && text.len() <= 40
}

/// The literal in SQLite's default form, or what is wrong with it.
pub(super) fn canonical(text: &str, kind: Temporal) -> Result<String, String> {
    let example = ["2024-01-31", "2024-01-31 23:59:07", "23:59:07"][kind as usize];
    let misspelt = || format!("write it like {example:?}");
    let (date, time) = match (kind, text.split_once([' ', 'T'])) {
        (Temporal::TimeOfDay, _) => (None, Some(text)),
        (Temporal::Date, _) => (Some(text), None),
        (Temporal::DateTime, None) => (Some(text), Some("00:00")),
        (Temporal::DateTime, Some((date, time))) => {
            (Some(date), Some(["Z", "+00:00"].iter().find_map(|utc| time.strip_suffix(utc)).unwrap_or(time)))
        }
    };
    if time.is_some_and(|time| time.contains(['+', '-'])) {
        return Err("all times are UTC, so leave the offset out".to_owned());
    }
    let date = date.map(|date| checked_date(date).unwrap_or_else(|| Err(misspelt()))).transpose()?;
    let time = time.map(|time| checked_time(time).unwrap_or_else(|| Err(misspelt()))).transpose()?;
    Ok(date.into_iter().chain(time).collect::<Vec<_>>().join(" "))
}

fn number(digits: &str, width: usize) -> Option<u32> {
    (digits.len() == width && digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| digits.parse().ok())?
}

/// `None` if it is not spelt as one.
fn checked_date(text: &str) -> Option<Result<String, String>> {
    let [year, month, day] = text.split('-').collect::<Vec<_>>()[..] else { return None };
    let (year, month, day) = (number(year, 4)?, number(month, 2)?, number(day, 2)?);
    let days = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    Some(match (year, month) {
        (0, _) => Err("the years start at 0001".to_owned()),
        (_, 0 | 13..) => Err(format!("there is no month {month:02}")),
        _ if !(1..=days).contains(&day) => Err(format!("the days of {year:04}-{month:02} are 01 to {days}")),
        _ => Ok(text.to_owned()),
    })
}

fn checked_time(text: &str) -> Option<Result<String, String>> {
    let (clock, nanos) = match text.split_once('.') {
        Some((clock, decimals)) if clock.len() == 8 && (1..=9).contains(&decimals.len()) => {
            (clock, number(&format!("{decimals:0<9}"), 9)?)
        }
        _ => (text, 0),
    };
    let [hour, minute, second] = match clock.split(':').map(|part| number(part, 2)).collect::<Option<Vec<_>>>()?[..] {
        [hour, minute] => [hour, minute, 0],
        [hour, minute, second] => [hour, minute, second],
        _ => return None,
    };
    if hour > 23 || minute > 59 || second > 59 {
        return Some(Err("a day's times are 00:00:00 to 23:59:59".to_owned()));
    }
    let decimals = format!(".{nanos:09}");
    Some(Ok(format!("{hour:02}:{minute:02}:{second:02}{}", decimals.trim_end_matches("000").trim_end_matches('.'))))
}
