//! What SQLite lacks on numbers, in every build or in some.

use super::{Call, Function, Outcome, unfit};
use crate::contract::cell::Cell;
use rusqlite::types::Value;

pub(super) const FUNCTIONS: &[Function] = &[
    ("nrc_xor", 2, |call| Ok(Value::Integer(call.integer(0)? ^ call.integer(1)?))),
    ("nrc_sqrt", 1, |call| of_float(call, f64::sqrt)),
    ("nrc_exp", 1, |call| of_float(call, f64::exp)),
    ("nrc_ln", 1, |call| of_float(call, f64::ln)),
    ("nrc_log10", 1, |call| of_float(call, f64::log10)),
    ("nrc_signum", 1, |call| of_float(call, f64::signum)),
    ("nrc_power", 2, |call| float(call, 1).and_then(|exponent| of_float(call, |base| base.powf(exponent)))),
];

/// A result that is not finite is undefined.
fn of_float(call: &Call<'_>, function: impl Fn(f64) -> f64) -> Outcome {
    Ok(Some(function(float(call, 0)?)).filter(|result| result.is_finite()).into())
}

/// Numeric affinity turns a whole float into an integer.
fn float(call: &Call<'_>, at: usize) -> Result<f64, String> {
    match call.cell(at) {
        Cell::Real(value) => Ok(value),
        Cell::Integer(value) => Ok(value as f64),
        other => Err(unfit(other, "a number")),
    }
}
