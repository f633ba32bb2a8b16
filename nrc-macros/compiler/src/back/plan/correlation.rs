//! Whether a correlated subquery should run for each outer row, or once for them all.

use super::layers::rows_before;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Relation, Scalar, Source, free_columns};
use std::slice::from_ref;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::back) enum Correlation {
    /// Indexes lead from the outer row to all that it reads.
    Probe,
    /// The same, but many outer rows would repeat one run: those that it finds itself, or the children of one parent.
    Peers,
    /// Each run would scan a table for the rows that equal the outer row in some way.
    Scan,
    /// No equality ties it to the outer row, so one run for all could do no better.
    Loose,
}

/// `outer` has the rows that it runs for.
pub(in crate::back) fn correlation(subquery: &Relation, outer: &Block) -> Correlation {
    if !subquery.is_probe() {
        return if has_equality(subquery) { Correlation::Scan } else { Correlation::Loose };
    }
    if is_led_only_by_ranges(subquery) && has_equality(subquery) && !is_quick(subquery) {
        return Correlation::Scan;
    }
    let mut used = free_columns(from_ref(subquery), &[]);
    used.retain(|column| outer.varies(&column.extent));
    let is_shared = |column: &Scalar| {
        let equal = outer
            .filters
            .iter()
            .chain(outer.sources.iter().flat_map(Source::conditions))
            .flat_map(Scalar::equated_both_ways)
            .filter(|(it, _)| *it == column);
        let is_repeated = |it: &Scalar| outer.varies(&it.extent) && finds_by(subquery, column, it);
        is_repeated(column) || equal.into_iter().any(|(_, other)| is_repeated(other))
    };
    let is_repeated =
        !used.is_empty() && !outer.is_unique_on(&used) && (used.iter().all(is_shared) || is_of_parents(&used, outer));
    if is_repeated && !is_of_a_page(outer) && !is_quick(subquery) { Correlation::Peers } else { Correlation::Probe }
}

/// Whether these columns tell apart the rows of the first sources, so that only the later joins repeat them.
fn is_of_parents(used: &[Scalar], outer: &Block) -> bool {
    let last = outer.sources.iter().rposition(|source| used.iter().any(|it| it.extent.mentions(source.alias)));
    last.is_some_and(|last| rows_before(outer, last + 1).is_unique_on(used))
}

/// A range may hold most of a table.
fn is_led_only_by_ranges(subquery: &Relation) -> bool {
    let Some(rows) = subquery.select().map(|(rows, _)| rows) else { return false };
    let is_ranged = |source: &Source| {
        let bounds = rows.indexed_bounds(source, |alias| !rows.binds(alias));
        source.table().is_some_and(|it| !it.indexes.is_empty()) && bounds.iter().all(|it| !it.is_equality)
    };
    !rows.sources.is_empty() && rows.sources.iter().all(is_ranged)
}

fn is_of_a_page(block: &Block) -> bool {
    block.sources.iter().any(|source| source.relation.extent.is_closed() && source.relation.is_page())
}

/// Whether it may be read no further than its first rows, so that work for all of its rows could be wasted.
pub(in crate::back) fn may_stop_early(relation: &Relation) -> bool {
    match relation.select() {
        Some((block, Finish::Slice(slice))) if slice.limit.is_some() => {
            slice.order.first().is_none_or(|key| block.may_come_in_order_of(&block.outputs[key.at]))
        }
        // It is the body of an EXISTS.
        _ => relation.columns.is_empty(),
    }
}

/// Whether the end of an index has the answer.
pub(super) fn is_quick(subquery: &Relation) -> bool {
    match subquery.select() {
        Some((rows, _)) if rows.is_unique_on(&[]) && rows.sources.iter().all(|it| it.table().is_some()) => true,
        Some((rows, Finish::Slice(slice))) if slice.limit.is_some() => {
            slice.order.first().is_none_or(|key| rows.is_found_in_order_of(&rows.outputs[key.at]))
        }
        Some((rows, Finish::Total(folds) | Finish::Group { folds, .. })) if !folds.is_empty() => {
            let is_an_end = |function| matches!(function, Some(Aggregate::Min | Aggregate::Max));
            folds
                .iter()
                .all(|fold| is_an_end(fold.function.standard()) && rows.is_found_in_order_of(&rows.outputs[fold.at]))
        }
        _ => false,
    }
}

/// The equalities between its own values and outer ones, own side first, also those of the subqueries in its FROM.
fn any_equality(subquery: &Relation, test: &dyn Fn(&Scalar, &Scalar) -> bool) -> bool {
    let in_block = |block: &Block| {
        let mut pairs = block.filters.iter().flat_map(Scalar::equated_both_ways);
        let is_outer = |it: &Scalar| !block.varies(&it.extent) && !it.extent.is_closed();
        pairs.any(|(own, other)| block.varies(&own.extent) && is_outer(other) && test(own, other))
            || block.sources.iter().any(|source| any_equality(&source.relation, test))
    };
    !subquery.extent.is_closed() && subquery.derived().is_some_and(|derived| derived.blocks.iter().any(in_block))
}

fn has_equality(subquery: &Relation) -> bool {
    any_equality(subquery, &|_, _| true)
}

/// Whether it looks the outer column up in the table's column that `like` also comes from.
fn finds_by(subquery: &Relation, column: &Scalar, like: &Scalar) -> bool {
    like.domain.origin.is_some()
        && any_equality(subquery, &|own, other| other == column && own.domain.origin == like.domain.origin)
}
