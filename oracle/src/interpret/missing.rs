//! The content of a `None` that was unwrapped, and what comparisons make of it.

use crate::collation::Collation;
use crate::value::Value;
use nrc_compiler::ir::types::Type;

/// A record is missing in each of its fields.
pub fn missing(ty: &Type) -> Value {
    match ty {
        Type::Record(_, fields) => Value::record(fields.iter().map(|(label, ty)| (label.clone(), missing(ty)))),
        _ => Value::Missing,
    }
}

/// `a == b`. Parts that differ make it false, as in `&&`, though others are missing.
pub fn equal(a: &Value, b: &Value) -> Value {
    match (a, b) {
        (Value::Missing, _) | (_, Value::Missing) => Value::Missing,
        (Value::Record(_), Value::Record(_)) | (Value::Option(Some(_)), Value::Option(Some(_))) => {
            let parts: Vec<_> = a.parts().iter().zip(&b.parts()).map(|(a, b)| equal(a, b)).collect();
            let mut deciding = [Value::Bool(false), Value::Missing].into_iter();
            deciding.find(|it| parts.contains(it)).unwrap_or(Value::Bool(true))
        }
        _ => {
            let [a, b] = Collation::meet(a, b);
            Value::Bool(a == b)
        }
    }
}
