//! `SELECT DISTINCT key … ⇝ SELECT key …`, `… WHERE key = x LIMIT 1 ⇝ … WHERE key = x`, `SELECT * FROM (q) ⇝ q`
//!
//! A DISTINCT or a LIMIT that keys make needless goes, and so does a SELECT that only wraps another.

use crate::back::walk::Context;
use crate::ir::normal::{Aliases, Block, Finish, Order, Relation, Rewrite, Scalar, Slice, Source, Substitution};

pub(in crate::back) fn simplify(mut relation: Relation, &Context { aliases, .. }: &Context) -> Relation {
    while let Some(simpler) = relation.select().and_then(|(block, finish)| step(block, finish, aliases)) {
        relation = simpler;
    }
    relation
}

/// Leaves a page as it is, since others may share it by now.
pub(in crate::back) fn simplify_around_pages(relation: Relation, context: &Context) -> Relation {
    let is_over_page = |(block, finish): (&Block, &Finish)| {
        *finish != Finish::Distinct
            && block.sole_source().is_some_and(|it| it.relation.extent.is_closed() && it.relation.is_page())
    };
    match relation.select() {
        Some(select) if is_over_page(select) => relation,
        Some((block, Finish::Distinct)) if block.is_unique_on(&block.outputs) => block.clone().finish(Finish::All),
        _ => simplify(relation, context),
    }
}

fn step(block: &Block, finish: &Finish, aliases: &Aliases) -> Option<Relation> {
    let keeps_one = |slice: &Slice| slice.offset.is_none() && slice.limit.iter().all(|it| it.as_int() > Some(0));
    match finish {
        Finish::Group { keys, folds } if folds.is_empty() && keys.len() == block.outputs.len() => {
            return Some(block.clone().finish(Finish::Distinct));
        }
        Finish::Distinct if block.is_unique_on(&block.outputs) => return Some(block.clone().finish(Finish::All)),
        Finish::Slice(slice) if keeps_one(slice) && block.is_unique_on(&[]) => {
            return Some(block.clone().finish(Finish::All));
        }
        _ => {}
    }
    let source = block.sole_source().filter(|_| block.filters.is_empty())?;
    let inner = source.relation.derived()?;
    let is_projection = block.outputs.iter().all(|output| output.extent.depth == 0);
    let keeps_all_columns = || source.columns().iter().all(|column| block.outputs.contains(column));
    let projected =
        |finish| Relation::derive(inner.blocks.iter().map(|it| project(block, source, it)).collect(), finish);
    match (finish, &inner.finish) {
        (Finish::All, Finish::All) if is_projection && inner.blocks.len() > 1 => Some(projected(Finish::All)),
        (Finish::Distinct, Finish::All) if is_projection && inner.blocks.len() > 1 => Some(projected(Finish::Distinct)),
        (Finish::All | Finish::Distinct, Finish::Distinct) if is_projection && keeps_all_columns() => {
            Some(projected(Finish::Distinct))
        }
        (Finish::All, Finish::Slice(_)) => merge_slices(block, &Slice::default(), source, aliases),
        (Finish::Slice(outer), Finish::Slice(_)) => merge_slices(block, outer, source, aliases),
        _ => None,
    }
}

/// The inner block, with the outputs of the outer one.
fn project(outer: &Block, source: &Source, inner: &Block) -> Block {
    let outputs = Substitution::of(source.alias, inner.outputs.clone()).scalars(&outer.outputs);
    Block { outputs, ..inner.clone() }
}

/// One SELECT does for two if the outer one wants the inner one's order, and at most adds a limit to its offset.
fn merge_slices(block: &Block, outer: &Slice, source: &Source, aliases: &Aliases) -> Option<Relation> {
    let (rows, Finish::Slice(slice)) = source.relation.select()? else { return None };
    let agree = |(a, b): (&Order, &Order)| block.outputs[a.at] == source.column(b.at) && a.direction == b.direction;
    let is_total = slice.ties.is_empty() && rows.is_unique_on(&sorted_values(rows, slice));
    if !outer.order.iter().zip(&slice.order).all(agree) || outer.order.len() > slice.order.len() && !is_total {
        return None;
    }
    // The outer limit would choose among ties by the identity of the rows, as the inner slice does.
    let takes_over = slice.limit.is_none() && outer.order.len() == slice.order.len() && rows.identity().is_some();
    // The engines may compute the outputs of rows that they then cut, and those must not fail.
    if slice.cuts() && block.outputs.iter().any(|output| output.extent.may_raise) {
        return None;
    }
    if outer.offset.is_some() || outer.limit.is_some() && !takes_over {
        return None;
    }
    let rows = rows.refreshed(aliases);
    let mut merged = project(block, source, &rows);
    let mut moved = |keys: &[Order]| -> Vec<Order> {
        keys.iter()
            .map(|key| Order { at: merged.expose(&rows.outputs[key.at]), direction: key.direction.clone() })
            .collect()
    };
    let limit = outer.limit.clone().or(slice.limit.clone());
    let slice = Slice { order: moved(&slice.order), ties: moved(&slice.ties), limit, ..slice.clone() };
    Some(merged.finish(Finish::Slice(slice)))
}

fn sorted_values(block: &Block, slice: &Slice) -> Vec<Scalar> {
    slice
        .order
        .iter()
        .filter(|key| key.direction.collation.is_none())
        .map(|key| block.outputs[key.at].clone())
        .collect()
}
