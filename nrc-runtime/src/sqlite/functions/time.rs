//! Dates and times. SQLite's own functions keep only milliseconds, and let a month overflow into the next.
//!
//! An operand is text in the default form, unless the name of its form follows it.

use super::{Call, Function, Outcome, overflow, unfit};
use crate::contract::cell::Cell;
use crate::types::time::form::{FORMS, Form};
use crate::types::time::moment::{Date, Moment, NANOS_PER_SECOND, SECONDS_PER_DAY};
use crate::types::time::spelling::{Kind, Spelling, parse_loosely};
use rusqlite::types::Value;

pub(super) const FUNCTIONS: &[Function] = &[
    ("nrc_time_from", 2, |call| from_form(call, Kind::DateTime)),
    ("nrc_time_of_day_from", 2, |call| from_form(call, Kind::TimeOfDay)),
    ("nrc_time_floor", 2, |call| Ok(rounded_down(moment(call, 0)?.0, form(call, 1)?))),
    ("nrc_time_ceil", 2, rounded_up),
    ("nrc_time_part", 2, part),
    ("nrc_time_start", 2, |call| spelt(start(moment(call, 0)?.0, call.text(1)?), Kind::Date)),
    ("nrc_time_add", 3, add),
    ("nrc_time_between", 2, between),
    ("nrc_time_edge", 4, edge),
];

fn moment(call: &Call<'_>, at: usize) -> Result<(Moment, Kind), String> {
    call.text(at).ok().and_then(parse_loosely).ok_or_else(|| unfit(call.cell(at), "a date or a time"))
}

fn form(call: &Call<'_>, at: usize) -> Result<Form, String> {
    let name = call.text(at)?;
    let found = FORMS.iter().find(|(known, ..)| *known == name);
    found.map(|(.., form)| *form).ok_or_else(|| unfit(call.cell(at), "the name of a form"))
}

fn spelt(moment: Moment, kind: Kind) -> Outcome {
    Spelling::DEFAULT.spell(moment, kind).map(Value::Text).map_err(|_| overflow())
}

fn from_form(call: &Call<'_>, kind: Kind) -> Outcome {
    match form(call, 1)?.read(call.cell(0), kind) {
        Some(moment) => spelt(moment, kind),
        None => Err(unfit(call.cell(0), &format!("a time that is `stored {}`", call.text(1)?))),
    }
}

/// Beyond the form's range it gives a value that only compares rightly: a float, or text that sorts first or last.
fn rounded_down(moment: Moment, form: Form) -> Value {
    match form.spelling() {
        Some(spelling) => Value::Text(spelling.spell(moment, Kind::DateTime).unwrap_or_else(|_| outside(moment))),
        None => {
            let count = moment.to_nanos().div_euclid(form.step().into());
            i64::try_from(count).map_or(Value::Real(1e19_f64.copysign(count as f64)), Value::Integer)
        }
    }
}

fn outside(moment: Moment) -> String {
    if moment.day < 0 { "" } else { "~" }.to_owned()
}

fn rounded_up(call: &Call<'_>) -> Outcome {
    let (moment, form) = (moment(call, 0)?.0, form(call, 1)?);
    let is_lost = moment.is_leap_second() && form.spelling().is_none();
    let step = i128::from(form.step());
    if moment.nanos.is_multiple_of(form.step()) && !is_lost {
        return Ok(rounded_down(moment, form));
    }
    let next = Moment::from_nanos((moment.to_nanos().div_euclid(step) + 1) * step);
    next.map(|next| rounded_down(next, form)).ok_or_else(overflow)
}

fn part(call: &Call<'_>) -> Outcome {
    let moment = moment(call, 0)?.0;
    Ok(Value::Integer(match call.text(1)? {
        "year" => moment.date().year,
        "month" => moment.date().month.into(),
        "day" => moment.date().day.into(),
        "ordinal" => moment.date().ordinal().into(),
        "iso_weekday" => moment.iso_weekday(),
        "hour" => moment.clock()[0].into(),
        "minute" => moment.clock()[1].into(),
        _ => moment.clock()[2].into(),
    }))
}

fn start(moment: Moment, period: &str) -> Moment {
    match period {
        "year" => Date { month: 1, day: 1, ..moment.date() }.midnight(),
        "month" => Date { day: 1, ..moment.date() }.midnight(),
        "week" => Moment { day: moment.day - moment.iso_weekday() + 1, ..Moment::default() },
        _ => Moment { day: moment.day, ..Moment::default() },
    }
}

fn shifted(moment: Moment, count: i64, unit: &str) -> Option<Moment> {
    match unit {
        "year" => moment.plus_months(count.checked_mul(12)?),
        "month" => moment.plus_months(count),
        "week" => moment.plus_seconds(count.checked_mul(7 * SECONDS_PER_DAY)?),
        "day" => moment.plus_seconds(count.checked_mul(SECONDS_PER_DAY)?),
        _ => moment.plus_seconds(count),
    }
}

fn add(call: &Call<'_>) -> Outcome {
    let (moment, kind) = moment(call, 0)?;
    let result = shifted(moment, call.integer(1)?, call.text(2)?).filter(|_| !moment.is_leap_second());
    spelt(result.ok_or_else(overflow)?, kind)
}

/// Whole seconds from the second operand to the first.
fn between(call: &Call<'_>) -> Outcome {
    let (later, earlier) = (moment(call, 0)?.0, moment(call, 1)?.0);
    Ok(Value::Integer(((later.to_nanos() - earlier.to_nanos()) / i128::from(NANOS_PER_SECOND)) as i64))
}

/// A bound for an index: the start of the period that holds a date or has a number, or of the one so many after it.
/// As text it is the date alone, which sorts just before that day's times in every spelling.
fn edge(call: &Call<'_>) -> Outcome {
    let (period, form) = (call.text(1)?, form(call, 3)?);
    let of_year = |year: i64| Date { year: year.clamp(-2, 10_001), month: 1, day: 1 }.midnight();
    let within = match call.cell(0) {
        Cell::Integer(year) => of_year(year),
        Cell::Real(overflowed) => of_year(overflowed as i64),
        _ => moment(call, 0)?.0,
    };
    let edge = shifted(start(within, period), call.integer(2)?, period).ok_or_else(overflow)?;
    Ok(match form.spelling() {
        Some(_) => spelt(edge, Kind::Date).unwrap_or_else(|_| Value::Text(outside(edge))),
        None => rounded_down(edge, form),
    })
}
