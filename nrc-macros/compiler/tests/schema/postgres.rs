//! The PostgreSQL tests of the root package also compare `history.sql` with a server's catalogue and dump.

use super::{HISTORY, assert_errors, line, lines, read};
use nrc_compiler::schema::Table;
use nrc_compiler::types::Engine::Postgres;

fn from_history(name: &str) -> Table {
    let mut tables = read(Postgres, HISTORY).unwrap().into_iter();
    tables.find(|table| &*table.sql_name == name && table.namespace.is_none()).expect(name)
}

#[track_caller]
fn assert_history(cases: &[(&str, &str)]) {
    for (name, expected) in cases {
        assert_eq!(line(&from_history(name)), *expected);
    }
}

fn declared_types(name: &str) -> String {
    from_history(name).columns.iter().map(|it| format!("{}:{} ", it.field, it.declared)).collect::<String>()
}

#[test]
fn only_what_is_defined_and_not_dropped_remains() {
    let names: Vec<_> = lines(Postgres, HISTORY).iter().map(|it| it[..it.find('(').unwrap()].to_owned()).collect();
    assert_eq!(
        names.join(", "),
        "audit.Note, inbox.Moved, inbox.Upload, Person, ATableWithANameThatIsVeryLongIndeedAndGoesOnPastT, \
         view Computed, view Counted, Kept, Lorry, view Merged, Note, NoteCopy, view Plain, Reading, ReadingNorth, \
         ReadingRest, ReadingSouth, Remote, Selected, Snapshot, Spelling, Spot, view United, Vehicle"
    );
}

#[test]
fn types_are_spelt_for_a_cast() {
    assert_eq!(
        declared_types("spelling"),
        "a:int2 b:int4 c:int8 d:float4 e:float8 f:float8 g:float4 h:numeric i:bool j:varchar k:bpchar l:varchar m:text \
         n:bytea o:timestamp p:timestamptz q:time r:timetz s:date t:uuid u:json v:jsonb w:interval x:int4[] y:text[] \
         z:\"bit\" aa:\"char\" ab:name ac:oid ad:\"citext\" ae:int4 af:\"pair\" ag:\"positive\"[] ah:\"mood\"[] ai:text "
    );
    assert_eq!(
        lines(
            Postgres,
            "CREATE TYPE line AS ENUM (); CREATE TABLE t (a public.line, b line, c char, d real, e numeric)"
        ),
        ["T(a: String? from \"public\".\"line\", b: !?, c: String? from bpchar, d: f32?, e: Decimal?)"]
    );
}

#[test]
fn columns_take_their_constraints_and_those_of_their_domains() {
    assert_history(&[(
        "Person",
        "Person(id: i64 Computed, badge: i32 Numbered, full_name: String by C, mood: String from \"mood\" Defaulted, \
         level: String? from \"audit\".\"Level\", boss: i64?, seat: i32?, shout: String? Computed, \
         receipt: i32? Numbered, parity: i32? Defaulted, amount: i32 Defaulted, tag: String? by POSIX, \
         exclude: String?, café: String? Defaulted) key(id) key(badge) key(tag, amount)",
    )]);
    let person = from_history("Person");
    let indexed: Vec<_> = person.columns.iter().filter(|it| it.indexed).map(|it| &*it.field).collect();
    assert_eq!(indexed, ["id", "badge", "seat", "tag"]);
}

#[test]
fn migrations_alter_columns_and_keys() {
    assert_history(&[
        (
            "note",
            "Note(id: i32 Numbered, title: String, kept: i64?, a: i32?, b: i32?, body: String Defaulted) \
             key(body, id) key(title)",
        ),
        (
            "note_copy",
            "NoteCopy(extra: bool?, id: i32 Numbered, title: String, kept: i64?, a: i32?, b: i32?, body: String) \
             key(body, id) key(title)",
        ),
        ("kept", "Kept(a: i32?, size: String? from \"size\")"),
        ("spot", "Spot(x: i32, y: String?) key(x)"),
        ("remote", "Remote(id: i32)"),
    ]);
}

#[test]
fn keys_hold_over_partitions_but_not_over_inheritance() {
    assert_history(&[
        ("vehicle", "Vehicle(id: i32, wheels: i32, paint: String?, plate: String?) weak(id) weak(plate)"),
        ("lorry", "Lorry(id: i32, wheels: i32 Defaulted, load: Decimal?, paint: String?, plate: String?)"),
        ("reading", "Reading(id: i32, zone: String, value: f64?, unit: String?) key(id, zone)"),
        ("reading_north", "ReadingNorth(id: i32, zone: String, value: f64, unit: String?) key(id, zone)"),
        ("reading_rest", "ReadingRest(id: i32, zone: String, value: f64?) key(id, zone)"),
    ]);
    let ddl = "CREATE TABLE p (a int NOT NULL); CREATE TABLE c () INHERITS (p); ALTER TABLE c ALTER a DROP NOT NULL";
    assert_eq!(lines(Postgres, ddl), ["C(a: i32?)", "P(a: i32?)"]);
}

#[test]
fn views_have_the_types_that_are_plain() {
    assert_eq!(
        declared_types("computed"),
        "count:int8 wheels:int8 ids:numeric mean:numeric paint:text sum:numeric double:int4 label:text word:text \
         known:bool int2:int2 top:int8 case:text max:text day:date place:int8 median: sign_of: since: moment:timestamptz "
    );
    assert_eq!(
        declared_types("merged"),
        "wheels:int4 id:int4 paint:text plate:text zone:text value:float8 unit:text ok:bool "
    );
    assert_history(&[
        ("united", "view United(m: i64?, t: String?)"),
        ("snapshot", "Snapshot(id: i32?, title: String?)"),
        ("selected", "Selected(id: i32?, paint: String?)"),
    ]);
    let opaque = read(Postgres, "CREATE VIEW v AS SELECT * FROM pg_stat_activity").unwrap();
    assert!(opaque[0].problem.as_ref().unwrap().contains("list them"));
}

#[test]
fn old_and_cleaning_dumps_load() {
    let dump = r"\restrict key
        SET standard_conforming_strings = off;
        SELECT pg_catalog.set_config('search_path', '', false);
        ALTER TABLE ONLY public.t DROP CONSTRAINT t_pkey;
        DROP TABLE public.t;
        SELECT 'CREATE DATABASE shop' \gexec
        \connect shop
        CREATE TABLE public.t (id integer NOT NULL, s text DEFAULT 'it\'s') WITHOUT OIDS;
        ALTER TABLE public.t_id_seq OWNER TO postgres;
        ALTER TABLE ONLY public.t ALTER COLUMN id SET DEFAULT nextval('public.t_id_seq'::regclass);
        CREATE VIEW public.v AS SELECT NULL::integer AS n;
        CREATE OR REPLACE VIEW public.v AS SELECT public.f(id) AS n FROM public.t;
        ALTER TABLE ONLY public.t ADD CONSTRAINT t_pkey PRIMARY KEY (id);";
    assert_eq!(lines(Postgres, dump), ["T(id: i32 Numbered, s: String? Defaulted) key(id)", "view V(n: i32?)"]);
}

#[test]
fn what_cannot_be_understood_is_an_error_with_its_line() {
    assert_errors(
        Postgres,
        &[
            ("CREATE TABLE t (\na int\nb int)", "3: expected a comma or a column constraint, found `b`"),
            ("CREATE TABLE t (a int DEFAULT 0\nb int)", "2: expected a comma"),
            ("CREATE TABLE t (a int AUTO_INCREMENT)", "1: expected a comma"),
            ("CREATE TABLE t (a NOT NULL)", "1: expected a type"),
            ("CREATE TABLE t (a int, a int)", "1: the column \"a\" already exists"),
            ("CREATE TABLE t (a int,\nPRIMARY KEY (b))", "2: the table \"t\" has no column \"b\""),
            ("CREATE TABLE t (a int)\nCREATE TABLE u (a int)", "2: expected `;`"),
            ("CREATE SEQUENCE s\nCREATE TABLE u (a int)", "2: expected `;`"),
            ("CREATE TABLE t ();\nCREATE TABLE t ()", "2: the table \"t\" already exists"),
            ("\nCREATE TABLE t (a int;", "2: this `(` is never closed"),
            ("\nSELECT 'open;", "2: this quote is never closed"),
            ("CRATE TABLE t ()", "1: expected a statement"),
            ("DROP\u{a0}t", "1: expected a statement, found `DROP\u{a0}t`, which holds a no-break space"),
            ("CREATE TABEL t ()", "1: expected TABLE"),
            ("ALTER TABLE t ADD a int", "1: no table \"t\""),
            ("CREATE TABLE t (a int);\nALTER TABLE t MODIFY a text", "2: expected an action"),
            ("CREATE TABLE t (a int);\nALTER TABLE t DROP b", "2: the table \"t\" has no column"),
            ("CREATE TABLE t () INHERITS (p)", "1: no table \"p\""),
            ("SET search_path = '';\nCREATE TABLE t ()", "2: \"t\" needs a schema"),
            ("\n\\i other.sql", "2: only a server can tell"),
            ("IMPORT FOREIGN SCHEMA a FROM SERVER b INTO c", "1: only a server can tell"),
            (
                "CREATE TABLE t ();\nDO $$ BEGIN IF f() THEN\nALTER TABLE t ADD a int; END IF; END $$",
                "3: only a server",
            ),
            ("DO $$ BEGIN\nEXECUTE format('ALTER TABLE %I ADD b int', n); END $$", "2: only a server can tell"),
        ],
    );
}

#[test]
fn deep_and_wide_queries_are_given_up() {
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(5_000), close.repeat(5_000));
    for value in [deep("(", ")"), deep("(SELECT ", ")"), deep("abs(", ")"), deep("CASE WHEN a THEN ", " END")] {
        assert_eq!(lines(Postgres, &format!("CREATE VIEW v AS SELECT {value} AS a")), ["view V(a: !?)"]);
    }
    let doubling = format!("CREATE VIEW v AS {}SELECT 1{}", "SELECT *, * FROM (".repeat(40), ") s".repeat(40));
    for ddl in [doubling, format!("CREATE VIEW v AS SELECT * FROM {}", deep("(", ")"))] {
        assert!(read(Postgres, &ddl).unwrap()[0].problem.is_some());
    }
}
