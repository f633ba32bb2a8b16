//! What an insert, an update or a delete leaves in its own table.

use super::{Event, Interpreter, Scope, consequences};
use crate::column;
use crate::constraints::REFERENCES;
use crate::database::{clash, clash_on, key_of_index};
use crate::value::Value;
use nrc_compiler::ir::calculus::{Action, Conflict, Constant, Term, Write};
use nrc_compiler::ir::tables::Arbiter;
use nrc_compiler::ir::types::{Engine, Kind, Label};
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
                let rows = rows.map(|row| (self.eval(changes, &scope.with(&write.row, row.clone())), row)).collect();
                Some(self.update(write, rows))
            }
            Action::UpdateEach { choices } => {
                let chosen = self.partnered(write, choices, &mut kept, &scope);
                chosen.map(|rows| self.update(write, rows))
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

    /// Takes out the rows that have a choice, each with its new values.
    fn partnered(
        &mut self,
        write: &Write,
        choices: &Term,
        rows: &mut Vec<Value>,
        scope: &Scope,
    ) -> Option<Vec<(Value, Value)>> {
        let mut chosen = Vec::new();
        for row in std::mem::take(rows) {
            match &self.eval(choices, &scope.with(&write.row, row.clone())).parts()[..] {
                [] => rows.push(row),
                [Value::Function(only)] => chosen.push((self.eval(&only.body, &only.scope), row)),
                _ => return None,
            }
        }
        Some(chosen)
    }

    /// Each row comes after its new values.
    fn update(&mut self, write: &Write, rows: Vec<(Value, Value)>) -> Vec<Change> {
        let changed = |(values, row): (Value, Value)| {
            let changes = unpatched(write, &values);
            (row.clone(), (self.overwrite(&write.table, &row, &changes), changes))
        };
        let updates: Vec<_> = rows.into_iter().map(changed).collect();
        if self.input.database.engine == Engine::Sqlite && assigns_moved_key(&write.table, &updates) {
            self.give_up("a reference that is set to a key that the same write changes");
        }
        updates.into_iter().map(|(old, (new, _))| (Some(old), new)).collect()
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
        let takes_default = |label: &Label| table.fields().any(|(_, it)| it.label() == *label && it.takes_default());
        let rows: Vec<_> = input
            .parts()
            .iter()
            .map(|row| self.overwrite(table, &defaults(table), &without_nones(row, &takes_default)))
            .collect();
        let Some(Conflict { arbiter, update }) = conflict else {
            return Some(rows.into_iter().map(|row| (None, row)).collect());
        };
        if rows.iter().any(Value::holds_undefined) {
            self.give_up("an undefined value in a row that may be ignored");
        }
        let key = match *arbiter {
            Arbiter::AnyKey => None,
            Arbiter::Key(key) => Some(key),
            Arbiter::Index(index) => key_of_index(table, index),
        };
        let conflicts = |a: &Value, b: &Value| key.map_or(clash(table, a, b), |key| clash_on(table, key, a, b));
        let mut changes: Vec<Change> = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            let stored = kept.iter().position(|other| conflicts(row, other));
            let earlier = changes.iter().find(|(_, other)| conflicts(row, other));
            match (update, stored, earlier) {
                (Some(update), ..) if rows[..at].iter().any(|other| conflicts(row, other)) => {
                    let is_filtered = !matches!(*update.filter, Term::Constant(Constant::Bool(true), _));
                    if is_filtered && matches!(arbiter, Arbiter::Index(_)) && table.engine == Engine::Postgres {
                        self.give_up("a repeated entry of an index, of which a condition may turn one away");
                    }
                    return None;
                }
                (Some(update), Some(position), _) => {
                    let scope = scope.with(&write.row, kept[position].clone()).with(&update.rejected, row.clone());
                    if self.eval(&update.filter, &scope).is_true() {
                        let (old, values) =
                            (kept.remove(position), unpatched(write, &self.eval(&update.changes, &scope)));
                        changes.push((Some(old.clone()), self.overwrite(table, &old, &values)));
                    }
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

fn unpatched(write: &Write, values: &Value) -> Value {
    without_nones(values, &|label| write.patched.contains(label))
}

/// Of these fields, one that is `None` is left out, and one that is `Some` gives its content.
fn without_nones(record: &Value, is_wrapped: &dyn Fn(&Label) -> bool) -> Value {
    let Value::Record(fields) = record else { return record.clone() };
    Value::record(fields.iter().filter_map(|(label, value)| {
        Some((label.clone(), if is_wrapped(label) { value.stored()? } else { value }.clone()))
    }))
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
