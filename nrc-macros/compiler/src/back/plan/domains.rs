//! `FROM (SELECT DISTINCT k FROM t) d JOIN t ON t.k = d.k ⇝ FROM t`, as each row of `t` finds exactly one of `d`.

use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Relation, Rewrite, Scalar, Shape, Source, Substitution};
use crate::ir::types::Base;

pub(in crate::back) fn drop_implied(mut block: Block, &Context { aliases, .. }: &Context) -> Block {
    for at in (0..block.sources.len()).rev() {
        if implied_by(&block, &block.sources[at]).is_none() {
            continue;
        }
        // The values move into subqueries, which may bind the block's aliases again.
        block = block.refreshed(aliases);
        if let Some(values) = implied_by(&block, &block.sources[at]) {
            let alias = block.sources.remove(at).alias;
            let is_trivial = |filter: &Scalar| filter.equated().filter(|[a, b]| a == b).map(|[a, _]| a.not_null());
            block = Substitution::of(alias, values).inside_block(&block);
            block.filters.iter_mut().for_each(|filter| *filter = is_trivial(filter).unwrap_or(filter.clone()));
        }
    }
    block
}

/// What the block equates the columns of a set with, if the set is sure to hold those values.
fn implied_by(block: &Block, set: &Source) -> Option<Vec<Scalar>> {
    let (rows, Finish::Distinct) = set.relation.select().filter(|_| set.left_join.is_none())? else { return None };
    let table = rows.sole_source().filter(|_| matches!(rows.whole_source(), Some(Shape::Table(_))))?;
    // Equal floats and decimals may still be written differently.
    let is_exact = |it: &Scalar| matches!(it.domain.base, Base::Int(_) | Base::Bool | Base::Text | Base::Bytes);
    // A subquery would then run for each row, and not for each value.
    let is_run_for_each = |it: &Scalar| it.extent.has_subquery && it.extent.mentions(set.alias);
    let is_needed_early = |it: &Source| {
        it.relation.extent.mentions(set.alias) || it.conditions().iter().any(|on| on.extent.mentions(set.alias))
    };
    if !rows.outputs.iter().all(|it| is_exact(it) && !it.extent.has_subquery)
        || block.sources.iter().any(is_needed_early)
        || block.scalars().any(is_run_for_each)
    {
        return None;
    }
    let partner = |column: Scalar| {
        let mut pairs = block.filters.iter().flat_map(Scalar::equated_both_ways);
        pairs.find(|(own, other)| **own == column && !other.extent.mentions(set.alias)).map(|(_, other)| other.clone())
    };
    let values = set.columns().into_iter().map(partner).collect::<Option<Vec<_>>>()?;
    let (source, traced) = trace(block, &values)?;
    let renamed = Substitution::renaming([(source.alias, table.alias)]).scalars(&traced);
    (source.relation == table.relation && renamed == rows.outputs).then_some(values)
}

/// The table of which one row gives all these values, and the values in its terms.
fn trace<'a>(block: &'a Block, values: &[Scalar]) -> Option<(&'a Source, Vec<Scalar>)> {
    // With no values, no row need exist.
    values.first()?;
    let gives_all =
        |source: &&Source| values.iter().all(|it| it.extent.free == [source.alias] && !it.extent.has_subquery);
    let source = block.sources.iter().find(gives_all).filter(|source| source.left_join.is_none())?;
    let Some((inner, _)) = source.relation.select() else { return Some((source, values.to_vec())) };
    let output = |value: &Scalar| {
        value.as_column().filter(|(_, at)| is_passed_on(&source.relation, *at)).map(|(_, at)| inner.outputs[at].clone())
    };
    trace(inner, &values.iter().map(output).collect::<Option<Vec<_>>>()?)
}

/// Whether the column holds the block's output as it is.
fn is_passed_on(relation: &Relation, column: usize) -> bool {
    match relation.select() {
        Some((_, Finish::All | Finish::Once | Finish::Distinct | Finish::Slice(_))) => true,
        Some((_, finish @ Finish::Rank { .. })) => !finish.is_window(column),
        Some((_, Finish::Group { keys, .. })) => keys.contains(&column),
        Some((_, Finish::Total(_) | Finish::Elements(_) | Finish::Recursion(_) | Finish::Locked(..))) | None => false,
    }
}
