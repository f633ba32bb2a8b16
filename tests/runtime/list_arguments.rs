//! How a statement finds the Rust collection that is bound to it.

use crate::db::*;
use crate::{TEAMS, open};
use nrc_runtime::query;

#[test]
fn a_list_takes_any_number_of_comparisons() {
    let rows = [(1, 2, 3, 4, 5), (2, 2, 3, 4, 99), (3, 3, 3, 3, 3)];
    let teams = query! {
        for (id, a, b, c, d) in #(rows: [(i64, i64, i64, i64, i64)]) for t in Team
        where a > 0 && a < 10 && a >= 1 && a <= 9 && b > 0 && b < 10 && b >= 1 && b <= 9
            && c > 0 && c < 10 && c >= 1 && c <= 9 && d > 0 && d < 10 && d >= 1 && d <= 9
            && a != 7 && b != 7 && c != 7 && d != 7 && t.id == id
        yield (t.name, for n in #([3, 4, 5]: [i64]) where n == d yield n)
    };
    assert_eq!(teams.run(&open(TEAMS)).unwrap(), [("Ants".to_owned(), vec![5]), ("Crows".to_owned(), vec![3])]);
}

#[test]
fn other_sql_cannot_reach_a_list_while_it_is_bound() {
    let conn = open("");
    let each = |_| {
        for argument in ["x'00'", "x''", "'text'", "0"] {
            let sql = format!("SELECT c0 FROM nrc_rows({argument})");
            assert!(conn.prepare(&sql).unwrap().exists([]).is_err(), "{sql}");
        }
    };
    query! { for n in #([1]: [i64]) yield n }.for_each(&conn, each).unwrap();
}
