//! Which subqueries are written once and read by name, and with which columns.
//!
//! Only lowering shows which columns each use reads, and which uses are written at all. Where the first attempt shows
//! that its guesses were poor, the statement is lowered again with what it has learnt.

use super::scope::{Wanted, want};
use crate::ir::normal::{Relation, shared_subqueries};
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub(super) struct Sharing {
    /// With the columns that some use is known to read.
    shared: HashMap<Relation, Wanted>,
    /// The columns that each use has read.
    uses: HashMap<Relation, Vec<Vec<usize>>>,
}

impl Sharing {
    pub fn of(visit: impl FnOnce(&mut dyn FnMut(&Relation) -> bool)) -> Sharing {
        let shared = shared_subqueries(visit).into_iter().map(|relation| (relation, Vec::new()));
        Sharing { shared: shared.collect(), uses: HashMap::new() }
    }

    pub fn is_shared(&self, relation: &Relation) -> bool {
        self.shared.contains_key(relation)
    }

    pub fn columns_of(&self, relation: &Relation) -> Wanted {
        self.shared.get(relation).cloned().unwrap_or_default()
    }

    pub fn note_use(&mut self, relation: &Relation, wanted: &Wanted) {
        self.uses.entry(relation.clone()).or_default().push(wanted.iter().map(|(at, _)| *at).collect());
    }

    /// What to lower with again, if a subquery was read only once, or for different columns.
    pub fn improved(&self) -> Option<Sharing> {
        let (mut shared, mut differs) = (HashMap::new(), false);
        for (relation, uses) in self.uses.iter().filter(|(relation, _)| self.is_shared(relation)) {
            differs |= uses.len() == 1 || uses.iter().any(|read| *read != uses[0]);
            if uses.len() > 1 {
                let mut wanted = Vec::new();
                uses.iter()
                    .flatten()
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .for_each(|at| drop(want(&mut wanted, relation, *at)));
                shared.insert(relation.clone(), wanted);
            }
        }
        differs.then(|| Sharing { shared, uses: HashMap::new() })
    }
}
