//! A subquery that would read the same rows again for each outer row becomes a left join, which lifting computes once.

use super::Replace;
use super::joins::find_firsts;
use crate::limits;
use crate::normal::{Aliases, Block, Finish, Relation, Rewrite, Scalar, Shape, Source, free_columns};
use crate::schema::TableKind;

/// `stops_early` says that a limit may leave most of the block's rows unread.
pub(super) fn join_repeated(mut block: Block, stops_early: bool, aliases: &Aliases) -> Block {
    let mut uses = Vec::new();
    block.filters.iter().chain(&block.outputs).for_each(|scalar| find_firsts(scalar, &mut uses));
    if uses.is_empty() || !block.extent().is_closed() || block.is_unique_on(&[]) {
        return block;
    }
    let mut joined = Vec::new();
    for (relation, _) in uses {
        let pays = is_scanned_for_each(&relation) || !stops_early && is_total_of_peers(&relation, &block);
        if pays && !joined.contains(&relation) && block.sources.len() < limits::JOINED_TABLES / 2 {
            join(&mut block, &relation, aliases);
            joined.push(relation);
        }
    }
    block
}

fn join(block: &mut Block, subquery: &Relation, aliases: &Aliases) {
    let (relation, folds) = match subquery.select() {
        // Lifting could not give a total its row where nothing matches, and a group has none there.
        Some((rows, Finish::Total(folds))) => {
            (rows.clone().finish(Finish::Group { keys: Vec::new(), folds: folds.clone() }), &folds[..])
        }
        _ => (subquery.clone(), &[][..]),
    };
    let source = Source { alias: aliases.fresh(None), relation, left_join: Some(Vec::new()) };
    let column = |at| {
        let fold = folds.iter().find(|fold| fold.at == at);
        (
            Scalar::only(subquery.clone(), at),
            fold.map_or(source.column(at), |it| it.or_total_of_none(source.column(at))),
        )
    };
    let mut columns = Replace((0..subquery.columns.len()).map(column).collect());
    (block.filters, block.outputs) = (columns.conditions(&block.filters), columns.scalars(&block.outputs));
    block.sources.push(source);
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
            rows.sources.iter().all(is_table)
                && correlated().filter_map(Scalar::equated).any(is_key)
                && !correlated().any(uses_index)
        }
    }
}

/// Whether it sums up the rows that share a column's value with the outer row, so that each of them would repeat it.
fn is_total_of_peers(relation: &Relation, outer: &Block) -> bool {
    let Some((rows, Finish::Total(_))) = relation.select() else { return false };
    let used = free_columns(std::slice::from_ref(relation), &[]);
    let is_shared = |column: &Scalar| {
        let is_peer = |own: &Scalar| rows.varies(&own.extent) && own.domain.origin == column.domain.origin;
        let matches = |[a, b]: [&Scalar; 2]| a == column && is_peer(b) || b == column && is_peer(a);
        column.domain.origin.is_some() && rows.filters.iter().filter_map(Scalar::equated).any(matches)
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
