//! `SELECT (q), (q) + 1 FROM t WHERE (q) > 0 ⇝ SELECT v, v + 1 FROM (SELECT (q) AS v FROM t OFFSET 0) WHERE v > 0`
//!
//! A correlated subquery whose value is used several times runs once for each row. It applies only where one use would
//! have run it for each row anyway.

use super::correlation::may_stop_early;
use super::layers::Layers;
use super::subqueries::{Replace, Subquery, all_subqueries, has_room, has_subqueries, left_join};
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Relation, Scalar, Source};

pub(in crate::back) fn compute(relation: Relation, context: &Context) -> Relation {
    if !has_subqueries(&relation) {
        return relation;
    }
    // A subquery in FROM would hide the order of an index from a limit.
    if may_stop_early(&relation) && !context.dialect.has_lateral {
        return relation;
    }
    relation.map_blocks(|block| compute_in(block, context))
}

fn used_again(block: &Block) -> Vec<Subquery> {
    let mut found = all_subqueries(block);
    let is_join = |it: &Subquery| it.is_test() && it.is_in_filter;
    found.retain(|it| it.runs > 1 && it.is_always_run && block.varies(&it.relation.extent) && !is_join(it));
    found
}

fn compute_in(mut block: Block, context: &Context) -> Block {
    for _ in 0..used_again(&block).len() {
        let mut found = used_again(&block);
        if context.dialect.has_lateral {
            found.retain(|it| !it.is_test());
            let Some(subquery) = found.last().filter(|_| has_room(&block)) else { break };
            join_laterally(&mut block, subquery, context);
            continue;
        }
        // A filter comes before the values that only its rows need.
        found.truncate(if found.first().is_some_and(|it| it.is_in_filter) { 1 } else { found.len() });
        let values: Vec<Scalar> = found.into_iter().flat_map(|it| it.values).collect();
        let Some(mut layers) = Layers::before(&block, &values).filter(|_| !values.is_empty()) else { break };
        layers.inner.outputs = values.clone();
        let read = |computed: &Source| values.into_iter().zip(computed.columns()).collect();
        block = layers.stacked(Finish::Once, read, context.aliases);
    }
    block
}

fn join_laterally(block: &mut Block, subquery: &Subquery, &Context { aliases, .. }: &Context) {
    if !matches!(subquery.relation.select(), Some((_, Finish::Total(_)))) {
        return left_join(block, subquery, aliases);
    }
    let total = Source::new(aliases.fresh(None), subquery.relation.clone());
    let value = |(at, column)| (Scalar::only(subquery.relation.clone(), at), column);
    Replace::of(total.columns().into_iter().enumerate().map(value)).in_results(block);
    block.sources.push(total);
}
