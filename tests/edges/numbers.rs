use crate::db::Figure;
use crate::open;
use nrc_runtime::{ErrorKind, query};

macro_rules! assert_overflows {
    ($conn:expr, $($query:tt)*) => {
        assert_eq!(query! { $($query)* }.run($conn).unwrap_err().kind(), ErrorKind::Undefined)
    };
}

#[test]
fn no_cast_or_method_hides_an_overflow() {
    let conn = &open("INSERT INTO figure (whole) VALUES (1), (9223372036854775807)");
    assert_overflows!(conn, Figure.map(|f| f.whole.map(|n| (n + 1) as f64)));
    assert_overflows!(conn, Figure.filter_map(|f| f.whole).map(|n| (n * 2).min(5)).sum());
    assert_overflows!(conn, Figure.filter_map(|f| f.whole).map(|n| (n * 2).to_string()).max());
    assert_overflows!(conn, Figure.filter(|f| f.whole.is_some_and(|n| (n * 2) as u8 > 0)).count());
    assert_overflows!(conn, Figure.map(|f| f.whole.map(|n| (n as u8 + 255).max(0))));
    let guarded = query! { Figure.filter_map(|f| f.whole).map(|n| if n < 9 { (n * 2) as u8 } else { 0 }).sum() };
    assert_eq!(guarded.run(conn).unwrap(), 2);
}

#[test]
fn a_u64_that_the_engine_cannot_hold_is_an_error() {
    let conn = &open("INSERT INTO figure VALUES (-1, 9223372036854775808.0), (NULL, -5)");
    assert_overflows!(conn, Figure.map(|f| f.whole.map(|n| n as u64)));
    assert_overflows!(conn, Figure.map(|f| f.real as usize).max());
    let held = query! { for f in Figure where f.whole == None yield (f.real as u64, f.whole.map(|n| n as u64)) };
    assert_eq!(held.run(conn).unwrap(), [(0, None)]);
}

#[test]
fn a_sum_that_is_needed_twice_adds_its_terms_in_one_order() {
    let largest = query! {
        let sums = for (_, same) in Figure.group_by(|f| f.whole) yield same.map(|f| f.real).sum();
        for sum in sums where sum == sums.max() yield sum
    };
    assert!(largest.sql().contains("total(f.real ORDER BY f.real)"), "{}", largest.sql());
    assert_eq!(largest.run(&open("INSERT INTO figure VALUES (1, 0.5), (1, 2), (2, 1)")).unwrap(), [2.5]);
    assert_eq!(query! { Figure.map(|f| f.real).sum() }.sql(), "SELECT total(f.real) FROM figure f");
}
