//! What `Error::constraint` names.

use crate::db::*;
use crate::{TEAMS, open};
use nrc_runtime::{Error, ErrorKind, delete, insert, query, update};

#[track_caller]
fn assert_names<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, constraint: Option<&str>) {
    let error = outcome.unwrap_err();
    assert_eq!((error.kind(), error.constraint()), (kind, constraint), "{error}");
}

#[test]
fn a_key_is_named_by_its_columns_unless_it_has_expressions() {
    let conn = open(&format!(
        "{TEAMS} CREATE UNIQUE INDEX pair ON player (team, points);
        CREATE UNIQUE INDEX \"team's name\" ON team (lower(name) || total)"
    ));
    let team = |id: i64, name: &str, total: i64| {
        insert! { into Team values { id: #id, name: #name, total: #total } }.run(&conn)
    };
    assert_names(team(1, "Doves", 0), ErrorKind::Unique, Some("team.id"));
    assert_names(team(4, "Ants", 0), ErrorKind::Unique, Some("team.name"));
    assert_names(team(4, "ANTS", 7), ErrorKind::Unique, Some("team's name"));
    let level = update! { for p in Player where true set p.points = 0 returning p.id };
    assert_names(level.run(&conn), ErrorKind::Unique, Some("player.team, player.points"));
}

#[test]
fn a_check_is_named_by_its_name_or_its_text() {
    let conn = open(
        "ALTER TABLE team ADD a CONSTRAINT modest CHECK (total < 100);
        ALTER TABLE team ADD b CONSTRAINT \"index 'a constraint failed: b'\" CHECK (total <> 13)",
    );
    let team = |total: i64| insert! { into Team values { name: "Doves", total: #total } }.run(&conn);
    assert_names(team(100), ErrorKind::Check, Some("modest"));
    assert_names(team(-1), ErrorKind::Check, Some("total >= 0"));
    assert_names(team(13), ErrorKind::Check, Some("index 'a constraint failed: b'"));
}

#[test]
fn an_error_of_the_driver_is_named_too() {
    let outcome = open("").execute_batch("INSERT INTO team (name) VALUES (NULL)");
    assert_names(outcome.map_err(Error::from), ErrorKind::NotNull, Some("team.name"));
}

#[test]
fn foreign_keys_triggers_and_other_failures_name_nothing() {
    let conn = open(&format!(
        "{TEAMS} DROP TABLE ticket;
        CREATE TRIGGER mimic BEFORE INSERT ON team BEGIN SELECT RAISE(ABORT, 'CHECK constraint failed: x'); END"
    ));
    assert_names(insert! { into Player values { team: 9, points: 0 } }.run(&conn), ErrorKind::ForeignKey, None);
    assert_names(delete! { for t in Team where t.id == 1 }.run(&conn), ErrorKind::ForeignKey, None);
    assert_names(insert! { into Team values { name: "Doves" } }.run(&conn), ErrorKind::Constraint, None);
    assert_names(query! { Ticket }.run(&conn), ErrorKind::SchemaMismatch, None);
}
