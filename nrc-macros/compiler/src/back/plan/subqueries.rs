//! Makes left joins of the subqueries that give one row, where that saves work. Lifting then computes each once.

use super::Replace;
use crate::ir::normal::{Aliases, Block, Finish, Form, Relation, Rewrite, Scalar, Shape, Source, free_columns};
use crate::ir::tables::TableKind;
use crate::limits;

/// Joins a `first()` of which several columns are read, in place of a subquery for each column.
pub(super) fn join_firsts(mut block: Block, aliases: &Aliases) -> Block {
    for (subquery, columns) in movable(&block) {
        if columns.len() > 1 {
            join(&mut block, &subquery, aliases);
        }
    }
    block
}

/// Joins the subqueries that would read the same rows again for each of the block's.
pub(super) fn join_repeated(mut block: Block, aliases: &Aliases) -> Block {
    let subqueries = movable(&block);
    if subqueries.is_empty() || !block.extent().is_closed() || block.is_unique_on(&[]) {
        return block;
    }
    let is_page = |source: &Source| matches!(source.relation.select(), Some((_, Finish::Slice(_))));
    let has_few_rows = block.is_looked_up() || block.sources.iter().any(is_page);
    for (subquery, _) in subqueries {
        if !has_few_rows && is_scanned_for_each(&subquery) || is_total_of_peers(&subquery, &block) {
            join(&mut block, &subquery, aliases);
        }
    }
    block
}

/// The block's own one-row subqueries that need no guard, each with the columns that are read.
fn movable(block: &Block) -> Vec<(Relation, Vec<usize>)> {
    fn find(scalar: &Scalar, found: &mut Vec<(Relation, Vec<usize>)>) {
        match &scalar.form {
            Form::Only(relation, at) => match found.iter_mut().find(|(other, _)| other == relation) {
                Some((_, columns)) => columns.extend((!columns.contains(at)).then_some(*at)),
                None => found.push((relation.clone(), vec![*at])),
            },
            _ if scalar.extent.has_subquery => scalar.operands().iter().for_each(|operand| find(operand, found)),
            _ => {}
        }
    }
    let mut found = Vec::new();
    block.filters.iter().chain(&block.outputs).for_each(|scalar| find(scalar, &mut found));
    found.retain(|(relation, _)| !relation.extent.may_raise);
    found
}

fn join(block: &mut Block, subquery: &Relation, aliases: &Aliases) {
    if block.sources.len() >= limits::JOINED_TABLES / 2 {
        return;
    }
    let (relation, folds) = match subquery.select() {
        // Lifting could not give a total its row where nothing matches, and a group has none there.
        Some((rows, Finish::Total(folds))) => {
            (rows.clone().finish(Finish::Group { keys: Vec::new(), folds: folds.clone() }), &folds[..])
        }
        _ => (subquery.clone(), &[][..]),
    };
    let name =
        subquery.select().filter(|_| folds.is_empty()).and_then(|(rows, _)| aliases.name(rows.sources.last()?.alias));
    let source = Source { alias: aliases.fresh(name), relation, left_join: Some(Vec::new()) };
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
