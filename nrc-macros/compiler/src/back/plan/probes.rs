//! `SELECT (SELECT f(a) FROM t WHERE c(o)), (SELECT g(b) FROM t WHERE c(o)) FROM o ⇝ … o LEFT JOIN t ON c(o) GROUP BY o`
//!
//! The aggregates of one collection share one probe of its index. With LATERAL, that is a subquery in FROM. It applies
//! only where one of them would have run for each row anyway.

use super::correlation::{Correlation, correlation, may_stop_early};
use super::joins::merge_sources;
use super::layers::Layers;
use super::left_joins::flatten;
use super::scans::{Scan, scans};
use super::subqueries::{Replace, Subquery, all_subqueries, has_room, has_subqueries};
use crate::back::walk::Context;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Fold, Relation, Rewrite, Scalar, Source};

pub(in crate::back) fn share(relation: Relation, context: &Context) -> Relation {
    if !has_subqueries(&relation) {
        return relation;
    }
    let stops_early = may_stop_early(&relation);
    relation.map_blocks(|block| share_in(block, stops_early, context))
}

fn share_in(mut block: Block, stops_early: bool, context: &Context) -> Block {
    let correlated = |block: &Block| -> Vec<Subquery> {
        all_subqueries(block).into_iter().filter(|it| block.varies(&it.relation.extent)).collect()
    };
    let shared =
        |block: &Block| scans(&correlated(block)).into_iter().filter(|it| it.values.len() > 1 && it.is_always_run);
    for turn in 0..shared(&block).count() {
        let Some(scan) = shared(&block).max_by_key(|it| it.values.len()).filter(|_| has_room(&block)) else { break };
        let is_probe = matches!(correlation(&scan.relation(), &block), Correlation::Probe | Correlation::Peers);
        if context.dialect.has_lateral {
            let total = Source::new(context.aliases.fresh(None), scan.relation());
            Replace::of(scan.replacements(|at| total.column(at))).in_results(&mut block);
            block.sources.push(total);
        } else if let Some(grouped) =
            (!stops_early && (is_probe || turn == 0)).then(|| group(&block, &scan, context)).flatten()
        {
            block = grouped;
        } else {
            break;
        }
    }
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
    folds.iter().filter(|it| it.function == Aggregate::Count).for_each(|it| rows.outputs[it.at] = marker.clone());
    let is_required = needs_a_row(&layers.outer.filters, scan, &rows, &folds);
    let joined = Source {
        alias: context.aliases.fresh(None),
        relation: rows.finish(Finish::All),
        left_join: (!is_required).then(Vec::new),
    };
    let start = layers.inner.outputs.len();
    layers.inner.outputs.extend(joined.columns());
    layers.inner.sources.push(joined);
    layers.inner = flatten(merge_sources(layers.inner, false, context.aliases), context);
    // What is still a subquery would be computed for every row first.
    if layers.inner.sources.iter().skip(1).any(|it| layers.inner.varies(&it.relation.extent) && it.left_join.is_some())
    {
        return None;
    }
    if is_required {
        layers.outer.filters.retain(|filter| !scan.tests_for_any_row().any(|test| test == filter));
    }
    let moved = |fold: Fold| Fold { at: start + fold.at, filter: fold.filter.map(|at| start + at), ..fold };
    let finish = Finish::Group { keys, folds: folds.into_iter().map(moved).collect() };
    Some(layers.stacked(finish, |groups| scan.replacements(|at| groups.column(start + at)), context.aliases))
}

/// Whether the filters reject an outer row for which the scan finds nothing.
fn needs_a_row(filters: &[Scalar], scan: &Scan, rows: &Block, folds: &[Fold]) -> bool {
    let of_nothing = |at: usize| match folds[at].function {
        Aggregate::Count => Scalar::int(0),
        Aggregate::Sum => Scalar::zero(&scan.values[at].base()),
        Aggregate::Min | Aggregate::Max | Aggregate::Avg => Scalar::null(rows.outputs[at].base()),
    };
    Block { filters: Replace::of(scan.replacements(of_nothing)).conditions(filters), ..Block::default() }.is_void()
}
