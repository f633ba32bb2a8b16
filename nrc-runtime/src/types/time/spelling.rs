//! Dates and times as text.

use super::moment::{Date, Moment, NANOS_PER_SECOND};
use crate::error::Cause;
use std::fmt::Write as _;

/// What a Rust type, or a text, holds of a moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Date,
    DateTime,
    TimeOfDay,
}

/// Each moment has one text in a spelling, and the texts sort as the moments do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) prefix: &'static str,
    pub(crate) separator: char,
    pub(crate) decimals: Decimals,
    pub(crate) suffix: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimals {
    /// The fewest of 0, 3, 6 or 9.
    Fewest,
    Three,
    SixOrNone,
    Six,
}

impl Decimals {
    /// The nanoseconds between two times that it can spell.
    pub(crate) fn step(self) -> u32 {
        match self {
            Decimals::Fewest => 1,
            Decimals::Three => 1_000_000,
            Decimals::SixOrNone | Decimals::Six => 1_000,
        }
    }

    fn count(self, nanos: u32) -> u32 {
        match self {
            Decimals::Fewest => [0, 3, 6].into_iter().find(|it| nanos.is_multiple_of(10_u32.pow(9 - it))).unwrap_or(9),
            Decimals::Three => 3,
            Decimals::SixOrNone if nanos < self.step() => 0,
            Decimals::SixOrNone | Decimals::Six => 6,
        }
    }
}

impl Spelling {
    /// That of SQLite's `CURRENT_TIMESTAMP`.
    pub(crate) const DEFAULT: Spelling =
        Spelling { prefix: "", separator: ' ', decimals: Decimals::Fewest, suffix: "" };

    /// Rounds down.
    pub(crate) fn spell(self, moment: Moment, kind: Kind) -> Result<String, Cause> {
        let mut text = String::with_capacity(36) + self.prefix;
        if kind != Kind::TimeOfDay {
            let Date { year, month, day } = moment.date();
            if !(0..=9999).contains(&year) {
                return Err(format!("the year {year} is outside 0..=9999, so its text would sort wrongly").into());
            }
            write!(text, "{year:04}-{month:02}-{day:02}")?;
        }
        text.extend((kind == Kind::DateTime).then_some(self.separator));
        if kind != Kind::Date {
            let ([hour, minute, second], nanos) = (moment.clock(), moment.nanos % NANOS_PER_SECOND);
            if moment.is_leap_second() && second != 59 {
                return Err("its leap second is not at the end of a minute".into());
            }
            write!(text, "{hour:02}:{minute:02}:{:02}", second + u32::from(moment.is_leap_second()))?;
            if let count @ 1.. = self.decimals.count(nanos) {
                write!(text, ".{:01$}", nanos / 10_u32.pow(9 - count), count as usize)?;
            }
        }
        Ok(text + self.suffix)
    }

    /// Takes only the text that `spell` gives.
    pub(crate) fn parse(self, text: &str, kind: Kind) -> Option<Moment> {
        let mut text = Scanner(text.strip_prefix(self.prefix)?.strip_suffix(self.suffix)?);
        let mut moment = if kind == Kind::TimeOfDay { Moment::default() } else { text.date()? };
        if kind == Kind::DateTime {
            text.expect(&[self.separator])?;
        }
        if kind != Kind::Date {
            let clock = [text.digits(2)?, text.after(':')?, text.after(':')?];
            let (nanos, count) = text.fraction()?;
            moment = on_clock(moment, clock, nanos).filter(|_| count == self.decimals.count(nanos) as usize)?;
        }
        text.0.is_empty().then_some(moment)
    }
}

/// Takes a space or a `T`, any number of decimals, and any offset or none. Digits beyond nanoseconds are dropped.
pub(crate) fn parse_loosely(text: &str) -> Option<(Moment, Kind)> {
    let mut text = Scanner(text);
    let (day, kind) = match text.0.as_bytes().get(4) {
        Some(b'-') => (text.date()?, Kind::DateTime),
        _ => (Moment::default(), Kind::TimeOfDay),
    };
    if kind == Kind::DateTime && text.expect(&[' ', 'T', 't']).is_none() {
        return text.0.is_empty().then_some((day, Kind::Date));
    }
    let (hour, minute) = (text.digits(2).or_else(|| text.digits(1))?, text.after(':')?);
    let second = if text.0.starts_with(':') { text.after(':')? } else { 0 };
    let local = on_clock(day, [hour, minute, second], text.fraction()?.0)?;
    match (text.offset()?, kind) {
        (0, _) => Some((local, kind)),
        (offset, Kind::DateTime) => Some((local.plus_seconds(-offset)?, kind)),
        _ => None,
    }
}

fn on_clock(day: Moment, [hour, minute, second]: [u32; 3], nanos: u32) -> Option<Moment> {
    let leap = u32::from(second == 60);
    (hour < 24 && minute < 60 && second <= 60)
        .then(|| day.at([hour, minute, second - leap], nanos + leap * NANOS_PER_SECOND))
}

/// The text that is left.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    fn expect(&mut self, any_of: &[char]) -> Option<()> {
        self.0 = self.0.strip_prefix(any_of)?;
        Some(())
    }

    fn digits(&mut self, width: usize) -> Option<u32> {
        let (digits, rest) = self.0.split_at_checked(width)?;
        let number = digits.chars().try_fold(0, |number, digit| Some(number * 10 + digit.to_digit(10)?))?;
        self.0 = rest;
        Some(number)
    }

    fn after(&mut self, separator: char) -> Option<u32> {
        self.expect(&[separator])?;
        self.digits(2)
    }

    fn date(&mut self) -> Option<Moment> {
        Date::new(self.digits(4)?.into(), self.after('-')?, self.after('-')?).map(Date::midnight)
    }

    /// The nanoseconds, and the number of decimals.
    fn fraction(&mut self) -> Option<(u32, usize)> {
        if self.expect(&['.']).is_none() {
            return Some((0, 0));
        }
        let count = self.0.bytes().take_while(u8::is_ascii_digit).count();
        let kept = count.clamp(1, 9);
        let nanos = self.digits(kept)? * 10_u32.pow(9 - kept as u32);
        self.0 = &self.0[count - kept..];
        Some((nanos, count))
    }

    /// All the rest, as seconds ahead of UTC.
    fn offset(mut self) -> Option<i64> {
        self.0 = self.0.strip_suffix(" UTC").unwrap_or(self.0).trim_start_matches(' ');
        if matches!(self.0, "" | "Z" | "z") {
            return Some(0);
        }
        let sign = if self.0.starts_with('-') { -1 } else { 1 };
        self.expect(&['+', '-'])?;
        let mut seconds = self.digits(2).filter(|hours| *hours < 26)? * 3600;
        for unit in [60, 1] {
            if !self.0.is_empty() {
                self.expect(&[':']);
                seconds += self.digits(2).filter(|count| *count < 60)? * unit;
            }
        }
        self.0.is_empty().then_some(sign * i64::from(seconds))
    }
}
