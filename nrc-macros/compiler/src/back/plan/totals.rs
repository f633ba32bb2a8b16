//! `SELECT (SELECT f(a) FROM t), (SELECT g(b) FROM t WHERE c) ⇝ SELECT f(a), g(b) FILTER (WHERE c) FROM t`
//!
//! Several aggregates of the same rows share a scan that one of them needed anyway. This is for those that do not depend
//! on the block's own rows; `probes` has the others.

use super::scans::scans;
use super::subqueries::{Replace, all_subqueries};
use crate::back::walk::Context;
use crate::ir::normal::{Block, Scalar, Source};

pub(in crate::back) fn share_scans(mut block: Block, &Context { aliases, .. }: &Context) -> Block {
    let mut constant = all_subqueries(&block);
    // Lifting could not give a correlated total its row where nothing matches.
    constant.retain(|it| it.relation.extent.is_closed());
    let is_alone = block.sources.is_empty();
    for scan in scans(&constant).into_iter().filter(|scan| scan.values.len() > 1) {
        let total = Source::new(aliases.fresh(None), scan.relation());
        let result = |at| if is_alone { total.column(at) } else { Scalar::only(total.relation.clone(), at) };
        Replace::of(scan.replacements(result)).in_results(&mut block);
        block.sources.extend(is_alone.then_some(total));
    }
    block
}
