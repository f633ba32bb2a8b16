//! `FROM (SELECT k, … FROM t GROUP BY k) g JOIN u ON u.k = g.k WHERE u.a = 1 ⇝ the same, with t.k IN (those u.k) inside`
//!
//! A derived table then reads only the rows whose key a filter, a join or a page goes on to select. That holds for
//! groups, sets, unions and numbered rows. It costs at most one more reading of the rows that select.

use crate::back::lift::domain::Domain;
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Form, Relation, Rewrite, Scalar, Source, Substitution, free_columns};
use crate::ir::types::Base;
use std::slice::from_ref;

/// A larger subquery is left as it is, so that its uses can go on sharing it.
const NARROWED_SIZE: u32 = 150;

pub(in crate::back) fn narrow(mut block: Block, context: &Context) -> Block {
    for at in 0..block.sources.len() {
        let source = block.sources[at].clone();
        if !source.relation.extent.is_closed() || source.relation.extent.expanded_size > NARROWED_SIZE {
            continue;
        }
        for key in key_columns(&source.relation) {
            let column = source.column(key);
            let conditions = block.sources[at].left_join.as_mut().unwrap_or(&mut block.filters);
            let mut tests: Vec<Scalar> = conditions.extract_if(.., |it| selects(it, &column)).collect();
            if tests.is_empty() {
                tests.extend(selection(&block, at, key, context));
            }
            if !tests.is_empty() {
                block.sources[at].relation = restricted(&block.sources[at].relation, &column, &tests, context);
            }
        }
    }
    block
}

/// Makes a subquery of one row look up the group that it wants, where an index finds that.
pub(in crate::back) fn narrow_lookup(scalar: Scalar, context: &Context) -> Scalar {
    let Form::Only(relation, column) = &scalar.form else { return scalar };
    let Some((block, finish)) = relation.select().filter(|_| !relation.extent.is_closed()) else { return scalar };
    let Some(source) = block.sole_source().filter(|it| it.relation.extent.is_closed()) else { return scalar };
    let mut block = block.clone();
    for key in key_columns(&source.relation).into_iter().map(|at| source.column(at)) {
        let is_outer = |it: &Scalar| !it.extent.mentions(source.alias) && !it.extent.has_subquery;
        let is_lookup = |it: &mut Scalar| it.equated_both_ways().any(|(own, other)| *own == key && is_outer(other));
        let tests: Vec<Scalar> = block.filters.extract_if(.., is_lookup).collect();
        if !tests.is_empty() {
            block.sources[0].relation = restricted(&block.sources[0].relation, &key, &tests, context);
        }
    }
    let narrowed = &block.sources[0].relation;
    let is_gain = !narrowed.extent.is_closed() && narrowed.extent.expanded_size <= NARROWED_SIZE && narrowed.is_probe();
    if is_gain { Scalar::only(block.finish(finish.clone()), *column) } else { scalar }
}

/// The columns on which a condition gives the same rows inside the relation as outside.
fn key_columns(relation: &Relation) -> Vec<usize> {
    let Some(derived) = relation.derived() else { return Vec::new() };
    let mut keys = match &derived.finish {
        Finish::All | Finish::Distinct => (0..relation.columns.len()).collect(),
        Finish::Group { keys, .. } => keys.clone(),
        Finish::Rank { partition, .. } => {
            partition.iter().filter(|it| it.direction.collation.is_none()).map(|it| it.at).collect()
        }
        Finish::Once
        | Finish::Slice(_)
        | Finish::Locked(..)
        | Finish::Total(_)
        | Finish::Elements(_)
        | Finish::Recursion(_) => Vec::new(),
    };
    keys.retain(|at| derived.blocks.iter().all(|block| block.outputs[*at].as_column().is_some()));
    keys
}

/// Whether the condition looks up just this column. Equal floats and decimals must agree on it, however they are written.
fn selects(condition: &Scalar, key: &Scalar) -> bool {
    let is_comparison = || condition.operands().iter().all(|it| it == key || it.extent.is_closed());
    condition.extent.free == key.extent.free
        && !condition.extent.may_raise
        && (key.domain.is_exact() && key.domain.base != Base::Unknown
            || condition.subquery().is_none() && is_comparison())
        && free_columns(&[], from_ref(condition)) == from_ref(key)
        && condition.bounds().iter().any(|bound| bound.subject == *key)
}

fn restricted(relation: &Relation, key: &Scalar, tests: &[Scalar], context: &Context) -> Relation {
    let Some((_, at)) = key.as_column() else { return relation.clone() };
    relation.map_blocks(|block| {
        // The tests may mention outer aliases, or hold subqueries, that this block binds too.
        let mut block = block.refreshed(context.aliases);
        block.filters.extend(Substitution::of_columns([(key, block.outputs[at].clone())]).conditions(tests));
        narrow(block, context)
    })
}

/// That the key is among those which the block's other sources select, if those are picked from their tables.
fn selection(block: &Block, at: usize, key: usize, context: &Context) -> Option<Scalar> {
    let source = &block.sources[at];
    let column = source.column(key);
    let conditions = source.left_join.as_deref().unwrap_or(&block.filters);
    let is_plain = |it: &Source| {
        it.left_join.is_none() && !it.is_previous() && (it.relation.derived().is_none() || it.relation.is_page())
    };
    let others: Vec<_> =
        block.sources.iter().filter(|it| !is_plain(it) || !it.relation.extent.is_closed()).map(|it| it.alias).collect();
    let is_selecting = |other: &Scalar| {
        other
            .as_column()
            .is_some_and(|(alias, _)| block.binds(alias) && alias != source.alias && !others.contains(&alias))
    };
    let links = conditions.iter().filter(|it| !it.matches_nulls()).flat_map(Scalar::equated_both_ways);
    links.filter(|(own, other)| **own == column && is_selecting(other)).find_map(|(_, other)| {
        let domain = Domain::of(block, at, from_ref(other), &others);
        // A set costs little more than the test would, and the join could start from it.
        let is_set = matches!(source.relation.select(), Some((_, Finish::Distinct)));
        let is_named = |it: &Source| domain.rows().indexed_bounds(it, |_| false).iter().any(|it| it.is_equality);
        // The engines join to each part of a union by themselves.
        let is_union = source.relation.derived().is_some_and(|it| it.finish == Finish::All);
        let is_few = || domain.rows().sources.iter().any(|it| is_named(it) || it.relation.is_page());
        let gains = source.left_join.is_some() || !is_union && (!is_set || is_few());
        (gains && domain.is_picked()).then(|| domain.holds(vec![column.clone()], context.aliases))
    })
}
