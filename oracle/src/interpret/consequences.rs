//! What foreign keys and triggers do once all the rows of a write have changed.

use super::{Event, Interpreter};
use crate::constraints::{AUDIT, AUDITED, REFERENCES, Reaction, affects, audit_row, is_vetoed};
use crate::value::Value;
use nrc_compiler::ir::types::Kind;
use nrc_compiler::schema::Table;
use std::collections::BTreeMap;

/// A row as it was, unless it is inserted, and as it is, unless it is deleted.
pub type Change = (Option<Value>, Option<Value>);

type Tables<'a> = BTreeMap<&'a str, Vec<Value>>;

impl Interpreter<'_> {
    /// The tuple of the tables that the write may affect, given the rows that it leaves in its own; `None` if it fails.
    pub(super) fn consequences(&mut self, table: &Table, rows: Vec<Value>, changes: &[Change]) -> Option<Value> {
        let (database, name) = (self.input.database, &*table.sql_name);
        let mut tables: Tables = database.tables.iter().map(|(it, rows)| (&*it.sql_name, rows.parts())).collect();
        tables.insert(name, rows);
        if changes.iter().filter_map(|(_, new)| new.as_ref()).any(|row| is_vetoed(table, row)) {
            self.events.insert(Event::Veto);
            return None;
        }
        for change in changes.iter().filter(|_| name == AUDITED) {
            self.events.insert(Event::Audit);
            tables.entry(AUDIT).or_default().extend(match change {
                (None, new) => new.as_ref().map(|row| audit_row("insert", row)),
                (Some(_), Some(new)) => Some(audit_row("update", new)),
                (Some(old), None) => Some(audit_row("delete", old)),
            });
        }
        for (old, new) in changes {
            match (old, new) {
                (Some(old), None) => self.after_delete(name, old, &mut tables),
                (Some(old), Some(new)) => self.after_update(name, [old, new], changes, &mut tables),
                _ => {}
            }
        }
        if REFERENCES.iter().any(|it| !tables[it.child].iter().all(|row| it.holds(row, &tables[it.parent]))) {
            self.events.insert(Event::BrokenReference);
            return None;
        }
        let affected = database.tables.iter().filter(|(other, _)| affects(table, other));
        Some(Value::tuple(affected.map(|(it, _)| Value::collection(Kind::Bag, tables[&*it.sql_name].clone()))))
    }

    fn after_delete(&mut self, table: &str, row: &Value, tables: &mut Tables) {
        for reference in REFERENCES.iter().filter(|it| it.parent == table) {
            let (key, rows) = (Some(reference.key_of(row)), tables.entry(reference.child).or_default());
            let children: Vec<_> = rows.extract_if(.., |child| reference.target_of(child) == key).collect();
            for child in children {
                if reference.on_delete == Reaction::Cascade {
                    self.events.insert(if reference.child == table { Event::OwnCascade } else { Event::DeleteCascade });
                    self.after_delete(reference.child, &child, tables);
                } else {
                    self.events.insert(Event::SetNull);
                    tables.entry(reference.child).or_default().push(reference.redirect(&child, None));
                }
            }
        }
    }

    /// No column both refers and is referred to, so this goes no further than the children.
    fn after_update(&mut self, table: &str, [old, new]: [&Value; 2], changes: &[Change], tables: &mut Tables) {
        for reference in REFERENCES.iter().filter(|it| it.parent == table && it.key_of(old) != it.key_of(new)) {
            let key = Some(reference.key_of(old));
            let has_key = |row: &Option<Value>| row.as_ref().is_some_and(|row| reference.target_of(row) == key);
            // Whether such a reference is checked before the cascade mends it depends on the order of the rows.
            if reference.child == table && changes.iter().any(|(old, new)| has_key(new) && !has_key(old)) {
                self.give_up("a new reference to a key that the same write changes");
            }
            let cascades = reference.on_update == Reaction::Cascade;
            let rows = tables.entry(reference.child).or_default();
            for child in rows.iter_mut().filter(|child| reference.target_of(child) == key) {
                self.events.insert(if cascades { Event::UpdateCascade } else { Event::SetNull });
                *child = reference.redirect(child, cascades.then(|| reference.key_of(new)));
            }
        }
    }
}
