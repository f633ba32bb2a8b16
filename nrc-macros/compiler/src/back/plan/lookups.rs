//! `SELECT (SELECT a FROM t WHERE t.key = o.k) FROM o ⇝ SELECT t.a FROM o LEFT JOIN t ON t.key = o.k`
//!
//! A lookup by a key finds one row at most, so it is a join. All the lookups of one row share it, and where a filter needs
//! the row it is an inner join, which the engine may also start from. It costs at most a probe for the rows that an `if`
//! would have spared.

use super::joins::{merge_source, tighten_left_join};
use super::subqueries::{Replace, Subquery, all_subqueries, join_anyway};
use crate::back::walk::Context;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Block, Finish, Form, Op, Relation, Scalar, Substitution};
use crate::ir::tables::TableKind;
use crate::limits;

pub(in crate::back) fn join(mut block: Block, context: &Context) -> Block {
    let (mut done, first) = (Vec::new(), block.sources.len());
    while block.sources.len() < limits::JOINED_TABLES / 2 {
        let mut lookups = all_subqueries(&block);
        lookups.retain(|it| is_lookup(it, &block) && !done.contains(&it.relation));
        let Some((lookup, others)) = lookups.split_first() else { break };
        for twin in others.iter().map(|it| &it.relation).filter(|it| is_same(it, &lookup.relation)) {
            let value = |at| (Scalar::only(twin.clone(), at), Scalar::only(lookup.relation.clone(), at));
            Replace::of((0..twin.columns.len()).map(value)).in_results(&mut block);
        }
        join_anyway(&mut block, lookup, context.aliases);
        let at = block.sources.len() - 1;
        merge_source(&mut block, at, context.aliases);
        done.push(lookup.relation.clone());
    }
    // A row that is needed needs those that lead to it.
    (first..block.sources.len()).rev().for_each(|at| tighten_left_join(&mut block, at));
    for conditions in block.sources.iter_mut().filter_map(|it| it.left_join.as_mut()).chain([&mut block.filters]) {
        *conditions = conditions.iter().flat_map(on_bare_columns).collect();
    }
    block
}

fn is_lookup(subquery: &Subquery, block: &Block) -> bool {
    let Some((rows, Finish::All)) = subquery.relation.select().filter(|_| !subquery.is_test()) else { return false };
    let is_of_table = rows.sole_source().and_then(|it| it.table()).is_some_and(|it| it.kind == TableKind::Table);
    let is_safe = subquery.is_always_run || !rows.filters.iter().any(may_fail);
    let extent = &subquery.relation.extent;
    is_of_table
        && is_safe
        && block.varies(extent)
        && !extent.has_subquery
        && rows.is_unique_on(&[])
        && rows.probe_order().is_some()
}

fn may_fail(value: &Scalar) -> bool {
    value.extent.calls_engine || value.domain.computed || value.operands().iter().any(may_fail)
}

/// But for their aliases.
fn is_same(a: &Relation, b: &Relation) -> bool {
    let renamed =
        |(a, b): (&Block, &Block)| Substitution::renaming([(a.sources[0].alias, b.sources[0].alias)]).rebind(a) == *b;
    a.select().zip(b.select()).is_some_and(|((a, _), (b, _))| renamed((a, b)))
}

/// A filter asks only whether a comparison is true, so it can have a column that may be missing as its index has it.
fn on_bare_columns(condition: &Scalar) -> Vec<Scalar> {
    let column =
        |side: &Scalar| side.operands_of(&Op::Required).map(|it| it[0].clone()).filter(|it| it.as_column().is_some());
    match &condition.form {
        Form::Apply(Op::Prim(Prim::Compare(comparison)), sides, _) if sides.iter().any(|it| column(it).is_some()) => {
            let bare: Vec<Scalar> = sides.iter().map(|side| column(side).unwrap_or(side.clone())).collect();
            sides
                .iter()
                .filter_map(column)
                .map(|it| it.not_null())
                .chain([bare[0].compare(*comparison, &bare[1])])
                .collect()
        }
        _ => vec![condition.clone()],
    }
}
