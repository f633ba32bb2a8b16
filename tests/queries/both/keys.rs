use super::db::{Dept, Note, Shift, Staff};
use super::{Database, sorted, value};
use nrc_runtime::{delete, query, query_fn, update};

#[test]
fn get_takes_the_columns_in_the_order_of_the_key() {
    let (id, key) = (4, (3, 4));
    let found = value! {(Staff.get(#id).map(|s| s.name), Staff.get(9).is_some(), Shift.get(#key).is_some(), Shift.get((4, 3)).is_some())};
    assert_eq!(found, (Some("dee".into()), false, true, false));
    assert_eq!(value! { Staff.filter(|s| s.pay > 80).get(2) }, None);
    assert_eq!(value! { Staff.sorted_by_key(|s| Reverse(s.id)).find(|s| s.pay == 50).map(|s| s.id) }, Some(5));
}

#[test]
fn a_key_that_is_followed_twice_is_one_join() {
    let bosses = query! {
        for s in Staff where s.dept().note == "new" order by s.id
        yield (s.dept().id, s.boss().map(|b| b.name), s.boss().and_then(|b| b.boss()).map(|b| b.id))
    };
    assert_eq!((bosses.sql().matches("SELECT").count(), bosses.sql().matches("JOIN").count()), (1, 3));
    let expected = [(2, Some("bob".into()), Some(1)), (2, Some("dee".into()), Some(2)), (2, None, None)];
    assert_eq!(bosses.run(Database::new().conn()).unwrap(), expected);
}

#[test]
fn keys_may_have_several_columns_unique_targets_and_the_names_of_methods() {
    let notes = value! { for n in Note order by n.id yield (n.shift().map(|s| s.hours), n.date().map(|d| d.id), n.order().map(|d| d.id)) };
    assert_eq!(notes, [(Some(4.5), Some(3), Some(1)), (None, None, None)]);
}

#[test]
fn a_null_key_names_no_row() {
    let counts = value! { for d in Dept order by d.id yield (Note.of_order(d).count(), Note.of_date(d).count()) };
    assert_eq!(counts, [(1, 0), (0, 0), (0, 1)]);
}

mod elsewhere {
    nrc_runtime::query_fn! {
        pub fn long_shifts() { super::Shift.filter(|s| s.hours > 5.0) }
        pub fn place(row) { row.staff().dept() }
    }
}

query_fn! {
    fn reports(rows, boss) { rows.of(boss).map(|s| s.id) }
}

#[test]
fn functions_carry_the_tables_that_their_keys_lead_to() {
    let places: Vec<Dept> = value! { elsewhere::long_shifts().map(elsewhere::place).distinct() };
    assert_eq!(sorted(places.iter().map(|it| it.id).collect()), [1, 2]);
    assert_eq!(sorted(value! { reports(Staff, Staff.get(1).unwrap()) }), [2, 3]);
}

#[test]
fn writes_follow_keys() {
    let mut database = Database::new();
    let raised = update! { for s in Staff where s.dept().code == "ops" set s.pay = s.boss().map(|b| b.pay).unwrap_or(0) returning (s.id, s.pay, s.dept().id) };
    assert_eq!(sorted(raised.run(database.conn()).unwrap()), [(1, 0, 1), (2, 90, 1), (3, 90, 1)]);
    assert_eq!(
        delete! { for d in Dept where Staff.of(d).is_empty() && Note.of_date(d).is_empty() }
            .run(database.conn())
            .unwrap(),
        0
    );
}

#[test]
fn a_condition_through_keys_is_an_inner_join() {
    let found = query! { Shift.filter(|t| t.staff().boss().is_some_and(|b| b.name == "ann")).count() };
    assert!(!found.sql().contains("LEFT") && !found.sql().contains("CASE"), "{}", found.sql());
    assert_eq!(found.run(Database::new().conn()).unwrap(), 3);
}
