//! Recursive relations. Some of their blocks are steps, which range over the rows found so far; the others come first.
//!
//! The engines take such a source only once in a step, and only in its own FROM. So no pass may copy it or move it into a
//! subquery.

use super::{Block, Domain, Extent, Finish, Relation, Shape, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Duplicates {
    /// A row that was found before leads nowhere.
    Dropped,
    Kept,
    /// Nothing that reads the rows counts them.
    Ignored,
    /// The steps never give a row twice.
    Never,
}

impl Relation {
    /// The rows that a step starts from.
    pub fn previous(columns: Vec<Domain>) -> Relation {
        let columns: Vec<Domain> = columns.into_iter().map(|it| Domain { origin: None, ..it }).collect();
        Relation::new(Shape::Previous(columns.iter().map(|it| it.base.clone()).collect()), columns, Extent::default())
    }

    pub fn is_recursive(&self) -> bool {
        self.derived().is_some_and(|derived| matches!(derived.finish, Finish::Recursion(_)))
    }
}

impl Source {
    pub fn is_previous(&self) -> bool {
        matches!(self.relation.shape, Shape::Previous(_))
    }
}

impl Block {
    /// The source of the rows found so far, if this is a step.
    pub fn previous(&self) -> Option<&Source> {
        self.sources.iter().find(|source| source.is_previous())
    }
}

/// Makes a plain union of a recursion that has no step. Without a start, it has none.
pub(super) fn settle(blocks: &mut Vec<Block>, finish: &mut Finish) {
    let Finish::Recursion(duplicates) = *finish else { return };
    if blocks.iter().all(|block| block.previous().is_some() || block.is_void()) {
        blocks.retain(|block| block.previous().is_none());
    }
    if blocks.iter().all(|block| block.previous().is_none() || block.is_void()) {
        *finish = if duplicates == Duplicates::Dropped { Finish::Distinct } else { Finish::All };
    }
}
