use crate::db::*;
use crate::{TEAMS, assert_fails, open, sorted};
use nrc_runtime::{ErrorKind::Parameter, Query, marker, query};
use std::borrow::Cow;
use std::rc::Rc;

#[test]
fn any_integer_and_any_string_fits() {
    let conn = open(TEAMS);
    macro_rules! finds_bees {
        ($field:ident: $($value:expr),*) => {$(
            let value = $value;
            assert_eq!(query! { for t in Team where t.$field == #value yield t.id }.run(&conn).unwrap(), [2]);
        )*};
    }
    finds_bees!(id: 2, 2_u8, 2_usize, 2_i128, &&2_u64, Box::new(2_i16));
    finds_bees!(name: "Bees", String::from("Bees"), &&"Bees", Cow::from("Bees"), Box::<str>::from("Bees"), Rc::<str>::from("Bees"));
}

#[test]
fn a_nullable_column_takes_a_value_or_an_option() {
    let conn = open(TEAMS);
    macro_rules! players {
        ($($value:tt)*) => { sorted(query! { for p in Player where p.team == #($($value)*) yield p.id }.run(&conn).unwrap()) };
    }
    assert_eq!(players!(1), [1, 2]);
    assert_eq!(players!(Some(2_u8)), [3]);
    assert_eq!(players!(&Some(&2)), [3]);
    assert_eq!(players!(None::<i32>), [4]);
    assert_eq!(players!(None), [4]);
}

#[test]
fn blobs_and_floats_are_sent_exactly() {
    let conn = open("");
    let bytes = [0_u8, 255];
    let echo =
        query! { (#(bytes: Vec<u8>), #(&bytes[..0]: Vec<u8>), #("": String), #(0.1_f32: f64), #(f64::INFINITY: f64)) };
    assert_eq!(echo.run(&conn).unwrap(), (vec![0, 255], vec![], String::new(), f64::from(0.1_f32), f64::INFINITY));
}

#[test]
fn a_value_that_cannot_be_sent_is_named() {
    let conn = open(TEAMS);
    let (huge, ratio, page) = (u64::MAX, f64::NAN, -2);
    assert_fails(query! { Team.filter(|t| t.id == #huge) }.run(&conn), Parameter, &["`huge`", "out of range"]);
    assert_fails(query! { #(256: u8) }.run(&conn), Parameter, &["256", "`u8`"]);
    assert_fails(query! { Sample.filter(|s| s.ratio == #ratio) }.run(&conn), Parameter, &["`ratio`", "NaN"]);
    assert_fails(query! { Team.take(#page) }.run(&conn), Parameter, &["`page`", "limit"]);
    assert_fails(query! { Team.skip(#page) }.run(&conn), Parameter, &["`page`", "offset"]);
    assert_fails(query! { Team.take(Team.count() - 4) }.run(&conn), Parameter, &["limit"]);
    let pairs = [(1, 0.5), (2, f64::NAN)];
    assert_fails(query! { #(pairs: [(i64, f64)]) }.run(&conn), Parameter, &["`pairs[_].1`", "NaN"]);
}

#[test]
fn tuples_rows_and_options_of_them_are_taken_apart() {
    let conn = open(TEAMS);
    let team = Team { id: 2, name: "Bees".into(), total: 5 };
    assert!(query! { #(team: Team) in Team }.run(&conn).unwrap());
    assert_eq!(query! { #(&team: { total: i64 }).total }.run(&conn).unwrap(), 5);
    for pair in [None, Some((1, None)), Some((2, Some("b".to_owned())))] {
        let echo = query! { (#(pair: Option<(i64, Option<String>)>), #(7: i64)) };
        assert_eq!(echo.run(&conn).unwrap(), (pair, 7));
    }
}

#[test]
fn values_are_evaluated_once_and_in_order() {
    let mut log = Vec::new();
    let mut note = |value: i64| {
        log.push(value);
        value
    };
    let sum = query! { let a = #(note(1): i64); let b = #(note(2): i64); b + b + a };
    let conn = open("");
    assert_eq!((sum.run(&conn).unwrap(), sum.run(&conn).unwrap()), (5, 5));
    assert_eq!(log, [1, 2]);
}

#[test]
fn a_query_borrows_nothing() {
    fn named(prefix: &str) -> Query<Team> {
        query! { for t in Team where t.name.starts_with(#(prefix.to_uppercase())) yield t }
    }
    fn total(name: &str) -> Query<i64, marker::One> {
        query! { Team.filter(|t| t.name == #name).map(|t| t.total).sum() }
    }
    let (teams, total) = (named(&String::from("b")), total("Ants"));
    let copy = teams.clone();
    let found = std::thread::spawn(move || (copy.run(&open(TEAMS)).unwrap(), total.run(&open(TEAMS)).unwrap()));
    assert_eq!(found.join().unwrap(), (vec![Team { id: 2, name: "Bees".into(), total: 5 }], 7));
    assert!(format!("{teams:?}").contains("SELECT"));
}
