use crate::db::{self, *};
use crate::{open, sorted};
use nrc_runtime::{delete, insert, query};

#[test]
fn a_primary_key_that_is_declared_optional_may_repeat_none() {
    let conn = open("INSERT INTO voucher VALUES ('a', 1), (NULL, 2), (NULL, 2)");
    db::verify(&conn).unwrap();
    assert_eq!(query! { Voucher.distinct().count() }.run(&conn).unwrap(), 2);
    let peers = query! { for v in Voucher yield Voucher.filter(|w| w.code == v.code).map(|w| w.worth) };
    assert_eq!(peers.run(&conn).map(sorted).unwrap(), [vec![1], vec![2, 2], vec![2, 2]]);
    assert_eq!(delete! { for v in Voucher where v.code != "a" }.run(&conn).unwrap(), 2);
}

#[test]
fn a_table_may_have_the_name_of_the_rejected_row() {
    let conn = open("INSERT INTO excluded VALUES ('a', 10)");
    let counted = insert! {
        into Excluded as e values { word: "a", times: 1 }
        on conflict (word) as new set e.times = e.times * 2 + new.times + Excluded.count()
        returning e.times
    };
    assert_eq!(counted.run(&conn).unwrap(), [22]);
}

#[test]
fn a_column_without_affinity_keeps_digits_as_text() {
    let conn = open("");
    insert! { into Loose values [{ anything: "01", }, { anything: "1", }] }.run(&conn).unwrap();
    insert! { into Strict values for l in Loose yield { anything: l.anything.unwrap_or("") } }.run(&conn).unwrap();
    assert_eq!(query! { for s in Strict where s.anything < "1" yield s.anything }.run(&conn).unwrap(), ["01"]);
}
