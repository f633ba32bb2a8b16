//! `SELECT (SELECT a … LIMIT 1), (SELECT b … LIMIT 1) ⇝ SELECT f.a, f.b LEFT JOIN (SELECT a, b … LIMIT 1) f`
//!
//! A `first()` of which several columns are read is then found once, and not once for each.

use super::subqueries::{left_join, movable};
use crate::ir::normal::{Aliases, Block};

pub(in crate::back) fn join(mut block: Block, aliases: &Aliases) -> Block {
    for (subquery, columns) in movable(&block) {
        if columns.len() > 1 {
            left_join(&mut block, &subquery, aliases);
        }
    }
    block
}
