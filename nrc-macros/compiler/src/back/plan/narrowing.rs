//! `FROM (SELECT k, … FROM t GROUP BY k) g JOIN u ON u.k = g.k WHERE u.a = 1 ⇝ the same, with t.k IN (those u.k) inside`
//!
//! Only the rows whose key a filter or a join goes on to select are then grouped. It applies where an index finds them.

use crate::ir::normal::{Aliases, Block, Finish, Relation, Rewrite, Scalar, Shape, Source, Substitution, free_columns};
use std::slice::from_ref;

pub(in crate::back) fn narrow_groups(relation: Relation, aliases: &Aliases) -> Relation {
    if relation.sources().all(|source| source.relation.derived().is_none()) {
        return relation;
    }
    relation.map_blocks(|block| narrow_in(block, aliases))
}

fn narrow_in(mut block: Block, aliases: &Aliases) -> Block {
    for at in 0..block.sources.len() {
        let groups = &block.sources[at];
        let Some((input, finish @ Finish::Group { keys, .. })) = groups.relation.select() else { continue };
        let mut tests = Vec::new();
        for key in keys.iter().filter(|key| input.outputs[**key].is_indexed() && groups.left_join.is_none()) {
            let (key, value) = (groups.column(*key), &input.outputs[*key]);
            tests.extend(selection(&block, &key, value, aliases));
            // The engines move other filters on a key by themselves, but these need their hints for the index.
            if value.domain.stored().is_some_and(|column| !column.is_plain()) {
                tests.extend(filters_on(&block, &key, value));
            }
        }
        if !tests.is_empty() {
            let filters = [&input.filters[..], &tests].concat();
            block.sources[at].relation = Block { filters, ..input.clone() }.finish(finish.clone());
        }
    }
    block
}

/// The block's filters on the key alone, as filters on `value`.
fn filters_on(block: &Block, key: &Scalar, value: &Scalar) -> Vec<Scalar> {
    let mut filters = block.filters.clone();
    filters.retain(|it| !it.extent.has_subquery && free_columns(&[], from_ref(it)) == from_ref(key));
    Substitution::of_columns([(key, value.clone())]).scalars(&filters)
}

/// Whether `value` is that of a row to which the block joins `key`, if an equality picks those rows from their table.
fn selection(block: &Block, key: &Scalar, value: &Scalar, aliases: &Aliases) -> Option<Scalar> {
    let is_table = |source: &&Source| source.left_join.is_none() && matches!(source.relation.shape, Shape::Table(_));
    block.sources.iter().filter(is_table).find_map(|table| {
        let is_own = |scalar: &Scalar| scalar.extent.free == [table.alias] && !scalar.extent.has_subquery;
        let joins = |filter: &&Scalar| filter.equated_both_ways().any(|(a, b)| a == key && is_own(b));
        let picks =
            |filter: &Scalar| filter.equated().is_some_and(|sides| sides.iter().any(|it| it.extent.is_closed()));
        let mut filters: Vec<Scalar> = block.filters.iter().filter(|it| is_own(it) && picks(it)).cloned().collect();
        let link = block.filters.iter().find(joins).filter(|_| !filters.is_empty())?;
        filters.push(link.clone());
        let rows = Block { filters, ..Block::over(table.clone(), Vec::new()) }.refreshed(aliases);
        Some(Substitution::of_columns([(key, value.clone())]).inside_block(&rows).has_rows())
    })
}
