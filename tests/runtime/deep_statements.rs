//! Statements that would overflow the stack of SQLite 3.45's parser, were they written in one piece.

use crate::db::*;
use crate::{TEAMS, open};
use nrc_runtime::rusqlite::{Connection, ffi};
use nrc_runtime::{insert, query, query_fn, update};

/// A newer SQLite can be held to the same stack. Those in between ignore this.
fn shallow() -> Connection {
    const SQLITE_LIMIT_PARSER_DEPTH: i32 = 12;
    let conn = open(TEAMS);
    // SAFETY: the connection is open.
    unsafe { ffi::sqlite3_limit(conn.handle(), SQLITE_LIMIT_PARSER_DEPTH, 100) };
    conn
}

query_fn! {
    fn above(n: i64) -> i64 { Player.filter(|p| p.id > n).count() }
    fn above3(n: i64) -> i64 { above(above(above(n))) }
    fn above15(n: i64) -> i64 { above3(above3(above3(above3(above3(n))))) }

    fn page(ns: List<i64>) -> List<i64> { (for n in ns order by n yield 1 - n).take(3) }
    fn page4(ns: List<i64>) -> List<i64> { page(page(page(page(ns)))) }

    fn fall(n: i64) -> i64 { (1 - n).abs() }
    fn fall4(n: i64) -> i64 { fall(fall(fall(fall(n)))) }
    fn fall24(n: i64) -> i64 { fall4(fall4(fall4(fall4(fall4(fall4(n)))))) }
}

fn fallen(n: i64) -> i64 {
    (0..24).fold(n, |n, _| (1 - n).abs())
}

macro_rules! run_deep {
    ($query:expr, $conn:expr) => {{
        let query = $query;
        assert!(query.sql().contains("nrc_deep1"), "{}", query.sql());
        query.run($conn).unwrap()
    }};
}

#[test]
fn subqueries_in_conditions_still_see_the_outermost_row() {
    let counts = query! { for t in Team order by t.id yield above15(t.id) };
    assert_eq!(run_deep!(counts, &shallow()), [3, 2, 1]);
}

#[test]
fn pages_of_pages() {
    let pages = query! { page4(page4(page4(page4(page4(for p in Player order by p.id yield p.points))))) };
    assert_eq!(run_deep!(pages, &shallow()), [5, 4, 3]);
}

#[test]
fn an_expression_keeps_its_value_and_its_index() {
    let conn = shallow();
    let values = query! { for p in Player order by fall24(p.points * 7) desc yield fall24(p.points * 7) };
    assert_eq!(run_deep!(values, &conn), [63, 35, 28, 21].map(fallen));
    let n = 27;
    let found = query! { for p in Player where p.id == fall24(#n) yield p.points };
    assert!(found.explain(&conn).unwrap().to_string().contains("SEARCH p USING INTEGER PRIMARY KEY"));
    assert_eq!(run_deep!(found, &conn), [5]);
}

#[test]
fn an_aggregate_stays_with_its_group() {
    let sums = query! {
        for (team, players) in Player.group_by(|p| p.team)
        order by team
        yield fall24(players.count() * 100 + players.map(|p| p.points).sum())
    };
    assert_eq!(run_deep!(sums, &shallow()), [109, 207, 105].map(fallen));
}

#[test]
fn fragments_are_chosen_inside_the_deep_parts() {
    let conn = shallow();
    let count = |[a, b, c, d, e, f]: [Option<i64>; 6]| {
        let counts = query! {
            for t in Team order by t.id
            yield above15(Player.filter(|p| {
                p.id > t.id
                    && #(a: Option<i64>).is_none_or(|it| p.points != it) && #(b: Option<i64>).is_none_or(|it| p.points > it)
                    && #(c: Option<i64>).is_none_or(|it| p.points < it) && #(d: Option<i64>).is_none_or(|it| p.id != it)
                    && #(e: Option<i64>).is_none_or(|it| p.id > it) && #(f: Option<i64>).is_none_or(|it| p.id < it)
            }).count())
        };
        run_deep!(counts, &conn)
    };
    assert_eq!(count([None; 6]), [1, 2, 3]);
    assert_eq!(count([Some(5), None, None, None, None, Some(4)]), [3, 4, 4]);
}

#[test]
fn writes_and_what_they_return() {
    let conn = shallow();
    let updated =
        update! { for t in Team where above15(t.id) == 3 set t.total = fall24(t.total * 10) returning above15(t.id) };
    assert_eq!(run_deep!(updated, &conn), [3]);
    let merged = insert! {
        into Team as t values { id: 1, name: "Ants", total: 50 }
        on conflict (id) as new set t.total = fall24(t.total + new.total)
        returning fall24(t.total)
    };
    assert_eq!(run_deep!(merged, &conn), [fallen(fallen(fallen(70) + 50))]);
}

#[test]
fn a_shallow_statement_is_left_whole() {
    assert!(!query! { Team.map(|t| above3(fall4(t.id))) }.sql().contains("WITH"));
}
