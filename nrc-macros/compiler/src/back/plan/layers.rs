//! Splits a block in two, so that the outer layer reads what the inner one has computed.

use super::subqueries::Replace;
use crate::ir::normal::{Alias, Aliases, Block, Finish, Relation, Rewrite, Scalar, Source, Substitution, free_columns};
use crate::ir::tables::TableKind;

pub(in crate::back) struct Layers {
    pub inner: Block,
    /// It may mention the sources of both.
    pub outer: Block,
}

/// A full-text table answers only in the SELECT that reads it, and a recursion goes on only there.
pub(in crate::back) fn can_be_layered(block: &Block) -> bool {
    !block.sources.is_empty()
        && block.previous().is_none()
        && !block.sources.iter().filter_map(Source::table).any(|table| table.kind == TableKind::Virtual)
}

/// The rows that the source at this position is joined to.
pub(in crate::back) fn rows_before(block: &Block, at: usize) -> Block {
    Layers::of(block, |alias| block.sources[..at].iter().any(|it| it.alias == alias), |_| false).inner
}

impl Layers {
    /// The inner layer has these sources, and the filters that need no others and are not kept out.
    pub fn of(block: &Block, is_inner: impl Fn(Alias) -> bool, is_kept_out: impl Fn(&Scalar) -> bool) -> Layers {
        let (sources, later): (Vec<_>, Vec<_>) = block.sources.iter().cloned().partition(|it| is_inner(it.alias));
        let is_ready =
            |filter: &Scalar| !later.iter().any(|it| filter.extent.mentions(it.alias)) && !is_kept_out(filter);
        let (filters, waiting) = block.filters.iter().cloned().partition(is_ready);
        Layers {
            inner: Block { sources, filters, outputs: Vec::new() },
            outer: Block { sources: later, filters: waiting, outputs: block.outputs.clone() },
        }
    }

    /// The inner layer has all that is needed to compute these subqueries for just the rows that the block has, or
    /// `None` if a filter on their values comes before a join that gives more rows, and would now come after it.
    pub fn before(block: &Block, values: &[Scalar]) -> Option<Layers> {
        let mut hidden = Replace::of(values.iter().map(|it| (it.clone(), Scalar::null(it.base()))));
        let waiting: Vec<Scalar> = block.filters.iter().filter(|it| hidden.scalar(it) != **it).cloned().collect();
        let is_lookup = |source: &Source| {
            let is_needed = |other: &Source| other.conditions().iter().any(|it| it.extent.mentions(source.alias));
            let mut filters = block.filters.iter().filter(|it| it.extent.mentions(source.alias));
            !waiting.is_empty()
                && filters.next().is_some_and(|link| follows_reference(link, source) && !waiting.contains(link))
                && filters.next().is_none()
                && !values.iter().any(|it| it.extent.mentions(source.alias))
                && !block.sources.iter().any(|it| is_needed(it) || it.relation.extent.mentions(source.alias))
        };
        let lookups: Vec<Alias> = block.sources.iter().filter(|it| is_lookup(it)).map(|it| it.alias).collect();
        let layers = Layers::of(block, |alias| !lookups.contains(&alias), |filter| waiting.contains(filter));
        let deciding =
            layers.inner.sources.iter().filter(|it| values.iter().any(|value| value.extent.mentions(it.alias)));
        let fixed = layers.inner.fixed_sources(&deciding.flat_map(Source::readable_columns).collect::<Vec<_>>());
        let is_decided = |alias: &Alias| fixed.contains(alias) || values.iter().any(|it| it.extent.mentions(*alias));
        let is_ready = waiting.is_empty() || layers.inner.sources.iter().all(|source| is_decided(&source.alias));
        (can_be_layered(&layers.inner) && is_ready).then_some(layers)
    }

    /// The columns of the inner layer that the outer one reads.
    pub fn read_columns(&self) -> Vec<Scalar> {
        let relations: Vec<Relation> = self.outer.sources.iter().map(|it| it.relation.clone()).collect();
        let mut columns = free_columns(&relations, &self.outer.scalars().cloned().collect::<Vec<_>>());
        columns.retain(|column| self.inner.varies(&column.extent));
        columns
    }

    /// The outer layer, over the inner one as a subquery. `values` says where subqueries are to be read instead.
    pub fn stacked(
        mut self,
        finish: Finish,
        values: impl FnOnce(&Source) -> Vec<(Scalar, Scalar)>,
        aliases: &Aliases,
    ) -> Block {
        let columns = [self.read_columns(), self.inner.identity().unwrap_or_default()].concat();
        let has_keys = matches!(finish, Finish::Group { .. });
        let position = |column: &Scalar| match has_keys {
            true => self.inner.outputs.iter().position(|it| it == column),
            false => Some(self.inner.expose(column)),
        };
        let positions: Vec<Option<usize>> = columns.iter().map(position).collect();
        let name = self.inner.sources.first().and_then(|first| aliases.name(first.alias));
        let source = Source::new(aliases.fresh(name), self.inner.finish(finish));
        let mut outer = self.outer;
        Replace::of(values(&source)).in_results(&mut outer);
        let moved = columns.iter().zip(positions).filter_map(|(column, at)| Some((column, source.column(at?))));
        let mut outer = Substitution::of_columns(moved).inside_block(&outer);
        outer.sources.insert(0, source);
        outer
    }
}

/// Whether the equality finds the row that a foreign key refers to.
fn follows_reference(link: &Scalar, target: &Source) -> bool {
    let is_key =
        |own: &Scalar| target.relation.keys().iter().any(|key| matches!(key[..], [at] if target.column(at) == *own));
    let refers = |other: &Scalar| other.domain.stored().is_some_and(|column| column.refers_to.is_some());
    target.left_join.is_none()
        && link
            .equated_both_ways()
            .any(|(own, other)| is_key(own) && refers(other) && !other.extent.mentions(target.alias))
}
