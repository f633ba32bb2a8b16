//! Normal forms: flat, first-order queries. These types cannot hold a function, a record or a redex.
//!
//! A source may mention the sources before it. Nodes are shared, and compare by structure.

mod access;
mod convert;
mod elements;
mod extent;
mod fold;
mod folds;
mod keys;
mod likeness;
mod logic;
mod missing;
mod recursion;
mod relation;
mod rewrite;
mod scalar;
mod search;
mod windows;
mod writes;

pub(crate) use access::Bound;
pub use elements::{Elements, Nulls};
pub use extent::Extent;
pub use folds::{Fold, Function};
pub use recursion::Duplicates;
pub use relation::{Block, Derived, Finish, Locking, Order, Relation, Shape, Slice, Source};
pub(crate) use rewrite::{Rewrite, Substitution};
pub use scalar::{Change, Domain, Form, Op, Scalar};
pub(crate) use search::{free_columns, shared_subqueries};
pub use windows::{Over, Window};

use crate::ir::compiled::Part;
use crate::ir::tables::{Arbiter, Table};
use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

/// Stands for the current row of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Alias(pub usize);

/// Gives out fresh aliases, and remembers the variable that each came from.
#[derive(Debug, Default)]
pub struct Aliases {
    names: RefCell<Vec<Option<Rc<str>>>>,
    /// In lower case.
    avoided: RefCell<HashSet<String>>,
}

impl Aliases {
    pub fn fresh(&self, name: Option<Rc<str>>) -> Alias {
        let mut names = self.names.borrow_mut();
        names.push(name);
        Alias(names.len() - 1)
    }

    pub fn like(&self, other: Alias) -> Alias {
        self.fresh(self.name(other))
    }

    pub fn name(&self, alias: Alias) -> Option<Rc<str>> {
        self.names.borrow()[alias.0].clone()
    }

    pub fn avoid(&self, names: Vec<String>) {
        self.avoided.borrow_mut().extend(names);
    }

    pub fn is_avoided(&self, name: &str) -> bool {
        let avoided = self.avoided.borrow();
        !avoided.is_empty() && avoided.contains(&name.to_lowercase())
    }
}

#[derive(Debug)]
pub enum Statement {
    /// The result, then each collection nested in it, as `compiled::Variant::parts` has them.
    Read(Vec<Output>),
    Write(Box<Write>),
}

/// A closed query whose rows leave the database, or enter a table.
#[derive(Debug)]
pub struct Output {
    /// If it ends in a slice, the order counts. Any columns beyond the part's width only serve to sort.
    pub rows: Relation,
    pub part: Part,
}

#[derive(Debug)]
pub struct Write {
    pub table: Rc<Table>,
    /// The stored row.
    pub row: Alias,
    pub action: Action,
    pub returning: Option<Vec<Scalar>>,
    /// Takes the place of `returning` and of the engine's count, where those would be wrong. Beside a `returning`, it
    /// only checks the count.
    pub report: Option<Report>,
}

/// A query that gives a row for each that a write changes.
#[derive(Debug)]
pub struct Report {
    pub rows: Relation,
    /// It runs before the write, once a statement that changes nothing has taken the lock. Otherwise it runs after.
    pub comes_first: bool,
    /// The write fails unless it changes as many rows.
    pub must_agree: bool,
}

impl Report {
    /// Among the statements of its write.
    pub const POSITION: usize = 1;
}

/// Columns by position, and their new values.
pub type Changes = Vec<(usize, Scalar)>;

#[derive(Debug)]
pub enum Action {
    /// The first columns of `rows` go to `columns`. A NULL for one of the `defaulted` stands for its default.
    Insert {
        columns: Vec<usize>,
        defaulted: Vec<usize>,
        rows: Relation,
        conflict: Option<Conflict>,
    },
    /// The filter and the changes may read the `partners`, of which the filter matches a row with at most one.
    Update {
        partners: Option<Source>,
        filter: Scalar,
        changes: Changes,
    },
    Delete {
        filter: Scalar,
    },
}

#[derive(Debug)]
pub struct Conflict {
    pub arbiter: Arbiter,
    pub update: Option<Upsert>,
}

#[derive(Debug)]
pub struct Upsert {
    pub rejected: Alias,
    pub filter: Scalar,
    pub changes: Changes,
}
