//! `SELECT e FROM t WHERE t.k = outer ⇝ SELECT e, t.k FROM t`, where only equalities tie a subquery to the outer row.

use super::{Keyed, outer_columns};
use crate::ir::normal::{Alias, Block, Rewrite, Scalar, Substitution, free_columns};

/// The blocks of the source without those equalities, and the outer values that their keys are to be joined on.
pub(super) fn by_equalities(block: &Block, at: usize) -> Option<(Vec<Keyed>, Vec<Scalar>)> {
    let relation = &block.sources[at].relation;
    let blocks = &relation.derived().filter(|_| !relation.is_recursive())?.blocks;
    let is_outer =
        |value: &&Scalar| block.varies(&value.extent) && !blocks[0].varies(&value.extent) && !value.extent.may_raise;
    let sides =
        blocks[0].filters.iter().flat_map(Scalar::equated_both_ways).filter(|(_, own)| !block.varies(&own.extent));
    let mut values: Vec<Scalar> = Vec::new();
    for value in sides.map(|(value, _)| value).filter(is_outer) {
        values.extend((!values.contains(value)).then(|| value.clone()));
    }
    [outer_columns(block, at), values].into_iter().find_map(|outer| {
        let keyed = blocks.iter().map(|inner| keyed(inner, &outer, block)).collect::<Option<_>>()?;
        Some((keyed, outer))
    })
}

/// If each of the outer values is equated with an inner one, and nothing else then needs the enclosing block.
fn keyed(block: &Block, outer: &[Scalar], enclosing: &Block) -> Option<Keyed> {
    let is_inner = |free: &[Alias]| !free.iter().any(|alias| enclosing.binds(*alias) && !block.binds(*alias));
    let sources = Block { sources: block.sources.clone(), ..Block::default() };
    if !is_inner(&sources.extent().free) {
        return None;
    }
    let mut block = block.clone();
    let mut keys = Vec::new();
    for value in outer {
        let (filter, key) = block.filters.iter_mut().find_map(|filter| {
            let (_, key) = filter.equated_both_ways().find(|(x, y)| *x == value && is_inner(&y.extent.free))?;
            let key = key.clone();
            Some((filter, key))
        })?;
        // The join back lets NULL match NULL, which this equality may not have done.
        let admits_null = value.domain.nullable && !filter.matches_nulls();
        *filter = if admits_null { key.not_null() } else { Scalar::bool(true) };
        keys.push(key);
    }
    // Any other use of an outer column would now be one of the inner value, perhaps under a binder of its alias.
    let is_closed = block.scalars().all(|scalar| is_inner(&scalar.extent.free) || !scalar.extent.has_subquery);
    let read = free_columns(&[], &block.scalars().cloned().collect::<Vec<_>>());
    let stands_for =
        |column: &Scalar| is_inner(&column.extent.free) || column.domain.is_exact() && outer.contains(column);
    (is_closed && read.iter().all(stands_for))
        .then(|| (Substitution::of_columns(outer.iter().zip(keys.clone())).inside_block(&block), keys))
}
