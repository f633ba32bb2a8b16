//! `for_each` on a write with `returning`.

use crate::db::*;
use crate::steps_of_a_write::retire;
use crate::{TEAMS, assert_fails, open, savepoint_is_open, sorted};
use nrc_runtime::marker::Returning;
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, Query, insert, query, update};
use std::ops::ControlFlow::Break;
use std::panic::{AssertUnwindSafe, catch_unwind};

fn bonus() -> Query<i64, Returning> {
    update! { for p in Player where true set p.points = p.points + 100 returning p.points }
}

fn total(conn: &Connection) -> i64 {
    query! { Player.map(|p| p.points).sum() }.run(conn).unwrap()
}

#[test]
fn the_closure_gets_each_row_after_the_write_and_may_write_itself() {
    let (conn, mut seen) = (open(TEAMS), Vec::new());
    let visited = bonus().for_each(&conn, |points| {
        assert_eq!((total(&conn), conn.is_autocommit()), (421, true));
        insert! { into Sample as s values { whole: #points } returning s.whole }.for_each(&conn, |n| seen.extend(n))
    });
    visited.unwrap();
    assert_eq!(sorted(seen), [103, 104, 105, 109]);
}

#[test]
fn a_stop_an_error_or_a_panic_leaves_the_whole_write() {
    let (conn, mut calls) = (open(TEAMS), 0);
    let stop = |_| {
        calls += 1;
        Break(())
    };
    bonus().for_each(&conn, stop).unwrap();
    let fail = |_| -> Result<(), Box<dyn std::error::Error>> {
        calls += 1;
        Err("no".into())
    };
    assert_eq!(bonus().for_each(&conn, fail).unwrap_err().to_string(), "no");
    assert!(catch_unwind(AssertUnwindSafe(|| bonus().for_each(&conn, |n| assert!(n < 0)))).is_err());
    assert_eq!((calls, total(&conn)), (2, 1221));
    assert!(conn.is_autocommit() && !conn.is_busy() && !savepoint_is_open(&conn));
}

#[test]
fn the_closure_sees_no_row_of_a_write_that_fails() {
    let (conn, mut calls) = (open(&format!("{TEAMS} UPDATE player SET nickname = x'00' WHERE id = 4")), 0);
    let dangling = insert! { into Trophy as t values { code: "a", team: 9 } returning t.code };
    assert_fails(dangling.for_each(&conn, |_| calls += 1), ErrorKind::ForeignKey, &[]);
    assert_fails(retire(2).for_each(&conn, |_| calls += 1), ErrorKind::ForeignKey, &[]);
    let unreadable = update! { for p in Player where true set p.points = 0 returning p.nickname };
    assert_fails(unreadable.for_each(&conn, |_| calls += 1), ErrorKind::Decode, &["nickname"]);
    assert_eq!((calls, total(&conn), query! { Trophy.count() }.run(&conn).unwrap()), (0, 21, 0));
}
