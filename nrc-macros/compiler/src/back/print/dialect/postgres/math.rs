//! Roots and powers. PostgreSQL fails where Rust gives NaN, an infinity or an underflow, so each tests its operands first.

use crate::ir::calculus::Math;
use crate::ir::sql::{Expr, Kind};
use crate::ir::types::Base;

/// The logarithms of the greatest float, and of what rounds to zero.
const GREATEST: &str = "709.782712893384";
const LEAST: &str = "-745.1332191019411";

/// Their roots.
const GREATEST_ROOT: &str = "1.3407807929942597e154";
const LEAST_ROOT: &str = "1.5717277847026288e-162";

pub(super) fn spell(function: Math, operands: &[Expr], base: &Base) -> String {
    // An operand that holds a call of its own is named, or a chain of calls would grow with a power of its length.
    let is_call = |it: &Expr| matches!(&*it.kind, Kind::Apply(_, parts) if parts.iter().any(|part| matches!(*part.kind, Kind::Apply(..))));
    let is_named = operands.iter().any(is_call);
    let [x, y] = if is_named { ["x", "y"] } else { ["!0", "!1"] };
    let arms = match function {
        Math::Sqrt => format!("WHEN {x} >= 0 AND {x} < 'Infinity' THEN sqrt({x})"),
        Math::Ln => format!("WHEN {x} > 0 AND {x} < 'Infinity' THEN ln({x})"),
        Math::Log10 => format!("WHEN {x} > 0 AND {x} < 'Infinity' THEN log10({x})"),
        Math::Exp => format!("WHEN {x} < {LEAST} THEN 0 WHEN {x} <= {GREATEST} THEN exp({x})"),
        Math::Signum => {
            let ty = super::type_name(base).unwrap_or_default();
            format!("WHEN left(CAST({x} AS text), 1) = '-' THEN -1::{ty} WHEN {x} <> 'NaN' THEN 1::{ty}")
        }
        Math::Power => {
            let size = format!("ln(abs({x})) * sign({y}) * least(greatest(abs({y}), 1e-200), 1e200)");
            // The logarithm is too coarse at the edges, where the root is still in range.
            let root = format!("power(abs({x}), {y} * CASE WHEN abs({y}) > 1e-200 THEN 0.5 ELSE 1 END)");
            format!(
                "WHEN {x} IS NULL OR {y} IS NULL THEN NULL WHEN {y} = 0 OR {x} = 1 THEN 1 \
                 WHEN {x} = 'NaN' OR {y} = 'NaN' OR {x} = 0 AND {y} < 0 THEN NULL WHEN {x} = 0 THEN power({x}, {y}) \
                 WHEN {x} < 0 AND {x} > '-Infinity' AND {y} <> trunc({y}) THEN NULL \
                 WHEN {size} < -746 THEN 0 WHEN {size} > 710 THEN NULL WHEN {root} <= {LEAST_ROOT} THEN 0 \
                 WHEN {root} < {GREATEST_ROOT} THEN power({x}, {y})"
            )
        }
    };
    match operands {
        _ if !is_named => format!("CASE {arms} END"),
        [_] => format!("(SELECT CASE {arms} END FROM (SELECT $0 OFFSET 0) nrc_given (x))"),
        _ => format!("(SELECT CASE {arms} END FROM (SELECT $0, $1 OFFSET 0) nrc_given (x, y))"),
    }
}
