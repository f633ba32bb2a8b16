//! `o LEFT JOIN (SELECT … FROM a JOIN b ON d WHERE c) ⇝ o LEFT JOIN a ON c AND EXISTS (b WHERE d) LEFT JOIN b ON d`
//!
//! An engine without LATERAL would compute the whole inner join first. It applies where indexes lead from the outer row
//! to each table, and probes each of them once more for each table before it. The EXISTS keeps out a row of `a` that
//! has no partner, as a foreign key may not be enforced.

use super::correlation::{Correlation, correlation, may_stop_early};
use super::layers::rows_before;
use crate::back::walk::Context;
use crate::ir::normal::{Alias, Aliases, Block, Finish, Relation, Rewrite, Scalar, Source, Substitution};
use crate::ir::types::Base;
use crate::limits;

/// The probes grow with the square of this.
const LONGEST_CHAIN: usize = 6;

pub(in crate::back) fn flatten(relation: Relation, context: &Context) -> Relation {
    let is_nested = |source: &Source| source.left_join.is_some() && source.relation.derived().is_some();
    if context.dialect.has_lateral || !relation.sources().any(is_nested) {
        return relation;
    }
    let stops_early = may_stop_early(&relation);
    relation.map_blocks(|mut block| {
        for at in (0..block.sources.len()).rev() {
            if stops_early || correlation(&block.sources[at].relation, &rows_before(&block, at)) != Correlation::Peers {
                flatten_source(&mut block, at, Partners::MayLack, context.aliases);
            }
        }
        block
    })
}

/// Of a row of the first table that meets its own conditions.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::back) enum Partners {
    MayLack,
    AreSure,
}

/// Returns whether the source is such a left join.
pub(in crate::back) fn flatten_source(block: &mut Block, at: usize, partners: Partners, aliases: &Aliases) -> bool {
    let source = block.sources[at].clone();
    let fits = |chain: &Block| block.sources.len() + chain.sources.len() <= limits::JOINED_TABLES / 2;
    let Some(chain) = chain(&source, partners, aliases).filter(fits) else { return false };
    block.sources.splice(at..=at, chain.sources);
    *block = Substitution::of(source.alias, chain.outputs).inside_block(block);
    true
}

/// The left joins that do for this one, with its columns as their outputs.
fn chain(source: &Source, partners: Partners, aliases: &Aliases) -> Option<Block> {
    let conditions = source.left_join.as_ref()?;
    let (rows, Finish::All) = source.relation.select()? else { return None };
    let is_simple = |it: &Source| it.table().is_some() && it.marker().is_some();
    if !(2..=LONGEST_CHAIN).contains(&rows.sources.len())
        || !rows.sources.iter().all(is_simple)
        || source.relation.extent.may_raise
    {
        return None;
    }
    let mut rows = rows.refreshed(aliases);
    rows.filters.extend(Substitution::of(source.alias, rows.outputs.clone()).conditions(conditions));
    let (optional, required): (Vec<Source>, Vec<Source>) =
        rows.sources.iter().cloned().partition(|it| it.left_join.is_some());
    if required.is_empty()
        || rows.filters.iter().any(|filter| optional.iter().any(|it| filter.extent.mentions(it.alias)))
    {
        return None;
    }
    let required = Block {
        sources: required,
        filters: rows.filters.iter().map(Scalar::as_condition).collect(),
        outputs: Vec::new(),
    };
    let order: Vec<Source> = required.probe_order()?.into_iter().cloned().collect();
    let is_sure = partners == Partners::AreSure && order[0].alias == rows.sources[0].alias;
    let links = links(&order, &required.filters);
    let is_single = |at: usize| {
        Block { filters: links[at].clone(), ..Block::over(order[at].clone(), Vec::new()) }.is_unique_on(&[])
    };
    // Where each table gives one row at most, the last one says whether the whole has a row.
    let is_one_row = (0..order.len()).all(is_single);

    let mut joins: Vec<Source> = Vec::new();
    for (at, table) in order.iter().enumerate() {
        let mut on = links[at].clone();
        // A row that an earlier EXISTS has found needs no other.
        if at + 1 < order.len() && !is_one_row && if at == 0 { !is_sure } else { !is_single(at) } {
            let rest =
                Block { sources: order[at + 1..].to_vec(), filters: links[at + 1..].concat(), outputs: Vec::new() };
            on.push(rest.refreshed(aliases).has_rows());
        }
        joins.push(Source { left_join: Some(on), ..table.clone() });
    }
    joins.extend(optional);
    let columns: Vec<Scalar> = joins.iter().flat_map(Source::columns).collect();
    let mut nullable = Substitution::of_columns(columns.iter().map(|column| (column, column.clone())));
    // The joins that find a row only where the whole has one, or where the next join is to be tried.
    let witnesses = |before: usize| {
        let last = before.min(order.len()) - 1;
        if is_one_row { last..last + 1 } else { 0..before }
    };
    for at in 0..joins.len() {
        let mut on = nullable.conditions(joins[at].conditions());
        if at > 0 {
            let earlier = &joins[witnesses(at)];
            if !earlier.iter().flat_map(Source::columns).any(|column| on.iter().any(|it| it.rejects_null(&column))) {
                on.push(earlier[0].marker()?.not_null());
            }
        }
        joins[at].left_join = Some(on);
    }
    let witnesses = &joins[witnesses(joins.len())];
    let (is_present, sure) =
        (witnesses[0].marker()?.not_null(), Vec::from_iter(witnesses.iter().flat_map(Source::columns)));
    let absent_as_null = |output: Scalar| {
        if sure.iter().any(|it| output.is_strict_in(it)) { output } else { output.masked(&is_present) }
    };
    // The engine leaves out a join from which nothing is read.
    let from_first = |output: &Scalar| {
        let is_alike = |it: &Scalar| it.extent.free == [order[0].alias] && it.domain.base == output.domain.base;
        let mut equal = required.filters.iter().flat_map(Scalar::equated_both_ways).filter(|(own, _)| *own == output);
        let is_known = matches!(output.domain.base, Base::Int(_) | Base::Text) && !is_one_row;
        equal
            .find(|(_, other)| is_known && other.as_column().is_some() && is_alike(other))
            .map_or(output, |(_, it)| it)
            .clone()
    };
    let outputs = nullable
        .scalars(&rows.outputs.iter().map(from_first).collect::<Vec<_>>())
        .into_iter()
        .map(absent_as_null)
        .collect();
    Some(Block { sources: joins, filters: Vec::new(), outputs })
}

/// For each table, the filters that can be tested once it is joined.
fn links(order: &[Source], filters: &[Scalar]) -> Vec<Vec<Scalar>> {
    let position = |alias: &Alias| order.iter().position(|it| it.alias == *alias);
    let mut links = vec![Vec::new(); order.len()];
    for filter in filters {
        links[filter.extent.free.iter().filter_map(position).max().unwrap_or(0)].push(filter.clone());
    }
    links
}
