//! Makes a value come out the same wherever a query needs it.
//!
//! A sum of floats depends on the order of its terms, which differs from plan to plan, and under PostgreSQL's parallel
//! workers from run to run. Two evaluations of one sum would then be unequal: a total would not be its own maximum, and
//! children would miss the parent whose key it is. So a sum that is evaluated more than once sorts its terms. That also
//! holds across statements and inside correlated subqueries, where no result can be kept. A view that adds up floats
//! cannot be told to, so it is computed once instead.

use crate::ir::normal::{Aliases, Block, Finish, Fold, Relation, Shape, Source, Statement, free_columns};
use std::collections::{HashMap, HashSet};

pub(super) struct Repeats {
    /// How many SELECTs evaluate the sum with each likeness.
    sums: HashMap<u64, usize>,
    /// For each such view whose floats are read more than once, by its id: the whole of it.
    views: HashMap<u64, Relation>,
}

impl Repeats {
    pub fn of(statement: &Statement, aliases: &Aliases) -> Repeats {
        let (mut sums, mut views, mut seen) = (HashMap::new(), HashMap::new(), HashSet::new());
        statement.each_relation(&mut |relation| {
            if let Some((_, Finish::Group { folds, .. } | Finish::Total(folds))) = relation.select() {
                let likenesses: HashSet<u64> = folds.iter().filter_map(|fold| fold.likeness).collect();
                likenesses.into_iter().for_each(|likeness| *sums.entry(likeness).or_default() += 1);
            }
            for block in relation.derived().iter().flat_map(|derived| &derived.blocks) {
                for source in &block.sources {
                    if let Shape::Table(view) = &source.relation.shape
                        && view.adds_up
                        && reads_floats(block, source)
                        && !seen.insert(view.id)
                    {
                        let whole = Source::new(aliases.fresh(None), source.relation.clone());
                        views.insert(view.id, Block::over(whole.clone(), whole.columns()).finish(Finish::All));
                    }
                }
            }
            true
        });
        Repeats { sums, views }
    }

    pub fn needs_order(&self, fold: &Fold) -> bool {
        fold.likeness.is_some_and(|likeness| self.sums.get(&likeness).is_some_and(|count| *count > 1))
    }

    /// What to read in place of the source, unless the source is part of that.
    pub fn copy_of(&self, source: &Source) -> Option<&Relation> {
        let Shape::Table(view) = &source.relation.shape else { return None };
        self.views.get(&view.id).filter(|copy| copy.select().is_some_and(|(rows, _)| !rows.binds(source.alias)))
    }
}

fn reads_floats(block: &Block, source: &Source) -> bool {
    let relations: Vec<Relation> = block.sources.iter().map(|it| it.relation.clone()).collect();
    let read = free_columns(&relations, &block.scalars().cloned().collect::<Vec<_>>());
    read.iter().any(|column| column.extent.mentions(source.alias) && column.domain.base.is_float())
}
