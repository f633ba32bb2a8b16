//! `verify` and `explain`.

use crate::db::{self, *};
use crate::{SCHEMA, TEAMS, open};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, delete, query};

fn differences(conn: &Connection) -> Vec<String> {
    let error = db::verify(conn).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SchemaMismatch, "{error}");
    error.to_string().lines().skip(1).map(|line| line.trim_start_matches("- ").to_owned()).collect()
}

fn edited(from: &str, to: &str) -> Connection {
    assert!(SCHEMA.contains(from));
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(&SCHEMA.replacen(from, to, 1)).unwrap();
    conn
}

#[test]
fn what_queries_cannot_notice_is_no_difference() {
    db::verify(&open("")).unwrap();
    db::verify(&open(
        "CREATE TABLE migrations (name); CREATE INDEX more ON player (points); DROP INDEX player_by_team",
    ))
    .unwrap();
    db::verify(&edited("whole INTEGER,\n    ratio NUMERIC", "Ratio numeric, WHOLE integer COLLATE NOCASE")).unwrap();
}

#[test]
fn each_difference_is_named() {
    for (from, to, difference) in [
        ("    whole INTEGER,\n", "", "the column `sample.whole` is missing"),
        ("whole INTEGER", "whole INTEGER, extra", "the column `sample.extra` is not in the schema"),
        (
            "whole INTEGER",
            "whole TEXT",
            "the column `sample.whole` has the type `TEXT`, but the schema has the type `INTEGER`",
        ),
        (
            "points INTEGER NOT NULL",
            "points INTEGER",
            "the column `player.points` allows NULL, but in the schema it is NOT NULL",
        ),
        (
            "label TEXT",
            "label TEXT COLLATE NOCASE",
            "the column `sample.label` has the collation `NOCASE`, but the schema has no collation",
        ),
        ("NOT NULL UNIQUE,", "NOT NULL,", "the unique key `team(name)` is missing"),
        ("label TEXT", "label TEXT UNIQUE", "the unique key `sample(label)` is not in the schema"),
        ("TABLE trophy", "TABLE cup", "the table `trophy` is missing"),
        ("VIEW roster", "TABLE roster", "`roster` is a table, but the schema has a view"),
    ] {
        assert_eq!(differences(&edited(from, to)), [difference]);
    }
}

#[test]
fn all_differences_come_at_once() {
    assert_eq!(differences(&Connection::open_in_memory().unwrap()).len(), 8);
    let expected = [
        "the table `player` is missing",
        "the column `roster.name` is missing",
        "the column `roster.points` is missing",
    ];
    assert_eq!(differences(&open("DROP TABLE player")), expected);
}

#[test]
fn explain_draws_a_tree_for_each_statement() {
    let conn = open(TEAMS);
    let lookup = query! { for t in Team where t.id == #(1) yield t.name }.explain(&conn).unwrap();
    assert_eq!(lookup.to_string(), "QUERY PLAN\n└─ SEARCH t USING INTEGER PRIMARY KEY (rowid=?)");
    let nested =
        query! { for t in Team where t.id in #([1]) yield for p in Player where p.team == t.id yield p.points };
    let plan = nested.explain(&conn).unwrap().to_string();
    assert!(
        ["QUERY PLAN 1\n├─ ", "\n   └─ SCAN", "QUERY PLAN 2\n", "player_by_team"].iter().all(|it| plan.contains(it)),
        "{plan}"
    );
}

#[test]
fn explain_runs_nothing() {
    let conn = open(TEAMS);
    assert!(delete! { for p in Player where p.points > 0 }.explain(&conn).unwrap().to_string().contains("SCAN"));
    assert_eq!(query! { Player.count() }.run(&conn).unwrap(), 4);
}
