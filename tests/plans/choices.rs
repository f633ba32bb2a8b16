//! Filters and sorts that Rust values choose.

use crate::db::*;
use crate::measure::{assert_scales, database};
use nrc_runtime::{Query, delete, insert, query, query_fn, sql};

type Bounds = [Option<i64>; 7];

query_fn! {
    fn within(x: Sale, a: Option<i64>, b: Option<i64>, c: Option<i64>, d: Option<i64>, e: Option<i64>, f: Option<i64>, g: Option<i64>) {
        a.is_none_or(|n| x.amount >= n) && b.is_none_or(|n| x.amount <= n) && c.is_none_or(|n| x.amount != n)
            && d.is_none_or(|n| x.id % 2 == n) && e.is_none_or(|n| x.id % 5 != n) && f.is_none_or(|n| x.id != 10 + n)
            && g.is_none_or(|n| x.shop == n)
    }
}

fn search([a, b, c, d, e, f, g]: Bounds, sort: &str) -> Query<i64> {
    query! {
        for x in Sale where within(x, #a, #b, #c, #d, #e, #f, #g)
        order by match #sort { "newest" => -x.id, "amount" => x.amount, _ => 0 }, x.id
        limit 30 yield x.id
    }
}

#[test]
fn every_combination_gives_the_rows_that_rust_does() {
    let conn = database(3);
    for bits in 0..128 {
        let bounds: Bounds = std::array::from_fn(|at| (bits >> at & 1 == 1).then_some(1));
        let amount = |id: i64| id % 10 % 3;
        let passes =
            |id: i64| [amount(id) >= 1, amount(id) <= 1, amount(id) != 1, id % 2 == 1, id % 5 != 1, id != 11, id < 20];
        for sort in ["newest", "amount", "other"] {
            let mut expected: Vec<i64> = (10..40)
                .filter(|id| passes(*id).iter().zip(bounds).all(|(passes, bound)| *passes || bound.is_none()))
                .collect();
            expected.sort_by_key(|id| {
                [("newest", -id), ("amount", amount(*id))].iter().find(|it| it.0 == sort).map(|it| it.1)
            });
            assert_eq!(search(bounds, sort).run(&conn).unwrap(), expected, "{bounds:?} {sort}");
        }
    }
}

#[test]
fn only_what_is_chosen_is_in_the_sql() {
    let last = [None, None, None, None, None, None, Some(2)];
    assert_eq!(search([None; 7], "").sql(), "SELECT x.id FROM sale x ORDER BY x.id LIMIT 30");
    assert_eq!(
        search(last, "amount").statements(),
        ["SELECT x.id FROM sale x WHERE x.shop = ?7 ORDER BY x.amount, x.id LIMIT 30"]
    );
    assert!(std::ptr::eq(search(last, "").sql(), search(last, "unknown").sql()));
    assert_scales(10, |conn| search(last, "amount").run(conn));
    assert_scales(30, |conn| search([None; 7], "newest").run(conn));
}

#[test]
fn writes_are_joined_too() {
    let (conn, none, shop) = (database(2), None::<i64>, Some(2));
    let copy = insert! {
        into Shelf values for x in Sale where within(x, #(none), #(None), #(None), #(None), #(None), #(None), #(none.or(None)))
        yield { row: 9, place: x.id } on conflict ignore
    };
    assert_eq!(copy.run(&conn).unwrap(), 20);
    let absent = || none;
    conn.execute_batch("DELETE FROM refund").unwrap();
    let clear = delete! { for x in Sale where within(x, #(absent()), #(absent()), #(absent()), #(absent()), #(absent()), #(absent()), #shop) };
    assert_eq!((clear.sql(), clear.run(&conn).unwrap()), ("DELETE FROM sale WHERE sale.shop = ?7", 10));
}

#[test]
fn a_query_with_endless_choices_keeps_a_bounded_number_of_statements() {
    let conn = database(1);
    let without = |bits: u32| {
        let bit = |at: u32| bits >> at & 1 == 1;
        query! {
            Sale.filter(|x| {
                let unless = |is_set: bool, n: i64| !is_set || x.id != 10 + n;
                unless(#(bit(0)), 0) && unless(#(bit(1)), 1) && unless(#(bit(2)), 2) && unless(#(bit(3)), 3)
                    && unless(#(bit(4)), 4) && unless(#(bit(5)), 5) && unless(#(bit(6)), 6) && unless(#(bit(7)), 7)
                    && unless(#(bit(8)), 8) && unless(#(bit(9)), 9) && unless(#(bit(10)), 10) && unless(#(bit(11)), 11)
                    && unless(#(bit(12)), 12)
            })
            .count()
        }
    };
    let texts: std::collections::HashSet<_> = (0..1 << 13).map(|bits| without(bits).sql()).collect();
    assert_eq!(texts.len(), 4096 + 1);
    assert_eq!(without(0b1_0000_0000_0111).run(&conn).unwrap(), 7);
}

#[test]
fn one_variable_is_one_parameter_unless_it_may_differ() {
    let (conn, n) = (database(1), 1_i64);
    assert_eq!(query! { (#(n: i64), #(n: i64)) }.sql(), "SELECT ?1, ?1");
    assert_eq!(sql! { (#(n: i64), #(n: i64)) }, "SELECT ?1, ?2");
    macro_rules! beside_own {
        ($($other:tt)*) => {{
            let n = 2_i64;
            query! { (#(n: i64), $($other)*) }
        }};
    }
    assert_eq!(beside_own!(#(n: i64)).run(&conn).unwrap(), (2, 1));
    let mut n = 1_i64;
    let changed = query! { (#(n: i64), #(std::mem::replace(&mut n, 5): i64), #(n: i64)) };
    assert_eq!(changed.run(&conn).unwrap(), (1, 1, 5));
}
