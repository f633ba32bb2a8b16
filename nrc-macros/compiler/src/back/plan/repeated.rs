//! `SELECT (SELECT f(x) FROM t WHERE t.k = o.k) FROM o ⇝ SELECT g.f FROM o LEFT JOIN LATERAL (…) g`
//!
//! It applies where each run of the subquery would scan a table, or many outer rows would repeat the same run. Lifting
//! then computes it once for all of them.

use super::subqueries::{left_join, movable};
use crate::ir::normal::{Aliases, Block, Finish, Relation, Scalar, Shape, Source, free_columns};
use crate::ir::tables::TableKind;

pub(in crate::back) fn join(relation: Relation, aliases: &Aliases) -> Relation {
    let has_subquery = |block: &Block| block.scalars().any(|it| it.extent.has_subquery);
    let Some(derived) = relation.derived().filter(|it| it.blocks.iter().any(has_subquery)) else { return relation };
    // A limit or an EXISTS may leave most of the rows unread.
    let stops_early = match &derived.finish {
        Finish::Slice(slice) => slice.limit.is_some(),
        _ => relation.columns.is_empty(),
    };
    if stops_early { relation } else { relation.map_blocks(|block| join_in(block, aliases)) }
}

fn join_in(mut block: Block, aliases: &Aliases) -> Block {
    let subqueries = movable(&block);
    if subqueries.is_empty() || !block.extent().is_closed() || block.is_unique_on(&[]) {
        return block;
    }
    let is_page = |source: &Source| matches!(source.relation.select(), Some((_, Finish::Slice(_))));
    let has_few_rows = block.is_looked_up() || block.sources.iter().any(is_page);
    for (subquery, _) in subqueries {
        if !has_few_rows && is_scanned_for_each(&subquery) || is_total_of_peers(&subquery, &block) {
            left_join(&mut block, &subquery, aliases);
        }
    }
    block
}

/// Whether it finds its rows by equality with outer values, in tables that have no index for that.
fn is_scanned_for_each(relation: &Relation) -> bool {
    let Some((rows, _)) = relation.select().filter(|_| !relation.extent.is_closed()) else { return false };
    let is_outer = |scalar: &Scalar| scalar.extent.free.iter().any(|alias| !rows.binds(*alias));
    let correlated = || rows.filters.iter().filter(|filter| is_outer(filter));
    let uses_index = |filter: &Scalar| {
        let is_compared = |side: &Scalar| side.is_indexed() && rows.varies(&side.extent);
        filter.operands().iter().any(is_compared)
    };
    let is_key = |[a, b]: [&Scalar; 2]| is_outer(a) != is_outer(b) && rows.varies(&a.extent) != rows.varies(&b.extent);
    match rows.sole_source() {
        Some(source) if !source.relation.extent.is_closed() => is_scanned_for_each(&source.relation),
        _ => {
            // An index that starts with another column may go on with the key.
            let may_use_index = correlated().any(uses_index) || rows.is_looked_up();
            rows.sources.iter().all(is_table) && correlated().filter_map(Scalar::equated).any(is_key) && !may_use_index
        }
    }
}

/// Whether it sums up the rows that share a column's value with the outer row, so that each of them would repeat it.
fn is_total_of_peers(relation: &Relation, outer: &Block) -> bool {
    let Some((rows, Finish::Total(_))) = relation.select() else { return false };
    let used = free_columns(std::slice::from_ref(relation), &[]);
    let is_shared = |column: &Scalar| {
        let is_peer = |own: &Scalar| rows.varies(&own.extent) && own.domain.origin == column.domain.origin;
        let mut equalities = rows.filters.iter().flat_map(Scalar::equated_both_ways);
        column.domain.origin.is_some() && equalities.any(|(outer, own)| outer == column && is_peer(own))
    };
    !used.is_empty()
        && used.iter().all(is_shared)
        && rows.sole_source().is_some_and(is_table)
        && !rows.is_unique_on(&[])
        && !outer.is_unique_on(&used)
}

/// A view may have indexes that the schema does not show.
fn is_table(source: &Source) -> bool {
    matches!(&source.relation.shape, Shape::Table(table) if table.kind == TableKind::Table)
}
