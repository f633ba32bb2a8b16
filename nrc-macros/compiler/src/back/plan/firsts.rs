//! `SELECT (SELECT a … LIMIT 1), (SELECT b … LIMIT 1) ⇝ SELECT f.a, f.b LEFT JOIN (SELECT a, b … LIMIT 1) f`
//!
//! A `first()` of which several columns are read is then found once, and not once for each. Without LATERAL, it applies
//! only where that is still a probe for each row.

use super::subqueries::{all_subqueries, has_subqueries, left_join};
use crate::back::lift::slices::can_look_up;
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Relation};

pub(in crate::back) fn join(relation: Relation, context: &Context) -> Relation {
    if has_subqueries(&relation) { relation.map_blocks(|block| join_in(block, context)) } else { relation }
}

fn join_in(mut block: Block, context: &Context) -> Block {
    for subquery in all_subqueries(&block).iter().filter(|it| it.values.len() > 1) {
        let relation = &subquery.relation;
        let is_joined_cheaply = match relation.select() {
            Some((_, Finish::Total(_))) | None => false,
            _ if !block.varies(&relation.extent) => block.sources.is_empty(),
            Some((rows, Finish::All)) => rows.probe_order().is_some(),
            _ => subquery.is_always_run && (context.dialect.has_lateral || can_look_up(relation)),
        };
        if is_joined_cheaply {
            left_join(&mut block, subquery, context.aliases);
        }
    }
    block
}
