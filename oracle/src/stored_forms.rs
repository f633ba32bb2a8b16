//! How other programs spell values in SQLite. A column that is `stored` in a form has that form's name, perhaps after `utc_`.

use crate::rust_types::{NaiveDateTime, NaiveTime, Spelled};
use crate::value::Value;
use chrono::{Datelike, TimeDelta, Timelike};
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::Column;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// A format of chrono's, and the nanoseconds between two times that it holds.
    Text(&'static str, i64),
    /// Steps of so many nanoseconds since 1970.
    Count(i64),
    SpacedMicros,
    Mixed,
    Upper,
    Simple,
    Letters,
}

const FORMS: [(&str, Form); 14] = [
    ("spaced_offset", Form::Text("%F %T%.f+00:00", 1)),
    ("rfc3339", Form::Text("%FT%T%.f+00:00", 1)),
    ("rfc3339_millis", Form::Text("%FT%T%.3f+00:00", 1_000_000)),
    ("iso_millis", Form::Text("%FT%T%.3fZ", 1_000_000)),
    ("spaced_micros", Form::SpacedMicros),
    ("padded_micros", Form::Text("%F %T%.6f", 1_000)),
    ("unix_seconds", Form::Count(1_000_000_000)),
    ("unix_millis", Form::Count(1_000_000)),
    ("unix_micros", Form::Count(1_000)),
    ("unix_nanos", Form::Count(1)),
    ("mixed", Form::Mixed),
    ("upper", Form::Upper),
    ("simple", Form::Simple),
    ("t_f", Form::Letters),
];

/// The spellings that a `mixed` column has.
pub const MIXED_SPELLINGS: usize = 4;

impl Form {
    pub fn named(name: &str) -> Option<Form> {
        FORMS.iter().find(|(known, _)| *known == name).map(|(_, form)| *form)
    }

    pub fn of(engine: Engine, column: &Column) -> Option<Form> {
        Form::named(column.sql_name.trim_start_matches("utc_")).filter(|_| engine == Engine::Sqlite)
    }

    /// The nanoseconds between two times that it holds, if it rounds them.
    pub fn step(self) -> Option<i64> {
        match self {
            Form::Text(_, step) | Form::Count(step) => (step > 1).then_some(step),
            Form::SpacedMicros => Some(1_000),
            _ => None,
        }
    }

    pub fn holds(self, value: &Value) -> bool {
        self != Form::Count(1) || NaiveDateTime::read(&value.text()).and_utc().timestamp_nanos_opt().is_some()
    }

    /// The value as SQL's `quote` gives it. `variety` picks among the spellings of `mixed`.
    pub fn literal(self, value: &Value, variety: usize) -> String {
        let text = value.text();
        let time = || NaiveDateTime::read(&text);
        let spelling = match self {
            Form::Count(step) => {
                let nanos = i128::from(time().and_utc().timestamp()) * 1_000_000_000 + i128::from(time().nanosecond());
                return (nanos / i128::from(step)).to_string();
            }
            Form::Text(format, _) => time().format(format).to_string(),
            Form::SpacedMicros if time().nanosecond() == 0 => time().format("%F %T").to_string(),
            Form::SpacedMicros => time().format("%F %T%.6f").to_string(),
            Form::Mixed => mixed(&text, variety),
            Form::Upper => text.to_uppercase(),
            Form::Simple => text.replace('-', ""),
            Form::Letters => text[..1].to_owned(),
        };
        format!("'{spelling}'")
    }
}

fn mixed(text: &str, variety: usize) -> String {
    if !text.contains(' ') {
        return NaiveTime::read(text).format(["%T%.f", "%T%.9f"][variety % 2]).to_string();
    }
    let time = NaiveDateTime::read(text);
    let in_zone = |minutes, format| (time + TimeDelta::minutes(minutes)).format(format).to_string();
    match variety % MIXED_SPELLINGS {
        1 => in_zone(0, "%FT%T%.9fZ"),
        2 if time.year() < 9999 => in_zone(330, "%FT%T%.f+05:30"),
        3 if time.year() > 1 => in_zone(-660, "%F %T%.f-11:00"),
        _ => text.to_owned(),
    }
}
