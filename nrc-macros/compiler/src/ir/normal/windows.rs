//! What numbered rows know of the others in their partition.

use super::{Domain, Fold};
use crate::ir::types::Base;

/// Makes column `at` a function of output `at` in the rows around.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub at: usize,
    pub over: Over,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Over {
    /// By this many of the first keys. The rest only break ties.
    Rank { keys: usize, is_dense: bool },
    /// NULL in the first row.
    Previous,
    /// NULL in the last row.
    Next,
    /// A standard aggregate of the rows up to this one. `preceding` is the output that says how many of those before it
    /// count, if not all: a constant, or a parameter.
    Frame { fold: Fold, preceding: Option<usize> },
}

impl Window {
    /// Turns the domain of the operand into that of the result.
    pub(super) fn adjust(&self, domain: &mut Domain) {
        match &self.over {
            Over::Rank { .. } => *domain = Domain::total(Base::I64),
            Over::Previous | Over::Next => *domain = Domain { origin: None, ..domain.clone().or_null() },
            Over::Frame { fold, .. } => fold.adjust(domain, true),
        }
    }
}
