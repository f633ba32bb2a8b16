//! Each of these reads as a person would write it.

use crate::db::*;
use nrc_runtime::{insert, query, sql, update};

#[test]
fn functions_and_nested_intermediates_leave_no_trace() {
    assert_eq!(
        sql! {
            let keep = |rows, test| for x in rows where test(x) yield x;
            let shops = for s in Shop yield { s.id, sales: keep(Sale, |x| x.shop == s.id) };
            for s in shops for x in s.sales where x.amount > 2 * 50 yield (s.id, x.code)
        },
        "SELECT s.id, x.code FROM shop s JOIN sale x ON x.shop = s.id WHERE x.amount > 100"
    );
}

#[test]
fn aggregates_of_a_group_are_one_pass() {
    assert_eq!(
        sql! {
            for (shop, sales) in Sale.group_by(|s| s.shop) where sales.count() > 1
            order by sales.map(|s| s.amount).max() desc limit 3
            yield (shop, sales.filter(|s| s.amount < 0).count())
        },
        "SELECT s.shop, count(*) FILTER (WHERE s.amount < 0) FROM sale s GROUP BY s.shop HAVING count(*) > 1 \
         ORDER BY max(s.amount) DESC LIMIT 3"
    );
}

#[test]
fn aggregates_of_a_table_are_one_pass() {
    assert_eq!(
        sql! { let amounts = Sale.map(|s| s.amount); (amounts.count(), amounts.avg()) },
        "SELECT count(*), avg(s.amount) FROM sale s"
    );
}

#[test]
fn or_none_is_a_left_join() {
    assert_eq!(
        sql! { for s in Shop for x in Sale.filter(|x| x.shop == s.id).map(|x| x.code).or_none() yield (s.id, x) },
        "SELECT s.id, x.code FROM shop s LEFT JOIN sale x ON x.shop = s.id"
    );
}

#[test]
fn keys_make_distinct_and_limit_needless() {
    assert_eq!(sql! { set { for s in Sale yield (s.id, s.code) } }, "SELECT s.id, s.code FROM sale s");
    assert_eq!(
        sql! { Sale.filter(|s| s.id == 1).map(|s| (s.code, s.amount)).first() },
        "SELECT s.code, s.amount FROM sale s WHERE s.id = 1"
    );
}

#[test]
fn skip_and_take_are_one_select() {
    assert_eq!(
        sql! { (for s in Sale order by s.amount yield s.code).skip(20).take(10) },
        "SELECT s.code FROM sale s ORDER BY s.amount LIMIT 10 OFFSET 20"
    );
}

#[test]
fn ties_are_broken_only_where_a_query_chooses_twice() {
    let nested = sql! { for s in Sale order by s.amount limit 2 yield Refund.filter(|r| r.sale == s.id) };
    assert!(nested.split(';').all(|sql| sql.contains("ORDER BY s.amount, s.id LIMIT 2")), "{nested:?}");
}

#[test]
fn children_of_a_whole_table_need_no_join() {
    assert_eq!(
        query! { for s in Shop yield for x in Sale where x.shop == s.id yield x.code }.statements(),
        ["SELECT s.id FROM shop s", "SELECT x.code, x.shop FROM sale x WHERE x.shop IS NOT NULL"]
    );
}

#[test]
fn members_of_all_the_groups_need_no_join() {
    assert_eq!(
        query! { for (amount, sales) in Sale.group_by(|x| x.amount) yield (amount, sales.map(|x| x.code)) }
            .statements(),
        ["SELECT DISTINCT x.amount FROM sale x", "SELECT x.code, x.amount FROM sale x"]
    );
}

#[test]
fn a_field_of_a_left_join_is_its_column() {
    assert_eq!(
        sql! { for s in Shop for x in Sale.filter(|x| x.shop == s.id).or_none() yield x.map(|x| x.code) },
        "SELECT x.code FROM shop s LEFT JOIN sale x ON x.shop = s.id"
    );
}

#[test]
fn plain_writes_are_plain() {
    assert_eq!(insert! { into Shop values { name: #("a") } }.sql(), "INSERT INTO shop (name) VALUES (?1)");
    assert_eq!(
        update! { for s in Sale where s.id == #(1) set s.amount = 0 }.sql(),
        "UPDATE sale SET amount = 0 WHERE sale.id = ?1"
    );
}
