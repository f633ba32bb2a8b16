use super::db::{Dept, Edge, Staff};
use super::{Database, sorted};
use nrc_runtime::{insert, query, update};

/// The staff 4, 5 and 6 are in a department that is gone.
fn dangling() -> Database {
    Database::new().spoil("DELETE FROM dept WHERE id = 2")
}

macro_rules! assert_fail {
    ($({ $($query:tt)* })*) => {
        let mut database = dangling();
        $(assert!(query! { $($query)* }.run(database.conn()).is_err(), "{}", stringify!($($query)*));)*
    };
}

#[test]
fn a_missing_part_fails_the_result_and_names_its_field() {
    let message = |error: nrc_runtime::Error| error.to_string();
    assert!(
        message(query! { for s in Staff yield { place: s.dept().id } }.run(dangling().conn()).unwrap_err())
            .contains("place")
    );
    assert!(
        message(query! { for s in Staff yield { remark: s.dept().note } }.run(dangling().conn()).unwrap_err())
            .contains("remark")
    );
}

#[test]
fn so_does_all_that_is_computed_from_it() {
    assert_fail! {
        { Staff.map(|s| Some(s.dept().id)) }
        { Staff.map(|s| s.dept().note.map(|note| note.len())) }
        { Staff.map(|s| s.dept().note.unwrap_or("")) }
        { Staff.map(|s| s.dept().note).distinct() }
        { Staff.filter_map(|s| s.dept().note).count() }
        { Staff.map(|s| s.dept().id).sum() }
        { Staff.map(|s| s.dept().id).max() }
        { Staff.map(|s| (s.dept().id, s.id)).max() }
        { Staff.map(|s| s.dept().note).min() }
        { Staff.map(|s| s.dept().id).intersect([1]) }
        { Staff.map(|s| Staff.of(s.dept()).count()) }
        { Staff.flat_map(|s| Staff.of(s.dept())) }
        { Staff.map(|s| Dept.get(s.boss.unwrap())) }
        { Staff.group_by(|s| s.dept()).map(|(d, _)| d.note) }
        { Staff.sorted_by_key(|s| s.id).map(|s| s.dept().id.to_string()).join(",") }
        { Staff.group_by(|s| s.pay).map(|(_, peers)| peers.map(|s| s.dept().id).avg()) }
        { Staff.sorted_by_key(|s| Reverse(s.id)).map(|s| s.dept().note).first() }
        { Staff.map(|s| if s.dept().id > 0 { [1] } else { [2] }) }
        { Dept.get(2).map(|d| Staff.of(d)).unwrap() }
        { Dept.get(2).map(|d| Staff.of(d)).unwrap().count() }
        { Staff.flat_map(|s| Dept.get(s.dept_id).map(|d| [d.id]).unwrap()) }
        { Dept.get(2).map(|d| |n: i64| n + d.id).unwrap()(1) }
        { Dept.map(|_| None::<(i64, Option<i64>)>.unwrap().1) }
        { Staff.map(|s| if s.dept().id > 0 { Some((s.id, 1)) } else { None }) }
        { Staff.map(|s| if s.dept().id > 0 { None::<(i64, i64)> } else { None }) }
        { Staff.map(|s| s.dept().note == None) }
        { Dept.flat_map(|_| None::<Bag<Option<Bag<i64>>>>.unwrap()) }
        { Dept.map(|_| None::<Option<i64>>.unwrap().unwrap_or(1)) }
    }
}

#[test]
fn a_condition_on_it_keeps_no_row() {
    let found = query! {(
        Staff.filter(|s| s.dept().note.is_none()).map(|s| s.id),
        Staff.filter(|s| !s.dept().note.is_none()).map(|s| s.id),
        Staff.filter(|s| s.dept().id != 1 || s.id == 6).map(|s| s.id),
        for s in Staff where s.dept_id == 1 yield s.dept().code,
    )};
    let (none, some, either, codes) = found.run(dangling().conn()).unwrap();
    assert_eq!((sorted(none), some, either, codes), (vec![1, 2, 3], vec![], vec![6], vec![Some("ops".into()); 3]));
}

#[test]
fn a_write_of_it_writes_nothing() {
    let mut database = dangling();
    assert!(
        update! { for d in Dept where true set d.note = Dept.get(d.id + 2).unwrap().note }
            .run(database.conn())
            .is_err()
    );
    assert!(
        insert! { into Edge values Dept.get(2).map(|d| [{ a: d.id, b: 0 }]).unwrap() }.run(database.conn()).is_err()
    );
    assert!(update! { for s in Staff where true set s.pay = 1 returning s.dept().note }.run(database.conn()).is_err());
    let after = query! { (Dept.get(1).unwrap().note, Edge.count(), Staff.any(|s| s.pay == 1)) };
    assert_eq!(after.run(database.conn()).unwrap(), (None, 6, false));
}

#[test]
fn a_missing_row_is_not_one_without_children() {
    let mut database = dangling();
    assert_eq!(query! { Staff.filter(|s| Staff.of(s.dept()).is_empty()).count() }.run(database.conn()).unwrap(), 0);
    assert_eq!(
        update! { for s in Staff where Dept.get(s.boss.unwrap()).is_none() set s.pay = 0 }
            .run(database.conn())
            .unwrap(),
        2
    );
}

#[test]
fn it_fails_nothing_in_a_collection_that_no_parent_holds() {
    let mut database = dangling();
    let notes =
        query! { for d in Dept where d.id == 1 yield if d.id > 9 { Some(Staff.map(|s| s.dept().note)) } else { None } };
    assert_eq!(notes.run(database.conn()).unwrap(), [None]);
}

#[test]
fn it_is_neither_equal_nor_unequal_to_an_option() {
    let mut database = dangling();
    let unequal = query! { Staff.filter(|s| s.boss != None::<Option<i64>>.unwrap()).count() };
    assert_eq!(unequal.run(database.conn()).unwrap(), 0);
}
