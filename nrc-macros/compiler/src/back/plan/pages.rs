//! `SELECT (q) FROM t ORDER BY k LIMIT n ⇝ SELECT (q) FROM (SELECT … FROM t ORDER BY k LIMIT n) ORDER BY k`
//!
//! What only the outputs need is then computed for the rows of the page, whose keys later passes can use. It costs one
//! more sort of the page.

use super::correlation::{Correlation, correlation, is_quick, may_stop_early};
use super::layers::{Layers, can_be_layered};
use super::scans::scans;
use super::subqueries::{Subquery, all_subqueries, subqueries};
use crate::back::walk::Context;
use crate::ir::normal::{Alias, Block, Finish, Order, Relation, Scalar, Slice, Source};

pub(in crate::back) fn cut_first(relation: Relation, &Context { aliases, .. }: &Context) -> Relation {
    let Some((block, Finish::Slice(slice))) = relation.select().filter(|_| gains(&relation)) else { return relation };
    let sorted = slice.order.iter().chain(&slice.ties).map(|key| key.at);
    let later = later_joins(block, slice);
    let mut layers = Layers::of(block, |alias| !later.contains(&alias), |_| false);
    let mut moved = |keys: &[Order]| -> Vec<Order> {
        keys.iter().map(|key| Order { at: layers.inner.expose(&block.outputs[key.at]), ..key.clone() }).collect()
    };
    let page = Slice { order: moved(&slice.order), ties: moved(&slice.ties), ..slice.clone() };
    // What the page has computed already, it passes on.
    let known = subqueries(block, sorted).into_iter().filter(|it| it.is_always_run).flat_map(|it| it.values);
    let known: Vec<(Scalar, usize)> = known.map(|value| (value.clone(), layers.inner.expose(&value))).collect();
    let values = |page: &Source| known.into_iter().map(|(value, at)| (value, page.column(at))).collect();
    let order = Slice { limit: None, offset: None, ..slice.clone() };
    layers.stacked(Finish::Slice(page), values, aliases).finish(Finish::Slice(order))
}

/// Whether it is a page whose outputs would cost less once it is cut.
fn gains(relation: &Relation) -> bool {
    let Some((block, Finish::Slice(slice))) = relation.select() else { return false };
    let is_nested = |it: &Source| it.left_join.is_some() && it.relation.derived().is_some();
    let may_gain = block.outputs.iter().any(|it| it.extent.has_subquery) || block.sources.iter().any(is_nested);
    if !may_gain || slice.limit.is_none() || !can_be_layered(block) || block.is_unique_on(&[]) {
        return false;
    }
    let needed = subqueries(block, slice.order.iter().chain(&slice.ties).map(|key| key.at));
    let mut extra = all_subqueries(block);
    extra.retain(|it| block.varies(&it.relation.extent) && !needed.iter().any(|other| other.relation == it.relation));
    // An engine that reads just the page's rows runs a plain probe just for those. It may read more where
    // an index gives only a part of the order, which matters unless the probes are quick.
    let reads_only_the_page = may_stop_early(relation)
        && slice.offset.is_none()
        && (is_in_index_order(block, slice) || extra.iter().all(|it| is_quick(&it.relation)));
    let is_plain = |it: &Subquery| {
        (it.runs == 1 || it.values.len() > 1) && (it.is_test() || correlation(&it.relation, block) != Correlation::Scan)
    };
    let are_plain = extra.iter().all(is_plain) && scans(&extra).iter().all(|scan| scan.values.len() == 1);
    let is_cheap = extra.is_empty() || reads_only_the_page && are_plain;
    let is_flattened =
        |source: &Source| matches!(source.relation.select(), Some((_, Finish::All))) && source.relation.is_probe();
    let later = later_joins(block, slice);
    let mut joins = block.sources.iter().filter(|source| later.contains(&source.alias));
    !is_cheap || joins.any(|source| !(reads_only_the_page && is_flattened(source)))
}

/// Whether an index that gives the first key gives the others too: they go the same way, and only break ties.
fn is_in_index_order(block: &Block, slice: &Slice) -> bool {
    let Some((first, others)) = slice.order.split_first() else { return true };
    let identity = block.identity().unwrap_or_default();
    others.iter().all(|key| key.direction == first.direction && identity.contains(&block.outputs[key.at]))
}

/// The left-joined subqueries that give one row at most, and that neither a filter nor the order needs.
fn later_joins(block: &Block, slice: &Slice) -> Vec<Alias> {
    let mut later = Vec::new();
    for (at, source) in block.sources.iter().enumerate().skip(1).rev() {
        if source.left_join.is_none() || source.relation.derived().is_none() {
            continue;
        }
        let keys = slice.order.iter().chain(&slice.ties).map(|key| &block.outputs[key.at]);
        let others = block.sources[at + 1..].iter().filter(|it| !later.contains(&it.alias));
        let is_needed = keys
            .chain(&block.filters)
            .chain(others.clone().flat_map(Source::conditions))
            .any(|it| it.extent.mentions(source.alias))
            || others.into_iter().any(|it| it.relation.extent.mentions(source.alias));
        if !is_needed && Block::over(source.clone(), Vec::new()).is_unique_on(&[]) {
            later.push(source.alias);
        }
    }
    later
}
