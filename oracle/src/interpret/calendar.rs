//! Dates and times, computed by chrono.

use super::{Doubt, MUST_FAIL};
use crate::rust_types::{NaiveDate, NaiveDateTime, NaiveTime, Spelled};
use crate::value::Value;
use chrono::{Datelike, Days, Months, TimeDelta, Timelike};
use nrc_compiler::ir::native::{Calendar, Part, Period, Temporal, Unit};
use nrc_compiler::ir::types::Engine;

/// PostgreSQL has more years than a column of text does, so it fails only where a value passes through one.
pub const FAR_YEAR: Doubt = "a year before 1 or after 9999 on PostgreSQL";

pub fn calendar(operation: Calendar, kind: Temporal, operands: &[Value], engine: Engine) -> Result<Value, Doubt> {
    if operands.contains(&Value::Undefined) {
        return Ok(Value::Undefined);
    }
    let time = read(&operands[0], kind);
    let (result, kind) = match (operation, &operands[1..]) {
        (Calendar::Part(part), _) => return Ok(Value::Int(part_of(time, part))),
        (Calendar::Elapsed, [earlier]) => return Ok(Value::Int((time - read(earlier, kind)).num_seconds())),
        (Calendar::Start(period), _) => (start(time.date(), period).map(NaiveDateTime::from), Temporal::Date),
        (Calendar::Shift(unit), [Value::Int(count)]) => (shifted(time, *count, unit), kind),
        (Calendar::Shift(_), [Value::Overflow]) => return Err(MUST_FAIL),
        _ => panic!("{operation:?} does not apply to {}", Value::tuple(operands.to_vec())),
    };
    match engine {
        Engine::Sqlite => result.filter(|it| (0..=9999).contains(&it.year())).ok_or(MUST_FAIL),
        Engine::Postgres => result.filter(|it| (1..=9999).contains(&it.year())).ok_or(FAR_YEAR),
    }
    .map(|time| spell(time, kind))
}

/// What takes the place of a result that is out of range. Each number gives another year, far from the others.
pub fn stand_in(operation: Calendar, kind: Temporal, number: i64) -> Value {
    let date = NaiveDate::from_ymd_opt(2_000 + 30 * number as i32, 1, 1).expect("the year is in range");
    spell(date.into(), if matches!(operation, Calendar::Start(_)) { Temporal::Date } else { kind })
}

fn read(time: &Value, kind: Temporal) -> NaiveDateTime {
    match kind {
        Temporal::Date => NaiveDate::read(&time.text()).into(),
        Temporal::DateTime => NaiveDateTime::read(&time.text()),
        Temporal::TimeOfDay => NaiveDate::default().and_time(NaiveTime::read(&time.text())),
    }
}

fn spell(time: NaiveDateTime, kind: Temporal) -> Value {
    Value::Text(if kind == Temporal::Date { time.date().spell() } else { time.spell() }.into())
}

fn part_of(time: NaiveDateTime, part: Part) -> i64 {
    match part {
        Part::Year => time.year().into(),
        Part::Month => time.month().into(),
        Part::Day => time.day().into(),
        Part::Ordinal => time.ordinal().into(),
        Part::IsoWeekday => time.weekday().number_from_monday().into(),
        Part::Hour => time.hour().into(),
        Part::Minute => time.minute().into(),
        Part::Second => time.second().into(),
    }
}

fn start(date: NaiveDate, period: Period) -> Option<NaiveDate> {
    match period {
        Period::Day => Some(date),
        Period::Week => date.checked_sub_days(Days::new(date.weekday().num_days_from_monday().into())),
        Period::Month => date.with_day(1),
        Period::Year => date.with_ordinal(1),
    }
}

fn shifted(time: NaiveDateTime, count: i64, unit: Unit) -> Option<NaiveDateTime> {
    let months = || count.unsigned_abs().try_into().ok().map(Months::new);
    match unit {
        Unit::Month if count < 0 => time.checked_sub_months(months()?),
        Unit::Month => time.checked_add_months(months()?),
        Unit::Day => time.checked_add_signed(TimeDelta::try_days(count)?),
        Unit::Second => time.checked_add_signed(TimeDelta::try_seconds(count)?),
        Unit::Microsecond => time.checked_add_signed(TimeDelta::microseconds(count)),
    }
}
