//! The names of a column's type, and the elements of an array.

use super::{describe, read};
use nrc_compiler::schema::{Column, ColumnType};
use nrc_compiler::types::Engine::{self, Postgres, Sqlite};

const TYPES: &str = r#"CREATE SCHEMA s; CREATE TYPE "Mood" AS ENUM ('sad'); CREATE DOMAIN s.flag AS boolean;
    CREATE DOMAIN switch AS s.flag; CREATE DOMAIN tags AS text[];"#;

fn column(engine: Engine, declared: &str) -> Column {
    let types = if engine == Postgres { TYPES } else { "" };
    read(engine, &format!("{types} CREATE TABLE t (a {declared}, b int)")).unwrap().remove(0).columns.remove(0)
}

#[track_caller]
fn assert_names(engine: Engine, cases: &[(&str, &str)]) {
    for (declared, expected) in cases {
        assert_eq!(column(engine, declared).type_names.join(", "), *expected);
    }
}

#[test]
fn a_sqlite_type_has_one_name() {
    assert_names(
        Sqlite,
        &[
            ("datetime(6)", "datetime"),
            ("DECIMAL (10, 2) NOT NULL", "decimal"),
            ("UNSIGNED  BIG /* ( */\n INT", "unsigned big int"),
            ("\"TIMESTAMP(3) WITH TIME ZONE\"", "timestamp with time zone"),
            ("[Money]", "money"),
            ("TEXT GENERATED ALWAYS AS ('a')", "text"),
        ],
    );
    assert!(column(Sqlite, "").type_names.is_empty());
}

#[test]
fn a_postgres_type_has_its_domains_and_spellings() {
    assert_names(
        Postgres,
        &[
            ("INTEGER", "int4, integer, int"),
            ("bigserial", "bigserial, serial8, int8, bigint"),
            ("timestamp(3) with time zone", "timestamptz, timestamp with time zone"),
            ("bit(3)", "bit"),
            ("int4range", "int4range"),
            ("citext", "public.citext, citext"),
            ("extensions.citext", "extensions.citext, citext"),
            ("switch", "public.switch, switch, s.flag, flag, bool, boolean"),
            ("\"Mood\"[]", "public.mood[], mood[]"),
            ("s.flag[][]", "s.flag[], flag[], bool[], boolean[]"),
            ("tags", "public.tags, tags, text[]"),
        ],
    );
}

#[test]
fn an_array_has_a_column_for_its_elements() {
    for (declared, expected) in [
        ("int[]", "a: i32"),
        ("_int8", "a: i64"),
        ("tags", "a: String"),
        ("text[] COLLATE \"C\"", "a: String by C"),
        ("switch ARRAY", "a: bool"),
        ("\"Mood\"[]", "a: String from \"Mood\""),
        ("point[]", "a: !"),
    ] {
        let array = column(Postgres, declared);
        assert_eq!(describe(array.element.as_ref().unwrap()), expected);
        let why = format!("has the type `{}`, which has no Rust type", array.declared);
        assert_eq!(array.ty, ColumnType::Unusable(why.into()));
    }
    let element = column(Postgres, "\"Mood\"[]").element.unwrap();
    assert_eq!((element.labels.join(", "), element.type_names.join(", ")), ("sad".into(), "public.mood, mood".into()));
    assert_eq!(column(Postgres, "int").element, None);
}
