//! The text of `insert!`, `update!` and `delete!`.

use super::Generator;
use super::types::{ANY_KIND, BOOL, as_seen};
use crate::constraints::REFERENCES;
use crate::database::visible_keys;
use crate::family::ARRAYS;
use crate::value::joined;
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::{Base, Kind, Label, Type};
use nrc_compiler::schema::{Table, Writing};

impl Generator<'_> {
    pub(super) fn write(&mut self, form: Form, size: usize) -> String {
        let is_parent = |table: &Table| REFERENCES.iter().any(|it| *it.parent == *table.sql_name);
        let weight = |table: &Table| if is_parent(table) && form != Form::Insert { 4 } else { 1 };
        let table = &*self.tables[self.choices.weighted(&self.tables.iter().map(|it| weight(it)).collect::<Vec<_>>())];
        // A small condition holds for more rows, which sets off more cascades.
        let size = if is_parent(table) { size / 2 } else { size };
        let mut text = if form == Form::Insert {
            self.insert(table, size)
        } else {
            self.used.insert(if form == Form::Update { "update" } else { "delete" });
            self.scope.push(("row".to_owned(), as_seen(table)));
            let size = if form == Form::Update { size / 2 } else { size };
            let selection = format!("for row in {} where {}", table.name, self.expression(&BOOL, size));
            if form == Form::Update { selection + &self.assignments(table, &[], size) } else { selection }
        };
        text += &self.returning(table);
        text
    }

    pub(super) fn returning(&mut self, table: &Table) -> String {
        let mut text = String::new();
        if self.choices.percent(35) {
            self.used.insert("returning");
            let ty = self.flat_type();
            let mut returned = self.expression(&ty, 0);
            if self.family.name == ARRAYS && self.choices.percent(70) {
                self.used.insert("array in returning");
                let arrays = table.fields().filter(|(_, column)| column.element.is_some());
                let parts: Vec<_> = arrays.map(|(_, it)| format!("row.{}", it.field)).chain(["row".into()]).collect();
                returned = format!("({returned}, {})", self.choices.pick(&parts));
            }
            text += &format!(" returning {returned}");
        }
        text
    }

    fn insert(&mut self, table: &Table, size: usize) -> String {
        self.used.insert("insert");
        let mut fields = Vec::new();
        for (position, column) in table.fields() {
            let is_key = table.keys.iter().any(|key| key.columns.iter().any(|(at, _)| *at == position));
            if is_key || !(column.optional || column.writing == Writing::Defaulted) || self.choices.percent(70) {
                fields.push(self.column(table, position));
            }
        }
        let record = Type::Record(None, fields.into());
        let values = if self.choices.percent(75) { self.collection_of(record, ANY_KIND) } else { record };
        let is_from_rust = self.family.name == ARRAYS && values.kind() == Some(Kind::List) && self.choices.percent(70);
        let values = if is_from_rust { self.host(&values) } else { self.expression(&values, size) };
        let text = format!("into {} as row values {values}", table.name);
        self.scope.push(("row".to_owned(), as_seen(table)));
        let keys: Vec<_> = visible_keys(table).collect();
        if keys.is_empty() {
            return text;
        }
        let key: Vec<_> = table.keys[*self.choices.pick(&keys)].columns.iter().map(|(position, _)| *position).collect();
        let target = joined(key.iter().map(|position| &table.columns[*position].field));
        match self.choices.weighted(&[2, 2, 1, 4]) {
            0 => text,
            choice @ (1 | 2) => {
                self.used.insert("insert or ignore");
                format!("{text} on conflict {}ignore", if choice == 1 { String::new() } else { format!("({target}) ") })
            }
            _ => {
                self.used.insert("upsert");
                self.scope.push(("new".to_owned(), as_seen(table)));
                let assignments = self.assignments(table, &key, size / 2);
                self.scope.pop();
                format!("{text} on conflict ({target}) as new{assignments}")
            }
        }
    }

    pub(super) fn assignments(&mut self, table: &Table, fixed: &[usize], size: usize) -> String {
        let mut free: Vec<_> = table.fields().map(|(position, _)| position).filter(|it| !fixed.contains(it)).collect();
        let is_referred_to = |at: usize| {
            REFERENCES.iter().any(|it| *it.parent == *table.sql_name && it.key_label() == table.columns[at].label())
        };
        let mut assignments = Vec::new();
        while assignments.is_empty() || !free.is_empty() && self.choices.percent(35) {
            // The later columns are less often keys.
            let weights = free.iter().zip(1..).map(|(at, weight)| if is_referred_to(*at) { 6 } else { weight });
            let position = free.remove(self.choices.weighted(&weights.collect::<Vec<_>>()));
            let (label, ty) = self.column(table, position);
            // A random key is seldom free, and a write that fails has no cascade.
            let value = if is_referred_to(position) && self.choices.percent(70) {
                self.used.insert("key moved aside");
                format!("row.{label} + {}", if ty.base() == Some(&Base::F64) { "10.0" } else { "10" })
            } else if self.takes_time_literal(&ty) {
                self.time_literal(&ty)
            } else if table.columns[position].element.is_some() && self.choices.percent(25) {
                self.inferred_host(as_seen(table).field(&label))
            } else {
                self.expression(&ty, size)
            };
            assignments.push(format!("row.{label} = {value}"));
        }
        format!(" set {}", joined(assignments))
    }

    /// With a type that may be written to it.
    pub(super) fn column(&mut self, table: &Table, position: usize) -> (Label, Type) {
        let (column, row) = (&table.columns[position], as_seen(table));
        let ty = row.field(&column.label());
        (column.label(), if column.optional && self.choices.percent(30) { ty.inner() } else { ty }.clone())
    }
}
