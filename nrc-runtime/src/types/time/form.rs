//! The forms in which a SQLite column holds a date with a time. None changes between releases.

use super::moment::{Moment, NANOS_PER_SECOND};
use super::spelling::{Decimals, Kind, Spelling, parse_loosely};
use crate::contract::cell::{Cell, Storage, utf8};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Text(Spelling),
    /// Since 1970, in steps of this many nanoseconds.
    Count(u32),
    /// Any text that `parse_loosely` takes. It is written in the default form.
    Mixed,
}

const fn text(separator: char, decimals: Decimals, suffix: &'static str) -> Form {
    Form::Text(Spelling { prefix: "", separator, decimals, suffix })
}

/// Each with its name after `stored`. Where several fit a column, the first is the likeliest.
pub(crate) const FORMS: [(&str, Storage, Form); 12] = [
    ("", Storage::Text, Form::DEFAULT),
    ("spaced_offset", Storage::SpacedOffset, text(' ', Decimals::Fewest, "+00:00")),
    ("rfc3339", Storage::Rfc3339, text('T', Decimals::Fewest, "+00:00")),
    ("rfc3339_millis", Storage::Rfc3339Millis, text('T', Decimals::Three, "+00:00")),
    ("iso_millis", Storage::IsoMillis, text('T', Decimals::Three, "Z")),
    ("spaced_micros", Storage::SpacedMicros, text(' ', Decimals::SixOrNone, "")),
    ("padded_micros", Storage::PaddedMicros, text(' ', Decimals::Six, "")),
    ("unix_seconds", Storage::UnixSeconds, Form::Count(NANOS_PER_SECOND)),
    ("unix_millis", Storage::UnixMillis, Form::Count(1_000_000)),
    ("unix_micros", Storage::UnixMicros, Form::Count(1_000)),
    ("unix_nanos", Storage::UnixNanos, Form::Count(1)),
    ("mixed", Storage::Mixed, Form::Mixed),
];

/// A result travels so where its column's form might not hold it. No program stores this, so reading stays strict.
pub(super) const COMPUTED: Spelling = Spelling { prefix: "@", ..Spelling::DEFAULT };

/// The days of the years 0 to 9999, which every form can be converted in.
const DAYS: std::ops::Range<i64> = -719_528..2_932_897;

impl Form {
    pub(crate) const DEFAULT: Form = Form::Text(Spelling::DEFAULT);

    pub(crate) fn of(storage: Storage) -> Form {
        let storage = if storage == Storage::MixedTimeOfDay { Storage::Mixed } else { storage };
        FORMS.iter().find(|(_, known, _)| *known == storage).map_or(Form::DEFAULT, |(.., form)| *form)
    }

    pub(crate) fn read(self, cell: Cell<'_>, kind: Kind) -> Option<Moment> {
        let moment = match (self, cell) {
            (Form::Text(spelling), Cell::Text(text)) => spelling.parse(utf8(text)?, kind)?,
            (Form::Count(step), Cell::Integer(count)) => Moment::from_nanos(i128::from(count) * i128::from(step))?,
            (Form::Mixed, Cell::Text(text)) => {
                let is_alike = |found: Kind| (found == Kind::TimeOfDay) == (kind == Kind::TimeOfDay);
                parse_loosely(utf8(text)?).filter(|(_, found)| is_alike(*found))?.0
            }
            _ => return None,
        };
        DAYS.contains(&moment.day).then_some(moment)
    }

    /// The nanoseconds between two times that it holds.
    pub(crate) fn step(self) -> u32 {
        match self {
            Form::Text(spelling) => spelling.decimals.step(),
            Form::Count(step) => step,
            Form::Mixed => 1,
        }
    }

    /// How it writes a time, unless as a number.
    pub(crate) fn spelling(self) -> Option<Spelling> {
        match self {
            Form::Text(spelling) => Some(spelling),
            Form::Count(_) => None,
            Form::Mixed => Some(Spelling::DEFAULT),
        }
    }
}
