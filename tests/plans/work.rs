//! How a query's work, in steps of SQLite's machine, grows with the database.

use crate::db::*;
use crate::measure::{assert_linear, assert_scales};
use nrc_runtime::query;

#[test]
fn one_parent_with_children_and_grandchildren() {
    assert_scales(1, |conn| {
        query! {
            for s in Shop where s.id == #(3)
            yield for x in Sale where x.shop == s.id yield (x.code, Refund.filter(|r| r.sale == x.id))
        }
        .run(conn)
    });
}

#[test]
fn a_page_of_parents_with_sets_and_top_children() {
    assert_scales(2, |conn| {
        query! {
            for s in Shop let sales = Sale.filter(|x| x.shop == s.id);
            order by s.id limit 2
            yield (sales.map(|x| x.amount).distinct(), for x in sales order by x.amount limit 2 yield x.code)
        }
        .run(conn)
    });
}

#[test]
fn a_correlated_set_group_and_limit_of_one_row() {
    assert_scales(3 * 3 * 2, |conn| {
        query! {
            for s in Shop where s.id == #(3)
            let sales = Sale.filter(|x| x.shop == s.id);
            for amount in sales.map(|x| x.amount).distinct()
            for (_, alike) in sales.group_by(|x| x.amount)
            for r in (for x in sales for r in Refund where r.sale == x.id order by x.code limit 2 yield r)
            yield (amount, alike.count(), r)
        }
        .run(conn)
    });
}

#[test]
fn a_collated_column_keeps_its_index() {
    assert_scales(1, |conn| query! { Shop.filter(|s| s.name == #("Shop 3")) }.run(conn));
    assert_scales(0, |conn| query! { Shop.filter(|s| s.name == #("shop 3")) }.run(conn));
    assert_scales(1, |conn| query! { Shop.filter(|s| s.name in ["Shop 3", "shop 4"]) }.run(conn));
    assert_scales(1, |conn| query! { Shop.filter(|s| s.name in #(["Shop 3", "shop 4"])) }.run(conn));
}

#[test]
fn a_date_column_keeps_its_index() {
    assert_scales(29, |conn| query! { Sale.filter(|s| s.day >= #("2000-02") && s.day < #("2000-03")) }.run(conn));
    assert_scales(1, |conn| query! { Sale.filter(|s| s.day in #(["2000-02-01"])) }.run(conn));
}

#[test]
fn a_prefix_and_a_keyset_use_an_index() {
    assert_scales(10, |conn| query! { Sale.filter(|s| s.code.starts_with(#("c0002"))) }.run(conn));
    assert_scales(5, |conn| {
        query! { for s in Sale where (s.code, s.id) > (#("c00020"), #(20)) order by s.code, s.id limit 5 yield s }
            .run(conn)
    });
}

#[test]
fn a_list_uses_the_index_of_a_nullable_column() {
    assert_scales(20, |conn| query! { Sale.filter(|s| s.shop in #([1, 2])) }.run(conn));
    assert_scales(10, |conn| query! { Sale.filter(|s| s.shop in #([Some(1), None])) }.run(conn));
}

#[test]
fn a_keyset_uses_every_column_of_a_key() {
    assert_scales(5, |conn| {
        query! { for s in Shelf where (s.row, s.place) < (#(1), #(60)) order by s.row desc, s.place desc limit 5 yield s }
            .run(conn)
    });
}

#[test]
fn a_list_that_may_be_empty_keeps_its_index() {
    let ids = [1_i64, 2];
    assert_scales(2, |conn| query! { Shop.filter(|s| #(ids: [i64]).is_empty() || s.id in #ids) }.run(conn));
}

#[test]
fn what_needs_only_the_first_rows_stops_there() {
    assert_scales(1, |conn| query! { [Sale.filter(|s| s.amount == 1).count() > 0] }.run(conn));
    assert_scales(3, |conn| query! { for s in Sale.map(|x| x.shop).distinct() order by s limit 3 yield s }.run(conn));
}

#[test]
fn only_the_groups_that_a_join_selects_are_formed() {
    assert_scales(1, |conn| {
        query! {
            for (shop, sales) in Sale.group_by(|x| x.shop) for s in Shop where s.id == shop && s.name == #("Shop 3")
            yield sales.count()
        }
        .run(conn)
    });
}

#[test]
fn only_the_groups_that_a_filter_selects_are_formed() {
    assert_scales(1, |conn| {
        query! { for (name, shops) in Shop.group_by(|s| s.name) where name == #("Shop 3") yield shops.count() }
            .run(conn)
    });
}

#[test]
fn a_subquery_that_no_index_serves_is_computed_once() {
    assert_linear(1, |conn| query! { for s in Shop yield Sale.filter(|x| x.id / 10 == s.id).count() }.run(conn));
    assert_linear(1, |conn| {
        query! {
            for (_, sales) in Sale.group_by(|x| x.id / 10)
            let best = for x in sales order by x.amount desc yield x.id;
            yield (best.first(), best.take(3).sum(), sales.group_by(|x| x.amount).count())
        }
        .run(conn)
    });
}

#[test]
fn a_subquery_keeps_the_later_columns_of_an_index() {
    assert_scales(2, |conn| {
        query! { for s in Shop.take(2) yield Shelf.filter(|x| x.row == 1 && x.place == s.id).count() }.run(conn)
    });
    let for_all = nrc_runtime::sql! { for s in Shop yield Shelf.filter(|x| x.row == 1 && x.place == s.id).count() };
    assert!(!for_all.contains("JOIN"), "{for_all}");
}

#[test]
fn a_total_of_peers_is_computed_once_for_them_all() {
    assert_linear(10, |conn| query! { for s in Shelf yield Shelf.filter(|o| o.row == s.row).count() }.run(conn));
}
