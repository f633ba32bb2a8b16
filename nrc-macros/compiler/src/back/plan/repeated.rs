//! `SELECT (SELECT f(x) FROM t WHERE t.k = o.k) FROM o ⇝ SELECT g.f FROM o LEFT JOIN LATERAL (…) g`
//!
//! It applies where each run of the subquery would scan a table, or many outer rows would repeat the same run. Lifting
//! then computes it once for all of them, which reads no more than those runs would, or than one whole scan.

use super::correlation::{Correlation, correlation, may_stop_early};
use super::membership::is_convertible;
use super::scans::scans;
use super::subqueries::{Replace, Subquery, all_subqueries, has_room, has_subqueries, left_join};
use crate::back::walk::Context;
use crate::ir::calculus::{Aggregate, Prim};
use crate::ir::normal::{Block, Finish, Fold, Form, Op, Relation, Scalar, Source};
use crate::ir::syntax::Comparison;

pub(in crate::back) fn join(relation: Relation, context: &Context) -> Relation {
    if !has_subqueries(&relation) {
        return relation;
    }
    let stops_early = may_stop_early(&relation);
    relation.map_blocks(|block| join_in(block, stops_early, context))
}

fn join_in(mut block: Block, stops_early: bool, context: &Context) -> Block {
    if block.extent().is_closed() && block.is_unique_on(&[]) {
        return block;
    }
    let rows = block.clone();
    let is_repeated = |subquery: &Relation| {
        rows.varies(&subquery.extent)
            && match correlation(subquery, &rows) {
                Correlation::Scan => true,
                Correlation::Peers => !stops_early,
                Correlation::Probe | Correlation::Loose => false,
            }
    };
    for test in all_subqueries(&block).iter().filter(|it| it.is_test() && rows.varies(&it.relation.extent)) {
        let Some((inner, Finish::All)) = test.relation.select() else { continue };
        let is_scanned = !context.dialect.joins_exists
            && correlation(&test.relation, &rows) == Correlation::Scan
            && !is_convertible(inner);
        let repeats_a_source =
            inner.sources.iter().any(|it| !inner.varies(&it.relation.extent) && is_repeated(&it.relation));
        if is_scanned || repeats_a_source {
            join_test(&mut block, test, inner, context);
        }
    }
    for scan in scans(&all_subqueries(&block)) {
        let total = scan.relation();
        if scan.values.len() > 1 && is_repeated(&total) {
            Replace::of(scan.replacements(|at| Scalar::only(total.clone(), at))).in_results(&mut block);
        }
    }
    for subquery in all_subqueries(&block).iter().filter(|it| !it.is_test() && is_repeated(&it.relation)) {
        left_join(&mut block, subquery, context.aliases);
    }
    block
}

/// Makes an EXISTS a join where it finds one row at most, and the test of an aggregate otherwise.
fn join_test(block: &mut Block, test: &Subquery, rows: &Block, context: &Context) {
    if !has_room(block) {
        return;
    }
    let joined = |relation| Source { alias: context.aliases.fresh(None), relation, left_join: Some(Vec::new()) };
    let grouped = |rows: Block, functions: &[Aggregate]| {
        let folds = functions.iter().enumerate().map(|(at, function)| Fold::new(at, *function)).collect();
        joined(rows.finish(Finish::Group { keys: Vec::new(), folds }))
    };
    let (source, holds) = if let Some((rest, comparison, [own, outer])) = one_comparison(rows) {
        // Some value passes a comparison just where the least or the greatest does.
        let source = grouped(Block { outputs: vec![own.clone(), own], ..rest }, &[Aggregate::Min, Aggregate::Max]);
        let ends = match comparison {
            Comparison::Lt | Comparison::Le => 0..1,
            Comparison::Gt | Comparison::Ge => 1..2,
            Comparison::Eq | Comparison::Ne => 0..2,
        };
        let passes = Scalar::any(ends.clone().map(|at| source.column(at).compare(comparison, &outer)));
        let holds = Scalar::all([source.column(ends.start).not_null(), outer.not_null(), passes]);
        (source, holds)
    } else {
        let ones = Block { outputs: vec![Scalar::int(1)], ..rows.clone() };
        let source =
            if rows.is_unique_on(&[]) { joined(ones.finish(Finish::All)) } else { grouped(ones, &[Aggregate::Count]) };
        let holds = source.column(0).not_null();
        (source, holds)
    };
    Replace::of([(test.values[0].clone(), holds)]).in_results(block);
    block.sources.push(source);
}

/// The rows without their one correlated filter that is no equality, and that filter: its own side, then the outer one.
fn one_comparison(rows: &Block) -> Option<(Block, Comparison, [Scalar; 2])> {
    let is_local = |it: &Scalar| it.extent.free.iter().all(|alias| rows.binds(*alias));
    let (others, filters): (Vec<_>, _) =
        rows.filters.iter().cloned().partition(|it| !is_local(it) && it.equated().is_none());
    let [filter] = &others[..] else { return None };
    let Form::Apply(Op::Prim(Prim::Compare(comparison)), sides, _) = &filter.form else { return None };
    let own = (0..2).find(|at| is_local(&sides[*at]) && !rows.varies(&sides[1 - at].extent))?;
    let comparison = if own == 0 { *comparison } else { comparison.mirrored() };
    Some((Block { filters, ..rows.clone() }, comparison, [sides[own].clone(), sides[1 - own].clone()]))
}
