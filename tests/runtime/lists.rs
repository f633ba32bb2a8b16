use crate::db::*;
use crate::{TEAMS, open, sorted, steps};
use nrc_runtime::query;
use nrc_runtime::rusqlite::Connection;
use std::collections::{BTreeSet, HashSet, VecDeque};

fn many_players() -> Connection {
    open(
        "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
          INSERT INTO player SELECT i, NULL, i, 'p' || i FROM n",
    )
}

#[test]
fn a_list_of_any_length_comes_back_in_order() {
    let conn = open("");
    for length in [0, 1, 2, 1000, 100_000] {
        let rows: Vec<(i64, String)> = (0..length).rev().map(|n| (n / 2, format!("row {n}"))).collect();
        assert!(query! { #(rows: [(i64, String)]) }.run(&conn).unwrap() == rows, "{length} rows");
    }
}

#[test]
fn elements_are_exact() {
    let conn = open("");
    let wholes = [i64::MIN, i64::MAX, 0, (1 << 53) + 1];
    assert_eq!(query! { #(wholes: [i64]) }.run(&conn).unwrap(), wholes);
    let reals = [f64::MAX, f64::MIN_POSITIVE, 5e-324, 0.1 + 0.2, -0.0, f64::INFINITY, f64::NEG_INFINITY, 3.0];
    let found = query! { #(reals: [f64]) }.run(&conn).unwrap();
    assert_eq!(found.into_iter().map(f64::to_bits).collect::<Vec<_>>(), reals.map(f64::to_bits));
    let texts = ["", "\0", "a\0b", "a\0c", "'\"\\", "12", "1e3", "𝄞"];
    assert_eq!(query! { #(texts: [String]) }.run(&conn).unwrap(), texts);
    assert_eq!(query! { #(texts: [String]).distinct().count() }.run(&conn).unwrap(), 8);
    let blobs = [vec![], vec![0], vec![0xff, 0xfe], vec![7; 100_000]];
    assert_eq!(query! { #(blobs: [Vec<u8>]) }.run(&conn).unwrap(), blobs);
    let options = [Some(Some((1, true))), Some(None), None];
    assert_eq!(query! { #(options: [Option<Option<(i64, bool)>>]) }.run(&conn).unwrap(), options);
    assert_eq!(query! { #([(), ()]: [()]).count() }.run(&conn).unwrap(), 2);
}

#[test]
fn any_collection_with_iter_is_a_list() {
    let conn = open(TEAMS);
    macro_rules! teams {
        ($($ids:tt)*) => { sorted(query! { for t in Team where t.id in #($($ids)*) yield t.id }.run(&conn).unwrap()) };
    }
    let ids = vec![3_u8, 1, 3, 8];
    assert_eq!(teams!(ids), [1, 3]);
    assert_eq!(teams!(&&ids[1..2]), [1]);
    assert_eq!(teams!(ids.iter().collect::<HashSet<_>>()), [1, 3]);
    assert_eq!(teams!(BTreeSet::from([2])), [2]);
    assert_eq!(teams!(VecDeque::from([2, 1])), [1, 2]);
    assert_eq!([teams!(&[]), teams!(vec![])], [[0; 0]; 2]);
}

#[test]
fn none_is_a_member_like_any_other() {
    let conn = open(TEAMS);
    let players = |teams: &[Option<i64>], wanted: bool| {
        sorted(query! { for p in Player where (p.team in #teams) == #wanted yield p.id }.run(&conn).unwrap())
    };
    assert_eq!(players(&[Some(2), None], true), [3, 4]);
    assert_eq!(players(&[Some(2), None], false), [1, 2]);
    assert_eq!(players(&[Some(2)], false), [1, 2, 4]);
}

#[test]
fn several_lists_and_scalars_keep_their_places() {
    let conn = open("");
    let (none, absent, some): ([i64; 0], Option<Vec<i64>>, _) = ([], None, Some(vec![4, 5]));
    let counts = query! {
        let count = |xs: Option<[i64]>| xs.map(|xs| xs.sum());
        (#(none: [i64]).count(), #(none: [i64]).count(), #(1: i64), count(#absent), count(#some), #([2, 3]: [i64]).sum())
    };
    assert_eq!(counts.run(&conn).unwrap(), (0, 0, 1, None, Some(9), 5));
}

#[test]
fn a_short_list_uses_the_index() {
    let (mut conn, ids) = (many_players(), [7, 4000, 12]);
    let member = query! { for p in Player where p.id in #ids yield p.points };
    let joined = query! { for id in #(ids: [i64]) for p in Player where p.id == id yield p.points };
    for preparation in ["", "ANALYZE"] {
        conn.execute_batch(preparation).unwrap();
        assert!(steps(&mut conn, |conn| assert_eq!(sorted(member.run(conn).unwrap()), [7, 12, 4000])) < 200);
        assert!(steps(&mut conn, |conn| assert_eq!(joined.run(conn).unwrap(), ids)) < 200);
    }
}

#[test]
fn joins_without_an_index_are_linear() {
    let mut conn = many_players();
    let wanted: Vec<i64> = (4001..6001).rev().chain([4500]).collect();
    let expected: Vec<i64> = wanted.iter().copied().filter(|points| *points <= 5000).collect();
    let with_table = query! { for n in #(wanted: [i64]) for p in Player where p.points == n yield p.id };
    assert!(steps(&mut conn, |conn| assert_eq!(with_table.run(conn).unwrap(), expected)) < 150_000);
    let names: Vec<String> = wanted.iter().map(i64::to_string).collect();
    let with_list = query! { (for a in #(names: [String]) for b in #(names: [String]) where a == b yield a).count() };
    assert!(steps(&mut conn, |conn| assert_eq!(with_list.run(conn).unwrap(), 2003)) < 150_000);
}

#[test]
fn lookups_compare_as_rust_does() {
    let conn = open(&format!("{TEAMS} INSERT INTO sample (id, ratio) VALUES (1, 2.0), (2, 2.5), (3, NULL), (4, 0)"));
    let ratios = [Some(2.5), None, Some(2.0), Some(-0.0), Some(2.0), Some(7.0)];
    let ids = query! { for r in #(ratios: [Option<f64>]) for s in Sample where s.ratio == r yield s.id };
    assert_eq!(ids.run(&conn).unwrap(), [2, 3, 1, 4, 1]);
    let names = ["al", "DI"];
    let ids = query! { for n in #(names: [String]) for p in Player where p.nickname == n yield p.id };
    assert_eq!(ids.run(&conn).unwrap(), [2]);
}
