//! The tables that random queries read, and their rows.

use crate::column;
use crate::constraints::{AUDIT, is_enforced};
use crate::family;
use crate::value::{Value, joined};
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{self, Column, Table};
use proc_macro2::Span;
use std::rc::Rc;

pub fn ddl(engine: Engine) -> &'static str {
    match engine {
        Engine::Sqlite => include_str!("../schema/sqlite.sql"),
        Engine::Postgres => include_str!("../schema/postgres.sql"),
    }
}

/// The lines of `schema!` after the first.
pub fn overrides(engine: Engine) -> String {
    let own = match engine {
        Engine::Sqlite => include_str!("../schema/sqlite-overrides.txt"),
        Engine::Postgres => include_str!("../schema/postgres-overrides.txt"),
    };
    [include_str!("../schema/overrides.txt"), own].concat()
}

/// A table comes after those that it refers to.
pub fn tables(engine: Engine) -> Vec<Rc<Table>> {
    let read = schema::read_database(engine, &Source::text("schema.sql", ddl(engine)), &nrc_compiler_sqlite::Linked)
        .expect("the schema loads");
    let tokens = format!("mod db = sqlite(\"\"); {}", overrides(engine));
    let tokens = tokens.parse().expect("the overrides are Rust's tokens");
    let overrides = schema::declaration::parse(tokens).expect("the overrides parse").overrides;
    let (mut mapped, _) = schema::map_database(read, &overrides, 0, Span::call_site()).expect("the overrides apply");
    let listed = || family::all(engine).flat_map(|family| family.tables);
    mapped.sort_by_key(|it| listed().position(|name| **name == *it.table.sql_name));
    mapped.into_iter().map(|it| it.table.into()).collect()
}

/// The settings under which the smallest table is worth sharing among workers.
const PARALLEL: [(&str, &str); 5] = [
    ("parallel_setup_cost", "0"),
    ("parallel_tuple_cost", "0"),
    ("min_parallel_table_scan_size", "0"),
    ("min_parallel_index_scan_size", "0"),
    ("cpu_tuple_cost", "1"),
];

#[derive(Clone)]
pub struct Database {
    pub engine: Engine,
    /// Each with its bag of rows.
    pub tables: Vec<(Rc<Table>, Value)>,
    /// PostgreSQL is to use workers wherever it can.
    pub is_parallel: bool,
}

impl Database {
    pub fn rows(&self, table: &Table) -> &Value {
        &self.tables.iter().find(|(it, _)| it.sql_name == table.sql_name).expect("the table is in the schema").1
    }

    /// The statements that leave exactly these rows, ready for a query or for a write to a table.
    pub fn script(&self, written: Option<&Table>) -> String {
        let insert = |(table, rows): &(Rc<Table>, Value)| {
            let cell = |row: &Value, at, it: &Column| column::literal(self.engine, it, &row.field(&it.label()), at);
            let cells = |row: &Value, at| joined(table.fields().map(|(_, column)| cell(row, at, column)));
            let rows = joined(rows.parts().iter().zip(1..).map(|(row, at)| format!("({})", cells(row, at))));
            (!rows.is_empty()).then(|| format!("INSERT INTO {} VALUES {rows};", table.sql_name))
        };
        let deletes = self.tables.iter().rev().map(|(table, _)| format!("DELETE FROM {};", table.sql_name));
        let fill = deletes.chain(self.tables.iter().filter_map(insert)).collect::<String>();
        let fill = format!("{fill}DELETE FROM {AUDIT};");
        match self.engine {
            Engine::Sqlite if written.is_some_and(is_enforced) => {
                format!("PRAGMA foreign_keys = OFF; BEGIN; {fill} COMMIT; PRAGMA foreign_keys = ON;")
            }
            Engine::Sqlite => format!("PRAGMA foreign_keys = OFF; BEGIN; {fill} COMMIT;"),
            Engine::Postgres => {
                let set = |(name, value)| match self.is_parallel {
                    true => format!("SET {name} = {value};"),
                    false => format!("RESET {name};"),
                };
                fill + &PARALLEL.map(set).concat()
            }
        }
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

/// The key that a unique index makes, if it is of plain columns.
pub fn key_of_index(table: &Table, index: usize) -> Option<usize> {
    let index = &table.unique_indexes[index];
    let is_it = |key: &usize| {
        let columns = &table.keys[*key].columns;
        columns.len() == index.columns.len() && columns.iter().all(|(at, _)| index.columns.contains(at))
    };
    visible_keys(table).find(is_it).filter(|_| index.condition.is_none())
}

pub fn visible_keys(table: &Table) -> impl Iterator<Item = usize> {
    let is_visible = |key: &usize| table.keys[*key].columns.iter().all(|(at, _)| !table.columns[*at].field.is_empty());
    (0..table.keys.len()).filter(is_visible)
}
