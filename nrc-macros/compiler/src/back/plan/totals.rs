//! `SELECT (SELECT f(a) FROM t), (SELECT g(b) FROM t) ⇝ SELECT f(a), g(b) FROM t`
//!
//! Several aggregates of the same rows then share one scan.

use super::subqueries::Replace;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Aliases, Block, Finish, Fold, Form, Rewrite, Scalar, Source, Substitution};

pub(in crate::back) fn share_scans(mut block: Block, aliases: &Aliases) -> Block {
    if !block.sources.is_empty() {
        return block;
    }
    let mut scans = Vec::new();
    block.scalars().for_each(|scalar| find_scans(scalar, &mut scans));
    for scan in scans.into_iter().filter(Scan::is_worth_sharing) {
        let source = Source::new(aliases.fresh(None), scan.rows.finish(Finish::Total(scan.folds)));
        block = Replace(scan.totals.into_iter().zip(source.columns()).collect()).inside_block(&block);
        block.sources.push(source);
    }
    block
}

struct Scan {
    /// With an output for each total.
    rows: Block,
    folds: Vec<Fold>,
    totals: Vec<Scalar>,
}

impl Scan {
    /// Lifting could not give a correlated total its row where nothing matches. Alone, the count of a table and the ends of an index need no scan at all.
    fn is_worth_sharing(&self) -> bool {
        let is_quick = |fold: &Fold| match fold.function {
            Aggregate::Count => true,
            Aggregate::Min | Aggregate::Max => self.rows.outputs[fold.at].is_indexed(),
            Aggregate::Sum | Aggregate::Avg => false,
        };
        self.folds.len() > 1
            && self.rows.extent().is_closed()
            && !(self.rows.filters.is_empty() && self.folds.iter().all(is_quick))
    }

    /// The block's operand in terms of this scan's aliases, if the two range over the same rows.
    fn operand_of(&self, block: &Block) -> Option<Scalar> {
        let aliases = block.sources.iter().zip(&self.rows.sources).map(|(theirs, ours)| (theirs.alias, ours.alias));
        // A subquery might bind one of this scan's aliases again.
        let is_simple = block.outputs.iter().all(|output| !output.extent.has_subquery);
        let mut renamed = Substitution::renaming(aliases).rebind(block);
        (is_simple && renamed.sources == self.rows.sources && renamed.filters == self.rows.filters)
            .then(|| renamed.outputs.remove(0))
    }
}

fn find_scans(scalar: &Scalar, scans: &mut Vec<Scan>) {
    let total = scalar.subquery().and_then(|relation| relation.select());
    let (Form::Only(_, 0), Some((block, Finish::Total(folds)))) = (&scalar.form, total) else {
        let operands = scalar.operands().iter().filter(|operand| operand.extent.has_subquery);
        return operands.for_each(|operand| find_scans(operand, scans));
    };
    if scans.iter().any(|scan| scan.totals.contains(scalar)) {
        return;
    }
    match scans.iter_mut().find_map(|scan| Some((scan.operand_of(block)?, scan))) {
        Some((operand, scan)) => {
            scan.folds.push(Fold { at: scan.rows.append(operand), ..folds[0].clone() });
            scan.totals.push(scalar.clone());
        }
        None => scans.push(Scan { rows: block.clone(), folds: folds.clone(), totals: vec![scalar.clone()] }),
    }
}
