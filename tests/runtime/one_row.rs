//! `one` and `optional`.

use crate::db::*;
use crate::{File, TEAMS, assert_fails, open, savepoint_is_open, steps};
use nrc_runtime::marker::{AtMostOne, One};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, Query, delete, insert, query, schema, update};

schema! { mod linked = sqlite("tests/runtime/one_row.sql"); }
use linked::{Diary, Folder, Note};

const FOLDERS: &str = concat!(
    include_str!("one_row.sql"),
    "INSERT INTO folder VALUES (1, NULL), (2, 1), (3, 1), (4, NULL); INSERT INTO note VALUES (1, 2), (2, 4), (3, 4);"
);

fn everything(conn: &Connection) -> (Vec<Folder>, Vec<Note>, i64) {
    query! { (for f in Folder order by f.id yield f, for n in Note order by n.id yield n, Diary.count()) }
        .run(conn)
        .unwrap()
}

#[test]
fn a_read_gives_its_only_row() {
    let conn = open(TEAMS);
    let nicknames = |team: i64| query! { for p in Player where p.team == #team yield p.nickname };
    let one: Query<Option<String>, One> = nicknames(2).one();
    let optional: Query<Option<String>, AtMostOne> = nicknames(2).optional();
    assert_eq!((one.clone().run(&conn).unwrap(), optional.run(&conn).unwrap()), (None, Some(None)));
    assert_eq!(nicknames(3).optional().run(&conn).unwrap(), None);
    assert_fails(nicknames(3).one().run(&conn), ErrorKind::NotFound, &["found none"]);
    assert_fails(nicknames(1).one().run(&conn), ErrorKind::TooMany, &["several"]);
    assert_fails(nicknames(1).optional().run(&conn), ErrorKind::TooMany, &["several"]);
    assert_eq!((one.statements(), nicknames(1).run(&conn).unwrap().len()), (nicknames(2).statements(), 2));
    assert!(!conn.is_busy());
}

#[test]
fn equal_rows_count_twice_unless_they_are_a_set() {
    let conn = open(TEAMS);
    assert_fails(query! { Team.map(|t| t.total >= 0) }.one().run(&conn), ErrorKind::TooMany, &[]);
    assert!(query! { Team.map(|t| t.total >= 0).distinct() }.one().run(&conn).unwrap());
}

#[test]
fn only_the_parents_of_a_nested_result_count() {
    let conn = open(TEAMS);
    let teams = |least: i64| {
        query! {
            for t in Team where t.total >= #least
            yield (t.name, for p in Player where p.team == t.id order by p.id yield p.points)
        }
    };
    assert_eq!(teams(7).one().run(&conn).unwrap(), ("Ants".to_owned(), vec![3, 4]));
    assert_eq!(teams(8).optional().run(&conn).unwrap(), None);
    assert_fails(teams(8).one().run(&conn), ErrorKind::NotFound, &[]);
    assert_fails(teams(5).optional().run(&conn), ErrorKind::TooMany, &[]);
    let keyless = |last: i64| query! { for t in Team where t.id <= #last yield Player.map(|p| p.id) }.one();
    assert_eq!(keyless(1).run(&conn).unwrap().len(), 4);
    assert_fails(keyless(2).run(&conn), ErrorKind::TooMany, &[]);
    assert!(conn.is_autocommit() && !conn.is_busy());
}

#[test]
fn a_read_stops_at_its_second_row_and_reads_no_children() {
    let mut conn = open(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
        INSERT INTO team (id, name) SELECT i, i FROM n;
        INSERT INTO player (team, points) SELECT id, id FROM team",
    );
    let flat = query! { Team }.one();
    let streamed = query! { for t in Team yield Player.filter(|p| p.team == t.id) }.one();
    let by_keys = query! { for t in Team where t.total == 0 limit 1000 yield Player.filter(|p| p.team == t.id) }.one();
    let work = steps(&mut conn, |conn| {
        assert_fails(flat.run(conn), ErrorKind::TooMany, &[]);
        assert_fails(streamed.run(conn), ErrorKind::TooMany, &[]);
        assert_fails(by_keys.run(conn), ErrorKind::TooMany, &[]);
    });
    assert!(work < 200, "{work} steps");
}

#[test]
fn a_write_gives_its_only_row() {
    let file = File::new("one-row", "");
    let conn = file.open();
    let add = insert! { into Team as t values { name: "Ants" } on conflict ignore returning t.id };
    assert_eq!(add.clone().one().run(&conn).unwrap(), 1);
    assert_eq!(add.clone().optional().run(&conn).unwrap(), None);
    assert_fails(add.one().run(&conn), ErrorKind::NotFound, &[]);
    let win = update! { for t in Team where true set t.total = t.total + 1 returning t.total }.optional();
    assert_eq!((win.run(&conn).unwrap(), win.run(&conn).unwrap()), (Some(1), Some(2)));
    assert_eq!(query! { Team.map(|t| t.total) }.run(&file.open()).unwrap(), [2]);
}

#[test]
fn a_write_that_fails_is_undone_with_its_cascades_and_triggers() {
    let prune = |least: i64| delete! { for f in Folder where f.id >= #least returning f.id };
    assert_eq!(prune(0).statements().len(), 3);
    for begin in ["", "BEGIN; INSERT INTO diary VALUES ('earlier')"] {
        let conn = open(&format!("{FOLDERS} {begin}"));
        let before = everything(&conn);
        let renumber = update! { for f in Folder where true set f.id = f.id + 10 returning f.id };
        let add = insert! { into Note as n values [{ id: 4, folder: 1 }, { id: 5, folder: 1 }] returning n.id };
        let erase = |id: i64| delete! { for n in Note where n.id <= #id returning n.id };
        for several in [prune(3), renumber, add, erase(3)] {
            assert_fails(several.clone().one().run(&conn), ErrorKind::TooMany, &[]);
            assert_fails(several.optional().run(&conn), ErrorKind::TooMany, &[]);
        }
        // The trigger writes to the diary, and then spares the note.
        assert_fails(erase(1).one().run(&conn), ErrorKind::NotFound, &[]);
        assert_fails(prune(5).one().run(&conn), ErrorKind::NotFound, &[]);
        assert_eq!((&everything(&conn), conn.is_autocommit()), (&before, begin.is_empty()));
        assert!(!savepoint_is_open(&conn));

        assert_eq!(erase(1).optional().run(&conn).unwrap(), None);
        assert_eq!(prune(4).one().run(&conn).unwrap(), 4);
        let (folders, notes, entries) = everything(&conn);
        assert_eq!((folders.len(), notes.len(), entries), (3, 1, before.2 + 3));
    }
}

#[test]
fn a_loop_goes_on_after_a_write_in_it_has_failed() {
    for begin in ["", "BEGIN"] {
        let (conn, mut outcomes) = (open(&format!("{TEAMS} {begin}")), Vec::new());
        let reset = |team: i64| update! { for p in Player where p.team == #team set p.points = 0 returning p.id }.one();
        let teams = query! { for t in Team order by t.id yield t.id };
        teams.for_each(&conn, |id| outcomes.push(reset(id).run(&conn).map_err(|error| error.kind()))).unwrap();
        assert_eq!(outcomes, [Err(ErrorKind::TooMany), Ok(3), Err(ErrorKind::NotFound)]);
        assert_eq!(query! { for p in Player order by p.id yield p.points }.run(&conn).unwrap(), [3, 4, 0, 9]);
    }
}
