//! Tests of the schema readers, which see each table as one line of text.

mod doubts;
mod enums;
mod fuzz;
mod hidden_changes;
mod overrides;
mod postgres;
mod references;
mod sources;
mod sqlite;
mod type_names;

use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{Column, ColumnType, Reading, Table, TableKind, Writing};
use nrc_compiler::types::Engine;
use nrc_compiler_sqlite::Linked;

const HISTORY: &str = include_str!("history.sql");

fn read(engine: Engine, ddl: &str) -> Result<Vec<Table>, String> {
    nrc_compiler::schema::read(engine, &Source::text("schema.sql", ddl), &Linked)
}

/// `Name(field: type, …) key(field, …)`; a key that does not hold in queries is `weak`.
fn line(table: &Table) -> String {
    let columns: Vec<_> = table.fields().map(|(_, column)| describe(column)).collect();
    let kind = match table.kind {
        TableKind::Table => "",
        TableKind::View => "view ",
        TableKind::Virtual => "virtual ",
    };
    let namespace = table.namespace.as_ref().map_or(String::new(), |namespace| format!("{namespace}."));
    let keys = table.keys.iter().map(|key| {
        let names: Vec<_> = key.columns.iter().map(|(at, _)| &*table.columns[*at].sql_name).collect();
        format!(" {}({})", if key.holds_in_queries { "key" } else { "weak" }, names.join(", "))
    });
    format!("{kind}{namespace}{}({}){}", table.name, columns.join(", "), keys.collect::<String>())
}

fn describe(column: &Column) -> String {
    let ty = match &column.ty {
        ColumnType::Base(base) => base.rust_name().to_owned(),
        ColumnType::User(name, base) => format!("{name} in {}", base.rust_name()),
        ColumnType::Unusable(_) => "!".to_owned(),
    };
    let reading = if column.reading == Reading::Cast { format!(" from {}", column.declared) } else { String::new() };
    let collation = column.collation.as_ref().map_or(String::new(), |name| format!(" by {name}"));
    let writing = if column.writing == Writing::Plain { String::new() } else { format!(" {:?}", column.writing) };
    format!("{}: {ty}{}{reading}{collation}{writing}", column.field, if column.optional { "?" } else { "" })
}

#[track_caller]
fn lines(engine: Engine, ddl: &str) -> Vec<String> {
    read(engine, ddl).unwrap().iter().map(line).collect()
}

/// Each script must fail with a message that starts as given.
#[track_caller]
fn assert_errors(engine: Engine, cases: &[(&str, &str)]) {
    for (ddl, start) in cases {
        let error = read(engine, ddl).expect_err(ddl);
        assert!(error.starts_with(&format!("schema.sql:{start}")), "{ddl}\ngave: {error}");
    }
}
