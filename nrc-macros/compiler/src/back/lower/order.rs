//! Sort keys.

use super::scope::{Lowering, Wanted};
use crate::ir::normal::{Block, Order, Scalar, Slice};
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Direction;

impl Lowering<'_> {
    /// A key with a subquery names the output that has it, or the subquery would run again.
    pub fn sort_keys(&mut self, block: &Block, slice: &Slice, wanted: &Wanted) -> Vec<(Expr, Direction)> {
        let mut keys = Vec::new();
        for key in slice.order.iter().chain(&slice.ties) {
            let value = &block.outputs[key.at];
            let can_name =
                self.dialect.reruns_sort_keys && value.extent.has_subquery && key.direction.collation.is_none();
            match wanted
                .iter()
                .position(|(at, _)| can_name && block.varies(&value.extent) && block.outputs[*at] == *value)
            {
                Some(at) => keys.push((self.expr(&Scalar::index(at + 1)), key.direction.clone())),
                None => keys.extend(self.keys(block, [key])),
            }
        }
        keys
    }

    /// Leaves out the keys that are the same in every row, as SQL would read an integer as a position.
    pub fn keys<'o>(&mut self, block: &Block, keys: impl IntoIterator<Item = &'o Order>) -> Vec<(Expr, Direction)> {
        let varying = |this: &mut Self, key: &[Scalar]| match key[0].negated_column() {
            _ if !block.varies(&key[0].extent) => Vec::new(),
            Some(column) => vec![Expr::new(Kind::Reversed(this.expr(column)), column.base(), false)],
            None => this.exprs(key),
        };
        let lower =
            |key: &Order| Some((self.chosen_key(&block.outputs[key.at], &varying).pop()?, key.direction.clone()));
        keys.into_iter().filter_map(lower).collect()
    }
}
