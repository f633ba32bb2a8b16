//! Writes.

use super::Elaborator;
use super::build::{combine, singleton, with};
use crate::error::Result;
use crate::front::check::tree::{Action, Clause, Conflict, Write};
use crate::front::check::ty::Shape;
use crate::ir::calculus::{self, Prim, Ref, Var};
use crate::ir::types::Kind;

impl Elaborator<'_, '_> {
    pub(super) fn write(&mut self, write: &Write, mut bindings: Vec<(Var, Ref)>) -> Result<calculus::Write> {
        for binding in &write.bindings {
            self.bind(binding, &mut bindings)?;
        }
        let mut bound = Vec::new();
        let action = match &write.action {
            Action::Insert { rows, conflict } => {
                let term = self.term(rows)?;
                calculus::Action::Insert {
                    rows: if let Shape::Collection(..) = self.shape(rows.ty) {
                        term
                    } else {
                        singleton(Kind::Bag, term)
                    },
                    conflict: conflict.as_ref().map(|conflict| self.conflict(conflict)).transpose()?,
                }
            }
            Action::Update { filter, changes } => calculus::Action::Update {
                filter: self.filter(filter, &mut bound)?,
                changes: with(std::mem::take(&mut bound), self.term(changes)?),
            },
            Action::Delete { filter } => calculus::Action::Delete { filter: self.filter(filter, &mut bound)? },
        };
        // Only a delete has left its `let`s for `returning`.
        let returning = write.returning.as_ref().map(|node| self.term(node)).transpose()?.map(|term| with(bound, term));
        Ok(calculus::Write { bindings, table: write.table.clone(), row: self.binder(&write.row).0, action, returning })
    }

    /// The conjunction of the `where`s. The `let`s are also left in `bound`.
    fn filter(&mut self, clauses: &[Clause], bound: &mut Vec<(Var, Ref)>) -> Result<Ref> {
        let mut conditions = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Where(condition) => conditions.push(self.term(condition)?),
                Clause::Let(binding) => self.bind(binding, bound)?,
                Clause::For(..) => return self.checker.fail(self.site, "a write changes one table"),
            }
        }
        Ok(with(bound.clone(), combine(&Prim::And, &conditions)))
    }

    fn conflict(&mut self, conflict: &Conflict) -> Result<calculus::Conflict> {
        let update = match &conflict.update {
            Some((rejected, changes)) => Some((self.binder(rejected).0, self.term(changes)?)),
            None => None,
        };
        Ok(calculus::Conflict { key: conflict.key, update })
    }
}
