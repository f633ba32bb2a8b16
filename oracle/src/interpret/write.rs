//! What an insert, an update or a delete leaves in its table.

use super::{Interpreter, Scope};
use crate::database::{clash, clash_on};
use crate::value::Value;
use nrc_compiler::calculus::{Action, Conflict, Term, Write};
use nrc_compiler::schema::{Reading, Table, Writing};
use nrc_compiler::types::Kind;

/// A row that is written: what it replaces, if anything, and what it becomes.
type Change = (Option<Value>, Value);

impl Interpreter<'_> {
    /// The number of rows or what they return, then the table; undefined if the write fails.
    pub(super) fn write(&mut self, write: &Write) -> Value {
        let scope = self.bind(&write.bindings, &Scope::default());
        let mut kept = self.input.database.rows(&write.table).parts();
        let changes: Option<Vec<Change>> = match &write.action {
            Action::Insert { rows, conflict } => self.insert(write, rows, conflict.as_ref(), &mut kept, &scope),
            Action::Update { filter, changes } => {
                let rows = self.select(write, filter, &mut kept, &scope).into_iter();
                let mut changed =
                    |row: &Value| overwrite(row, &self.eval(changes, &scope.with(&write.row, row.clone())));
                Some(rows.map(|row| (Some(row.clone()), changed(&row))).collect())
            }
            Action::Delete { filter } => {
                let deleted = self.select(write, filter, &mut kept, &scope);
                return self.outcome(write, deleted, kept, &scope);
            }
        };
        let Some(changes) = changes else { return Value::Undefined };
        for (at, (_, row)) in changes.iter().enumerate() {
            if row.holds_undefined() || kept.iter().any(|other| clash(&write.table, row, other)) {
                return Value::Undefined;
            }
            let others = changes.iter().enumerate().filter(|(other, _)| *other != at);
            if others.filter_map(|(_, (old, _))| old.as_ref()).any(|old| clash(&write.table, row, old)) {
                return self.give_up("a key that passes from one row to another");
            }
            if changes_type(&write.table, row) {
                return self.give_up("text that a column would store as a number");
            }
            kept.push(row.clone());
        }
        self.outcome(write, changes.into_iter().map(|(_, row)| row).collect(), kept, &scope)
    }

    fn select(&mut self, write: &Write, filter: &Term, rows: &mut Vec<Value>, scope: &Scope) -> Vec<Value> {
        rows.extract_if(.., |row| self.eval(filter, &scope.with(&write.row, row.clone())).is_true()).collect()
    }

    fn insert(
        &mut self,
        write: &Write,
        rows: &Term,
        conflict: Option<&Conflict>,
        kept: &mut Vec<Value>,
        scope: &Scope,
    ) -> Option<Vec<Change>> {
        let (table, input) = (&*write.table, self.eval(rows, scope));
        let rows: Vec<_> = input.parts().iter().map(|row| overwrite(&defaults(table), row)).collect();
        let Some(Conflict { key, update }) = conflict else {
            return Some(rows.into_iter().map(|row| (None, row)).collect());
        };
        if input.holds_undefined() {
            self.give_up("an undefined value in a row that may be ignored");
        }
        let conflicts = |a: &Value, b: &Value| key.map_or(clash(table, a, b), |key| clash_on(table, key, a, b));
        let mut changes: Vec<Change> = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            if changes_type(table, row) {
                self.give_up("text that a column would store as a number");
            }
            let stored = kept.iter().position(|other| conflicts(row, other));
            let earlier = changes.iter().find(|(_, other)| conflicts(row, other));
            match (update, stored, earlier) {
                (Some(_), ..) if rows[..at].iter().any(|other| conflicts(row, other)) => return None,
                (Some((rejected, values)), Some(position), _) => {
                    let old = kept.remove(position);
                    let values = self.eval(values, &scope.with(&write.row, old.clone()).with(rejected, row.clone()));
                    changes.push((Some(old.clone()), overwrite(&old, &values)));
                }
                (None, None, Some((_, other))) if other != row && !input.order().is_determined() => {
                    self.give_up("rows with one key in no particular order");
                }
                (None, Some(_), _) | (None, _, Some(_)) => {}
                _ => changes.push((None, row.clone())),
            }
        }
        Some(changes)
    }

    fn outcome(&mut self, write: &Write, written: Vec<Value>, table: Vec<Value>, scope: &Scope) -> Value {
        let result = match &write.returning {
            None => Value::Int(written.len() as i64),
            Some(term) => {
                let returned = written.into_iter().map(|row| self.eval(term, &scope.with(&write.row, row)));
                Value::collection(Kind::Bag, returned.collect())
            }
        };
        Value::tuple([result, Value::collection(Kind::Bag, table)])
    }
}

/// The schemas' only default is TRUE.
fn defaults(table: &Table) -> Value {
    let default = |writing| if writing == Writing::Defaulted { Value::Bool(true) } else { Value::NONE };
    Value::record(table.fields().map(|(_, column)| (column.label(), default(column.writing))))
}

fn overwrite(row: &Value, changes: &Value) -> Value {
    let (Value::Record(fields), Value::Record(changes)) = (row, changes) else { return Value::Undefined };
    Value::record(fields.iter().map(|old| changes.iter().find(|new| new.0 == old.0).unwrap_or(old).clone()))
}

fn changes_type(table: &Table, row: &Value) -> bool {
    let mut columns = table.fields().filter(|(_, column)| column.reading == Reading::NumericAffinity);
    columns.any(|(_, column)| matches!(row.field(&column.label()), Value::Text(it) if it.trim().parse::<f64>().is_ok()))
}
