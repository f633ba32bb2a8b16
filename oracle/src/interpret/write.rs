//! What an insert, an update or a delete leaves in its own table.

use super::{Event, Interpreter, Scope, consequences};
use crate::column;
use crate::constraints::REFERENCES;
use crate::database::{clash, clash_on};
use crate::value::Value;
use nrc_compiler::ir::calculus::{Action, Conflict, Term, Write};
use nrc_compiler::ir::types::{Engine, Kind};
use nrc_compiler::schema::{Table, Writing};

/// A row that is written: what it replaces, if anything, and what it becomes.
type Change = (Option<Value>, Value);

impl Interpreter<'_> {
    /// The number of rows or what they return, then the affected tables; undefined if the write fails.
    pub(super) fn write(&mut self, write: &Write) -> Value {
        let scope = self.bind(&write.bindings, &Scope::default());
        let mut kept = self.input.database.rows(&write.table).parts();
        let changes: Option<Vec<Change>> = match &write.action {
            Action::Insert { rows, conflict } => self.insert(write, rows, conflict.as_ref(), &mut kept, &scope),
            Action::Update { filter, changes } => {
                let rows = self.select(write, filter, &mut kept, &scope).into_iter();
                let mut changed = |row: &Value| {
                    let changes = self.eval(changes, &scope.with(&write.row, row.clone()));
                    (self.overwrite(&write.table, row, &changes), changes)
                };
                let updates: Vec<_> = rows.map(|row| (row.clone(), changed(&row))).collect();
                if self.input.database.engine == Engine::Sqlite && assigns_moved_key(&write.table, &updates) {
                    self.give_up("a reference that is set to a key that the same write changes");
                }
                Some(updates.into_iter().map(|(old, (new, _))| (Some(old), new)).collect())
            }
            Action::Delete { filter } => {
                let deleted = self.select(write, filter, &mut kept, &scope);
                return self.outcome(write, deleted.into_iter().map(|row| (Some(row), None)).collect(), kept, &scope);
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
            kept.push(row.clone());
        }
        self.outcome(write, changes.into_iter().map(|(old, new)| (old, Some(new))).collect(), kept, &scope)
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
        if input == Value::Missing {
            return None;
        }
        let rows: Vec<_> = input.parts().iter().map(|row| self.overwrite(table, &defaults(table), row)).collect();
        let Some(Conflict { key, update }) = conflict else {
            return Some(rows.into_iter().map(|row| (None, row)).collect());
        };
        if rows.iter().any(Value::holds_undefined) {
            self.give_up("an undefined value in a row that may be ignored");
        }
        let conflicts = |a: &Value, b: &Value| key.map_or(clash(table, a, b), |key| clash_on(table, key, a, b));
        let mut changes: Vec<Change> = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            let stored = kept.iter().position(|other| conflicts(row, other));
            let earlier = changes.iter().find(|(_, other)| conflicts(row, other));
            match (update, stored, earlier) {
                (Some(_), ..) if rows[..at].iter().any(|other| conflicts(row, other)) => return None,
                (Some((rejected, values)), Some(position), _) => {
                    let old = kept.remove(position);
                    let values = self.eval(values, &scope.with(&write.row, old.clone()).with(rejected, row.clone()));
                    changes.push((Some(old.clone()), self.overwrite(table, &old, &values)));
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

    /// The row with these fields written to it, as its columns keep them.
    fn overwrite(&mut self, table: &Table, row: &Value, changes: &Value) -> Value {
        let row = row.with(changes);
        Value::record(table.fields().map(|(_, column)| {
            let given = row.field(&column.label());
            let kept = column::kept(table, column, &given).unwrap_or_else(|doubt| self.give_up(doubt));
            self.events.extend((kept != given && !kept.holds_undefined()).then_some(Event::RoundedTime));
            (column.label(), kept)
        }))
    }

    fn outcome(&mut self, write: &Write, changes: Vec<consequences::Change>, rows: Vec<Value>, scope: &Scope) -> Value {
        let Some(tables) = self.consequences(&write.table, rows, &changes) else { return Value::Undefined };
        let result = match &write.returning {
            None => Value::Int(changes.len() as i64),
            Some(term) => {
                let written = changes.into_iter().filter_map(|(old, new)| new.or(old));
                Value::collection(Kind::Bag, written.map(|row| self.eval(term, &scope.with(&write.row, row))).collect())
            }
        };
        Value::tuple([result, tables])
    }
}

/// Whether an update changes the key of one row, and sets a column of another to refer to the old key. SQLite checks that
/// after the cascade. Each row comes as it was, as it becomes, and with the fields that are set.
fn assigns_moved_key(table: &Table, updates: &[(Value, (Value, Value))]) -> bool {
    REFERENCES.iter().filter(|it| it.child == it.parent && it.child == &*table.sql_name).any(|reference| {
        let mut moved = updates.iter().filter(|(old, (new, _))| reference.key_of(old) != reference.key_of(new));
        moved.any(|(parent, _)| {
            let mut others = updates.iter().filter(|(old, _)| old != parent);
            others.any(|(_, (_, set))| reference.target_of(set) == Some(reference.key_of(parent)))
        })
    })
}

/// The schemas' only default is TRUE.
fn defaults(table: &Table) -> Value {
    let default = |writing| if writing == Writing::Defaulted { Value::Bool(true) } else { Value::NONE };
    Value::record(table.fields().map(|(_, column)| (column.label(), default(column.writing))))
}
