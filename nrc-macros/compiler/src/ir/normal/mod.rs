//! Normal forms: flat, first-order queries. These types cannot hold a function, a record or a redex.
//!
//! A source may mention the sources before it. Nodes are shared, and compare by structure.

mod convert;
mod extent;
mod fold;
mod keys;
mod likeness;
mod logic;
mod relation;
mod rewrite;
mod scalar;
mod search;

pub use extent::Extent;
pub use relation::{Block, Derived, Finish, Fold, Order, Relation, Shape, Slice, Source};
pub(crate) use rewrite::{Rewrite, Substitution};
pub use scalar::{Change, Domain, Form, Op, Scalar};
pub(crate) use search::{free_columns, shared_subqueries};

use crate::ir::compiled::Part;
use crate::ir::tables::{Table, TableKind};
use std::cell::RefCell;
use std::rc::Rc;

/// Stands for the current row of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Alias(pub usize);

/// Gives out fresh aliases, and remembers the variable that each came from.
#[derive(Debug, Default)]
pub struct Aliases(RefCell<Vec<Option<Rc<str>>>>);

impl Aliases {
    pub fn fresh(&self, name: Option<Rc<str>>) -> Alias {
        let mut names = self.0.borrow_mut();
        names.push(name);
        Alias(names.len() - 1)
    }

    pub fn like(&self, other: Alias) -> Alias {
        self.fresh(self.name(other))
    }

    pub fn name(&self, alias: Alias) -> Option<Rc<str>> {
        self.0.borrow()[alias.0].clone()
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
    /// Takes the place of `returning` and of the engine's count, where those would be wrong.
    pub report: Option<Report>,
}

/// A query that gives a row for each that a write changes.
#[derive(Debug)]
pub struct Report {
    pub rows: Relation,
    /// It runs before the write, once a statement that changes nothing has taken the lock. Otherwise it runs after.
    pub comes_first: bool,
}

impl Report {
    /// Among the statements of its write.
    pub const POSITION: usize = 1;
}

impl Write {
    /// The rows that an update or a delete changes.
    pub fn selected(&self) -> Option<Block> {
        let (Action::Update { filter, .. } | Action::Delete { filter }) = &self.action else { return None };
        let rows = Block::over(Source::new(self.row, Relation::table(&self.table)), Vec::new());
        Some(Block { filters: filter.conjuncts().to_vec(), ..rows })
    }

    /// Whether a cascade or a trigger may change this table, or what this view shows, in the middle of the write.
    pub fn disturbs(&self, table: &Table) -> bool {
        let ripples = &self.table.ripples;
        let of_changes = |changes: &Changes| {
            let reached = ripples.update.iter().filter(|(cause, _)| changes.iter().any(|(at, _)| at == cause));
            reached.map(|(_, name)| name.clone()).collect::<Vec<_>>()
        };
        let reached = match &self.action {
            Action::Insert { conflict: Some(Conflict { update: Some((_, changes)), .. }), .. } => {
                [ripples.insert.clone(), of_changes(changes)].concat()
            }
            Action::Insert { .. } => ripples.insert.clone(),
            Action::Update { changes, .. } => of_changes(changes),
            Action::Delete { .. } => ripples.delete.clone(),
        };
        reached.iter().any(|name| table.kind == TableKind::View || name.eq_ignore_ascii_case(&table.sql_name))
    }

    /// Whether changing one of the rows may change another before its turn.
    pub fn disturbs_itself(&self) -> bool {
        self.disturbs(&self.table) && self.selected().is_some_and(|rows| !rows.is_unique_on(&[]))
    }
}

/// Columns by position, and their new values.
pub type Changes = Vec<(usize, Scalar)>;

#[derive(Debug)]
pub enum Action {
    /// The first columns of `rows` go to `columns`.
    Insert {
        columns: Vec<usize>,
        rows: Relation,
        conflict: Option<Conflict>,
    },
    Update {
        filter: Scalar,
        changes: Changes,
    },
    Delete {
        filter: Scalar,
    },
}

#[derive(Debug)]
pub struct Conflict {
    /// One of the table's keys, or `None` for all of them.
    pub key: Option<usize>,
    /// The rejected row, and what to change in the stored one.
    pub update: Option<(Alias, Changes)>,
}
