//! Finds the columns whose form a statement relies on: all that it compares, sorts, groups, copies or computes with.
//!
//! One that is only returned is checked as it is read, and a test for NULL is right in any form.

use super::print::inspection;
use crate::ir::compiled::Looks;
use crate::ir::normal::{Action, Finish, Op, Relation, Scalar, Statement, Upsert, Write};
use crate::ir::stored::StoredForm;
use crate::ir::tables::{Column, ColumnType, Table};
use crate::ir::types::{Base, Engine};
use std::collections::HashSet;
use std::rc::Rc;

/// `locked` is a table whose rows the statement locks.
pub(super) fn of(statement: &Statement, locked: Option<&Table>, engine: Engine) -> Looks {
    let mut search = Search::default();
    let mut seen = HashSet::new();
    statement.each_relation(&mut |relation| seen.insert(relation.clone()) && search.relation(relation));
    statement.roots().1.into_iter().for_each(|value| search.operands(value));
    let lock = match statement {
        Statement::Read(outputs) => {
            outputs.iter().for_each(|it| search.outputs(&it.rows, it.part.sent_back.iter().flatten().copied()));
            locked.map_or(String::new(), |table| inspection::lock(table, engine))
        }
        Statement::Write(write) => {
            search.write(write);
            if search.found.is_empty() { String::new() } else { inspection::lock(&write.table, engine) }
        }
    };
    let with_sample = |(table, at): (Rc<Table>, usize)| (table.clone(), at, inspection::sample(&table, at, engine));
    Looks { lock, columns: search.found.into_iter().map(with_sample).collect() }
}

#[derive(Default)]
struct Search {
    found: Vec<(Rc<Table>, usize)>,
    seen: HashSet<Scalar>,
}

impl Search {
    /// A value that is copied is never read, and would spoil a column that has passed.
    fn write(&mut self, write: &Write) {
        match &write.action {
            Action::Delete { filter } => self.compared(filter),
            Action::Update { partners, filter, changes } => {
                partners.iter().for_each(|it| self.outputs(&it.relation, 0..it.relation.columns.len()));
                changes.iter().map(|(_, value)| value).chain([filter]).for_each(|value| self.compared(value));
            }
            Action::Insert { columns, rows, conflict, .. } => {
                self.outputs(rows, 0..columns.len());
                let Some(conflict) = conflict else { return };
                write.table.conflict_columns(conflict.arbiter).into_iter().for_each(|at| self.column(&write.table, at));
                let Some(Upsert { filter, changes, .. }) = &conflict.update else { return };
                changes.iter().map(|(_, value)| value).chain([filter]).for_each(|value| self.compared(value));
            }
        }
    }

    fn outputs(&mut self, rows: &Relation, positions: impl Iterator<Item = usize>) {
        for at in positions {
            rows.derived().iter().flat_map(|it| &it.blocks).for_each(|block| self.compared(&block.outputs[at]));
            rows.columns[at].origin.iter().for_each(|(table, at)| self.column(table, *at));
        }
    }

    fn relation(&mut self, relation: &Relation) -> bool {
        let Some(derived) = relation.derived() else { return false };
        for block in &derived.blocks {
            block.sources.iter().flat_map(|it| it.conditions()).chain(&block.filters).for_each(|it| self.compared(it));
            block.outputs.iter().for_each(|output| self.operands(output));
            let compared: Vec<usize> = match &derived.finish {
                Finish::Slice(slice) if !slice.is_of_set => slice.order.iter().map(|key| key.at).collect(),
                Finish::Rank { partition, order, windows, .. } => {
                    partition.iter().chain(order).map(|key| key.at).chain(windows.iter().map(|it| it.at)).collect()
                }
                // Beyond a union, nothing says which column a value is from.
                Finish::All | Finish::Once if derived.blocks.len() == 1 => Vec::new(),
                _ => (0..block.outputs.len()).collect(),
            };
            compared.into_iter().for_each(|at| self.compared(&block.outputs[at]));
        }
        true
    }

    fn compared(&mut self, value: &Scalar) {
        match (&value.domain.origin, value.subquery().and_then(Relation::select)) {
            (Some((table, at)), _) => self.column(table, *at),
            (None, Some((block, _))) => block.outputs.iter().for_each(|output| self.compared(output)),
            (None, None) => {}
        }
        self.operands(value);
    }

    fn operands(&mut self, value: &Scalar) {
        // A UUID in a column without an affinity becomes text from any form.
        let spelt = value.operands_of(&Op::Convert(Base::Other(StoredForm::VagueUuid)));
        let tolerant = value.operands_of(&Op::IsNull).or(spelt.filter(|_| value.domain.base == Base::Text));
        if tolerant.is_some_and(|it| it[0].as_column().is_some()) {
            return;
        }
        if !value.operands().is_empty() && self.seen.insert(value.clone()) {
            value.operands().iter().for_each(|operand| self.compared(operand));
        }
    }

    fn column(&mut self, table: &Rc<Table>, at: usize) {
        let is_known = self.found.iter().any(|(other, position)| other.id == table.id && *position == at);
        self.found.extend((!is_known && may_have_forms(&table.columns[at])).then(|| (table.clone(), at)));
    }
}

/// Whether a user's type is one that has several is for the runtime to say.
fn may_have_forms(column: &Column) -> bool {
    match &column.ty {
        ColumnType::Base(base) => *base == Base::Bool,
        ColumnType::User(_, base) => !base.is_number() && !base.form().is_some_and(StoredForm::is_json),
        ColumnType::Unusable(_) => false,
    }
}
