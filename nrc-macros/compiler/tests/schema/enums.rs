//! PostgreSQL's enums. The labels that are expected are those that a server's catalogue shows.

use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{Database, read_database};
use nrc_compiler::types::Engine::Postgres;
use nrc_compiler_sqlite::Linked;

fn database(ddl: &str) -> Database {
    read_database(Postgres, &Source::text("schema.sql", ddl), &Linked).unwrap()
}

#[track_caller]
fn assert_labels(ddl: &str, expected: &[&str]) {
    let [only] = &database(ddl).enums[..] else { panic!("not one enum") };
    assert_eq!(only.labels, Ok(expected.iter().map(|label| (*label).into()).collect()));
}

#[test]
fn labels_are_in_the_server_s_order() {
    assert_labels(
        "CREATE TYPE e AS ENUM ('a', 'b');
         ALTER TYPE e ADD VALUE 'z'; ALTER TYPE e ADD VALUE 'c' BEFORE 'a'; ALTER TYPE e ADD VALUE 'd' AFTER 'a';
         ALTER TYPE e ADD VALUE IF NOT EXISTS 'b' BEFORE 'c'; ALTER TYPE e RENAME VALUE 'a' TO 'y'",
        &["c", "y", "d", "b", "z"],
    );
    assert_labels(
        "CREATE TYPE e AS ENUM ('a', 'b');
         DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_enum WHERE enumlabel = 'c') THEN
         ALTER TYPE e ADD VALUE 'c' AFTER 'a'; END IF; END $$",
        &["a", "c", "b"],
    );
    assert_labels(
        "CREATE TYPE e AS ENUM ('a', 'b');
         CREATE TABLE t (a e[]);
         DO $$ BEGIN IF true THEN ALTER TYPE e ADD VALUE 'c'; END IF; END $$",
        &["a", "b", "c"],
    );
    assert_labels(
        "CREATE TYPE e AS ENUM ('a', 'b');
         ALTER TYPE e RENAME TO old; CREATE TYPE e AS ENUM ('c'); DROP TYPE old",
        &["c"],
    );
}

#[test]
fn labels_are_decoded() {
    assert_labels(
        r"CREATE TYPE e AS ENUM ('it''s', 'a\b', E'\x41\101\u00e9\'''\\\q', U&'\0064\+000061', $$x'y$$, $t$$$$t$)",
        &["it's", r"a\b", r"AAé''\q", "da", "x'y", "$$"],
    );
    assert_labels(
        r"CREATE TYPE e AS ENUM ('a'
         'b', E'\303\251'); ALTER TYPE e RENAME VALUE U&'\00e9' TO $$c$$",
        &["ab", "c"],
    );
    assert_labels("CREATE TYPE e AS ENUM ('a'); DO 'BEGIN ALTER TYPE e ADD VALUE ''b''; END'", &["a", "b"]);
    assert_labels(r"SET standard_conforming_strings = off; CREATE TYPE e AS ENUM ('a\\b')", &[r"a\b"]);
}

#[test]
fn an_enum_is_spelt_as_its_columns_spell_it() {
    let Database { tables, enums } = database(
        r#"CREATE TYPE e AS ENUM ('a', E'b'); CREATE TABLE t (a e); CREATE SCHEMA s;
         ALTER TYPE e RENAME TO "Mood"; ALTER TYPE "Mood" SET SCHEMA s"#,
    );
    assert_eq!(enums[0].declared, tables[0].columns[0].declared);
    assert_eq!(enums[0].names, ["Mood".into(), "s.Mood".into()]);
    assert_eq!(tables[0].columns[0].labels, ["a".into()]);
}

#[test]
fn labels_that_cannot_be_known_say_why() {
    for (change, why) in [
        ("ALTER TYPE e ADD VALUE U&'!0061' UESCAPE '!'", "cannot be read"),
        ("ALTER TYPE e ADD VALUE :'label'", "cannot be read"),
        ("ALTER TYPE e ADD VALUE 'b' AFTER 'z'", "does not have"),
        ("DO $$ BEGIN EXECUTE format('ALTER TYPE e ADD VALUE %L', 'b'); END $$", "built as a string"),
        ("DELETE FROM pg_catalog.pg_enum WHERE enumtypid = 'e'::regtype", "pg_enum"),
    ] {
        let enums = database(&format!("CREATE TYPE e AS ENUM ('a'); CREATE TYPE f AS ENUM (); {change}")).enums;
        assert!(enums[0].labels.as_ref().is_err_and(|it| it.contains(why)), "{change}: {enums:?}");
        assert_eq!(enums[1].labels, Ok(vec![]));
    }
}
