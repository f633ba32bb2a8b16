use super::{mapped, sqlite_table};
use nrc_compiler::schema::ColumnType;
use nrc_compiler::schema::source::Source;
use nrc_compiler::types::{Base, Engine};

const TABLE: &str = "CREATE TABLE t (n INTEGER, r REAL, s TEXT, due DATE, done BOOLEAN, data BLOB, id UUID, loose);";

/// Of the first column of a view, or `_` if it needs an override.
fn type_of(query: &str) -> String {
    let inner = "CREATE VIEW w AS SELECT due, n FROM t UNION SELECT '2030-01-01', 'none';";
    let view = sqlite_table(&format!("{TABLE} CREATE VIEW v AS {query}; {inner}"), "", "V");
    view.columns[0].base().map_or("_", Base::rust_name).to_owned()
}

#[test]
fn a_union_has_a_type_that_can_be_read_or_none() {
    for (query, expected) in [
        ("SELECT due FROM t UNION ALL SELECT '2030-01-01'", "String"),
        ("SELECT due FROM t UNION SELECT s FROM t ORDER BY due LIMIT 1", "String"),
        ("SELECT NULL AS due UNION SELECT due FROM t", "String"),
        ("SELECT due FROM t EXCEPT SELECT lower(s) FROM t", "String"),
        ("SELECT u.due FROM (SELECT * FROM (SELECT t.due FROM t) UNION SELECT s FROM t) u", "String"),
        ("WITH a AS (SELECT due FROM t), b AS (SELECT due FROM a UNION SELECT 'x') SELECT due FROM b", "String"),
        ("SELECT due FROM w -- the other view\n", "String"),
        ("SELECT n FROM w", "_"),
        ("SELECT n FROM t UNION SELECT 'total'", "_"),
        ("SELECT n FROM t UNION SELECT count(*) FROM t", "_"),
        ("SELECT s FROM t UNION SELECT 1", "_"),
        ("WITH RECURSIVE c (d) AS (SELECT due FROM t UNION SELECT date(d, '+1 day') FROM c) SELECT d FROM c", "_"),
    ] {
        assert_eq!(type_of(query), expected, "{query}");
    }
}

#[test]
fn a_type_that_may_be_right_stays() {
    for (query, expected) in [
        ("SELECT done FROM t UNION SELECT FALSE", "bool"),
        ("SELECT NULL UNION SELECT done FROM t", "f64"),
        ("SELECT n FROM t UNION SELECT r FROM t", "i64"),
        ("SELECT data FROM t UNION SELECT NULL", "Vec<u8>"),
        ("SELECT x'00' UNION SELECT n FROM t UNION SELECT s FROM t", "Vec<u8>"),
        ("SELECT id FROM t UNION SELECT randomblob(16)", "Vec<u8>"),
        ("SELECT loose FROM t", "Vec<u8>"),
    ] {
        assert_eq!(type_of(query), expected, "{query}");
    }
}

#[test]
fn what_sqlite_has_typed_takes_any_override() {
    for kind in ["VIEW", "TABLE"] {
        let ddl = format!("{TABLE} CREATE {kind} v AS SELECT * FROM t;");
        for column in ["n", "r", "s", "due", "done", "data", "id", "loose"] {
            for ty in ["i64", "f64", "bool", "String", "Vec<u8>"] {
                let table = sqlite_table(&ddl, &format!("V.{column}: {ty};"), "V");
                assert_eq!(table.columns[table.position(column).unwrap()].rust_type(), ty);
            }
            let table = sqlite_table(&ddl, &format!("V.{column}: Moment stored unix_seconds;"), "V");
            assert_eq!(table.columns[table.position(column).unwrap()].rust_type(), "Moment");
        }
    }
    let again = format!("{TABLE} CREATE TABLE v AS SELECT s FROM t; DROP TABLE v; CREATE TABLE v (s TEXT)");
    let error = mapped(Engine::Sqlite, &Source::text("schema.sql", &again), "V.s: i64;").unwrap_err();
    assert!(error.contains("cannot be read as `i64`"));
}

#[test]
fn an_invented_type_does_not_say_how_a_user_s_type_is_stored() {
    for (definition, storage) in [
        ("TABLE v AS SELECT due AS c FROM t", Base::Unknown),
        ("VIEW v AS SELECT loose AS c FROM t", Base::Unknown),
        ("VIEW v AS SELECT n AS c FROM t UNION SELECT r FROM t", Base::Unknown),
        ("VIEW v AS SELECT data AS c FROM t", Base::Bytes),
        ("VIEW v AS SELECT due AS c FROM t UNION SELECT 'x'", Base::Text),
    ] {
        let table = sqlite_table(&format!("{TABLE} CREATE {definition}"), "V.c: Own;", "V");
        assert_eq!(table.columns[0].ty, ColumnType::User("Own".into(), storage), "{definition}");
    }
}
