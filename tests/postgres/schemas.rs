//! The schema reader against a server's catalogue and dumps, and `verify`.

use nrc_compiler::schema::{Table, read, source::Source};
use nrc_compiler::types::Engine;
use nrc_runtime::{ErrorKind, query, schema};
use nrc_workspace::scratch::{SHOP, Scratch};
use std::process::Command;

const HISTORY: &str = "nrc-macros/compiler/tests/schema/history.sql";

schema! {
    mod history = postgres("nrc-macros/compiler/tests/schema/history.sql");
    Computed.median: Option<f64>;
    Computed.sign_of: Option<i32>;
    Computed.since: Option<String>;
}

fn output(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn with_history() -> Scratch {
    let database = Scratch::new("");
    output("psql", &["-qX", "-v", "ON_ERROR_STOP=1", "-f", HISTORY, &database.url]);
    database
}

#[test]
fn the_reader_agrees_with_the_catalogue() {
    let database = with_history();
    let client = &mut database.connect();
    history::verify(client).unwrap();
    assert_eq!(query! { history::Note.count() + history::AuditNote.count() }.run(client).unwrap(), 1);
    client.batch_execute("INSERT INTO vehicle VALUES (1, 4); INSERT INTO lorry VALUES (1, 4)").unwrap();
    assert_eq!(query! { history::Vehicle.distinct().count() }.run(client).unwrap(), 1);
    let computed = query! { for c in history::Computed yield c }.run(client).unwrap();
    assert_eq!((computed[0].count, computed[0].median), (Some(2), Some(1.0)));
}

#[test]
fn a_dump_gives_the_schema_that_its_history_gives() {
    let tables = |ddl: &str| {
        let mut tables: Vec<Table> =
            read(Engine::Postgres, &Source::text("dump", ddl), &nrc_compiler::NoSqlite).unwrap();
        for column in tables.iter_mut().flat_map(|table| &mut table.columns) {
            // A dump names the schema of an extension's type.
            column.declared = column.declared.replace("\"public\".", "").into();
        }
        tables
    };
    let expected = tables(&std::fs::read_to_string(HISTORY).unwrap());
    let database = with_history();
    for options in
        [&["--schema-only"][..], &["--clean", "--create"], &["--clean", "--inserts", "--quote-all-identifiers"]]
    {
        let dumped = tables(&output("pg_dump", &[options, &[&database.url]].concat()));
        assert_eq!(dumped.len(), expected.len());
        for (dumped, expected) in dumped.iter().zip(&expected) {
            let context = format!("{} with {options:?}", expected.name);
            assert_eq!((&dumped.sql_name, &dumped.keys), (&expected.sql_name, &expected.keys), "{context}");
            assert_eq!(dumped.columns.len(), expected.columns.len(), "{context}");
            // A dump puts a child table's inherited columns first.
            for column in &expected.columns {
                assert_eq!(dumped.columns.iter().find(|it| it.field == column.field), Some(column), "{context}");
            }
        }
    }
}

#[test]
fn verify_names_each_difference() {
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    crate::shop::verify(client).unwrap();
    let drift = "DROP SCHEMA audit CASCADE;
        ALTER TABLE customer ALTER region TYPE bigint, ALTER name DROP NOT NULL, DROP CONSTRAINT customer_name_key;
        ALTER TABLE customer ALTER name TYPE text COLLATE \"C\";
        ALTER TABLE purchase RENAME items TO pieces;";
    client.batch_execute(drift).unwrap();
    let error = crate::shop::verify(client).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SchemaMismatch);
    assert_eq!(
        error.to_string().split("\n- ").skip(1).collect::<Vec<_>>(),
        [
            "the column `customer.name` allows NULL, but in the schema it is NOT NULL",
            "the column `customer.name` has the collation `C`, but the schema has no collation",
            "the column `customer.region` has the type `int8`, but the schema has the type `int4`",
            "the unique key `customer(name)` is missing",
            "the column `purchase.items` is missing",
            "the column `purchase.pieces` is not in the schema",
            "the table `audit.event` is missing",
        ]
    );
    assert_eq!(query! { crate::shop::Event.count() }.run(client).unwrap_err().kind(), ErrorKind::SchemaMismatch);
}
