use super::{assert_errors, lines, read};
use nrc_compiler::schema::Reading;
use nrc_compiler::types::Engine::Sqlite;

pub(super) const SHOP: &str = r#"
    CREATE TABLE "order" (id INTEGER PRIMARY KEY AUTOINCREMENT, [Unit Count] INT NOT NULL DEFAULT 1, `type` TEXT);
    CREATE TABLE stock (sku TEXT PRIMARY KEY COLLATE NOCASE, count INTEGER, twice INT AS (count * 2)) WITHOUT ROWID, STRICT;
    CREATE VIRTUAL TABLE search USING fts5(title, body);
    CREATE TRIGGER tidy AFTER INSERT ON stock BEGIN
        UPDATE stock SET count = CASE WHEN count < 0 THEN 0 ELSE count END; -- ; END;
        DELETE FROM "order" WHERE type = '; END;';
    END;
    CREATE VIEW summary AS SELECT id, count(*) AS n, CAST(id AS REAL) AS r FROM "order";
    INSERT INTO stock VALUES ('a;b', no_such_function());
"#;

#[test]
fn special_tables_and_names_load() {
    assert_eq!(
        lines(Sqlite, SHOP),
        [
            "Order(id: i64 Numbered, unit_count: i64 Defaulted, type: String?) key(id)",
            "virtual Search(title: String? by unknown, body: String? by unknown)",
            "Stock(sku: String by NOCASE, count: i64?, twice: i64? Computed) key(sku)",
            "view Summary(id: i64?, n: !? by unknown, r: f64?)",
        ]
    );
}

#[test]
fn types_follow_affinity() {
    let ddl = "CREATE TABLE t (a BIGINT, b DOUBLE, c NUMERIC(10, 2), d DECIMAL, e NVARCHAR(9), f DATE, g DATETIME,
               h TIMESTAMP, i BOOLEAN, j BLOB, k MONEY, l)";
    assert_eq!(
        lines(Sqlite, ddl),
        ["T(a: i64?, b: f64?, c: f64?, d: f64?, e: String?, f: String?, g: String?, h: String?, i: bool?, \
          j: Vec<u8>?, k: !?, l: !?) key(rowid)"]
    );
    let columns = &read(Sqlite, ddl).unwrap()[0].columns;
    assert_eq!((columns[4].reading, columns[6].reading), (Reading::Plain, Reading::NumericAffinity));
}

#[test]
fn only_whole_unique_indexes_on_columns_are_keys() {
    let ddl = "CREATE TABLE t (a INT, b INT, c TEXT UNIQUE, d INT, rowid INT, PRIMARY KEY (b, a));
               CREATE UNIQUE INDEX partial ON t (d) WHERE d > 0;
               CREATE UNIQUE INDEX computed ON t (d + 1);";
    assert_eq!(
        lines(Sqlite, ddl),
        ["T(a: i64, b: i64, c: String?, d: i64?, rowid: i64?) key(_rowid_) key(b, a) key(c)"]
    );
}

#[test]
fn migrations_alter_and_drop() {
    let ddl = "BEGIN; CREATE TABLE a (id INTEGER PRIMARY KEY, old TEXT, gone INT); CREATE TABLE b (x INT);
               ALTER TABLE a RENAME old TO new; ALTER TABLE a DROP gone; ALTER TABLE a ADD n INT NOT NULL DEFAULT 0;
               ALTER TABLE a RENAME TO c; DROP TABLE b; CREATE TEMP TABLE scratch (x INT); COMMIT;
               BEGIN; DROP TABLE c; ROLLBACK;
               SAVEPOINT s; CREATE TABLE undone (x INT); ROLLBACK TO s; RELEASE s; BEGIN;";
    assert_eq!(lines(Sqlite, ddl), ["C(id: i64 Numbered, new: String?, n: i64 Defaulted) key(id)"]);
}

#[test]
fn the_shell_s_schema_and_dump_load() {
    let shadow = "CREATE TABLE IF NOT EXISTS 'notes_data'(id INTEGER PRIMARY KEY, block BLOB);";
    let schema = format!(
        ".bail on\nCREATE TABLE sqlite_sequence(name,seq);\nCREATE VIRTUAL TABLE notes USING fts5(body)\n/* notes(body) */;
         {shadow} CREATE TABLE 'notes_config'(k PRIMARY KEY, v) WITHOUT ROWID; CREATE TABLE sqlite_stat1(tbl,idx,stat);"
    );
    let dump = format!(
        "PRAGMA foreign_keys=OFF; BEGIN TRANSACTION; PRAGMA writable_schema=ON;
         INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)
         VALUES('table','notes','notes',0,'CREATE VIRTUAL TABLE notes USING fts5(body, tokenize=''porter'')');
         {shadow} INSERT INTO notes_data VALUES(1,X''); DELETE FROM sqlite_sequence; ANALYZE sqlite_schema; COMMIT;"
    );
    for ddl in [schema, dump] {
        assert_eq!(lines(Sqlite, &ddl), ["virtual Notes(body: String?)"]);
    }
}

#[test]
fn what_the_application_registers_is_taken_on_trust() {
    let ddl = "CREATE TABLE t (a TEXT COLLATE mine CHECK (valid(a)), b INT AS (derive(a)));
               CREATE INDEX i ON t (fold(a)); CREATE VIRTUAL TABLE near USING vec0(v float[3]);";
    assert_eq!(lines(Sqlite, ddl), ["T(a: String? by mine, b: i64? Computed) key(rowid)", "virtual Near()"]);
    assert!(read(Sqlite, ddl).unwrap()[1].problem.as_ref().unwrap().contains("vec0"));
}

#[test]
fn a_table_made_by_an_endless_query_gets_no_rows() {
    let ddl = "CREATE TABLE t AS WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c)
               SELECT CAST(max(n) AS INT) AS n FROM c ORDER BY 1";
    assert_eq!(lines(Sqlite, ddl), ["T(n: i64?) key(rowid)"]);
}

#[test]
fn bad_ddl_is_an_error_with_its_line_and_sqlite_s_words() {
    assert_errors(
        Sqlite,
        &[
            ("CREATE TABLE a (x INT);\nCREATE TABLE b (\nx INT,\n);", "4: near \")\": syntax error"),
            ("\nALTER TABLE nowhere ADD x INT", "2: no such table: nowhere"),
            ("CREATE TABLE a (x INT);\n\nCREATE TABLE a (x INT)", "3: table a already exists"),
            ("ATTACH ':memory:' AS other", "1: ATTACH and VACUUM INTO are not allowed"),
            ("\nVACUUM main INTO ':memory:'", "2: ATTACH and VACUUM INTO are not allowed"),
        ],
    );
}
