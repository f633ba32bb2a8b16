//! The tables that random queries read, and their rows.

use crate::value::{Value, joined};
use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{self, Table};
use nrc_compiler::types::Engine;
use proc_macro2::Span;
use std::rc::Rc;

pub fn ddl(engine: Engine) -> &'static str {
    match engine {
        Engine::Sqlite => include_str!("../schema/sqlite.sql"),
        Engine::Postgres => include_str!("../schema/postgres.sql"),
    }
}

pub fn tables(engine: Engine) -> Vec<Rc<Table>> {
    let read = schema::read(engine, &Source::text("schema.sql", ddl(engine)), &nrc_compiler_sqlite::Linked)
        .expect("the schema loads");
    let mapped = schema::map_tables(read, &[], 0, Span::call_site()).expect("the names are valid");
    mapped.into_iter().map(|it| it.table.into()).collect()
}

#[derive(Clone)]
pub struct Database {
    pub engine: Engine,
    /// Each with its bag of rows.
    pub tables: Vec<(Rc<Table>, Value)>,
}

impl Database {
    pub fn rows(&self, table: &Table) -> &Value {
        &self.tables.iter().find(|(it, _)| it.sql_name == table.sql_name).expect("the table is in the schema").1
    }

    /// One statement for each table that has rows.
    pub fn inserts(&self) -> Vec<String> {
        let insert = |(table, rows): &(Rc<Table>, Value)| {
            let cells = |row: &Value| joined(table.fields().map(|(_, column)| literal(&row.field(&column.label()))));
            let rows = joined(rows.parts().iter().map(|row| format!("({})", cells(row))));
            (!rows.is_empty()).then(|| format!("INSERT INTO {} VALUES {rows};", table.sql_name))
        };
        self.tables.iter().filter_map(insert).collect()
    }
}

fn literal(value: &Value) -> String {
    match value.stored() {
        None => "NULL".to_owned(),
        Some(Value::Text(text)) => format!("'{}'", text.replace('\'', "''")),
        Some(value) => value.to_string(),
    }
}

/// Whether the table's key with this number forbids having both rows. A key's only collation is NOCASE.
pub fn clash_on(table: &Table, key: usize, a: &Value, b: &Value) -> bool {
    table.keys[key].columns.iter().all(|(position, collation)| {
        let [a, b] = [a, b].map(|row| row.field(&table.columns[*position].label()));
        let ignores_case = collation.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("nocase"));
        a.stored().is_some() && (a == b || ignores_case && a.without_case() == b.without_case())
    })
}

/// Whether any key of the table forbids having both rows. A rowid that no column exposes never does.
pub fn clash(table: &Table, a: &Value, b: &Value) -> bool {
    visible_keys(table).any(|key| clash_on(table, key, a, b))
}

pub fn visible_keys(table: &Table) -> impl Iterator<Item = usize> {
    let is_visible = |key: &usize| table.keys[*key].columns.iter().all(|(at, _)| !table.columns[*at].field.is_empty());
    (0..table.keys.len()).filter(is_visible)
}
