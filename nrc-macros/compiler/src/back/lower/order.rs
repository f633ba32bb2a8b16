//! Sort keys.

use super::scope::{Lowering, Wanted};
use crate::ir::normal::Duplicates;
use crate::ir::normal::{Block, Finish, Order, Relation, Scalar, Slice};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Direction;

impl Lowering<'_> {
    /// A key with a subquery names the output that has it, or the subquery would run again. So does one that ORDER BY
    /// cannot hold.
    pub fn sort_keys(&mut self, block: &Block, slice: &Slice, wanted: &Wanted) -> Vec<(Expr, Direction)> {
        let mut keys = Vec::new();
        if slice.limit.is_some() && counts_upwards(block, slice) {
            return keys;
        }
        for key in slice.order.iter().chain(&slice.ties) {
            let value = &block.outputs[key.at];
            let would_rerun =
                self.dialect.reruns_sort_keys && value.extent.has_subquery && key.direction.collation.is_none();
            let output = wanted.iter().position(|(at, _)| block.varies(&value.extent) && block.outputs[*at] == *value);
            match output.map(|at| Scalar::index(at + 1)) {
                Some(position) if would_rerun => keys.push((self.expr(&position), key.direction.clone())),
                position => keys.extend(self.key(block, key, position.as_ref())),
            }
        }
        keys
    }

    pub fn keys(&mut self, block: &Block, keys: &[Order]) -> Vec<(Expr, Direction)> {
        keys.iter().filter_map(|key| self.key(block, key, None)).collect()
    }

    /// Leaves out a key that is the same in every row, as SQL would read an integer as a position.
    fn key(&mut self, block: &Block, key: &Order, position: Option<&Scalar>) -> Option<(Expr, Direction)> {
        let varying = |this: &mut Self, key: &[Scalar]| match (key[0].negated_column(), position) {
            _ if !block.varies(&key[0].extent) => Vec::new(),
            (_, Some(position)) if this.cannot_sort_by(block, &key[0]) => vec![this.expr(position)],
            (Some(column), _) => vec![Expr::new(Kind::Reversed(this.expr(column)), column.base(), false)],
            (None, _) => this.exprs(key),
        };
        Some((self.chosen_key(&block.outputs[key.at], &varying).pop()?, key.direction.clone()))
    }

    /// The outputs that a SELECT needs beside these, since its ORDER BY can only name them.
    pub fn sorted_outputs(&self, relation: &Relation, wanted: &Wanted) -> Vec<usize> {
        let Some((block, Finish::Slice(slice))) = relation.select() else { return Vec::new() };
        let mut more = Vec::new();
        for key in slice.order.iter().chain(&slice.ties) {
            let value = &block.outputs[key.at];
            let is_there = wanted.iter().map(|(at, _)| at).chain(&more).any(|at| block.outputs[*at] == *value);
            more.extend((!is_there && self.cannot_sort_by(block, value)).then_some(key.at));
        }
        more
    }

    fn cannot_sort_by(&self, block: &Block, key: &Scalar) -> bool {
        // Groups may be part of the same SELECT, which then sorts by their keys and aggregates as they are written.
        let reads_outer_rows = match block.sole_source().and_then(|source| source.relation.select()) {
            Some((input, Finish::Group { .. })) => input.outputs.iter().any(|it| self.hides_outer_columns(input, it)),
            _ => false,
        };
        block.varies(&key.extent) && (reads_outer_rows || self.hides_outer_columns(block, key))
    }

    /// Whether the value mentions columns that the block's ORDER BY and GROUP BY cannot see.
    pub fn hides_outer_columns(&self, block: &Block, value: &Scalar) -> bool {
        !self.dialect.keys_see_outer_columns && value.extent.free.iter().any(|alias| !block.binds(*alias))
    }
}

/// Whether it sorts one range by its numbers. Those come in order, and a sort would wait for the last before the limit.
fn counts_upwards(block: &Block, slice: &Slice) -> bool {
    let Some((source, range)) = block.sole_source().and_then(|it| Some((it, it.relation.derived()?))) else {
        return false;
    };
    let is_range = range.finish == Finish::Recursion(Duplicates::Never) && range.blocks[0].sources.is_empty();
    is_range
        && slice.order.first().is_some_and(|key| block.outputs[key.at] == source.column(0) && !key.direction.descending)
}
