//! `SELECT (SELECT a FROM t WHERE t.key = o.k) FROM o ⇝ SELECT t.a FROM o LEFT JOIN t ON t.key = o.k`
//!
//! A lookup by a key finds one row at most, so it is a join. All the lookups of one row share it, and where a filter needs
//! the row it is an inner join, which the engine may also start from. It costs at most a probe for the rows that an `if`
//! would have spared.

use super::joins::{merge_source, tighten_left_join};
use super::subqueries::{Replace, Subquery, all_subqueries, join_anyway};
use crate::back::walk::Context;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Action, Block, Form, Op, Relation, Scalar, Statement, Substitution};

use crate::limits;

pub(in crate::back) fn join(mut block: Block, context: &Context) -> Block {
    let (mut done, first) = (Vec::new(), block.sources.len());
    while block.sources.len() < limits::JOINED_TABLES / 2 {
        let mut lookups = joinable(&block);
        lookups.retain(|it| !done.contains(it));
        let Some((lookup, others)) = lookups.split_first() else { break };
        for twin in others.iter().filter(|it| is_same(it, lookup)) {
            let value = |at| (Scalar::only(twin.clone(), at), Scalar::only(lookup.clone(), at));
            Replace::of((0..twin.columns.len()).map(value)).in_results(&mut block);
        }
        join_anyway(&mut block, lookup, context.aliases);
        let at = block.sources.len() - 1;
        merge_source(&mut block, at, context.aliases);
        done.push(lookup.clone());
    }
    // A row that is needed needs those that lead to it.
    (first..block.sources.len()).rev().for_each(|at| tighten_left_join(&mut block, at));
    for conditions in block.sources.iter_mut().filter_map(|it| it.left_join.as_mut()).chain([&mut block.filters]) {
        *conditions = conditions.iter().flat_map(on_bare_columns).collect();
    }
    block
}

/// A write has no joins, so the rows that its filter needs become an EXISTS, which can lead to the rows that are written.
pub(in crate::back) fn join_in_write(statement: &mut Statement, context: &Context) {
    let Statement::Write(write) = statement else { return };
    let selected = write.selected().filter(|_| write.partners().is_none());
    let Some(Block { mut sources, filters, .. }) = selected.map(|rows| join(rows, context)) else { return };
    let needed = Block { sources: sources.split_off(1), ..Block::default() };
    if let Action::Update { filter, .. } | Action::Delete { filter } = &mut write.action
        && needed.sources.first().is_some_and(|first| first.left_join.is_none())
    {
        let (filters, own): (Vec<_>, Vec<_>) = filters.into_iter().partition(|it| needed.varies(&it.extent));
        *filter = Scalar::all(own.into_iter().chain([Block { filters, ..needed }.has_rows()]));
    }
}

/// The lookups whose keys the block's rows decide. A block of one row also takes one of constants that leads to another.
fn joinable(block: &Block) -> Vec<Relation> {
    let mut found = Vec::new();
    for Subquery { relation, is_always_run, .. } in
        all_subqueries(block).iter().filter(|it| !it.is_test() && it.relation.is_lookup())
    {
        if block.varies(&relation.extent) {
            found.extend(is_ready(relation, *is_always_run).then(|| relation.clone()));
        } else if relation.extent.is_closed() && block.is_unique_on(&[]) {
            add_chain_starts(relation, &mut found);
        }
    }
    found
}

fn add_chain_starts(lookup: &Relation, found: &mut Vec<Relation>) {
    for key in lookup.select().iter().flat_map(|(rows, _)| &rows.filters) {
        key.each_relation(&mut |earlier| {
            let is_link = earlier.extent.is_closed() && earlier.is_lookup();
            found.extend((is_link && is_ready(earlier, false)).then(|| earlier.clone()));
            is_link
        });
    }
}

fn is_ready(lookup: &Relation, is_always_run: bool) -> bool {
    !lookup.extent.has_subquery
        && (is_always_run || !lookup.select().is_some_and(|(rows, _)| rows.filters.iter().any(may_fail)))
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
