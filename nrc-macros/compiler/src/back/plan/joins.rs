//! `FROM (SELECT e FROM t WHERE c) x ⇝ FROM t WHERE c`, with `e` for `x`'s columns.
//!
//! The engine can then join in any order. A left join whose missing rows a filter rejects becomes an inner one first.

use crate::back::walk::Context;
use crate::ir::normal::{Aliases, Block, Finish, Rewrite, Scalar, Source, Substitution};
use crate::limits;

pub(in crate::back) fn merge_plain_sources(block: Block, &Context { aliases, .. }: &Context) -> Block {
    merge_sources(block, false, aliases)
}

pub(super) fn merge_sources(mut block: Block, ignoring_duplicates: bool, aliases: &Aliases) -> Block {
    let mut at = 0;
    while at < block.sources.len() {
        tighten_left_join(&mut block, at);
        let source = &block.sources[at];
        let is_open = !source.relation.extent.is_closed();
        let merges = source.relation.select().is_some_and(|(inner, finish)| {
            let is_plain = *finish == Finish::All || *finish == Finish::Distinct && ignoring_duplicates && is_open;
            let fits = block.sources.len() + inner.sources.len() <= limits::JOINED_TABLES;
            is_plain && fits && (is_open || !source.relation.extent.is_large())
        });
        if !(merges && merge_source(&mut block, at, aliases)) {
            at += 1;
        }
    }
    block
}

/// Replaces a source of one block by that block's sources, if it can.
pub(crate) fn merge_source(block: &mut Block, at: usize, aliases: &Aliases) -> bool {
    let source = block.sources[at].clone();
    let Some(mut inner) = source.relation.select().map(|(inner, _)| inner.refreshed(aliases)) else { return false };
    if let Some(conditions) = source.left_join {
        let Some(only) = inner.sole_source() else { return false };
        let joined = Source { left_join: Some(Vec::new()), ..only.clone() };
        let marker = joined.marker();
        let columns = joined.columns();
        let mut nullable = Substitution::of(joined.alias, columns.clone());
        // Each output must still be NULL where the join finds no row.
        let absent_as_null = |output: Scalar| match &marker {
            _ if columns.iter().any(|column| output.is_strict_in(column)) => Some(output),
            marker => Some(output.masked(&marker.as_ref()?.not_null())),
        };
        let Some(outputs) = nullable.scalars(&inner.outputs).into_iter().map(absent_as_null).collect() else {
            return false;
        };
        let filters: Vec<Scalar> = inner.filters.iter().map(Scalar::as_condition).collect();
        let left_join = Some([nullable.scalars(&filters), conditions].concat());
        inner = Block::over(Source { left_join, ..joined }, outputs);
    }
    block.sources.splice(at..=at, inner.sources);
    block.filters.splice(0..0, inner.filters);
    *block = Substitution::of(source.alias, inner.outputs).inside_block(block);
    true
}

/// A left join whose missing rows the filters reject is an inner join.
pub(super) fn tighten_left_join(block: &mut Block, at: usize) {
    let source = &block.sources[at];
    let rejects = |filter: &Scalar| {
        filter.extent.mentions(source.alias) && source.columns().iter().any(|column| filter.rejects_null(column))
    };
    if source.left_join.is_some() && block.filters.iter().any(rejects) {
        let source = &mut block.sources[at];
        block.filters.extend(source.left_join.take().unwrap_or_default());
        *block = Substitution::of(source.alias, source.columns()).inside_block(block);
    }
}
