//! Reads and writes beside a statement of the caller's that is under way.

use crate::db::*;
use crate::{TEAMS, assert_fails, open, savepoint_is_open};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, delete, insert, query, update};

/// Runs `action` at the first row of `sql`, and gives the number of its rows.
fn beside(conn: &Connection, sql: &str, action: impl FnOnce()) -> usize {
    let mut statement = conn.prepare(sql).unwrap();
    let mut rows = statement.query_map([], |_| Ok(())).unwrap();
    rows.next().unwrap().unwrap();
    action();
    1 + rows.map(Result::unwrap).count()
}

const OPEN_WRITE: &str = "INSERT INTO sample (whole) VALUES (1), (2) RETURNING id";

#[test]
fn a_nested_read_spares_a_write_to_any_database() {
    let nested = query! { for t in Team order by t.id yield Player.filter(|p| p.team == t.id).map(|p| p.id) };
    let unrelated = query! { (Team.map(|t| t.id), Player.map(|p| p.id)) };
    for database in ["main", "temp", "other"] {
        let conn = open(&format!("{TEAMS} ATTACH '' AS other; CREATE TABLE {database}.log (line)"));
        beside(&conn, "INSERT INTO log VALUES (1), (2) RETURNING line", || {
            assert_eq!(nested.run(&conn).unwrap(), [vec![1, 2], vec![3], vec![]]);
            assert_eq!(unrelated.run(&conn).unwrap().1.len(), 4);
        });
        assert_eq!(conn.query_row("SELECT count(*) FROM log", [], |row| row.get(0)), Ok(2));
    }
}

#[test]
fn a_handled_error_spares_the_loop_after_a_change_of_schema() {
    let conn = open(&format!(
        "{TEAMS} INSERT INTO trophy (code) VALUES ('cup'); BEGIN; CREATE TABLE log (line);
        CREATE TRIGGER audit AFTER INSERT ON team BEGIN INSERT INTO log VALUES (new.name); END;
        CREATE TRIGGER guard BEFORE DELETE ON player BEGIN SELECT RAISE(FAIL, 'stays'); END"
    ));
    let failures = || {
        let second_clashes = insert! { into Team as t values [{ name: "New" }, { name: "Ants" }] returning t.id };
        assert_fails(second_clashes.run(&conn), ErrorKind::Unique, &[]);
        assert_fails(insert! { into Team values { name: "Ants" } }.run(&conn), ErrorKind::Unique, &[]);
        assert_fails(insert! { into Trophy values { code: "cup" } }.run(&conn), ErrorKind::Unique, &[]);
        assert_fails(update! { for t in Team where true set t.total = t.total - 1 }.run(&conn), ErrorKind::Check, &[]);
        assert_fails(
            update! { for t in Team where true set t.total = 9 / t.total }.run(&conn),
            ErrorKind::Undefined,
            &[],
        );
        assert_fails(update! { for p in Player where true set p.team = 9 }.run(&conn), ErrorKind::ForeignKey, &[]);
        assert_fails(delete! { for p in Player where true }.run(&conn), ErrorKind::Constraint, &["stays"]);
    };
    assert_eq!(beside(&conn, "SELECT id FROM player", failures), 4);
    let mut seen = 0;
    query! { Player }.for_each(&conn, |_| (failures(), seen += 1).1).unwrap();
    assert!(seen == 4 && !savepoint_is_open(&conn));
    assert_eq!(query! { for t in Team order by t.id yield t.total }.run(&conn).unwrap(), [7, 5, 0]);
    assert_eq!(conn.query_row("SELECT count(*) FROM log", [], |row| row.get(0)), Ok(0));
}

#[test]
fn a_write_that_stops_halfway_in_a_loop_is_still_undone() {
    let conn = open(&format!("{TEAMS} BEGIN"));
    let clash = insert! { into Trophy values [{ code: "a" }, { code: "a" }] };
    assert_eq!(beside(&conn, "SELECT id FROM player", || assert_fails(clash.run(&conn), ErrorKind::Unique, &[])), 4);
    assert_eq!(query! { Trophy.count() }.run(&conn).unwrap(), 0);
}

#[test]
fn beside_an_open_write_what_sqlite_can_undo_is_written() {
    for start in ["", "BEGIN"] {
        let conn = open(&format!("{TEAMS} {start}"));
        beside(&conn, OPEN_WRITE, || {
            assert_eq!(update! { for p in Player where p.team == 1 set p.points = 0 }.run(&conn).unwrap(), 2);
            assert_eq!(delete! { for p in Player where p.id == 4 }.run(&conn).unwrap(), 1);
            assert_eq!(insert! { into Trophy values { code: "cup" } }.run(&conn).unwrap(), 1);
            assert_fails(
                insert! { into Team values [{ name: "New" }, { name: "Ants" }] }.run(&conn),
                ErrorKind::Unique,
                &[],
            );
        });
        let totals = query! { (Sample.count(), Team.count(), Trophy.count(), Player.map(|p| p.points).sum()) };
        assert_eq!(totals.run(&conn).unwrap(), (2, 3, 1, 5));
    }
}

#[test]
fn beside_an_open_write_the_rest_is_refused_unwritten() {
    let guard = "CREATE TRIGGER guard AFTER INSERT ON player BEGIN SELECT RAISE(FAIL, 'no'); END";
    let conn = open(&format!("{TEAMS} {guard}"));
    let (add, words) = (insert! { into Player values { points: 1 } }, &["savepoint", "another write"]);
    beside(&conn, OPEN_WRITE, || {
        assert_fails(add.run(&conn), ErrorKind::Database, words);
        assert_fails(
            insert! { into Trophy values [{ code: "a" }, { code: "a" }] }.run(&conn),
            ErrorKind::Database,
            words,
        );
        assert_fails(delete! { for p in Player where true returning p.id }.run(&conn), ErrorKind::Database, words);
    });
    assert_eq!(query! { (Sample.count(), Player.count(), Trophy.count()) }.run(&conn).unwrap(), (2, 4, 0));
    assert_fails(add.run(&conn), ErrorKind::Constraint, &["no"]);
    conn.execute_batch("DROP TRIGGER guard").unwrap();
    beside(&conn, OPEN_WRITE, || assert_eq!(add.run(&conn).unwrap(), 1));
}
