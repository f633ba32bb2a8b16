//! Times against the microseconds that PostgreSQL keeps. NULL stays NULL.

use crate::rust_types::{NaiveDateTime, Spelled};
use crate::value::Value;
use chrono::{TimeDelta, Timelike};

/// The nanoseconds past the last microsecond.
pub fn excess(time: &Value) -> Value {
    let Value::Text(text) = time else { return Value::Undefined };
    Value::Int((NaiveDateTime::read(text).nanosecond() % 1_000).into())
}

pub fn floor(time: &Value) -> Value {
    shifted(time, &excess(time), |nanos| -nanos)
}

pub fn ceiling(time: &Value) -> Value {
    shifted(time, &excess(time), |nanos| (1_000 - nanos) % 1_000)
}

pub fn later(time: &Value, nanos: &Value) -> Value {
    shifted(time, nanos, |nanos| nanos)
}

fn shifted(time: &Value, nanos: &Value, shift: fn(i64) -> i64) -> Value {
    let (Value::Text(text), Value::Int(nanos)) = (time, nanos) else { return Value::Undefined };
    Value::Text((NaiveDateTime::read(text) + TimeDelta::nanoseconds(shift(*nanos))).spell().into())
}
