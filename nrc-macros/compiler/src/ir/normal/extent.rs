//! What every node knows of the tree below it, so that passes can skip it and limits cost nothing to check.

use super::Alias;
use crate::error::Refusal;
use crate::limits::{self, too_large};
use std::hash::{Hash, Hasher};

#[derive(Clone, Debug, Default)]
pub struct Extent {
    /// The aliases that are mentioned but not bound, in order.
    pub free: Vec<Alias>,
    /// The nodes, where a closed subquery counts as one because its uses can share it.
    pub size: u32,
    pub expanded_size: u32,
    pub depth: u32,
    pub has_subquery: bool,
    /// It fails the statement on purpose for some rows, so it must not be computed for more than it was meant for.
    pub may_raise: bool,
    /// It calls an `extern fn`, which may fail for the rows that a guard keeps from it.
    pub calls_engine: bool,
}

impl Extent {
    pub fn add(&mut self, part: &Extent) {
        for alias in &part.free {
            if let Err(at) = self.free.binary_search(alias) {
                self.free.insert(at, *alias);
            }
        }
        self.size = self.size.saturating_add(part.size);
        self.expanded_size = self.expanded_size.saturating_add(part.expanded_size);
        self.depth = self.depth.max(part.depth);
        self.has_subquery |= part.has_subquery;
        self.may_raise |= part.may_raise;
        self.calls_engine |= part.calls_engine;
    }

    /// Adds a subquery.
    pub(super) fn add_shared(&mut self, part: &Extent) {
        let size = self.size;
        self.add(part);
        if part.is_closed() {
            self.size = size.saturating_add(1);
        }
    }

    /// Counts the node that holds the parts.
    pub(super) fn enclose(&mut self) {
        self.size = self.size.saturating_add(1);
        self.expanded_size = self.expanded_size.saturating_add(1);
        self.depth += 1;
    }

    pub fn is_closed(&self) -> bool {
        self.free.is_empty()
    }

    /// A large subquery is kept whole: its uses can share it, and in a FROM it adds nothing to the depth of SQLite's
    /// expression trees.
    pub fn is_large(&self) -> bool {
        self.size > 150 || self.depth > 24
    }

    pub fn mentions(&self, alias: Alias) -> bool {
        self.free.contains(&alias)
    }

    pub fn check(&self) -> Result<(), Refusal> {
        if self.depth > limits::NORMAL_DEPTH {
            Err(Refusal(too_large("levels of operators and subqueries", limits::NORMAL_DEPTH)))
        } else if self.size > limits::SIZE {
            Err(Refusal(too_large("operators once functions and bindings are inlined", limits::SIZE)))
        } else if self.expanded_size > limits::EXPANDED_SIZE {
            Err(Refusal(too_large("operators, counting a subquery at each use", limits::EXPANDED_SIZE)))
        } else {
            Ok(())
        }
    }
}

/// Every node is hashed once, in an unoptimised macro, where the standard hasher would dominate the build.
pub(super) fn digest(node: &impl Hash) -> u64 {
    struct Mixer(u64);
    impl Hasher for Mixer {
        fn write(&mut self, bytes: &[u8]) {
            bytes.iter().for_each(|byte| self.write_u64(u64::from(*byte)));
        }
        fn write_u64(&mut self, word: u64) {
            self.0 = (self.0 ^ self.0 >> 29 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        fn write_usize(&mut self, word: usize) {
            self.write_u64(word as u64);
        }
        fn finish(&self) -> u64 {
            self.0
        }
    }
    let mut mixer = Mixer(1);
    node.hash(&mut mixer);
    mixer.finish()
}

/// Makes a handle on a shared node read, compare and hash as the node's structure.
macro_rules! shared_node {
    ($handle:ident, $node:ident, $structure:ident) => {
        impl std::ops::Deref for $handle {
            type Target = $node;
            fn deref(&self) -> &$node {
                &self.0
            }
        }
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                Rc::ptr_eq(&self.0, &other.0) || self.digest == other.digest && self.$structure == other.$structure
            }
        }
        impl Eq for $handle {}
        impl std::hash::Hash for $handle {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                state.write_u64(self.digest);
            }
        }
        impl std::fmt::Debug for $handle {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.$structure.fmt(f)
            }
        }
    };
}
pub(super) use shared_node;
