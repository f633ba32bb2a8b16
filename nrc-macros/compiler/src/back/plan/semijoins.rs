//! `FROM o WHERE EXISTS (SELECT … FROM t WHERE t.key = o.k) ⇝ FROM o JOIN t ON t.key = o.k`
//!
//! It finds one row at most, so it is a join, which the engine may also start from. It keeps the old order to choose.

use super::correlation::may_stop_early;
use super::subqueries::has_room;
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Form, Relation, Scalar};

pub(in crate::back) fn join(relation: Relation, context: &Context) -> Relation {
    let has_join = |block: &Block| block.filters.iter().any(|filter| joined_rows(filter, block).is_some());
    let applies = !context.dialect.joins_exists && relation.derived().is_some_and(|it| it.blocks.iter().any(has_join));
    // The engine orders a join without regard to a limit.
    if !applies || may_stop_early(&relation) && !relation.columns.is_empty() {
        return relation;
    }
    relation.map_blocks(|mut block| {
        // As a filter it spares the rows that it rejects a later subquery, which the engine may run before a join.
        let is_costly = |it: &Scalar| it.extent.has_subquery && !is_list_test(it) && joined_rows(it, &block).is_none();
        let last_costly = block.filters.iter().rposition(is_costly);
        for (at, filter) in std::mem::take(&mut block.filters).into_iter().enumerate() {
            match joined_rows(&filter, &block).filter(|_| has_room(&block) && last_costly < Some(at)) {
                Some(rows) => {
                    let rows = rows.refreshed(context.aliases);
                    block.sources.extend(rows.sources);
                    block.filters.extend(rows.filters);
                }
                None => block.filters.push(filter),
            }
        }
        block
    })
}

fn joined_rows<'a>(filter: &'a Scalar, block: &Block) -> Option<&'a Block> {
    let Form::Exists(relation) = &filter.form else { return None };
    let (rows, Finish::All) = relation.select()? else { return None };
    let is_plain = rows.sources.iter().all(|it| it.table().is_some() && it.left_join.is_none());
    (is_plain
        && !relation.extent.may_raise
        && block.varies(&relation.extent)
        && rows.is_unique_on(&[])
        && relation.is_probe())
    .then_some(rows)
}

fn is_list_test(filter: &Scalar) -> bool {
    let mut reads_a_table = false;
    filter.each_relation(&mut |relation| {
        reads_a_table |= relation.sources().any(|source| source.table().is_some());
        !reads_a_table
    });
    !reads_a_table
}
