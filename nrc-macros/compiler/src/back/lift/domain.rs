//! The values that the outer columns of a subquery can take.

use super::Keyed;
use crate::ir::normal::Relation;
use crate::ir::normal::{Alias, Aliases, Block, Extent, Finish, Rewrite, Scalar, Shape, Source, Substitution};

/// A subquery no larger than this is worth copying for the sake of the rows that it rules out.
const COPIED_SIZE: u32 = 100;

/// A part of the outer block, with the outer columns as its outputs. It may have more values than the whole does.
pub(in crate::back) struct Domain(Block);

impl Domain {
    /// Takes the sources of the columns, and those that conditions tie to them. It leaves out other `lifted` sources,
    /// which hold domains of their own, or a chain of subqueries would double at each link.
    pub fn of(block: &Block, lateral: usize, outer: &[Scalar], lifted: &[Alias]) -> Domain {
        let is_cheap = |alias: &Alias| {
            block.sources.iter().enumerate().filter(|(_, source)| source.alias == *alias).all(|(at, source)| {
                let extent = &source.relation.extent;
                let is_free_standing =
                    at != lateral && source.left_join.is_none() && !source.is_previous() && !block.varies(extent);
                is_free_standing && extent.expanded_size <= COPIED_SIZE && !lifted.contains(alias)
            })
        };
        let mut taken = Extent::default();
        outer.iter().for_each(|column| taken.add(&column.extent));
        loop {
            let before = taken.free.len();
            for source in &block.sources {
                if taken.mentions(source.alias) {
                    source.conditions().iter().for_each(|condition| taken.add(&condition.extent));
                    source.relation.unnested().into_iter().for_each(|(array, _)| taken.add(&array.extent));
                }
            }
            for filter in &block.filters {
                let free = &filter.extent.free;
                let is_tied = free.iter().any(|alias| block.binds(*alias) && taken.mentions(*alias));
                if is_tied && free.iter().all(|alias| taken.mentions(*alias) || is_cheap(alias)) {
                    taken.add(&filter.extent);
                }
            }
            if taken.free.len() == before {
                break;
            }
        }
        let is_taken = |alias: &Alias| taken.mentions(*alias) || !block.binds(*alias);
        let rows = Block {
            sources: block.sources.iter().filter(|source| is_taken(&source.alias)).cloned().collect(),
            filters: block.filters.iter().filter(|filter| filter.extent.free.iter().all(is_taken)).cloned().collect(),
            outputs: outer.to_vec(),
        };
        let whole = Domain(rows);
        Some(whole.without_loose_ends()).filter(Domain::is_picked).unwrap_or(whole)
    }

    /// These rows, whose outputs are the outer columns.
    pub fn exactly(rows: Block) -> Domain {
        Domain(rows)
    }

    fn without_loose_ends(&self) -> Domain {
        let mut rows = self.0.clone();
        while let Some(at) = (0..rows.sources.len()).find(|at| only_hangs_on(&rows, &rows.sources[*at])) {
            let alias = rows.sources.remove(at).alias;
            rows.filters.retain(|filter| !filter.extent.mentions(alias));
        }
        Domain(rows)
    }

    pub fn rows(&self) -> &Block {
        &self.0
    }

    /// Whether a page, an index or a test for certain values picks its rows, so that it is likely to rule out many.
    pub fn is_picked(&self) -> bool {
        let rows = &self.0;
        let is_picked = |source: &Source| {
            let is_small =
                source.relation.is_page() || matches!(source.relation.shape, Shape::Rows { .. } | Shape::Values(_));
            let is_shared = matches!(source.relation.select(), Some((_, Finish::Once)));
            is_small
                || is_shared
                || rows.bounds_on(source, |_| false).iter().any(|it| it.is_equality)
                || !rows.indexed_bounds(source, |_| false).is_empty()
        };
        rows.extent().is_closed() && !rows.extent().may_raise && rows.sources.iter().any(is_picked)
    }

    /// Whether these are among its values.
    pub fn holds(&self, values: Vec<Scalar>, aliases: &Aliases) -> Scalar {
        Scalar::within(values, self.0.refreshed(aliases).finish(Finish::All))
    }

    /// Keeps the rows whose keys are among its values. IN would lose those where NULL matches NULL.
    pub fn restrict(&self, (mut block, keys): Keyed, aliases: &Aliases) -> Keyed {
        let may_match_null = |(key, value): (&Scalar, &Scalar)| {
            key.domain.nullable && value.domain.nullable && !block.filters.iter().any(|it| it.rejects_null(key))
        };
        if !keys.is_empty() && !keys.iter().zip(&self.0.outputs).any(may_match_null) {
            block.filters.push(self.holds(keys.clone(), aliases));
        }
        (block, keys)
    }

    /// Makes each block range over the distinct values first, and use them in place of the outer columns.
    pub fn prepend(&self, blocks: &[Block], aliases: &Aliases) -> Vec<Keyed> {
        let (source, keys) = self.distinct_values(aliases);
        let mut substitution = Substitution::of_columns(self.0.outputs.iter().zip(keys.clone()));
        let prepend = |block: &Block| {
            let mut block = substitution.block(block);
            if !keys.is_empty() {
                block.sources.insert(0, source.clone());
            }
            (block, keys.clone())
        };
        blocks.iter().map(prepend).collect()
    }

    /// The same for a recursion. Its starts range over the values, and its steps hand them on.
    pub fn carry(&self, blocks: &[Block], aliases: &Aliases) -> Vec<Keyed> {
        let (steps, starts): (Vec<_>, Vec<_>) = blocks.iter().cloned().partition(|block| block.previous().is_some());
        let carry = |mut step: Block| {
            let mut keys = Vec::new();
            for previous in step.sources.iter_mut().filter(|source| source.is_previous()) {
                let own = &previous.relation.columns;
                let (width, columns) = (own.len(), own.iter().chain(self.0.outputs.iter().map(|it| &it.domain)));
                previous.relation = Relation::previous(columns.cloned().collect());
                keys = previous.columns().split_off(width);
            }
            (Substitution::of_columns(self.0.outputs.iter().zip(keys.clone())).inside_block(&step), keys)
        };
        self.prepend(&starts, aliases).into_iter().chain(steps.into_iter().map(carry)).collect()
    }

    fn distinct_values(&self, aliases: &Aliases) -> (Source, Vec<Scalar>) {
        let Block { filters, outputs, .. } = &self.0;
        // A domain that is passed further in stays as it is, so that equal subqueries stay equal and can be shared.
        if let Some(source) = self.0.sole_source().filter(|_| filters.is_empty())
            && matches!(source.relation.select(), Some((_, Finish::Distinct)))
            && source.relation.columns.len() == outputs.len()
        {
            return (source.clone(), outputs.clone());
        }
        let name = self.0.sources.first().and_then(|source| aliases.name(source.alias));
        let source = Source::new(aliases.fresh(name), self.0.refreshed(aliases).finish(Finish::Distinct));
        let keys = source.columns();
        (source, keys)
    }
}

/// Whether it is a whole table that one equality joins to the rest. Beside a pick it would add little but its size.
fn only_hangs_on(rows: &Block, source: &Source) -> bool {
    let mut readers = rows.scalars().filter(|it| it.extent.mentions(source.alias));
    let is_link = |it: &Scalar| rows.filters.contains(it) && it.equated().is_some() && it.extent.free.len() > 1;
    source.table().is_some()
        && source.left_join.is_none()
        && readers.next().is_some_and(is_link)
        && readers.next().is_none()
}
