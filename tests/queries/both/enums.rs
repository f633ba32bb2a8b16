use super::db::Staff;
use super::{Database, State, sorted, value};
use nrc_runtime::{query, update};

/// It implements nothing.
pub enum Sort {
    Name,
    Pay,
    Newest,
}

mod library {
    use super::{Sort, State};

    nrc_runtime::query_fn! {
        pub fn weight(state: State) -> i64 { match state { State::Here => 1, State::Away => 10 } }
        pub fn ordered(rows, sort: Sort) {
            rows.sorted_by_key(|s| match sort { Sort::Name => s.name, Sort::Pay => (Reverse(s.pay), s.id), Sort::Newest => Reverse(s.id) })
        }
    }
}

#[test]
fn variants_are_constants() {
    assert_eq!(sorted(value! { for s in Staff where s.state == State::Away yield s.id }), [2, 5]);
    assert_eq!(value! { Staff.filter(|s| s.state in [State::Here]).map(|s| library::weight(s.state)).sum() }, 4);
    let swapped = update! {
        for s in Staff where s.id == 1
        set s.state = match s.state { State::Here => State::Away, State::Away => State::Here }
        returning s.state
    };
    assert_eq!(swapped.run(Database::new().conn()).unwrap(), [State::Away]);
}

#[test]
fn what_is_no_variant_takes_no_arm() {
    let mut database = Database::new().spoil("UPDATE staff SET state = 'Gone' WHERE id = 1");
    assert!(query! { Staff.map(|s| library::weight(s.state)).sum() }.run(database.conn()).is_err());
    assert_eq!(query! { Staff.filter(|s| library::weight(s.state) == 10).count() }.run(database.conn()).unwrap(), 2);
}

#[test]
fn a_plain_enum_chooses_among_keys_of_different_types() {
    for (sort, expected) in [(Sort::Name, [5, 3, 1]), (Sort::Pay, [1, 4, 2]), (Sort::Newest, [6, 5, 4])] {
        let ids = query! { library::ordered(Staff, #sort).take(3).map(|s| s.id) };
        assert!(!ids.sql().contains("CASE"));
        assert_eq!(ids.run(Database::new().conn()).unwrap(), expected);
    }
}

#[test]
fn a_plain_enum_matches_inside_other_values() {
    let count = |sort: Option<Sort>, all: &[Sort]| {
        value! {
            let chosen = match (#sort, true) { (Some(Sort::Name | Sort::Pay), _) => 1, (Some(_), _) => 2, (None, _) => 3 };
            Staff.filter(|s| s.id <= chosen + #(all: [Sort]).filter(|it| it != Sort::Pay).count()).count()
        }
    };
    assert_eq!(
        [count(Some(Sort::Pay), &[]), count(Some(Sort::Newest), &[Sort::Pay]), count(None, &[Sort::Name])],
        [1, 2, 4]
    );
}

#[test]
fn a_plain_enum_classifies_rows() {
    let found = value! {
        for (sort, peers) in Staff.group_by(|s| if s.pay > 60 { Some(Sort::Pay) } else if s.pay > 20 { Some(Sort::Name) } else { None })
        order by peers.count()
        yield (sort, Sort::Newest)
    };
    assert!(matches!(found[..], [(None, Sort::Newest), (Some(Sort::Pay), _), (Some(Sort::Name), _)]));
}
