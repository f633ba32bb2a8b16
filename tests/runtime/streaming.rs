use crate::db::*;
use crate::{TEAMS, assert_fails, open};
use nrc_runtime::{Error, ErrorKind, Query, insert, query};
use std::ops::ControlFlow::{Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn points() -> Query<i64> {
    query! { for p in Player order by p.id yield p.points }
}

#[test]
fn the_closure_can_go_on_stop_or_fail() {
    let (conn, mut seen) = (open(TEAMS), Vec::new());
    points().for_each(&conn, |n| seen.push(n)).unwrap();
    let mut until_four = |n| {
        seen.push(n);
        if n == 4 { Break(()) } else { Continue(()) }
    };
    points().for_each(&conn, &mut until_four).unwrap();
    points().for_each(&conn, |n| Ok::<_, Error>(until_four(n))).unwrap();
    assert_eq!(seen, [3, 4, 5, 9, 3, 4, 3, 4]);
    let failed: Result<(), Box<dyn std::error::Error>> = points().for_each(&conn, |n| match n {
        3 | 4 => Ok(()),
        _ => Err(format!("too many: {n}").into()),
    });
    assert_eq!(failed.unwrap_err().to_string(), "too many: 5");
    assert!(!conn.is_busy());
}

#[test]
fn a_row_that_does_not_fit_never_reaches_the_closure() {
    let (conn, mut seen) = (open(&format!("{TEAMS} UPDATE player SET points = 'x' WHERE id = 3")), Vec::new());
    assert_fails(points().for_each(&conn, |n| seen.push(n)), ErrorKind::Decode, &["points"]);
    assert_eq!(seen, [3, 4]);
}

#[test]
fn a_query_can_run_inside_itself() {
    let (conn, mut pairs) = (open(TEAMS), Vec::new());
    let among = |ids: &[i64]| query! { for id in #(ids: [i64]) for p in Player where p.id == id yield p.points };
    among(&[1, 2]).for_each(&conn, |a| among(&[4, 3]).for_each(&conn, |b| pairs.push((a, b)))).unwrap();
    assert_eq!(pairs, [(3, 9), (3, 5), (4, 9), (4, 5)]);
    conn.close().unwrap();
}

#[test]
fn what_the_closure_writes_stays_when_it_fails_later() {
    let conn = open(TEAMS);
    let teams = query! { for t in Team order by t.id yield (t.name, for p in Player where p.team == t.id yield p.id) };
    let outcome = teams.for_each(&conn, |(_, players)| {
        assert!(conn.is_autocommit());
        insert! { into Trophy values for n in #(players: [i64]) yield { code: (n % 3).to_string() } }.run(&conn)?;
        insert! { into Trophy values { code: "each" } }.run(&conn).map(drop)
    });
    assert_fails(outcome, ErrorKind::Unique, &[]);
    assert_eq!(query! { Trophy.count() }.run(&conn).unwrap(), 4);
}

#[test]
fn a_panic_leaves_the_connection_as_it_was() {
    let conn = open(TEAMS);
    assert!(catch_unwind(AssertUnwindSafe(|| points().for_each(&conn, |n| assert!(n < 4)))).is_err());
    assert!(conn.is_autocommit() && !conn.is_busy());
    assert_eq!(points().run(&conn).unwrap(), [3, 4, 5, 9]);
    conn.close().unwrap();
}
