//! The writes of a service: records, patches, defaults, conditional upserts, more generators and locks.

use super::Generator;
use super::types::{ANY_KIND, BOOL, as_seen};
use crate::database::{key_of_index, visible_keys};
use crate::value::joined;
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::Type;
use nrc_compiler::schema::{Table, TableKind, Writing};

pub(super) const CONSTRUCTS: &[&str] = &[
    "set a record",
    "patch",
    "update with a generator",
    "delete with a generator",
    "upsert of what was given",
    "upsert with a condition",
    "lock",
];

impl Generator<'_> {
    pub(super) fn service(&mut self, size: usize) -> (Form, String) {
        let (table, size) = (&*self.tables[self.choices.bias(self.tables.len())], size / 2);
        let keys: Vec<_> = visible_keys(table).collect();
        let (form, text) = match self.choices.weighted(&[3, 4, 2, if keys.is_empty() { 0 } else { 4 }, 2]) {
            0 => (Form::Update, self.selection(table, None, size) + &self.set(table, &[], size)),
            1 => (
                Form::Update,
                self.selection(table, Some("update with a generator"), size) + &self.set(table, &[], size),
            ),
            2 => (Form::Delete, self.selection(table, Some("delete with a generator"), size)),
            3 => (Form::Insert, self.upsert(table, &keys, size)),
            _ => return (Form::Query, self.locked(size).0),
        };
        self.scope.truncate(1);
        (form, text + &self.returning(table))
    }

    /// With the type of its elements.
    fn locked(&mut self, size: usize) -> (String, Type) {
        self.used.insert("lock");
        let tables: Vec<_> = self.tables.iter().filter(|table| table.kind == TableKind::Table).collect();
        let (table, outer) = (*self.choices.pick(&tables), std::mem::take(&mut self.scope));
        self.scope.push(("held".to_owned(), as_seen(table)));
        let (condition, ty) = (self.expression(&BOOL, size), self.flat_type());
        let limit = self.optional(50, |this| format!(" limit {}", this.choices.bias(4)));
        let mode = *self.choices.pick(&["", " shared", " skip locked", " shared nowait"]);
        let element = self.expression(&ty, size);
        self.scope = outer;
        (format!("for held in {} where {condition}{limit} lock held{mode} yield {element}", table.name), ty)
    }

    fn selection(&mut self, table: &Table, generator: Option<&'static str>, size: usize) -> String {
        self.scope.push(("row".to_owned(), as_seen(table)));
        let mut text = format!("for row in {}", table.name);
        if let Some(construct) = generator {
            self.used.insert(construct);
            let (label, key) = self.choices.pick(as_seen(table).fields()).clone();
            let is_joined = key.base().is_some_and(|base| base.is_number() || matches!(key, Type::Base(_)))
                && self.choices.percent(75);
            let (source, ty) = if self.choices.percent(12) {
                self.locked(size)
            } else {
                let ty = Type::tuple([key, self.flat_type()]);
                let collection = self.collection_of(ty.clone(), ANY_KIND);
                (self.expression(&collection, size + 1), ty)
            };
            text += &format!(" for other in ({source})");
            if is_joined && !source.starts_with("for held") {
                text += &format!(" where row.{label} == other.0");
            }
            self.scope.push(("other".to_owned(), ty));
        }
        format!(
            "{text} where {}",
            if self.choices.percent(40) { "true".to_owned() } else { self.expression(&BOOL, size) }
        )
    }

    fn set(&mut self, table: &Table, fixed: &[usize], size: usize) -> String {
        let style = self.choices.weighted(&[3, 2, 3, 2, 1]);
        if style == 0 {
            return self.assignments(table, fixed, size);
        }
        let is_patch = matches!(style, 2 | 3);
        self.used.insert(if is_patch { "patch" } else { "set a record" });
        let mut free: Vec<_> = table.fields().map(|(at, _)| at).filter(|at| !fixed.contains(at)).collect();
        let mut fields = Vec::new();
        while fields.is_empty() || !free.is_empty() && self.choices.percent(35) {
            let position = free.remove(free.len() - 1 - self.choices.bias(free.len()));
            let (label, ty) = self.column(table, position);
            fields.push((label, self.expression(&if is_patch { ty.option() } else { ty }, size)));
        }
        let record = joined(fields.iter().map(|(label, value)| format!("{label}: {value}")));
        match style {
            1 => format!(" set row = {{ {record} }}"),
            2 => format!(" set {}", joined(fields.iter().map(|(label, value)| format!("row.{label} ?= {value}")))),
            3 => format!(" set row ?= {{ {record} }}"),
            _ => format!(" set row = {{ {record}, ..row }}"),
        }
    }

    fn upsert(&mut self, table: &Table, keys: &[usize], size: usize) -> String {
        let key = *self.choices.pick(keys);
        let columns: Vec<usize> = table.keys[key].columns.iter().map(|(at, _)| *at).collect();
        let mut fields = Vec::new();
        for (position, column) in table.fields() {
            let is_key = table.keys.iter().any(|key| key.columns.iter().any(|(at, _)| *at == position));
            let (label, ty) = self.column(table, position);
            if column.writing == Writing::Defaulted && column.takes_default() && !is_key {
                fields.push((label, ty.option()));
            } else if is_key || !column.optional || self.choices.percent(70) {
                fields.push((label, ty));
            }
        }
        let record = Type::Record(None, fields.into());
        let values = if self.choices.percent(60) { self.collection_of(record, ANY_KIND) } else { record };
        let mut text = format!("into {} as row values {} on conflict ", table.name, self.expression(&values, size));
        let index = (0..table.unique_indexes.len()).find(|index| key_of_index(table, *index) == Some(key));
        text += &match index.filter(|_| self.choices.percent(40)) {
            Some(index) => format!("index {:?} as new", table.unique_indexes[index].name),
            None => format!("({}) as new", joined(columns.iter().map(|at| &table.columns[*at].field))),
        };
        self.scope.extend(["row", "new"].map(|name| (name.to_owned(), as_seen(table))));
        text += &self.optional(60, |this| {
            this.used.insert("upsert with a condition");
            format!(" where {}", this.expression(&BOOL, size))
        });
        if columns.len() == table.fields().count() || self.choices.percent(50) {
            self.used.insert("upsert of what was given");
            return text + " update";
        }
        text + &self.set(table, &columns, size)
    }
}
