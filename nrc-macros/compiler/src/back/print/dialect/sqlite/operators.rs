//! How SQLite spells each operator so that it means what Rust's does. `Printer::template` explains the holes.

use super::conversions::{ceiling, convert};
use super::native;
use crate::back::print::dialect::Spelt;
use crate::back::print::expressions::Level::{self, Atom, Comparison as Compared, Product, Sum};
use crate::back::print::operators::{
    arithmetic, checked, float_remainder, in_range, is_plain_pattern, marker, no_conversion, wrapping_cast,
};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::normal::{Change, Op};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::{Arithmetic, Bits};
use crate::ir::types::Base::{self, Bool, Int, Text};

/// Fails with SQLite's own error. Arithmetic that overflows goes on in floating point instead.
const OVERFLOW: &str = "abs(-9223372036854775807 - 1)";
const LOOKS_NUMERIC: &str = "typeof($0) = 'text' AND CAST($0 AS numeric) = +!0";

/// SQLite takes text that starts with a NUL for empty too. The loops go by bytes, since `substr` stops at one.
const REPLACE: &str = "CASE WHEN ~1 < char(1) THEN (SELECT CASE WHEN sought = x'' \
    THEN (WITH RECURSIVE nrc_loop(rest, done) AS (SELECT whole, put UNION ALL \
    SELECT substr(rest, 2), done || substr(rest, 1, 1) || \
    CASE WHEN substr(rest, 2, 1) BETWEEN x'80' AND x'bf' THEN '' ELSE put END \
    FROM nrc_loop WHERE rest <> x'') SELECT done FROM nrc_loop WHERE rest = x'') \
    WHEN put IS NOT NULL THEN (WITH RECURSIVE nrc_loop(rest, done) AS (SELECT whole, '' UNION ALL \
    SELECT substr(rest, instr(rest, sought) + length(sought)), \
    done || substr(rest, 1, instr(rest, sought) - 1) || put FROM nrc_loop WHERE instr(rest, sought)) \
    SELECT done || rest FROM nrc_loop WHERE NOT instr(rest, sought)) END \
    FROM (SELECT CAST($0 AS blob) AS whole, CAST($1 AS blob) AS sought, $2 AS put)) \
    ELSE replace($0, $1, $2) END";

pub(super) fn spell(op: &Op, operands: &[Expr], base: &Base) -> Spelt {
    if matches!(base, Base::F32 | Base::Decimal) {
        return Err(format!("SQLite cannot compute in `{}`; use `f64`", base.rust_name()));
    }
    let template = match op {
        Op::Prim(Prim::Arithmetic(Arithmetic::Rem)) if base.is_float() => float_remainder("real", "9e999", "real"),
        Op::Prim(Prim::Arithmetic(operator)) => {
            let cast = (*base == Base::F64 && !operands.iter().any(is_real)).then_some("real");
            return Ok(Some(arithmetic(*operator, cast, "@1")));
        }
        Op::Prim(Prim::Cast) => cast(&operands[0].base, base),
        Op::InRange => in_range(base, Some("typeof($0) = 'integer'")),
        Op::Checked => checked(base, Some("typeof($0) = 'real'"), OVERFLOW),
        Op::Convert(from) => convert(from, base).ok_or_else(|| no_conversion(from, base))?,
        Op::Ceiling => ceiling(base),
        Op::Calendar(operation) => native::calendar(*operation),
        Op::Edge { period, is_end } => native::edge(*period, *is_end, base),
        Op::Json(part) => native::json(*part).to_owned(),
        Op::IsJsonArray => "nrc_json_is_array($0)".to_owned(),
        Op::Spelt => "nrc_spelt($0)".to_owned(),
        Op::UnlessNumber => "CASE WHEN typeof($0) = 'text' THEN $1 ELSE $0 END".to_owned(),
        Op::Changes(Change::BeyondRange) => "(typeof($0) = 'real')".to_owned(),
        Op::Changes(Change::TextToNumber) => format!("({LOOKS_NUMERIC})"),
        Op::Changes(Change::JsonToNumber) => format!(
            "({LOOKS_NUMERIC} AND CASE WHEN !0 GLOB '*[.eE]*' THEN CAST($0 AS real) = CAST(CAST($0 AS real) AS integer) \
             ELSE CAST(CAST($0 AS integer) AS text) <> trim($0, char(32, 9, 10, 13)) END)"
        ),
        Op::Raise(fault) => {
            format!("json_extract('{{}}', {})", super::literal(&marker(fault), &Text).unwrap_or_default())
        }
        _ => return Ok(fixed(op, operands).map(|(level, template)| (level, template.to_owned()))),
    };
    Ok(Some((Atom, template)))
}

fn fixed(op: &Op, operands: &[Expr]) -> Option<(Level, &'static str)> {
    let Op::Prim(prim) = op else { return (*op == Op::Same).then_some((Compared, "~0 IS ~1")) };
    Some(match prim {
        Prim::Holds => (Atom, "coalesce($0, 0)"),
        // SQLite has no such operator. In a chain of them, the plain spelling would double at each link.
        Prim::Bits(Bits::Xor) if operands.iter().any(|it| matches!(*it.kind, Kind::Apply(..) | Kind::Subquery(_))) => {
            (Atom, "nrc_xor($0, $1)")
        }
        Prim::Bits(Bits::Xor) => (Sum, "(!0 | !1) - (!0 & !1)"),
        Prim::Least => (Atom, "min($0, $1)"),
        Prim::Greatest => (Atom, "max($0, $1)"),
        // SQLite rounds the float just below a half up, and has `floor` and `ceil` only in some builds.
        Prim::Round => (Product, "round($0) * (abs($0) >= 0.5)"),
        Prim::Floor => (Sum, "round($0) - (round($0) > !0)"),
        Prim::Ceil => (Sum, "round($0) + (round($0) < !0)"),
        Prim::Contains => (Compared, "instr($0, $1) > 0"),
        Prim::StartsWith => (Compared, "instr($0, $1) = 1"),
        // No UTF-8 holds this byte, so it marks the end, even of text with a NUL in it.
        Prim::EndsWith => (Compared, "instr(!0 || x'ff', !1 || x'ff') > 0"),
        Prim::Trim => (Atom, "trim($0, char(32, 9, 10, 12, 13))"),
        Prim::TrimStart => (Atom, "ltrim($0, char(32, 9, 10, 12, 13))"),
        Prim::TrimEnd => (Atom, "rtrim($0, char(32, 9, 10, 12, 13))"),
        // `length` and `substr` stop at a NUL.
        Prim::CountChars => (Atom, "nrc_chars($0)"),
        Prim::SkipChars => (Atom, "nrc_skip($0, $1)"),
        Prim::TakeChars => (Atom, "nrc_take($0, $1)"),
        Prim::Find => (Atom, "instr($0, $1)"),
        // Only some builds have these.
        Prim::Math(function) => (
            Atom,
            ["nrc_sqrt($0)", "nrc_power($0, $1)", "nrc_exp($0)", "nrc_ln($0)", "nrc_log10($0)", "nrc_signum($0)"]
                [*function as usize],
        ),
        Prim::Replace if !is_plain_pattern(&operands[1]) => (Atom, REPLACE),
        // By the brackets the runtime finds these calls, to replace them where ICU has changed the functions. Anywhere
        // else they are SQLite's own, which an index can serve.
        Prim::Lowercase => (Atom, "[lower]($0)"),
        Prim::Uppercase => (Atom, "[upper]($0)"),
        Prim::Like => (Atom, "[like]($1, $0)"),
        _ => return None,
    })
}

/// Whether SQLite is sure to hold this float as one. Numeric affinity turns a whole float into an integer.
pub(super) fn is_real(expr: &Expr) -> bool {
    let is_computed = matches!(*expr.kind, Kind::Apply(Op::Prim(Prim::Arithmetic(_) | Prim::Cast), _));
    is_computed || matches!(*expr.kind, Kind::Parameter(_) | Kind::Constant(Constant::Float(_)))
}

/// Rust's `as`, under which floats truncate and saturate.
fn cast(from: &Base, to: &Base) -> String {
    let Int(int) = to else { return "CAST($0 AS real)".to_owned() };
    match int.range() {
        _ if matches!(from, Bool | Int(_)) => wrapping_cast(from, *int, OVERFLOW),
        (i64::MIN, _) => "CAST($0 AS integer)".to_owned(),
        (_, max @ i64::MAX) => format!("CASE WHEN ~0 > {max} THEN {OVERFLOW} ELSE max(0, CAST($0 AS integer)) END"),
        (min, max) => format!("max({min}, min({max}, CAST($0 AS integer)))"),
    }
}

pub(super) fn aggregate(function: Aggregate, operand: &Base) -> [&'static str; 3] {
    match function {
        Aggregate::Count => ["", "count($0)", ""],
        Aggregate::Sum if *operand == Base::F64 => ["", "total($0)", ""],
        Aggregate::Sum => ["coalesce(", "sum($0)", ", 0)"],
        Aggregate::Avg => ["", "avg($0)", ""],
        Aggregate::Min => ["", "min($0)", ""],
        Aggregate::Max => ["", "max($0)", ""],
    }
}
