//! Dates and times, the same in any session time zone. `Printer::template` explains the holes.

use crate::ir::native::{Calendar, Part, Period, Unit};
use crate::ir::stored::Clock::{Timestamp, Timestamptz};
use crate::ir::stored::StoredForm::{Date, Micros};
use crate::ir::types::Base::{self, Other};

pub(super) const NANOS: &str = "CAST((!0 * 1000000 - floor(!0 * 1000000)) * 1000 AS bigint)";

/// The first operand as a `timestamp` in UTC, or as the time of day that it is.
fn in_utc(operand: &Base) -> &'static str {
    match operand {
        Other(Micros(Timestamptz)) => "(!0 AT TIME ZONE 'UTC')",
        Other(Micros(_)) => "!0",
        _ => "CAST($0 AS timestamp)",
    }
}

/// Such a `timestamp` in another type.
fn from_utc(time: &str, to: &Base) -> String {
    match to {
        Other(Micros(Timestamptz)) => format!("({time} AT TIME ZONE 'UTC')"),
        Other(Date) => format!("CAST({time} AS date)"),
        _ => time.to_owned(),
    }
}

pub(super) fn spell(operation: Calendar, operand: &Base, result: &Base) -> String {
    let time = in_utc(operand);
    match operation {
        // PostgreSQL has no year 0.
        Calendar::Part(Part::Year) => {
            format!("(CAST(date_part('year', {time}) AS bigint) + CAST({time} < '0001-01-01' AS integer))")
        }
        Calendar::Part(Part::Second) => format!("CAST(floor(date_part('second', {time})) AS bigint)"),
        Calendar::Part(Part::Ordinal) => format!("CAST(date_part('doy', {time}) AS bigint)"),
        Calendar::Part(Part::IsoWeekday) => format!("CAST(date_part('isodow', {time}) AS bigint)"),
        Calendar::Part(part) => format!("CAST(date_part('{}', {time}) AS bigint)", part.name()),
        Calendar::Start(Period::Day) => format!("CAST({time} AS date)"),
        Calendar::Start(period) => format!("CAST(date_trunc('{}', {time}) AS date)", period.name()),
        Calendar::Shift(Unit::Day) if *operand == Other(Date) => "(!0 + CAST($1 AS integer))".to_owned(),
        Calendar::Shift(unit) => from_utc(&format!("({time} + !1 * interval '1 {}')", unit.name()), result),
        Calendar::Elapsed if *operand == Other(Date) => "(CAST(!0 - !1 AS bigint) * 86400)".to_owned(),
        Calendar::Elapsed => "CAST(trunc(!0 - !1) AS bigint)".to_owned(),
    }
}

/// NULL for a year that has no such bound.
pub(super) fn edge(period: Period, is_end: bool, operand: &Base, column: &Base) -> String {
    let start = match operand {
        Base::Int(_) => {
            "CASE WHEN ~0 BETWEEN 1 AND 9999 THEN make_timestamp(CAST($0 AS integer), 1, 1, 0, 0, 0) END".to_owned()
        }
        _ => format!("date_trunc('{}', {})", period.name(), in_utc(operand)),
    };
    let edge = if is_end { format!("({start} + interval '1 {}')", period.name()) } else { start };
    from_utc(&edge, if *column == Other(Date) { &Other(Micros(Timestamp)) } else { column })
}
