//! The spellings that the engines share. `Printer::template` explains the holes.

use super::expressions::Level::{self, Atom, Comparison as Compared, Not, Prefix, Product, Sum};
use crate::error::bug;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::compiled::Fault;
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::{Arithmetic, Bits, Comparison};
use crate::ir::types::{Base, Int};

/// How tightly it binds, and its template.
pub(super) type Spelling = (Level, String);

/// For what a dialect does not spell itself.
pub(super) fn standard(op: &Op) -> Spelling {
    let (level, template) = match op {
        Op::IsNull => (Compared, "@0 IS NULL"),
        Op::Prim(Prim::Compare(comparison)) => return compare("~0", *comparison),
        Op::Prim(Prim::Bits(Bits::And)) => (Atom, "(!0 & !1)"),
        Op::Prim(Prim::Bits(Bits::Or)) => (Atom, "(!0 | !1)"),
        Op::Prim(Prim::Not) => (Not, "NOT @0"),
        Op::Prim(Prim::Negate) => (Prefix, "-!0"),
        Op::Prim(Prim::Abs) => (Atom, "abs($0)"),
        Op::Prim(Prim::Floor) => (Atom, "floor($0)"),
        Op::Prim(Prim::Ceil) => (Atom, "ceil($0)"),
        Op::Prim(Prim::ToText) => (Atom, "CAST($0 AS text)"),
        Op::Prim(Prim::Concat) => (Sum, "^0 || @1"),
        Op::Prim(Prim::Len) => (Atom, "octet_length($0)"),
        Op::Prim(Prim::Replace) => (Atom, "replace($0, $1, $2)"),
        Op::Prim(Prim::Like) => (Compared, "@0 LIKE @1"),
        _ => bug(format!("this engine has no spelling for {op:?}")),
    };
    (level, template.to_owned())
}

pub(super) fn compare(left: &str, comparison: Comparison) -> Spelling {
    (Compared, format!("{left} {} ~1", ["=", "<>", "<", "<=", ">", ">="][comparison as usize]))
}

/// The left operand is cast first, if there is a type for that.
pub(super) fn arithmetic(operator: Arithmetic, cast: Option<&str>, right: &str) -> Spelling {
    let left = cast.map_or("^0".to_owned(), |ty| format!("CAST($0 AS {ty})"));
    let level = if matches!(operator, Arithmetic::Add | Arithmetic::Sub) { Sum } else { Product };
    (level, format!("{left} {} {right}", operator.symbol()))
}

/// Rust finds the empty text before and after each character, where SQL finds it nowhere.
pub(super) fn is_plain_pattern(operand: &Expr) -> bool {
    matches!(&*operand.kind, Kind::Constant(it) if it.is_plain_pattern())
}

/// Neither engine can raise an error in an expression, but each has a function that quotes a bad argument: this one.
pub(super) fn marker(fault: &Fault) -> Constant {
    Constant::Text(fault.marker().into())
}

/// Neither engine has `%` for floats. This long division is exact, as each subtraction is of at least half the rest.
pub(super) fn float_remainder(ty: &str, infinity: &str, result: &str) -> String {
    format!(
        "(WITH RECURSIVE nrc_loop(rest, step, least_step) AS (SELECT abs(CAST($0 AS {ty})), abs(CAST($1 AS {ty})), \
         abs(CAST($1 AS {ty})) UNION ALL SELECT CASE WHEN step <= rest AND step > rest - step THEN rest - step ELSE rest END, \
         CASE WHEN step > rest THEN step / 2 WHEN step <= rest - step THEN step * 2 ELSE step END, least_step \
         FROM nrc_loop WHERE rest >= least_step AND least_step > 0 AND rest < {infinity}) \
         SELECT CAST(rest * sign($0) AS {result}) FROM nrc_loop WHERE rest < least_step)"
    )
}

/// Rust's `as` from a `bool` or an integer, which wraps. A `u64` that the engines cannot hold is `overflow`.
pub(super) fn wrapping_cast(from: &Base, to: Int, overflow: &str) -> String {
    match to.range() {
        _ if *from == Base::Bool => "CAST($0 AS integer)".to_owned(),
        (min, i64::MAX) => format!("CASE WHEN ~0 < {min} THEN {overflow} ELSE $0 END"),
        (0, max) => format!("(!0 & {max})"),
        (min, max) => format!("((((!0 & {0}) + {1}) & {0}) - {1})", max - min, -min),
    }
}

/// The operand, or `overflow`. `is_lost` tests for an overflow of 64 bits, where that is no error already.
pub(super) fn checked(base: &Base, is_lost: Option<&str>, overflow: &str) -> String {
    let tests =
        Vec::from_iter(is_lost.map(str::to_owned).into_iter().chain(narrow(base).map(|it| format!("~0 NOT {it}"))));
    if tests.is_empty() {
        "!0".to_owned()
    } else {
        format!("CASE WHEN {} THEN {overflow} ELSE $0 END", tests.join(" OR "))
    }
}

/// The operand, or NULL. `is_whole` is the opposite of `checked`'s test.
pub(super) fn in_range(base: &Base, is_whole: Option<&str>) -> String {
    let tests =
        Vec::from_iter(is_whole.map(str::to_owned).into_iter().chain(narrow(base).map(|it| format!("~0 {it}"))));
    if tests.is_empty() { "!0".to_owned() } else { format!("CASE WHEN {} THEN $0 END", tests.join(" AND ")) }
}

fn narrow(base: &Base) -> Option<String> {
    match base {
        Base::Int(int) if *int != Int::I64 => Some(format!("BETWEEN {} AND {}", int.range().0, int.range().1)),
        _ => None,
    }
}

pub(super) fn no_conversion(from: &Base, to: &Base) -> String {
    if let (Base::Collated(_), Base::Collated(_)) = (from, to) {
        return "two columns of different collations meet here; write `.collated()` on only one of them".to_owned();
    }
    let (from, to) = from.element().zip(to.element()).unwrap_or((from, to));
    let (from, to) = (from.rust_name(), to.rust_name());
    format!("a value that is stored as `{from}` meets one that is stored as `{to}`, and no type has both forms")
}
