//! The values that the outer columns of a subquery can take.

use super::Keyed;
use crate::ir::normal::{Alias, Aliases, Block, Extent, Finish, Rewrite, Scalar, Shape, Source, Substitution};

/// A subquery no larger than this is worth copying for the sake of the rows that it rules out.
const COPIED_SIZE: u32 = 100;

/// A part of the outer block, with the outer columns as its outputs. It may have more values than the whole does.
pub(super) struct Domain(Block);

impl Domain {
    /// Takes the sources of the columns, and those that conditions tie to them. It leaves out other `lifted` sources,
    /// which hold domains of their own, or a chain of subqueries would double at each link.
    pub fn of(block: &Block, lateral: usize, outer: &[Scalar], lifted: &[Alias]) -> Domain {
        let is_cheap = |alias: &Alias| {
            block.sources.iter().enumerate().filter(|(_, source)| source.alias == *alias).all(|(at, source)| {
                let extent = &source.relation.extent;
                let is_free_standing = at != lateral && source.left_join.is_none() && !block.varies(extent);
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
        Domain(Block {
            sources: block.sources.iter().filter(|source| is_taken(&source.alias)).cloned().collect(),
            filters: block.filters.iter().filter(|filter| filter.extent.free.iter().all(is_taken)).cloned().collect(),
            outputs: outer.to_vec(),
        })
    }

    pub fn is_restricted(&self) -> bool {
        !is_whole(&self.0)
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

/// Whether the block only joins whole tables, or their groups or distinct values.
fn is_whole(block: &Block) -> bool {
    let is_own_column = |side: &Scalar| side.as_column().is_some_and(|(alias, _)| block.binds(alias));
    let is_join = |filter: &Scalar| filter.equated().is_some_and(|sides| sides.into_iter().all(is_own_column));
    let is_whole_source = |source: &Source| match source.relation.select() {
        Some((rows, Finish::Distinct | Finish::Group { .. })) => is_whole(rows),
        _ => matches!(source.relation.shape, Shape::Table(_)),
    };
    block.filters.iter().all(is_join) && block.sources.iter().all(is_whole_source)
}
