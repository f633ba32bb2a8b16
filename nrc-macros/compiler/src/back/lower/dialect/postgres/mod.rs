//! The conditions that PostgreSQL's indexes and hash joins need.

mod own_types;
mod recheck;

use super::{Dialect, Hints};
use crate::back::lower::conditions::{apply, bare, is_equality, is_hidden};
use crate::back::lower::scope::Lowering;
use crate::ir::normal::{Op, Scalar};
use crate::ir::sql::{Expr, Kind};
use crate::ir::stored::StoredForm;
use crate::ir::tables::{Column, Reading};
use crate::ir::types::{Base, Int};

pub(super) const DIALECT: Dialect = Dialect {
    sends_parts_together: true,
    has_arrays: true,
    wants_keys_as_written: true,
    copies_joins_into_unions: false,
    guesses_sizes: false,
    hides_sorted_rows: false,
    has_lateral: true,
    recursions_collate_by: Some("default"),
    orders_text_by_bytes: false,
    reruns_sort_keys: false,
    keys_see_outer_columns: true,
    mixes_collations: false,
    bounds_every_tuple: true,
    reads_while_writing: false,
    returning_knows_alias: true,
    types_defaults: true,
    keeps_stale_windows: true,
    infinities: [Some("-infinity"), Some("infinity")],
    equality,
    index_hints,
    in_own_type: own_types::test,
    left_join: |lowering, _, conditions| lowering.conditions(conditions),
    is_lost_in_recheck: |condition| !condition.extent.is_closed() && !recheck::denied(condition).is_empty(),
    selection: |lowering, write, selected, row| lowering.rechecked(write, selected, row),
};

fn equality(lowering: &mut Lowering, condition: &Scalar) -> Option<Vec<Expr>> {
    if let Some([array, wanted]) = condition.operands_of(&Op::HasElement) {
        return search_by_index(lowering, array, wanted).map(|test| vec![test]);
    }
    let [a, b] = condition.equated()?;
    match jsonb_hint(condition) {
        Some(hint) => Some(vec![lowering.expr(&hint), lowering.expr(condition)]),
        None => condition.matches_nulls().then(|| null_safe_equality(lowering, a, b)),
    }
}

fn index_hints(op: &Op, column: &Column, other: &Expr) -> Hints {
    // A value has no collation that could differ from the column's.
    let is_value = matches!(*other.kind, Kind::Constant(_) | Kind::Parameter(_));
    Vec::from_iter((is_equality(op) && is_hidden(column) && is_value).then(|| (op.clone(), other.clone())))
}

/// IS NOT DISTINCT FROM can use neither an index nor a hash join. Each gets a form of its own.
fn null_safe_equality(lowering: &mut Lowering, a: &Scalar, b: &Scalar) -> Vec<Expr> {
    let is_join = !a.extent.is_closed() && !b.extent.is_closed();
    let mut forms = Vec::new();
    if is_join {
        forms.push(Expr::condition(Kind::HashEqual(lowering.expr(a), lowering.expr(b))));
    }
    if !is_join || a.is_indexed() || b.is_indexed() {
        forms.push(lowering.disjunction(&[a.equals(b), Scalar::all([a.is_null(), b.is_null()])], true));
    }
    forms
}

/// A condition for the index of a `jsonb` column that is equated with a Rust value. PostgreSQL's equality holds wherever
/// serde_json's does, unless a float has more digits than Rust reads.
fn jsonb_hint(equality: &Scalar) -> Option<Scalar> {
    let jsonb = Base::Other(StoredForm::Jsonb);
    let raw = |side: &Scalar| Some(side.operands_of(&Op::Convert(jsonb.clone()))?[0].clone());
    let mut sides = equality.equated_both_ways().filter_map(|(a, b)| raw(a).zip(raw(b)));
    let (column, value) = sides.find(|(column, value)| column.is_indexed() && value.extent.is_closed())?;
    let may_hold_float = Scalar::apply(Op::MayHoldFloat, vec![value.clone()], Base::Bool);
    (!equality.matches_nulls()).then(|| Scalar::any([column.equals(&value), may_hold_float]))
}

/// A GIN index serves only `@>`, which takes two arrays of the column's own type.
fn search_by_index(lowering: &mut Lowering, array: &Scalar, wanted: &Scalar) -> Option<Expr> {
    let stored = lowering.expr(array);
    let (bare, column) = bare(&stored).filter(|(_, column)| column.collation.is_none())?;
    let takes_it = match (column.declared.strip_suffix("[]")?, &wanted.domain.base) {
        (declared @ ("int2" | "int4" | "int8"), Base::Int(int)) => {
            let own = [("int2", Int::I16), ("int4", Int::I32)].into_iter().find(|(name, _)| *name == declared);
            own.is_none_or(|(_, own)| own.contains(*int) && !wanted.domain.computed)
        }
        ("varchar", Base::Text) => true,
        _ => column.reading == Reading::Plain,
    };
    takes_it.then(|| apply(Op::Includes(column.declared.clone()), vec![bare, lowering.expr(wanted)]))
}
