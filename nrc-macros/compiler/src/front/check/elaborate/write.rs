//! Writes.

use super::Elaborator;
use super::build::{boolean, combine, not, singleton, tuple_of, with};
use crate::error::Result;
use crate::front::check::tree::{Action, Clause, Conflict, Write};
use crate::front::check::ty::Shape;
use crate::ir::calculus::{self, Prim, Ref, Term, Var};
use crate::ir::types::{Kind, Type};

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
            Action::Update { filter, changes } if filter.iter().any(|clause| matches!(clause, Clause::For(..))) => {
                let choice = Term::Lambda(self.fresh(None), Type::tuple([]), self.term(&changes.record)?);
                calculus::Action::UpdateEach { choices: self.generated(filter, Kind::Bag, choice.into())? }
            }
            Action::Update { filter, changes } => calculus::Action::Update {
                filter: self.filter(filter, &mut bound)?,
                changes: with(std::mem::take(&mut bound), self.term(&changes.record)?),
            },
            Action::Delete { filter } => calculus::Action::Delete { filter: self.filter(filter, &mut bound)? },
        };
        // Only a delete has left its `let`s for `returning`.
        let returning = write.returning.as_ref().map(|node| self.term(node)).transpose()?.map(|term| with(bound, term));
        let patched = match &write.action {
            Action::Update { changes, .. }
            | Action::Insert { conflict: Some(Conflict { update: Some((.., changes)), .. }), .. } => {
                changes.patched.clone()
            }
            Action::Insert { .. } | Action::Delete { .. } => Vec::new(),
        };
        Ok(calculus::Write {
            bindings,
            table: write.table.clone(),
            row: self.binder(&write.row).0,
            action,
            patched,
            returning,
        })
    }

    /// The conjunction of the `where`s, in which more generators must have some row. The `let`s before those are also left in `bound`.
    fn filter(&mut self, clauses: &[Clause], bound: &mut Vec<(Var, Ref)>) -> Result<Ref> {
        let mut conditions = Vec::new();
        for (at, clause) in clauses.iter().enumerate() {
            match clause {
                Clause::Where(condition) => conditions.push(self.term(condition)?),
                Clause::Let(binding) => self.bind(binding, bound)?,
                Clause::For(..) => {
                    conditions
                        .push(not(Term::IsEmpty(self.generated(&clauses[at..], Kind::Set, tuple_of([]))?).into()));
                    break;
                }
            }
        }
        Ok(with(bound.clone(), combine(&Prim::And, &conditions)))
    }

    fn conflict(&mut self, conflict: &Conflict) -> Result<calculus::Conflict> {
        let update = match &conflict.update {
            Some((rejected, filter, changes)) => Some(calculus::Upsert {
                rejected: self.binder(rejected).0,
                filter: filter.as_ref().map_or(Ok(boolean(true)), |filter| self.term(filter))?,
                changes: self.term(&changes.record)?,
            }),
            None => None,
        };
        Ok(calculus::Conflict { arbiter: conflict.arbiter, update })
    }
}
