//! The conditions that SQLite's indexes need.

use super::{Dialect, Hints};
use crate::back::lower::conditions::{apply, compare, is_equality, is_hidden};
use crate::back::lower::scope::Lowering;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::native::Temporal;
use crate::ir::normal::{Op, Scalar, Source};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Comparison;
use crate::ir::tables::{Column, ColumnType, Reading};
use crate::ir::types::Base;

pub(super) const DIALECT: Dialect = Dialect {
    sends_parts_together: false,
    has_arrays: false,
    wants_keys_as_written: false,
    copies_joins_into_unions: true,
    guesses_sizes: true,
    hides_sorted_rows: true,
    has_lateral: false,
    recursions_collate_by: None,
    orders_text_by_bytes: true,
    reruns_sort_keys: true,
    keys_see_outer_columns: false,
    mixes_collations: true,
    bounds_every_tuple: false,
    reads_while_writing: true,
    returning_knows_alias: false,
    types_defaults: false,
    keeps_stale_windows: false,
    infinities: [None, None],
    equality: |_, _| None,
    index_hints,
    in_own_type: |_| None,
    left_join,
    is_lost_in_recheck: |_| false,
    selection: |lowering, _, selected, _| lowering.conditions(&selected.filters),
};

fn index_hints(op: &Op, column: &Column, other: &Expr) -> Hints {
    // No UTF-8 holds this byte, so it makes text that is no number and follows all text with the same start.
    let below_beyond = || {
        let last = Expr::new(Kind::Constant(Constant::Bytes([0xff].into())), Base::Bytes, false);
        (
            compare(Comparison::Lt),
            Expr::new(Kind::Apply(Op::Prim(Prim::Concat), vec![other.clone(), last]), Base::Text, true),
        )
    };
    let is_numeric_text = column.reading == Reading::NumericAffinity && column.base() == Some(&Base::Text);
    match op {
        // A COLLATE on the other side would hide the index again.
        _ if is_equality(op) && is_hidden(column) => match (&*other.kind, other.stored()) {
            (Kind::Stored(alias, ..), Some(stored))
                if stored.reading == Reading::Plain && stored.collation.is_some() =>
            {
                vec![(
                    op.clone(),
                    Expr { kind: Kind::Column(alias.clone(), stored.sql_name.clone()).into(), ..other.clone() },
                )]
            }
            _ => vec![(op.clone(), other.clone())],
        },
        _ if column.collation.is_some() => Vec::new(),
        Op::Prim(Prim::StartsWith) => vec![(compare(Comparison::Ge), other.clone()), below_beyond()],
        Op::Prim(Prim::Compare(Comparison::Gt | Comparison::Ge)) if is_numeric_text => {
            vec![(op.clone(), other.clone())]
        }
        Op::Prim(Prim::Compare(Comparison::Lt | Comparison::Le)) if is_numeric_text => {
            let (less, beyond) = below_beyond();
            // A type of the user's may store an integer here, and all of those sort before any text.
            let bound =
                || Expr::new(Kind::Apply(Op::UnlessNumber, vec![other.clone(), beyond.clone()]), Base::Text, true);
            let may_be_number = matches!(&column.ty, ColumnType::User(name, _) if Temporal::named(name).is_none());
            vec![if may_be_number { (compare(Comparison::Le), bound()) } else { (less, beyond) }]
        }
        _ => Vec::new(),
    }
}

/// SQLite indexes a subquery's computed column only for values with no affinity.
fn left_join(lowering: &mut Lowering, source: &Source, conditions: &[Scalar]) -> Vec<Expr> {
    let has_affinity = |it: &Scalar| it.domain.stored().is_some_and(|column| column.reading == Reading::Plain);
    let is_own = |it: &Scalar| it.extent.mentions(source.alias);
    let is_key = |(own, other): &(&Scalar, &Scalar)| {
        is_own(own) && own.as_column().is_some() && !has_affinity(own) && !is_own(other) && has_affinity(other)
    };
    let (mut keys, mut rest) = (Vec::new(), Vec::new());
    for condition in conditions {
        let sides = condition.equated_both_ways().find(is_key);
        match sides.filter(|_| source.relation.derived().is_some()) {
            Some((own, other)) => {
                let op = if condition.matches_nulls() { Op::Same } else { compare(Comparison::Eq) };
                let plain = Expr::new(Kind::WithoutAffinity(lowering.expr(other)), other.base(), true);
                keys.push(apply(op, vec![lowering.expr(own), plain]));
            }
            None => rest.push(condition.clone()),
        }
    }
    [lowering.conditions(&rest), keys].concat()
}
