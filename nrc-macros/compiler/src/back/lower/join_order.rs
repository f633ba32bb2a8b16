//! The few joins whose order is known to be right at any size, though an engine that guesses sizes may turn them round.

use crate::ir::normal::{Block, Finish, Form, Shape, Source};

/// Whether the table is to be looked up from the sources before it.
pub(super) fn must_be_looked_up(block: &Block, table: &Source) -> bool {
    let at = block.sources.iter().position(|it| it.alias == table.alias).unwrap_or(0);
    let earlier = &block.sources[..at];
    let is_earlier = |alias| earlier.iter().any(|it| it.alias == alias);
    match earlier {
        _ if table.left_join.is_some() || table.table().is_none() => false,
        [] => false,
        // Going through these keys costs no more than finding them did, whereas the table may be of any size.
        [keys] if is_computed_whole(keys) => {
            block.indexed_bounds(table, is_earlier).iter().any(|it| it.is_equality && !it.inputs.is_empty())
        }
        // The other way round, the subquery that gives its keys would run for each pair of rows.
        _ => {
            let has_its_keys = block.filters.iter().any(|filter| match &filter.form {
                Form::In(values, rows) => {
                    table.identity().as_ref() == Some(values) && rows.extent.free.iter().any(|it| is_earlier(*it))
                }
                _ => false,
            });
            let is_tied = |source: &Source| block.bounds_on(source, is_earlier).iter().any(|it| !it.inputs.is_empty());
            has_its_keys && earlier[1..].iter().all(is_tied)
        }
    }
}

fn is_computed_whole(keys: &Source) -> bool {
    match &keys.relation.shape {
        _ if keys.left_join.is_some() => false,
        Shape::Rows { is_set, .. } => *is_set,
        _ => matches!(keys.relation.select(), Some((_, Finish::Distinct | Finish::Once))),
    }
}
