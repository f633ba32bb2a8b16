//! Writes that SQLite alone would leave half done, and hooks that meddle with their undoing.

use crate::db::*;
use crate::{File, TEAMS, assert_fails, forbid, open, savepoint_is_open, steps};
use nrc_runtime::rusqlite::hooks::AuthAction;
use nrc_runtime::rusqlite::{Connection, ffi};
use nrc_runtime::{Error, ErrorKind, insert, query, update};
use std::ffi::{c_char, c_int, c_void};
use std::time::Duration;

const NO_NEGATIVES: &str =
    "TRIGGER no_negatives AFTER INSERT ON player WHEN new.points < 0 BEGIN SELECT RAISE(FAIL, 'negative'); END";

fn add_player(conn: &Connection, points: i64) -> Result<u64, Error> {
    insert! { into Player values { points: #points } }.run(conn)
}

fn counts(conn: &Connection) -> (i64, i64) {
    query! { (Player.count(), Trophy.count()) }.run(conn).unwrap()
}

#[test]
fn one_row_that_fail_stops_is_undone_even_if_the_trigger_is_new() {
    let awards =
        "CREATE TRIGGER award BEFORE INSERT ON player BEGIN INSERT INTO trophy (code) VALUES ('x'), ('x'); END";
    for trigger in [&format!("CREATE {NO_NEGATIVES}"), &format!("CREATE TEMP {NO_NEGATIVES}"), awards] {
        for start in ["", "BEGIN", "SAVEPOINT mine"] {
            let conn = open(start);
            add_player(&conn, -1).unwrap();
            conn.execute_batch(trigger).unwrap();
            assert!(add_player(&conn, -1).is_err());
            assert_eq!((counts(&conn), conn.is_autocommit()), ((1, 0), start.is_empty()), "{trigger} after {start}");
            assert!(!savepoint_is_open(&conn));
        }
    }
}

#[test]
fn a_trigger_that_another_connection_adds_is_seen() {
    let file = File::new("new-trigger", "");
    let conn = file.open();
    add_player(&conn, -1).unwrap();
    file.open().execute_batch(&format!("CREATE {NO_NEGATIVES}")).unwrap();
    assert_fails(add_player(&conn, -1), ErrorKind::Constraint, &["negative"]);
    assert_eq!((add_player(&conn, 1).unwrap(), counts(&conn)), (1, (2, 0)));
}

#[test]
fn one_row_that_cannot_stop_halfway_costs_no_more_than_its_statement() {
    let (mut conn, write) = (open(""), insert! { into Player values { points: 1 } });
    let by_hand = steps(&mut conn, |conn| assert_eq!(conn.prepare_cached(write.sql()).unwrap().execute([]), Ok(1)));
    assert_eq!(steps(&mut conn, |conn| assert_eq!(write.run(conn).unwrap(), 1)), by_hand);
}

#[test]
fn without_savepoints_only_what_sqlite_can_undo_is_written() {
    let mut conn = open(TEAMS);
    forbid(&mut conn, |action| matches!(action, AuthAction::Savepoint { .. } | AuthAction::Transaction { .. }));
    assert_eq!(insert! { into Trophy values { code: "a" } }.run(&conn).unwrap(), 1);
    assert_eq!(update! { for p in Player where true set p.points = 1 }.run(&conn).unwrap(), 4);
    let clash = insert! { into Trophy values [{ code: "b" }, { code: "a" }] };
    assert_fails(clash.run(&conn), ErrorKind::Database, &["savepoint", "authorizer"]);
    let nested = query! { for t in Team order by t.id yield Player.filter(|p| p.team == t.id).map(|p| p.points) };
    assert_eq!((nested.run(&conn).unwrap(), counts(&conn)), (vec![vec![1, 1], vec![1], vec![]], (4, 1)));
}

#[test]
fn a_busy_commit_is_rolled_back_even_where_rollback_is_forbidden() {
    let file = File::new("busy-commit", TEAMS);
    let mut conn = file.open();
    conn.execute_batch("PRAGMA journal_mode = DELETE").unwrap();
    conn.busy_timeout(Duration::ZERO).unwrap();
    forbid(&mut conn, |action| matches!(action, AuthAction::Transaction { .. }));
    let reader = file.open();
    reader.execute_batch("BEGIN; SELECT 1 FROM team WHERE id = 0").unwrap();
    assert_fails(insert! { into Trophy values [{ code: "a" }, { code: "b" }] }.run(&conn), ErrorKind::Busy, &[]);
    assert!(conn.is_autocommit());
    assert_eq!(counts(&conn), (4, 0));
}

#[test]
fn an_error_from_the_wal_hook_does_not_deny_the_commit() {
    let file = File::new("wal-hook", "");
    let conn = file.open();
    extern "C" fn fail(_: *mut c_void, _: *mut ffi::sqlite3, _: *const c_char, _: c_int) -> c_int {
        ffi::SQLITE_ERROR
    }
    // SAFETY: the connection is open. The oldest rusqlite has no safe way to set this hook.
    unsafe { ffi::sqlite3_wal_hook(conn.handle(), Some(fail), std::ptr::null_mut()) };
    assert_eq!(add_player(&conn, 1).unwrap(), 1);
    assert_eq!(insert! { into Trophy values [{ code: "a" }, { code: "b" }] }.run(&conn).unwrap(), 2);
    assert_eq!(counts(&file.open()), (1, 2));
}
