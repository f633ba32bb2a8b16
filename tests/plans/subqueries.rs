//! Which subqueries run for each row, and which once.

use crate::db::*;
use crate::measure::{assert_linear, assert_scales, database, measure};
use nrc_runtime::query;

#[test]
fn a_test_for_children_stays_a_probe() {
    assert_scales(2, |conn| {
        query! { for s in Shop where Sale.any(|x| x.shop == s.id && x.amount == 1) order by s.id limit 2 yield s }
            .run(conn)
    });
    assert_scales(2, |conn| {
        query! { for s in Shop where s.id < 3 && Sale.filter(|x| x.shop == s.id).all(|x| x.amount < 3) yield s }
            .run(conn)
    });
}

#[test]
fn few_children_lead_to_their_parents() {
    assert_scales(1, |conn| query! { Shop.filter(|s| Sale.any(|x| x.shop == s.id && x.code == "c00025")) }.run(conn));
    assert_scales(2, |conn| {
        query! { Shop.filter(|s| s.id == 5 || Sale.any(|x| x.shop == s.id && x.code == "c00025")) }.run(conn)
    });
}

#[test]
fn what_no_index_serves_is_computed_once_under_a_limit() {
    let steps = |size: i64| {
        let page = query! { for s in Shop order by s.id limit #size yield Sale.filter(|x| x.id / 10 == s.id).count() };
        measure(200, |conn| page.run(conn)).1
    };
    assert!(steps(50) < 2 * steps(5));
}

#[test]
fn a_comparison_within_unindexed_groups_is_not_quadratic() {
    assert_linear(1, |conn| {
        query! { Sale.filter(|x| !Sale.any(|y| y.id / 10 == x.id / 10 && y.code > x.code)) }.run(conn)
    });
}

#[test]
fn the_first_rows_of_large_groups_are_found_once_for_each() {
    let steps = |shops| {
        let firsts = query! {
            let first = |row| for s in Shelf where s.row == row order by s.place % 7, s.place limit 2 yield s.place;
            Shelf.filter(|s| s.place in first(s.row))
        };
        measure(shops, |conn| firsts.run(conn))
    };
    let [small, large] = [10, 100].map(steps);
    assert!(large.0 == 6 && large.1 < 11 * small.1, "{small:?} {large:?}");
}

#[test]
fn a_value_or_a_collection_that_is_used_again_is_not_read_again() {
    let once = query! { for s in Shop yield Sale.filter(|x| x.shop == s.id).map(|x| x.amount).sum() };
    let often = query! {
        for s in Shop let sum = Sale.filter(|x| x.shop == s.id).map(|x| x.amount).sum();
        where sum > 0 yield (sum, sum * sum, sum + s.id)
    };
    assert!(2 * measure(100, |conn| often.run(conn)).1 < 3 * measure(100, |conn| once.run(conn)).1);
    let several = query! {
        for s in Shop let amounts = Sale.filter(|x| x.shop == s.id).map(|x| x.amount);
        yield (amounts.sum(), amounts.filter(|n| n > 1).count(), amounts.distinct().count())
    };
    assert_eq!(several.sql().matches("sale").count(), 1, "{several:?}");
    assert_eq!(several.run(&database(2)).unwrap(), [(9, 3, 3); 2]);
}

#[test]
fn a_page_restricts_groups_and_left_joins() {
    assert_scales(2, |conn| {
        query! {
            let totals = Sale.group_by(|x| x.shop).map(|(shop, sales)| (shop, sales.count()));
            for s in Shop for total in totals.filter(|t| t.0 == s.id).or_none() order by s.id limit 2 yield total
        }
        .run(conn)
    });
    assert_scales(2, |conn| {
        query! {
            for s in Shop
            for r in (for x in Sale where x.shop == s.id for r in Refund where r.sale == x.id yield r).or_none()
            order by s.id limit 2 yield r
        }
        .run(conn)
    });
}

#[test]
fn a_left_join_of_a_join_keeps_no_half_of_a_row() {
    let conn = database(2);
    conn.execute_batch("DELETE FROM refund WHERE sale <> 13").unwrap();
    let refunded = query! {
        for s in Shop
        for id in (for x in Sale where x.shop == s.id for r in Refund where r.sale == x.id yield x.id).or_none()
        order by s.id yield (s.id, id)
    };
    assert_eq!(refunded.run(&conn).unwrap(), [(1, Some(13)), (2, None)]);
}

#[test]
fn the_parents_of_a_nested_page_are_sorted_once() {
    let flat = query! { for x in Sale order by x.amount desc, x.id limit 2 yield x.id };
    let nested = query! {
        for x in Sale order by x.amount desc, x.id limit 2
        yield (x.id, Refund.filter(|r| r.sale == x.id).map(|r| r.amount), Shop.filter(|s| s.id == x.shop).map(|s| s.id))
    };
    assert!(4 * measure(100, |conn| nested.run(conn)).1 < 5 * measure(100, |conn| flat.run(conn)).1);
    assert_eq!(nested.run(&database(2)).unwrap(), [(12, vec![2], vec![1]), (15, vec![2], vec![1])]);
}

#[test]
fn a_join_of_collated_columns_keeps_its_index() {
    assert_scales(1, |conn| {
        query! { for a in Shop where a.id == 3 for b in Shop where b.name == a.name yield b }.run(conn)
    });
}

#[test]
fn a_guard_still_protects_a_function_that_can_fail() {
    nrc_runtime::query_fn! { extern fn json_array_length(text: String) -> i64; }
    let conn = database(2);
    conn.execute_batch("UPDATE sale SET code = '[1]' WHERE shop = 2 OR id = 10").unwrap();
    let either = query! {
        Sale.filter(|x| x.shop == 2 && json_array_length(x.code) > 0 || x.id == 10 && json_array_length(x.code) > 0).count()
    };
    assert_eq!(either.run(&conn).unwrap(), 11);
    let totals = query! {
        for s in Shop let sales = Sale.filter(|x| x.shop == s.id);
        order by s.id
        yield (
            sales.count(),
            if s.id == 2 { sales.map(|x| json_array_length(x.code)).sum() } else { 0 },
            sales.filter(|x| x.id == 10 && json_array_length(x.code) > 0).count(),
        )
    };
    assert_eq!(totals.run(&conn).unwrap(), [(10, 0, 1), (10, 10, 0)]);
}

#[test]
fn a_large_bound_value_keeps_its_value() {
    let doubled = query! {
        for s in Shop order by s.id yield {
            let twice = |x: i64| (x + x + 1) % 1000;
            let four = |x: i64| twice(twice(twice(twice(x))));
            four(four(four(four(four(s.id)))))
        }
    };
    let expected = [1, 2].map(|id| (0..20).fold(id, |x, _| (x + x + 1) % 1000));
    assert_eq!(doubled.run(&database(2)).unwrap(), expected);
}
