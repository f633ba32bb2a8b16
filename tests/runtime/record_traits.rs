//! Records as keys and in order.

use crate::db::*;
use crate::{TEAMS, open, sorted};
use nrc_runtime::{query, schema};
use std::cmp::Ordering;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

#[test]
fn records_sort_by_their_fields_as_written() {
    let conn = open(TEAMS);
    let players = sorted(query! { for p in Player yield { p.team, lack: -p.points, p.id } }.run(&conn).unwrap());
    assert_eq!(players.iter().map(|player| player.id).collect::<Vec<_>>(), [4, 2, 1, 3]);
    for (i, a) in players.iter().enumerate() {
        for (j, b) in players.iter().enumerate() {
            assert_eq!((a.cmp(b), a.partial_cmp(b)), (i.cmp(&j), Some(i.cmp(&j))));
        }
    }
}

#[test]
fn nested_records_are_keys() {
    let mates = query! {
        for p in Player
        yield { p.team, mates: for q in Player where q.team == p.team order by q.id yield { q.id, q.nickname } }
    };
    let mates = mates.run(&open(TEAMS)).unwrap();
    assert_eq!((mates.len(), HashSet::<_>::from_iter(&mates).len(), BTreeSet::from_iter(&mates).len()), (4, 3, 3));
}

#[test]
fn the_order_in_which_a_record_gives_its_fields_does_not_show() {
    let records = query! { ({ b: 1, a: 2 }, { a: 2, b: 1 }, { a: 1, b: 2 }) };
    let (first, same, other) = records.run(&open("")).unwrap();
    let hasher = RandomState::new();
    assert_eq!((first.cmp(&same), hasher.hash_one(&first)), (Ordering::Equal, hasher.hash_one(&same)));
    assert_ne!(hasher.hash_one(&first), hasher.hash_one(&other));
    assert_eq!((format!("{other:?}"), first.cmp(&other)), ("Record { b: 2, a: 1 }".to_owned(), Ordering::Less));
}

#[test]
fn a_record_with_a_float_has_a_partial_order() {
    let (mut low, high) = query! { ({ n: 1, x: 0.5, m: 1 }, { n: 1, x: 1.5, m: 0 }) }.run(&open("")).unwrap();
    assert!(low < high);
    low.x = f64::NAN;
    assert_eq!(low.partial_cmp(&high), None);
    low.n = 2;
    assert!(low > high);
}

#[test]
fn a_record_may_be_wider_than_a_tuple_and_have_any_names() {
    let wide = query! {
        for last in [2, 1, 2]
        yield { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0, hash: 0, cmp: 0, then: 0, other: 0, r#type: 0, last }
    };
    let wide = BTreeSet::from_iter(wide.run(&open("")).unwrap());
    assert_eq!(wide.iter().map(|record| record.last).collect::<Vec<_>>(), [1, 2]);
}

schema! {
    mod own = sqlite("tests/runtime/schema.sql");
    #[derive(Eq, Hash, PartialOrd, Ord)] Team;
}

impl Eq for own::Player {}

impl Hash for own::Player {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[test]
fn a_row_keeps_the_traits_that_the_program_gives_it_and_lends_them_to_a_record() {
    let (conn, hasher) = (open(TEAMS), RandomState::new());
    let pairs = query! { for team in own::Team for player in own::Player yield { team, player } }.run(&conn).unwrap();
    assert_eq!(hasher.hash_one(&pairs[0].player), hasher.hash_one(pairs[0].player.id));
    assert_eq!(HashSet::<_>::from_iter(pairs.iter().chain(&pairs)).len(), 12);
    let teams = query! { for team in own::Team order by team.id desc yield { team, } }.run(&conn).unwrap();
    assert_eq!(sorted(teams)[0].team.name, "Ants");
}
