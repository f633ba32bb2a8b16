//! Operations on base values, computed by Rust's own operators and methods.

use super::Doubt;
use crate::collation::Collation;
use crate::rust_types::{Decimal, Spelled};
use crate::value::{Float, Value};
use nrc_compiler::ir::calculus::{Aggregate, Constant, Math, Prim};
use nrc_compiler::ir::syntax::{Arithmetic, Bits, Comparison};
use nrc_compiler::ir::types::{Base, Engine, Int};

/// The language leaves open what comes of this one.
pub const OVERFLOW: Doubt = "overflow";
/// An engine that computes this operation must fail.
pub const MUST_FAIL: Doubt = "an overflow that is an error";
const INEXACT: Doubt = "a decimal with more digits than Rust's";

pub fn constant(constant: &Constant) -> Value {
    match constant {
        Constant::Bool(it) => Value::Bool(*it),
        Constant::Int(it) => Value::Int(*it),
        Constant::Float(bits) => Value::float(f64::from_bits(*bits)),
        Constant::Text(it) => Value::Text(it.clone()),
        Constant::Decimal(digits) => Value::Decimal(Spelled::read(digits)),
        Constant::Bytes(it) => Value::Bytes(it.clone()),
    }
}

/// `base` is the type of the result.
pub fn primitive(prim: &Prim, operands: &[Value], base: &Base, engine: Engine) -> Result<Value, Doubt> {
    use Value::{Bool, Decimal as Exact, Float as Real, Int, Missing, Overflow, Text, Undefined};
    let text = |text: &str| Text(text.into());
    let value = match (prim, operands) {
        (Prim::And, _) if operands.contains(&Bool(false)) => Bool(false),
        (Prim::Or, _) if operands.contains(&Bool(true)) => Bool(true),
        (Prim::Holds, [it]) => Bool(it.is_true()),
        _ if operands.contains(&Missing) => Missing,
        _ if operands.contains(&Undefined) => Undefined,
        (Prim::Arithmetic(Arithmetic::Div | Arithmetic::Rem), [_, Int(0) | Real(Float(0.0))]) => Undefined,
        _ if operands.contains(&Overflow) => match prim {
            Prim::Arithmetic(_) | Prim::Negate | Prim::Abs => Overflow,
            Prim::Cast | Prim::Bits(_) | Prim::Least | Prim::Greatest | Prim::ToText => return Err(MUST_FAIL),
            _ => return Err(OVERFLOW),
        },
        (Prim::And | Prim::Or, _) => Bool(*prim == Prim::And),
        (Prim::Not, [Bool(it)]) => Bool(!it),
        (Prim::Compare(comparison), [a, b]) => {
            let [a, b] = Collation::meet(a, b);
            Bool(match comparison {
                Comparison::Eq => a == b,
                Comparison::Ne => a != b,
                Comparison::Lt => a < b,
                Comparison::Le => a <= b,
                Comparison::Gt => a > b,
                Comparison::Ge => a >= b,
            })
        }
        (Prim::Bits(Bits::And), [Int(a), Int(b)]) => Int(a & b),
        (Prim::Bits(Bits::Or), [Int(a), Int(b)]) => Int(a | b),
        (Prim::Bits(Bits::Xor), [Int(a), Int(b)]) => Int(a ^ b),
        (Prim::Arithmetic(operator), [Int(a), Int(b)]) => {
            let result = calculate(*operator, i128::from(*a), i128::from(*b));
            result.try_into().map_or(Overflow, Int)
        }
        (Prim::Arithmetic(operator), [Real(a), Real(b)]) => Value::float(calculate(*operator, a.0, b.0)),
        (Prim::Negate, [Int(it)]) => it.checked_neg().map_or(Overflow, Int),
        (Prim::Abs, [Int(it)]) => it.checked_abs().map(Int).ok_or(MUST_FAIL)?,
        (Prim::Arithmetic(operator), [Exact(a), Exact(b)]) => calculate_exactly(*operator, *a, *b)?,
        (Prim::Negate, [Exact(it)]) => Exact(-it),
        (Prim::Abs, [Exact(it)]) => Exact(it.abs()),
        (Prim::Round, [Exact(it)]) => Exact(it.round()),
        (Prim::Floor, [Exact(it)]) => Exact(it.floor()),
        (Prim::Ceil, [Exact(it)]) => Exact(it.ceil()),
        (Prim::Negate, [Real(it)]) => Value::float(-it.0),
        (Prim::Abs, [Real(it)]) => Value::float(it.0.abs()),
        (Prim::Least, [a, b]) => a.min(b).clone(),
        (Prim::Greatest, [a, b]) => a.max(b).clone(),
        (Prim::Round, [Real(it)]) => Value::float(it.0.round()),
        (Prim::Floor, [Real(it)]) => Value::float(it.0.floor()),
        (Prim::Ceil, [Real(it)]) => Value::float(it.0.ceil()),
        (Prim::Cast, [it]) => cast(it, base)?,
        (Prim::Math(function), [Real(it), others @ ..]) => {
            let result = match (function, others) {
                (Math::Power, [Real(exponent)]) => it.0.powf(exponent.0),
                (Math::Power, _) => panic!("a power has no exponent"),
                (Math::Sqrt, _) => it.0.sqrt(),
                (Math::Exp, _) => it.0.exp(),
                (Math::Ln, _) => it.0.ln(),
                (Math::Log10, _) => it.0.log10(),
                (Math::Signum, _) => it.0.signum(),
            };
            if result.is_finite() { Value::float(result) } else { Undefined }
        }
        (Prim::InForm, [it]) if let Base::Collated(collation) = base => Collation::of(collation).apply(it),
        (Prim::InForm, [it]) => it.clone(),
        (Prim::ToText, [Int(it)]) => text(&it.to_string()),
        (Prim::Concat, [Text(a), Text(b)]) => text(&format!("{a}{b}")),
        (Prim::Contains, [Text(a), Text(b)]) => Bool(a.contains(&**b)),
        (Prim::StartsWith, [Text(a), Text(b)]) => Bool(a.starts_with(&**b)),
        (Prim::EndsWith, [Text(a), Text(b)]) => Bool(a.ends_with(&**b)),
        (Prim::Len, [Text(it)]) => Int(it.len() as i64),
        (Prim::Trim, [Text(it)]) => text(it.trim_ascii()),
        (Prim::TrimStart, [Text(it)]) => text(it.trim_ascii_start()),
        (Prim::TrimEnd, [Text(it)]) => text(it.trim_ascii_end()),
        (Prim::CountChars, [Text(it)]) => Int(it.chars().count() as i64),
        (Prim::SkipChars | Prim::TakeChars, [_, Int(..0)]) => Undefined,
        (Prim::SkipChars, [Text(it), Int(count)]) => text(&it.chars().skip(*count as usize).collect::<String>()),
        (Prim::TakeChars, [Text(it), Int(count)]) => text(&it.chars().take(*count as usize).collect::<String>()),
        (Prim::Find, [Text(it), Text(part)]) => {
            Int(it.find(&**part).map_or(0, |at| it[..at].chars().count() as i64 + 1))
        }
        (Prim::Replace, [Text(it), Text(from), Text(to)]) => text(&it.replace(&**from, to)),
        (Prim::Lowercase, [Text(it)]) => text(&it.to_ascii_lowercase()),
        (Prim::Uppercase, [Text(it)]) => text(&it.to_ascii_uppercase()),
        (Prim::Like, [Text(it), Text(pattern)]) => Bool(match engine {
            Engine::Sqlite => is_like(&it.to_ascii_lowercase(), &pattern.to_ascii_lowercase()),
            Engine::Postgres => is_like(it, pattern),
        }),
        _ => panic!("{prim:?} does not apply to {}", Value::tuple(operands.to_vec())),
    };
    match (&value, base) {
        (Int(it), Base::Int(width)) if !width.holds((*it).into()) => Err(OVERFLOW),
        (Real(it), _) if !it.0.is_finite() => Err(OVERFLOW),
        _ => Ok(value),
    }
}

fn calculate<T>(operator: Arithmetic, a: T, b: T) -> T
where
    T: std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Mul<Output = T>,
    T: std::ops::Div<Output = T> + std::ops::Rem<Output = T>,
{
    match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Sub => a - b,
        Arithmetic::Mul => a * b,
        Arithmetic::Div => a / b,
        Arithmetic::Rem => a % b,
    }
}

/// The server keeps more digits than a `Decimal`, so only short results are sure to agree.
fn calculate_exactly(operator: Arithmetic, a: Decimal, b: Decimal) -> Result<Value, Doubt> {
    if matches!(operator, Arithmetic::Div | Arithmetic::Rem) && b.is_zero() {
        return Ok(Value::Undefined);
    }
    let result = calculate(operator, a, b).normalize();
    if result.mantissa().abs() < 10_i128.pow(12) && result.scale() <= 12 {
        Ok(Value::Decimal(result))
    } else {
        Err(INEXACT)
    }
}

/// Integers wrap and floats saturate. A `u64` above `i64::MAX` is more than an engine holds.
pub fn cast(value: &Value, target: &Base) -> Result<Value, Doubt> {
    Ok(match (value, target) {
        (Value::Bool(it), _) => cast(&Value::Int((*it).into()), target)?,
        (Value::Int(it), Base::Int(Int::U64)) => Value::Int((*it as u64).try_into().or(Err(MUST_FAIL))?),
        (Value::Float(it), Base::Int(Int::U64)) => Value::Int((it.0 as u64).try_into().or(Err(MUST_FAIL))?),
        (Value::Int(it), Base::Int(width)) => {
            let (min, max) = (i128::from(width.range().0), i128::from(width.range().1));
            Value::Int(((i128::from(*it) - min).rem_euclid(max - min + 1) + min) as i64)
        }
        (Value::Float(it), Base::Int(width)) => Value::Int((it.0 as i64).clamp(width.range().0, width.range().1)),
        (Value::Int(it), Base::Decimal) => Value::Decimal((*it).into()),
        (Value::Int(it), _) => Value::float(*it as f64),
        (Value::Decimal(_), Base::F64 | Base::Int(_)) => cast(&Value::float(Spelled::read(&value.text())), target)?,
        _ => value.clone(),
    })
}

fn is_like(text: &str, pattern: &str) -> bool {
    let (mut letters, mut wanted) = (text.chars(), pattern.chars());
    match (letters.next(), wanted.next()) {
        (next, Some('%')) => is_like(text, wanted.as_str()) || next.is_some() && is_like(letters.as_str(), pattern),
        (Some(letter), Some(symbol)) => {
            (symbol == '_' || symbol == letter) && is_like(letters.as_str(), wanted.as_str())
        }
        (letter, symbol) => letter == symbol,
    }
}

/// `base` is the type of a sum.
pub fn aggregate(function: Aggregate, items: &[Value], base: Option<&Base>) -> Result<Value, Doubt> {
    let float_sum = || {
        let numbers = items.iter().map(|item| match cast(item, &Base::F64)? {
            _ if matches!(item, Value::Int(it) if it.unsigned_abs() > 1 << 52) => Err("an average that a float rounds"),
            Value::Float(Float(it)) if items.len() <= 2 || it.abs() < 1e9 && (it * 1024.0).fract() == 0.0 => Ok(it),
            _ => Err("a sum that depends on the order of its terms"),
        });
        numbers.sum::<Result<f64, Doubt>>()
    };
    Ok(match function {
        Aggregate::Count => Value::Int(items.len() as i64),
        Aggregate::Min => items.iter().min().cloned().map_or(Value::NONE, Value::some),
        Aggregate::Max => items.iter().max().cloned().map_or(Value::NONE, Value::some),
        Aggregate::Avg if items.is_empty() => Value::NONE,
        Aggregate::Avg => Value::float(float_sum()? / items.len() as f64).some(),
        Aggregate::Sum if base == Some(&Base::F64) => Value::float(float_sum()?),
        Aggregate::Sum if base == Some(&Base::Decimal) => {
            Value::Decimal(items.iter().map(|item| Decimal::read(&item.text())).sum())
        }
        Aggregate::Sum => {
            let terms = items.iter().map(|item| if let Value::Int(it) = item { i128::from(*it) } else { 0 });
            Value::Int(terms.sum::<i128>().try_into().or(Err(MUST_FAIL))?)
        }
    })
}
