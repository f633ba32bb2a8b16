//! Groups only the rows whose key a filter or a join goes on to select, where an index finds them.

use crate::normal::{Aliases, Block, Finish, Rewrite, Scalar, Shape, Source, Substitution, free_columns};

pub(super) fn narrow_groups(mut block: Block, aliases: &Aliases) -> Block {
    for at in 0..block.sources.len() {
        let groups = &block.sources[at];
        let Some((input, finish @ Finish::Group { keys, .. })) = groups.relation.select() else { continue };
        let indexed = keys.iter().filter(|key| input.outputs[**key].is_indexed() && groups.left_join.is_none());
        let tests = indexed.filter_map(|key| selection(&block, &groups.column(*key), &input.outputs[*key], aliases));
        let mut tests: Vec<Scalar> = tests.collect();
        // The engines move other conditions on keys by themselves, but these need their hints for the index.
        let is_hidden = |key: &Scalar| key.is_indexed() && key.domain.stored().is_some_and(|it| !it.is_plain());
        for key in keys.iter().filter(|key| is_hidden(&input.outputs[**key]) && groups.left_join.is_none()) {
            let column = groups.column(*key);
            let on_key =
                |it: &&Scalar| !it.extent.has_subquery && free_columns(&[], &[(*it).clone()]) == [column.clone()];
            let moved = |test| Substitution::of_columns([(&column, input.outputs[*key].clone())]).apply(test);
            tests.extend(block.filters.iter().filter(on_key).map(moved));
        }
        if !tests.is_empty() {
            let filters = [&input.filters[..], &tests].concat();
            block.sources[at].relation = Block { filters, ..input.clone() }.finish(finish.clone());
        }
    }
    block
}

/// Whether `value` is that of a row to which the block joins `key`, if an equality picks those rows from their table.
fn selection(block: &Block, key: &Scalar, value: &Scalar, aliases: &Aliases) -> Option<Scalar> {
    let is_table = |source: &&Source| source.left_join.is_none() && matches!(source.relation.shape, Shape::Table(_));
    block.sources.iter().filter(is_table).find_map(|table| {
        let is_own = |scalar: &Scalar| scalar.extent.free == [table.alias] && !scalar.extent.has_subquery;
        let joins =
            |filter: &&Scalar| filter.equated().is_some_and(|[a, b]| a == key && is_own(b) || b == key && is_own(a));
        let picks =
            |filter: &Scalar| filter.equated().is_some_and(|sides| sides.iter().any(|it| it.extent.is_closed()));
        let mut filters: Vec<Scalar> = block.filters.iter().filter(|it| is_own(it) && picks(it)).cloned().collect();
        let link = block.filters.iter().find(joins).filter(|_| !filters.is_empty())?;
        filters.push(link.clone());
        let rows = Block { filters, ..Block::over(table.clone(), Vec::new()) }.refreshed(aliases);
        Some(Substitution::of_columns([(key, value.clone())]).inside_block(&rows).has_rows())
    })
}
