//! Times against the steps, in nanoseconds, in which a column keeps them. NULL stays NULL.

use crate::rust_types::{NaiveDateTime, NaiveTime, Spelled};
use crate::value::Value;
use chrono::{Datelike, TimeDelta, Timelike};

/// PostgreSQL's step.
pub const MICROSECOND: i64 = 1_000;

/// The nanoseconds past the last step.
pub fn excess(time: &Value, step: i64) -> Value {
    let Value::Text(text) = time else { return Value::Undefined };
    let clock = NaiveTime::read(text.rsplit(' ').next().unwrap_or_default());
    Value::Int(i64::from(clock.nanosecond()) % step)
}

pub fn floor(time: &Value, step: i64) -> Value {
    shifted(time, &excess(time, step), |nanos| -nanos)
}

pub fn ceiling(time: &Value, step: i64) -> Value {
    shifted(time, &excess(time, step), |nanos| (step - nanos) % step)
}

pub fn later(time: &Value, nanos: &Value) -> Value {
    shifted(time, nanos, |nanos| nanos)
}

fn shifted(time: &Value, nanos: &Value, shift: impl Fn(i64) -> i64) -> Value {
    let (Value::Text(text), Value::Int(nanos)) = (time, nanos) else { return Value::Undefined };
    let shift = TimeDelta::nanoseconds(shift(*nanos));
    if !text.contains(' ') {
        return Value::Text((NaiveTime::read(text) + shift).spell().into());
    }
    let time = NaiveDateTime::read(text) + shift;
    // The text of a later year starts with a plus, which would sort first.
    Value::Text(if time.year() > 9999 { "~".into() } else { time.spell().into() })
}
