//! `SELECT (SELECT f(a) FROM t WHERE c(o)), (SELECT g(b) FROM t WHERE c(o)) FROM o ⇝ … o LEFT JOIN t ON c(o) GROUP BY o`
//!
//! The aggregates of one collection then share one probe of its index, and an engine that can hash may read the table
//! once instead. It applies only where one of them would have run for each row anyway, and costs at most a sort of what
//! that reads. Where the rows are few, or may not all be read, an engine with LATERAL keeps a probe in its FROM.

use super::correlation::{Correlation, correlation, may_stop_early};
use super::joins::merge_sources;
use super::layers::Layers;
use super::left_joins::flatten;
use super::scans::{Scan, scans};
use super::subqueries::{Replace, Subquery, all_subqueries, has_room, has_subqueries};
use crate::back::walk::Context;
use crate::error::bug;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Fold, Op, Relation, Rewrite, Scalar, Source};

pub(in crate::back) fn share(relation: Relation, context: &Context) -> Relation {
    if !has_subqueries(&relation) {
        return relation;
    }
    let stops_early = may_stop_early(&relation);
    relation.map_blocks(|block| share_in(block, stops_early, context))
}

fn share_in(mut block: Block, stops_early: bool, context: &Context) -> Block {
    let scans_of = |block: &Block| {
        let mut correlated: Vec<Subquery> = all_subqueries(block);
        correlated.retain(|it| block.varies(&it.relation.extent));
        let mut found = scans(&correlated);
        found.retain(|scan| scan.is_always_run && (scan.values.len() > 1 || context.dialect.hashes_joins));
        found.sort_by_key(|scan| std::cmp::Reverse(scan.values.len()));
        found
    };
    let has_few_rows = block.is_found_by_index();
    for turn in 0..scans_of(&block).len() {
        let shared = |scan: Scan| {
            let is_probe = matches!(correlation(&scan.relation(), &block), Correlation::Probe | Correlation::Peers);
            let is_joined = match context.dialect.hashes_joins {
                true => is_probe && (!has_few_rows || scan.rows.sources.len() > 1 && scan.values.len() > 1),
                // Groups of groups come in no order, and would have to be sorted with all their rows.
                false => turn == 0 || scan.rows.sources.len() > 1 || scan.values.len() > 3,
            };
            let grouped = (is_joined && !stops_early).then(|| group(&block, &scan, context)).flatten();
            grouped.or_else(|| {
                (context.dialect.has_lateral && scan.values.len() > 1).then(|| probe(&block, &scan, context))
            })
        };
        let Some(shared) = scans_of(&block).into_iter().find_map(shared).filter(|_| has_room(&block)) else { break };
        block = shared;
    }
    block
}

fn probe(block: &Block, scan: &Scan, context: &Context) -> Block {
    let (mut block, total) = (block.clone(), Source::new(context.aliases.fresh(None), scan.relation()));
    Replace::of(scan.replacements(|at| total.column(at))).in_results(&mut block);
    block.sources.push(total);
    block
}

/// Joins the scan's rows to the block's, and groups them by the block's again.
fn group(block: &Block, scan: &Scan, context: &Context) -> Option<Block> {
    let mut layers = Layers::before(block, &scan.values)?;
    // Groups in the order of a page need no sort.
    let ordered = layers.inner.sources.iter().flat_map(|source| match source.relation.select() {
        Some((_, Finish::Slice(page))) => {
            page.order.iter().chain(&page.ties).map(|key| source.column(key.at)).collect()
        }
        _ => Vec::new(),
    });
    let columns = [ordered.collect(), layers.inner.identity()?, layers.read_columns()].concat();
    let mut keys: Vec<usize> = columns.iter().map(|column| layers.inner.expose(column)).collect();
    keys.sort_unstable();
    keys.dedup();

    let (mut rows, folds) = scan.folded();
    let marker = rows.sources.iter().filter(|it| it.left_join.is_none()).find_map(Source::marker)?;
    folds
        .iter()
        .filter(|it| it.function == Aggregate::Count && !it.distinct)
        .for_each(|it| rows.outputs[it.at] = marker.clone());
    let is_required = needs_a_row(&layers.outer.filters, scan, &rows, &folds);
    let tests: Vec<(usize, Scalar)> =
        folds.iter().filter_map(|fold| Some((fold.filter?, rows.outputs[fold.filter?].clone()))).collect();
    let joined = Source {
        alias: context.aliases.fresh(None),
        relation: rows.finish(Finish::All),
        left_join: (!is_required).then(Vec::new),
    };
    let (start, alias) = (layers.inner.outputs.len(), joined.alias);
    layers.inner.outputs.extend(joined.columns());
    layers.inner.sources.push(joined);
    if is_required {
        layers.outer.filters.retain(|filter| !scan.tests_for_any_row().any(|test| test == filter));
    }
    let moved = |fold: Fold| Fold { at: start + fold.at, filter: fold.filter.map(|at| start + at), ..fold };
    let finish = Finish::Group { keys, folds: folds.into_iter().map(moved).collect() };
    let mut block = layers.stacked(finish, |groups| scan.replacements(|at| groups.column(start + at)), context.aliases);
    let groups = &mut block.sources[0].relation;
    *groups = flatten(groups.map_blocks(|rows| merge_sources(rows, false, context.aliases)), context);
    // An absent row's operands are NULL, so a FILTER need not test for it.
    *groups = groups.map_blocks(|mut rows| {
        for (at, test) in tests.iter().filter(|(_, it)| it.operands_of(&Op::Case).is_none() && !it.extent.calls_engine)
        {
            if let Some([_, bare, _]) =
                rows.outputs[start + at].operands_of(&Op::Case).filter(|_| !test.extent.has_subquery)
            {
                rows.outputs[start + at] = bare.clone();
            }
        }
        rows
    });
    // What is still a subquery would be computed for every row first.
    let is_lifted = !context.dialect.has_lateral && groups.sources().any(|it| it.alias == alias);
    (!is_lifted).then_some(block)
}

/// Whether the filters reject an outer row for which the scan finds nothing.
fn needs_a_row(filters: &[Scalar], scan: &Scan, rows: &Block, folds: &[Fold]) -> bool {
    let of_nothing = |at: usize| match folds[at].function.standard() {
        Some(Aggregate::Count) => Scalar::int(0),
        Some(Aggregate::Sum) => Scalar::zero(&scan.values[at].base()),
        Some(Aggregate::Min | Aggregate::Max | Aggregate::Avg) => Scalar::null(rows.outputs[at].base()),
        None => bug("only standard aggregates share a scan"),
    };
    Block { filters: Replace::of(scan.replacements(of_nothing)).conditions(filters), ..Block::default() }.is_void()
}
