//! How each engine spells each operator so that it means what Rust's does. `Printer::template` explains the holes.

use super::expressions::Level;
use super::{conversions, quote};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::{Base, Engine, Int};
use Engine::{Postgres, Sqlite};
use Level::{Atom, Comparison as Compared, Not, Prefix, Product, Sum};

pub(super) struct Spelling<'a> {
    pub template: String,
    pub level: Level,
    pub operands: &'a [Expr],
}

pub(super) fn spell<'a>(op: &Op, operands: &'a [Expr], base: &Base, engine: Engine) -> Result<Spelling<'a>, String> {
    if engine == Sqlite && matches!(base, Base::F32 | Base::Decimal) {
        return Err(format!("SQLite cannot compute in `{}`; use `f64`", base.rust_name()));
    }
    let (level, template) = match (op, operands.first().map(|first| &*first.kind)) {
        (Op::Prim(Prim::Not), Some(Kind::Apply(test @ (Op::IsNull | Op::Same), operands))) => {
            let sqlite = if *test == Op::IsNull { "@0 IS NOT NULL" } else { "~0 IS NOT ~1" };
            let template = if *test == Op::Same && engine == Postgres { "~0 IS DISTINCT FROM ~1" } else { sqlite };
            return Ok(Spelling { template: template.to_owned(), level: Compared, operands });
        }
        (Op::Prim(Prim::Compare(comparison)), _) => (Compared, compare(*comparison, &operands[0].base, engine)),
        (Op::Prim(Prim::Arithmetic(operator)), _) => arithmetic(*operator, operands, base, engine),
        (Op::Prim(Prim::Cast), _) => (Atom, cast(&operands[0].base, base, engine)),
        (Op::InRange, _) => (Atom, in_range(base, engine)),
        (Op::Checked, _) => (Atom, checked(base, engine)),
        (Op::Convert(from), _) => (Atom, conversions::convert(from, base, engine)?),
        (Op::Ceiling, _) => (Atom, conversions::ceiling(base)),
        (Op::Precise, _) => (Sum, conversions::PRECISE.to_owned()),
        (Op::MayHoldFloat, _) => (Atom, conversions::may_hold_float()),
        (Op::Changes(change), _) => (Atom, conversions::changes(change, &operands[0].base)),
        (Op::Raise(fault), _) => {
            let marker =
                quote::literal(&Constant::Text(fault.marker().into()), &Base::Text, engine).unwrap_or_default();
            // Neither engine can raise an error in an expression, but each has a function that quotes a bad argument.
            let ty = quote::type_name(base).unwrap_or("text");
            // PostgreSQL would make the call while it plans, were the argument not volatile.
            let postgres = format!("CAST(current_setting({marker} || left(random()::text, 0)) AS {ty})");
            (Atom, if engine == Sqlite { format!("json_extract('{{}}', {marker})") } else { postgres })
        }
        _ => {
            let (level, template) = fixed(op, operands, base, engine);
            (level, template.to_owned())
        }
    };
    Ok(Spelling { template, level, operands })
}

fn fixed(op: &Op, operands: &[Expr], base: &Base, engine: Engine) -> (Level, &'static str) {
    let prim = match (op, engine) {
        (Op::Prim(prim), _) => prim,
        (Op::Same, Sqlite) => return (Compared, "~0 IS ~1"),
        (Op::Same, Postgres) => return (Compared, "~0 IS NOT DISTINCT FROM ~1"),

        _ => return (Compared, "@0 IS NULL"),
    };
    let is_narrow = engine == Postgres && matches!(base, Base::Int(_)) && !is_wide(&operands[0]);
    let is_nullable = operands.iter().any(|operand| operand.nullable);
    match (prim, engine) {
        (Prim::Holds, Sqlite) => (Atom, "coalesce($0, 0)"),
        (Prim::Holds, Postgres) => (Compared, "@0 IS TRUE"),
        (Prim::Negate, _) => (Prefix, if is_narrow { "-CAST($0 AS bigint)" } else { "-!0" }),
        (Prim::Abs, _) => (Atom, if is_narrow { "abs(CAST($0 AS bigint))" } else { "abs($0)" }),
        (Prim::Least, Sqlite) => (Atom, "min($0, $1)"),
        (Prim::Greatest, Sqlite) => (Atom, "max($0, $1)"),
        // `least` and `greatest` would skip an undefined operand.
        (Prim::Least, _) if is_nullable => (Atom, "CASE WHEN ~0 <= ~1 THEN $0 WHEN ~0 > ~1 THEN $1 END"),
        (Prim::Greatest, _) if is_nullable => (Atom, "CASE WHEN ~0 >= ~1 THEN $0 WHEN ~0 < ~1 THEN $1 END"),
        (Prim::Least, _) => (Atom, "least($0, $1)"),
        (Prim::Greatest, _) => (Atom, "greatest($0, $1)"),
        // SQLite rounds the float just below a half up, and has `floor` and `ceil` only in some builds.
        (Prim::Round, Sqlite) => (Product, "round($0) * (abs($0) >= 0.5)"),
        (Prim::Floor, Sqlite) => (Sum, "round($0) - (round($0) > !0)"),
        (Prim::Ceil, Sqlite) => (Sum, "round($0) + (round($0) < !0)"),
        // PostgreSQL rounds a float's halves to even and a numeric's away from zero; Rust does the opposite.
        (Prim::Round, _) if *base == Base::Decimal => {
            (Atom, "CASE WHEN abs(!0 % 2) = 0.5 THEN trunc($0) ELSE round($0) END")
        }
        (Prim::Round, _) if *base == Base::F32 => (Atom, "CAST(trunc(!0 + 0.5::float8 * sign($0)) AS float4)"),
        (Prim::Round, _) => (Atom, "trunc(!0 + 0.49999999999999994::float8 * sign($0))"),
        (Prim::Floor, _) => (Atom, if *base == Base::F32 { "CAST(floor($0) AS float4)" } else { "floor($0)" }),
        (Prim::Ceil, _) => (Atom, if *base == Base::F32 { "CAST(ceil($0) AS float4)" } else { "ceil($0)" }),
        (Prim::Not, _) => (Not, "NOT @0"),
        _ => text(prim, operands, engine),
    }
}

fn text(prim: &Prim, operands: &[Expr], engine: Engine) -> (Level, &'static str) {
    let is_plain = |operand: &Expr| matches!(&*operand.kind, Kind::Constant(it) if it.is_plain_pattern());
    match (prim, engine) {
        (Prim::Concat, _) => (Sum, "^0 || @1"),
        (Prim::Contains, Sqlite) => (Compared, "instr($0, $1) > 0"),
        (Prim::Contains, Postgres) => (Compared, "strpos($0, $1) > 0"),
        (Prim::StartsWith, Sqlite) => (Compared, "instr($0, $1) = 1"),
        (Prim::StartsWith, Postgres) => (Atom, "starts_with(!0 COLLATE \"C\", $1)"),
        // No UTF-8 holds this byte, so it marks the end, even of text with a NUL in it.
        (Prim::EndsWith, Sqlite) => (Compared, "instr(!0 || x'ff', !1 || x'ff') > 0"),
        (Prim::EndsWith, Postgres) => (Compared, "right($0, length($1)) = @1"),
        (Prim::Len, _) => (Atom, "octet_length($0)"),
        (Prim::Trim, Sqlite) => (Atom, "trim($0, char(32, 9, 10, 12, 13))"),
        (Prim::Trim, Postgres) => (Atom, "btrim($0, E' \\t\\n\\f\\r')"),
        (Prim::Replace, _) if is_plain(&operands[1]) => (Atom, "replace($0, $1, $2)"),
        // Rust finds the empty text before and after each character. SQL finds it nowhere.
        // SQLite takes text that starts with a NUL for empty too. The loops go by bytes, since `substr` stops at one.
        (Prim::Replace, Sqlite) => (
            Atom,
            "CASE WHEN ~1 < char(1) THEN (SELECT CASE WHEN sought = x'' \
             THEN (WITH RECURSIVE nrc_loop(rest, done) AS (SELECT whole, put UNION ALL \
             SELECT substr(rest, 2), done || substr(rest, 1, 1) || \
             CASE WHEN substr(rest, 2, 1) BETWEEN x'80' AND x'bf' THEN '' ELSE put END \
             FROM nrc_loop WHERE rest <> x'') SELECT done FROM nrc_loop WHERE rest = x'') \
             WHEN put IS NOT NULL THEN (WITH RECURSIVE nrc_loop(rest, done) AS (SELECT whole, '' UNION ALL \
             SELECT substr(rest, instr(rest, sought) + length(sought)), \
             done || substr(rest, 1, instr(rest, sought) - 1) || put FROM nrc_loop WHERE instr(rest, sought)) \
             SELECT done || rest FROM nrc_loop WHERE NOT instr(rest, sought)) END \
             FROM (SELECT CAST($0 AS blob) AS whole, CAST($1 AS blob) AS sought, $2 AS put)) \
             ELSE replace($0, $1, $2) END",
        ),
        (Prim::Replace, Postgres) => (
            Atom,
            "CASE WHEN ~1 = '' AND octet_length(!0 || !2) >= 0 \
             THEN array_to_string(ARRAY[''] || string_to_array($0, NULL) || ARRAY[''], $2) ELSE replace($0, $1, $2) END",
        ),
        (Prim::Lowercase, Sqlite) => (Atom, "lower($0)"),
        (Prim::Uppercase, Sqlite) => (Atom, "upper($0)"),
        (Prim::Lowercase, Postgres) => (Atom, "lower(!0 COLLATE \"C\")"),
        (Prim::Uppercase, Postgres) => (Atom, "upper(!0 COLLATE \"C\")"),
        (Prim::Like, _) => (Compared, "@0 LIKE @1"),
        _ => (Atom, "CAST($0 AS text)"),
    }
}

fn compare(comparison: Comparison, base: &Base, engine: Engine) -> String {
    let symbol = ["=", "<>", "<", "<=", ">", ">="][comparison as usize];
    let is_ordering = !matches!(comparison, Comparison::Eq | Comparison::Ne);
    let left = if is_ordering && *base == Base::Text && engine == Postgres { "!0 COLLATE \"C\"" } else { "~0" };
    format!("{left} {symbol} ~1")
}

/// Whether the engine is sure to hold this as 64 bits: a `bigint` on PostgreSQL.
fn is_wide(expr: &Expr) -> bool {
    let is_bigint = expr.stored().is_some_and(|column| ["int8", "bigint"].contains(&&*column.declared));
    is_bigint || matches!(*expr.kind, Kind::Parameter(_) | Kind::Apply(Op::Prim(Prim::Arithmetic(_)), _))
}

/// Whether SQLite is sure to hold this float as one. Numeric affinity turns a whole float into an integer.
pub(super) fn is_real(expr: &Expr) -> bool {
    let is_computed = matches!(*expr.kind, Kind::Apply(Op::Prim(Prim::Arithmetic(_) | Prim::Cast), _));
    is_computed || matches!(*expr.kind, Kind::Parameter(_) | Kind::Constant(Constant::Float(_)))
}

fn arithmetic(operator: Arithmetic, operands: &[Expr], base: &Base, engine: Engine) -> (Level, String) {
    if operator == Arithmetic::Rem && base.is_float() {
        return (Atom, float_remainder(base, engine));
    }
    let cast = match (engine, base) {
        (Sqlite, Base::F64) if !operands.iter().any(is_real) => Some("real"),
        (Postgres, Base::Int(_)) if !operands.iter().any(is_wide) => Some("bigint"),
        _ => None,
    };
    let left = cast.map_or("^0".to_owned(), |ty| format!("CAST($0 AS {ty})"));
    let divides = matches!(operator, Arithmetic::Div | Arithmetic::Rem);
    let is_nonzero = matches!(*operands[1].kind, Kind::Constant(Constant::Int(divisor)) if divisor != 0);
    let right = if divides && engine == Postgres && !is_nonzero { "nullif($1, 0)" } else { "@1" };
    let level = if matches!(operator, Arithmetic::Add | Arithmetic::Sub) { Sum } else { Product };
    (level, format!("{left} {} {right}", operator.symbol()))
}

/// Neither engine has `%` for floats. This long division is exact, as each subtraction is of at least half the rest.
fn float_remainder(base: &Base, engine: Engine) -> String {
    let (ty, infinity) = if engine == Sqlite { ("real", "9e999") } else { ("float8", "'Infinity'") };
    let result = if engine == Sqlite { ty } else { quote::type_name(base).unwrap_or(ty) };
    format!(
        "(WITH RECURSIVE nrc_loop(rest, step, least_step) AS (SELECT abs(CAST($0 AS {ty})), abs(CAST($1 AS {ty})), \
         abs(CAST($1 AS {ty})) UNION ALL SELECT CASE WHEN step <= rest AND step > rest - step THEN rest - step ELSE rest END, \
         CASE WHEN step > rest THEN step / 2 WHEN step <= rest - step THEN step * 2 ELSE step END, least_step \
         FROM nrc_loop WHERE rest >= least_step AND least_step > 0 AND rest < {infinity}) \
         SELECT CAST(rest * sign($0) AS {result}) FROM nrc_loop WHERE rest < least_step)"
    )
}

/// Rust's `as`: integers wrap, and floats truncate and saturate. A `u64` that the engines cannot hold is an error.
fn cast(from: &Base, to: &Base, engine: Engine) -> String {
    let Base::Int(int) = to else {
        let ty = if engine == Sqlite { "real" } else { quote::type_name(to).unwrap_or("float8") };
        return format!("CAST($0 AS {ty})");
    };
    let (min, max) = int.range();
    match (from, engine) {
        (Base::Bool, _) => "CAST($0 AS integer)".to_owned(),
        (Base::Int(_), _) if max == i64::MAX => format!("CASE WHEN ~0 < {min} THEN {} ELSE $0 END", overflow(engine)),
        (Base::Int(_), _) if min == 0 => format!("(!0 & {max})"),
        (Base::Int(_), _) => format!("((((!0 & {0}) + {1}) & {0}) - {1})", max - min, -min),
        (_, Sqlite) if *int == Int::I64 => "CAST($0 AS integer)".to_owned(),
        (_, Sqlite) if max == i64::MAX => {
            format!("CASE WHEN ~0 > {max} THEN {} ELSE max(0, CAST($0 AS integer)) END", overflow(engine))
        }
        (_, Postgres) if (min, max) == (0, i64::MAX) => {
            "CASE WHEN ~0 = 'NaN' OR ~0 <= 0 THEN 0 ELSE CAST(trunc($0) AS bigint) END".to_owned()
        }
        (_, Sqlite) => format!("max({min}, min({max}, CAST($0 AS integer)))"),
        (_, Postgres) => format!(
            "CASE WHEN ~0 = 'NaN' THEN 0 WHEN ~0 >= {max} THEN {max} WHEN ~0 <= {min} THEN {min} \
             ELSE CAST(trunc($0) AS bigint) END"
        ),
    }
}

/// Fails with the engine's own error for an overflow. The operand must not be zero; with it, PostgreSQL cannot fail while
/// it plans, and unlike a raised fault this leaves an index usable.
pub(super) fn overflow(engine: Engine) -> &'static str {
    match engine {
        Sqlite => "abs(-9223372036854775807 - 1)",
        Postgres => "CAST(!0 * 1e19 AS bigint)",
    }
}

fn checked(base: &Base, engine: Engine) -> String {
    let mut tests = Vec::from_iter((engine == Sqlite).then(|| "typeof($0) = 'real'".to_owned()));
    tests.extend(narrow_range(base).map(|range| format!("~0 NOT {range}")));
    if tests.is_empty() {
        return "!0".to_owned();
    }
    format!("CASE WHEN {} THEN {} ELSE $0 END", tests.join(" OR "), overflow(engine))
}

fn narrow_range(base: &Base) -> Option<String> {
    match base {
        Base::Int(int) if *int != Int::I64 => Some(format!("BETWEEN {} AND {}", int.range().0, int.range().1)),
        _ => None,
    }
}

/// When 64 bits overflow, SQLite goes on in floating point and PostgreSQL fails.
fn in_range(base: &Base, engine: Engine) -> String {
    if *base == Base::Decimal {
        return "(SELECT CASE WHEN scale(v) <= 28 AND abs(v) * 10::numeric ^ scale(v) < 2::numeric ^ 96 THEN v \
            ELSE round(v, greatest(0, 28 - length(ltrim(CAST(trunc(abs(v)) AS text), '0')))) END \
            FROM (SELECT $0) nrc_given (v))"
            .to_owned();
    }
    let mut tests = Vec::from_iter((engine == Sqlite).then(|| "typeof($0) = 'integer'".to_owned()));
    tests.extend(narrow_range(base).map(|range| format!("~0 {range}")));
    if tests.is_empty() { "!0".to_owned() } else { format!("CASE WHEN {} THEN $0 END", tests.join(" AND ")) }
}

/// What comes before the call, the call, and what comes after its FILTER.
pub(super) fn aggregate(function: Aggregate, operand: &Base, engine: Engine) -> [&'static str; 3] {
    let is_min = function == Aggregate::Min;
    let extreme = |min, max| ["", if is_min { min } else { max }, ""];
    match (function, operand, engine) {
        (Aggregate::Count, ..) => ["", "count($0)", ""],
        (Aggregate::Sum, Base::F64, Sqlite) => ["", "total($0)", ""],
        (Aggregate::Sum, Base::Int(_), Postgres) => ["CAST(coalesce(", "sum($0)", ", 0) AS bigint)"],
        (Aggregate::Sum, ..) => ["coalesce(", "sum($0)", ", 0)"],
        (Aggregate::Avg, _, Sqlite) => ["", "avg($0)", ""],
        (Aggregate::Avg, _, Postgres) => ["CAST(", "avg($0)", " AS float8)"],
        (_, Base::Bool, Postgres) => extreme("bool_and($0)", "bool_or($0)"),
        (_, Base::Text, Postgres) => extreme("min(!0 COLLATE \"C\")", "max(!0 COLLATE \"C\")"),
        (_, Base::Bytes | Base::Other(StoredForm::Uuid), Postgres) => [
            "(",
            if is_min { "array_agg($0 ORDER BY $0)" } else { "array_agg($0 ORDER BY $0 DESC NULLS LAST)" },
            ")[1]",
        ],
        _ => extreme("min($0)", "max($0)"),
    }
}
