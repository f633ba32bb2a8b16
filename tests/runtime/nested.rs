use crate::db::*;
use crate::{File, TEAMS, open};
use nrc_runtime::query;
use nrc_runtime::rusqlite::Connection;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[test]
fn duplicate_and_null_parents_each_get_their_children_without_clone() {
    #[derive(Debug, PartialEq)]
    struct Mate {
        id: i64,
    }
    let mates = query! {
        for p in Player order by p.id yield for q in Player where q.team == p.team order by q.id desc yield Mate { q.id }
    };
    let mates = mates.run(&open(TEAMS)).unwrap();
    let ids: Vec<Vec<_>> = mates.iter().map(|mates| mates.iter().map(|mate| mate.id).collect()).collect();
    assert_eq!(ids, [vec![2, 1], vec![2, 1], vec![3], vec![4]]);
}

#[test]
fn a_collection_under_none_is_passed_over() {
    let teams = query! {
        for t in Team order by t.id yield {
            let points = for p in Player where p.team == t.id order by p.points yield p.points;
            (if t.id == 1 { None } else { Some((t.name, points)) }, points, t.id)
        }
    };
    let expected = [
        (None, vec![3, 4], 1),
        (Some(("Bees".into(), vec![5])), vec![5], 2),
        (Some(("Crows".into(), vec![])), vec![], 3),
    ];
    assert_eq!(teams.run(&open(TEAMS)).unwrap(), expected);
}

#[test]
fn keys_of_several_columns_and_of_numbers_match_by_value() {
    let conn =
        open("INSERT INTO sample (id, ratio, label) VALUES (1, 2.0, 'a'), (2, 2.5, 'a'), (3, 2.0, 'b'), (4, 2.0, 'a')");
    let keys = [(2.0, "a"), (2.5, "a"), (2.0, "c"), (2.0, "a")];
    let groups = query! {
        for (ratio, label) in #(keys: [(f64, String)])
        yield for s in Sample where s.ratio == ratio && s.label == label order by s.id yield s.id
    };
    assert_eq!(groups.run(&conn).unwrap(), [vec![1, 4], vec![2], vec![], vec![1, 4]]);
}

#[test]
fn every_statement_reads_one_snapshot_while_another_connection_writes() {
    let file = File::new("snapshot", TEAMS);
    let teams = query! { for t in Team yield { t.total, points: for p in Player where p.team == t.id yield p.points } };
    // Its first statement reads no table.
    let lists = query! { (Team.map(|t| t.total), for p in Player where p.team.is_some() yield p.points) };
    let total = |conn: &Connection| {
        let (teams, (totals, points)) = (teams.run(conn).unwrap(), lists.run(conn).unwrap());
        assert!(teams.iter().all(|team| team.total == team.points.iter().sum::<i64>()), "{teams:?}");
        assert_eq!(totals.iter().sum::<i64>(), points.iter().sum::<i64>());
        totals.iter().sum::<i64>()
    };
    let (writer, mut reader, stop) = (file.open(), file.open(), &AtomicBool::new(false));
    std::thread::scope(|scope| {
        let writing = scope.spawn(move || {
            while !stop.load(Relaxed) {
                let sql = "BEGIN; UPDATE team SET total = total + 1 WHERE id = 2; UPDATE player SET points = points + 1 WHERE id = 3; COMMIT";
                writer.execute_batch(sql).unwrap();
            }
        });
        let reading = scope.spawn(move || {
            let (mut changes, mut last) = (0, 0);
            while changes < 200 && !writing.is_finished() {
                let outside = total(&reader);
                assert!(reader.is_autocommit());
                total(&reader.transaction().unwrap());
                changes += i32::from(outside != std::mem::replace(&mut last, outside));
            }
            changes
        });
        let changes = reading.join();
        stop.store(true, Relaxed);
        assert_eq!(changes.unwrap(), 200);
    });
}

#[test]
fn a_failing_child_statement_leaves_no_transaction_open() {
    let conn = open(&format!("{TEAMS} DROP VIEW roster; DROP TABLE player"));
    assert!(query! { for t in Team yield for p in Player where p.team == t.id yield p }.run(&conn).is_err());
    assert!(conn.is_autocommit());
}
