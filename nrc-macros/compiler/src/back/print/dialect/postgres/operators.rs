//! How PostgreSQL spells each operator so that it means what Rust's does. `Printer::template` explains the holes.

use super::{calendar, conversions, elements, literal, type_name};
use crate::back::print::dialect::Spelt;
use crate::back::print::expressions::Level::{self, Atom, Comparison as Compared, Prefix, Sum};
use crate::back::print::operators::{
    arithmetic, checked, compare, float_remainder, in_range, is_plain_pattern, marker, no_conversion, wrapping_cast,
};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::normal::{Change, Op};
use crate::ir::sql::{Expr, Kind};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{Arithmetic, Bits, Comparison};
use crate::ir::types::Base;

/// Fails with PostgreSQL's own error, for any operand but zero. As it depends on that, it cannot fail while the statement
/// is planned; and unlike a raised fault it leaves an index usable.
pub(super) const OVERFLOW: &str = "CAST(!0 * 1e19 AS bigint)";

const ROUNDED_TO_FIT: &str = "(SELECT CASE WHEN scale(v) <= 28 AND abs(v) * 10::numeric ^ scale(v) < 2::numeric ^ 96 THEN v \
            ELSE round(v, greatest(0, 28 - length(ltrim(CAST(trunc(abs(v)) AS text), '0')))) END \
            FROM (SELECT $0) nrc_given (v))";

const REPLACE: &str = "CASE WHEN ~1 = '' AND octet_length(!0 || !2) >= 0 \
    THEN array_to_string(ARRAY[''] || string_to_array($0, NULL) || ARRAY[''], $2) ELSE replace($0, $1, $2) END";

pub(super) fn spell(op: &Op, operands: &[Expr], base: &Base) -> Spelt {
    let ty = |base| type_name(base).unwrap_or("text".into());
    let template = match op {
        Op::Prim(Prim::Compare(Comparison::Eq | Comparison::Ne)) => return Ok(None),
        Op::Prim(Prim::Compare(order)) if operands[0].base == Base::Text => {
            return Ok(Some(compare("!0 COLLATE \"C\"", *order)));
        }
        Op::Prim(Prim::Arithmetic(Arithmetic::Rem)) if base.is_float() => {
            float_remainder("float8", "'Infinity'", &ty(base))
        }
        Op::Prim(Prim::Arithmetic(operator)) => {
            let cast = (matches!(base, Base::Int(_)) && !operands.iter().any(is_wide)).then_some("bigint");
            let is_nonzero = matches!(*operands[1].kind, Kind::Constant(Constant::Int(divisor)) if divisor != 0);
            let may_fail = matches!(operator, Arithmetic::Div | Arithmetic::Rem) && !is_nonzero;
            return Ok(Some(arithmetic(*operator, cast, if may_fail { "nullif($1, 0)" } else { "@1" })));
        }
        Op::Prim(Prim::Cast) => cast(&operands[0].base, base),
        Op::InRange if *base == Base::Decimal => ROUNDED_TO_FIT.to_owned(),
        Op::InRange => in_range(base, None),
        Op::Checked => checked(base, None, OVERFLOW),
        Op::Convert(from) => conversions::convert(from, base).ok_or_else(|| no_conversion(from, base))?,
        Op::Ceiling => conversions::ceiling(base),
        Op::Calendar(operation) => calendar::spell(*operation, &operands[0].base, base),
        Op::Edge { period, is_end } => calendar::edge(*period, *is_end, &operands[0].base, base),
        // Without the cast, a subquery would be read as the rows to search.
        Op::HasElement => {
            return Ok(Some((Compared, format!("(~1 = ANY(CAST($0 AS {}))) IS TRUE", ty(&operands[0].base)))));
        }
        Op::Includes(declared) => format!("(!0 @> CAST(ARRAY[$1] AS {declared}))"),
        Op::Prim(Prim::Math(function)) => super::math::spell(*function, operands, base),
        Op::Spelt => spelt(&operands[0].base)?,
        Op::Series => "generate_series(CAST($0 AS bigint), CAST($1 AS bigint))".to_owned(),
        Op::MayHoldFloat => conversions::may_hold_float(),
        Op::Changes(Change::Cast(declared)) => {
            format!("((CAST(CAST($0 AS {declared}) AS {}) <> !0) IS TRUE)", ty(&operands[0].base))
        }
        // It would make the call while it plans, were the argument not volatile.
        Op::Raise(fault) => format!(
            "CAST(current_setting({} || left(random()::text, 0)) AS {})",
            literal(&marker(fault), &Base::Text).unwrap_or_default(),
            ty(base)
        ),
        _ => return Ok(fixed(op, operands, base).map(|(level, template)| (level, template.to_owned()))),
    };
    Ok(Some((Atom, template)))
}

fn fixed(op: &Op, operands: &[Expr], base: &Base) -> Option<(Level, &'static str)> {
    let prim = match op {
        Op::Prim(prim) => prim,
        Op::Same => return Some((Compared, "~0 IS NOT DISTINCT FROM ~1")),
        Op::Nanos => return Some((Atom, calendar::NANOS)),
        Op::Json(part) => return Some((Atom, elements::json(*part))),
        Op::IsJsonArray => return Some((Compared, "jsonb_typeof($0) = 'array'")),
        Op::Length => return Some((Atom, "CAST(cardinality($0) AS bigint)")),
        Op::Rebased => return Some((Atom, "(($0)[:])")),
        Op::Precise => return Some((Sum, conversions::PRECISE)),
        _ => return None,
    };
    let is_narrow = matches!(base, Base::Int(_)) && !is_wide(&operands[0]);
    let is_nullable = operands.iter().any(|operand| operand.nullable);
    Some(match prim {
        Prim::Holds => (Compared, "@0 IS TRUE"),
        Prim::Bits(Bits::Xor) => (Atom, "(!0 # !1)"),
        Prim::Negate if is_narrow => (Prefix, "-CAST($0 AS bigint)"),
        Prim::Abs if is_narrow => (Atom, "abs(CAST($0 AS bigint))"),
        // `least` and `greatest` would skip an undefined operand.
        Prim::Least if is_nullable => (Atom, "CASE WHEN ~0 <= ~1 THEN $0 WHEN ~0 > ~1 THEN $1 END"),
        Prim::Greatest if is_nullable => (Atom, "CASE WHEN ~0 >= ~1 THEN $0 WHEN ~0 < ~1 THEN $1 END"),
        Prim::Least => (Atom, "least($0, $1)"),
        Prim::Greatest => (Atom, "greatest($0, $1)"),
        // PostgreSQL rounds a float's halves to even and a numeric's away from zero; Rust does the opposite.
        Prim::Round if *base == Base::Decimal => {
            (Atom, "CASE WHEN abs(!0 % 2) = 0.5 THEN trunc($0) ELSE round($0) END")
        }
        Prim::Round if *base == Base::F32 => (Atom, "CAST(trunc(!0 + 0.5::float8 * sign($0)) AS float4)"),
        Prim::Round => (Atom, "trunc(!0 + 0.49999999999999994::float8 * sign($0))"),
        Prim::Floor if *base == Base::F32 => (Atom, "CAST(floor($0) AS float4)"),
        Prim::Ceil if *base == Base::F32 => (Atom, "CAST(ceil($0) AS float4)"),
        Prim::Contains => (Compared, "strpos($0, $1) > 0"),
        Prim::StartsWith => (Atom, "starts_with(!0 COLLATE \"C\", $1)"),
        Prim::EndsWith => (Compared, "right($0, length($1)) = @1"),
        Prim::Trim => (Atom, "btrim($0, E' \\t\\n\\f\\r')"),
        Prim::TrimStart => (Atom, "ltrim($0, E' \\t\\n\\f\\r')"),
        Prim::TrimEnd => (Atom, "rtrim($0, E' \\t\\n\\f\\r')"),
        Prim::CountChars => (Atom, "char_length($0)"),
        Prim::SkipChars if is_small(&operands[1]) => (Atom, "substr($0, !1 + 1)"),
        Prim::TakeChars if is_small(&operands[1]) => (Atom, "left($0, $1)"),
        // No text is as long as these take.
        Prim::SkipChars => (
            Atom,
            "substr($0, CAST(CASE WHEN ~1 > 2000000000 THEN 2000000000 WHEN ~1 >= 0 THEN $1 END AS integer) + 1)",
        ),
        Prim::TakeChars => {
            (Atom, "left($0, CAST(CASE WHEN ~1 > 2000000000 THEN 2000000000 WHEN ~1 >= 0 THEN $1 END AS integer))")
        }
        Prim::Find => (Atom, "strpos($0, $1)"),
        Prim::Replace if !is_plain_pattern(&operands[1]) => (Atom, REPLACE),
        Prim::Lowercase => (Atom, "lower(!0 COLLATE \"C\")"),
        Prim::Uppercase => (Atom, "upper(!0 COLLATE \"C\")"),
        _ => return None,
    })
}

fn is_small(count: &Expr) -> bool {
    matches!(*count.kind, Kind::Constant(Constant::Int(0..2_000_000_000)))
}

fn spelt(base: &Base) -> Result<String, String> {
    let value = match base {
        // The sum has no negative zero, and the bits do not depend on how many digits the session prints.
        Base::F32 | Base::F64 => "float8send(CAST($0 AS float8) + 0)".to_owned(),
        Base::Decimal | Base::Other(StoredForm::Seconds(_)) => "trim_scale($0)".to_owned(),
        Base::Array(element) if element.is_float() || **element == Base::Decimal => {
            return Err("collections of arrays of floats or decimals cannot be compared; make each array a list, with `.map(|x| x)`".to_owned());
        }
        _ => "$0".to_owned(),
    };
    Ok(format!("quote_literal(CAST({value} AS text))"))
}

/// Whether this is sure to be a `bigint`.
fn is_wide(expr: &Expr) -> bool {
    let is_bigint = expr.stored().is_some_and(|column| ["int8", "bigint"].contains(&&*column.declared));
    is_bigint || matches!(*expr.kind, Kind::Parameter(_) | Kind::Apply(Op::Prim(Prim::Arithmetic(_)), _))
}

/// Rust's `as`, under which floats truncate and saturate.
fn cast(from: &Base, to: &Base) -> String {
    let Base::Int(int) = to else { return format!("CAST($0 AS {})", type_name(to).unwrap_or("float8".into())) };
    match int.range() {
        _ if matches!(from, Base::Bool | Base::Int(_)) => wrapping_cast(from, *int, OVERFLOW),
        (0, i64::MAX) => "CASE WHEN ~0 = 'NaN' OR ~0 <= 0 THEN 0 ELSE CAST(trunc($0) AS bigint) END".to_owned(),
        (min, max) => format!(
            "CASE WHEN ~0 = 'NaN' THEN 0 WHEN ~0 >= {max} THEN {max} WHEN ~0 <= {min} THEN {min} \
             ELSE CAST(trunc($0) AS bigint) END"
        ),
    }
}

pub(super) fn aggregate(function: Aggregate, operand: &Base) -> [&'static str; 3] {
    let either = |min, max| if function == Aggregate::Min { min } else { max };
    match (function, operand) {
        (Aggregate::Count, _) => ["", "count($0)", ""],
        (Aggregate::Sum, Base::Int(_)) => ["CAST(coalesce(", "sum($0)", ", 0) AS bigint)"],
        (Aggregate::Sum, _) => ["coalesce(", "sum($0)", ", 0)"],
        (Aggregate::Avg, _) => ["CAST(", "avg($0)", " AS float8)"],
        (_, Base::Bool) => ["", either("bool_and($0)", "bool_or($0)"), ""],
        (_, Base::Text) => ["", either("min(!0 COLLATE \"C\")", "max(!0 COLLATE \"C\")"), ""],
        (_, Base::Bytes | Base::Other(StoredForm::Uuid)) => {
            ["(", either("array_agg($0 ORDER BY $0)", "array_agg($0 ORDER BY $0 DESC NULLS LAST)"), ")[1]"]
        }
        _ => ["", either("min($0)", "max($0)"), ""],
    }
}
