//! What PostgreSQL's reader trusts of a script that may go several ways. `tests/migrations` asks a server about many more.

use super::{assert_errors, line, read};
use nrc_compiler::types::Engine::Postgres;

const TABLE: &str = "CREATE TABLE t (a int NOT NULL, b int); CREATE UNIQUE INDEX i ON t (a);";
const UNTOUCHED: &str = "T(a: i32, b: i32?) key(a)";
const WITHOUT_KEY: &str = "T(a: i32, b: i32?) weak(a)";

/// Each script comes after `TABLE`. A column whose NOT NULL is not known follows its table after `~`.
#[track_caller]
fn assert_tables(cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        let tables = read(Postgres, &[TABLE, script].concat()).unwrap_or_else(|error| panic!("{script}\n{error}"));
        let described = tables.iter().map(|table| {
            let unsure = table.unsure_columns.iter().map(|at| &table.columns[*at]);
            assert!(unsure.clone().all(|column| column.nullable), "{script}");
            line(table) + &unsure.map(|column| format!(" ~{}", column.field)).collect::<String>()
        });
        assert_eq!(described.collect::<Vec<_>>().join("; "), *expected, "{script}");
    }
}

#[test]
fn a_string_doubts_what_it_may_change() {
    assert_tables(&[
        ("DO $$ BEGIN EXECUTE 'DROP INDEX i'; END $$", WITHOUT_KEY),
        ("DO $$ BEGIN EXECUTE format('DROP INDEX %I', n); END $$", WITHOUT_KEY),
        ("SELECT 'DROP INDEX ' || quote_ident(relname) FROM pg_class \\gexec", WITHOUT_KEY),
        ("DO $$ BEGIN EXECUTE 'ALTER TABLE t ALTER a DROP NOT NULL'; END $$", "T(a: i32, b: i32?) key(a) ~a"),
        ("DO $$ BEGIN EXECUTE 'ALTER TABLE t DROP CONSTRAINT ' || n; END $$", "T(a: i32, b: i32?) weak(a) ~a ~b"),
        ("DO $$ BEGIN EXECUTE n; END $$", "T(a: i32, b: i32?) weak(a) ~a ~b"),
        ("DO LANGUAGE plperl $$ spi_exec_query('DROP INDEX i') $$", "T(a: i32, b: i32?) weak(a) ~a ~b"),
    ]);
}

#[test]
fn what_cannot_touch_a_table_leaves_it_trusted() {
    assert_tables(&[
        ("DO $$ BEGIN EXECUTE format('GRANT SELECT ON %I TO %I', a, b); END $$", UNTOUCHED),
        ("DO $$ BEGIN EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY', n); END $$", UNTOUCHED),
        ("DO $$ BEGIN EXECUTE 'DROP INDEX IF EXISTS other'; END $$", UNTOUCHED),
        ("DO $$ BEGIN FOR r IN EXECUTE q LOOP NULL; END LOOP; END $$", UNTOUCHED),
        ("CREATE FUNCTION f() RETURNS void AS 'DROP INDEX i' LANGUAGE sql; COMMENT ON FUNCTION f() IS ''", UNTOUCHED),
        ("ALTER TABLE t DROP CONSTRAINT IF EXISTS i", UNTOUCHED),
    ]);
}

#[test]
fn what_a_block_may_skip_or_undo_keeps_its_type_and_is_not_trusted() {
    const CHANGE: &str = "ALTER TABLE t ADD UNIQUE (b), ALTER b SET NOT NULL;";
    const UNSURE: &str = "T(a: i32, b: i32) key(a) weak(b) ~b";
    assert_tables(&[
        (&format!("DO $$ BEGIN {CHANGE} END $$"), "T(a: i32, b: i32) key(a) key(b)"),
        (&format!("DO $$ BEGIN IF f() THEN RETURN; END IF; {CHANGE} END $$"), UNSURE),
        (&format!("DO $$ <<top>> BEGIN EXIT top WHEN f(); {CHANGE} END $$"), UNSURE),
        (&format!("DO $$ BEGIN {CHANGE} EXCEPTION WHEN OTHERS THEN NULL; END $$"), UNSURE),
        (&format!("DO $$ BEGIN {CHANGE} ROLLBACK; END $$"), UNSURE),
        (&format!("DO $$ BEGIN IF f() THEN {CHANGE} END IF; END $$"), "T(a: i32, b: i32?) key(a) weak(b) ~b"),
        ("DO $$ BEGIN IF f() THEN DROP INDEX i; END IF; END $$", WITHOUT_KEY),
    ]);
}

#[test]
fn a_statement_that_must_fail_rolls_its_block_back() {
    let block = |handler: &str| {
        format!("DO $$ BEGIN ALTER TABLE t ADD c int; ALTER TABLE t DROP z; EXCEPTION WHEN {handler} THEN NULL; END $$")
    };
    assert_tables(&[(&block("undefined_column"), UNTOUCHED), (&block("SQLSTATE '42703'"), UNTOUCHED)]);
    assert_errors(Postgres, &[(&[TABLE, &block("division_by_zero")].concat(), "1: the table \"t\" has no column")]);
}

#[test]
fn a_routine_counts_once_it_may_run() {
    const ROUTINES: &str = "CREATE FUNCTION f() RETURNS trigger AS $$ BEGIN CALL p(); END $$ LANGUAGE plpgsql;
        CREATE PROCEDURE p() AS $$ BEGIN DROP INDEX i; CALL p(); END $$ LANGUAGE plpgsql;
        CREATE TRIGGER g AFTER INSERT ON t EXECUTE FUNCTION f();";
    assert_tables(&[
        (ROUTINES, UNTOUCHED),
        (&[ROUTINES, "CALL p()"].concat(), WITHOUT_KEY),
        (&[ROUTINES, "ALTER PROCEDURE p() RENAME TO q; CALL q()"].concat(), WITHOUT_KEY),
        (&[ROUTINES, "INSERT INTO t VALUES (1)"].concat(), WITHOUT_KEY),
    ]);
}

#[test]
fn a_later_statement_settles_a_doubt_unless_it_depends_on_it() {
    const DOUBT: &str = "DO $$ BEGIN EXECUTE 'DROP INDEX i'; EXECUTE 'ALTER TABLE t ALTER a DROP NOT NULL'; END $$;";
    assert_tables(&[
        (&[DOUBT, "ALTER TABLE t ADD PRIMARY KEY (a)"].concat(), UNTOUCHED),
        (&[DOUBT, "CREATE UNIQUE INDEX IF NOT EXISTS i ON t (b)"].concat(), "T(a: i32, b: i32?) weak(a) ~a"),
    ]);
}

#[test]
fn an_index_of_a_partitioned_table_alone_holds_once_all_its_parts_are_attached() {
    const ONLY: &str = "CREATE TABLE p (a int NOT NULL, b int) PARTITION BY LIST (a);
        ALTER TABLE p ATTACH PARTITION t DEFAULT; CREATE UNIQUE INDEX j ON ONLY p (a);";
    assert_tables(&[
        (ONLY, "P(a: i32, b: i32?) weak(a); T(a: i32, b: i32?) key(a)"),
        (&[ONLY, "ALTER INDEX j ATTACH PARTITION i"].concat(), "P(a: i32, b: i32?) key(a); T(a: i32, b: i32?) key(a)"),
        (&[ONLY, "ALTER INDEX j ATTACH PARTITION i; DROP INDEX j"].concat(), "P(a: i32, b: i32?); T(a: i32, b: i32?)"),
    ]);
}

#[test]
fn the_constraints_of_version_18_are_followed() {
    const NAMED: &str = "ALTER TABLE t ADD CONSTRAINT k NOT NULL b;";
    assert_tables(&[
        (NAMED, "T(a: i32, b: i32) key(a)"),
        (&[NAMED, "ALTER TABLE t RENAME CONSTRAINT k TO l; ALTER TABLE t DROP CONSTRAINT l"].concat(), UNTOUCHED),
        ("ALTER TABLE t RENAME TO u; ALTER TABLE u DROP CONSTRAINT t_a_not_null", "U(a: i32?, b: i32?) key(a)"),
        // An older server has no such constraint.
        (
            "ALTER TABLE t ADD c int CONSTRAINT k NOT NULL; ALTER TABLE t DROP CONSTRAINT IF EXISTS k",
            "T(a: i32, b: i32?, c: i32) key(a) ~c",
        ),
        ("ALTER TABLE t ADD NOT NULL b NOT VALID", "T(a: i32, b: i32?) key(a) ~b"),
        (
            "ALTER TABLE t ADD NOT NULL b NO INHERIT; CREATE TABLE u () INHERITS (t)",
            "T(a: i32, b: i32?) weak(a); U(a: i32, b: i32?)",
        ),
        ("ALTER TABLE t ADD c daterange, ADD PRIMARY KEY (b, c WITHOUT OVERLAPS)", "T(a: i32, b: i32, c: !) key(a)"),
        ("ALTER TABLE t ADD c int GENERATED ALWAYS AS (a) NOT NULL", "T(a: i32, b: i32?, c: i32 Computed) key(a)"),
    ]);
}
