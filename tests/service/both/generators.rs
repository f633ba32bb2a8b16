use super::db::{Tally, Task, Team};
use super::{Database, points, tasks};
use nrc_runtime::{ErrorKind, delete, query, update};

#[test]
fn a_list_updates_its_rows_from_the_old_values() {
    let mut database = Database::new();
    let changes = [(3, 30), (1, 10), (9, 90)];
    let write = update! {
        for t in Task for (id, more) in #(changes: [(i64, i64)]) where t.id == id
        set t.points = t.points + more + Task.map(|other| other.points).sum()
    };
    assert_eq!(write.run(database.conn()).unwrap(), 2);
    assert_eq!(points(&mut database), [17, 2, 39]);
}

#[test]
fn a_row_that_matches_twice_fails_the_write() {
    let mut database = Database::new();
    let mut set = |changes: &[(i64, i64)]| {
        let write = update! { for t in Task for (id, points) in #(changes: [(i64, i64)]) where t.id == id set t.points = points };
        write.run(database.conn()).map_err(|error| error.kind())
    };
    assert_eq!(set(&[(1, 7), (2, 7), (2, 7)]), Err(ErrorKind::RepeatedKey));
    assert_eq!(set(&[(9, 7), (9, 8), (3, 4)]), Ok(1));
    assert_eq!(points(&mut database), [1, 2, 4]);
}

#[test]
fn a_generator_may_depend_on_the_row() {
    let mut database = Database::new();
    let best = update! {
        for team in Team for t in Task.of(team).sorted_by_key(|t| Reverse(t.points)).take(1) where true
        set team.name = t.title returning (team.id, team.name)
    };
    let mut renamed = best.run(database.conn()).unwrap();
    renamed.sort();
    assert_eq!(renamed, [(1, "b".into()), (2, "c".into())]);
    let either = update! {
        for t in Task for n in (if t.id == 1 { Team.filter(|m| m.id == 2).map(|m| m.id) } else { [7].to_bag() }) where t.id < 3
        set t.points = t.points * n
    };
    assert_eq!(either.run(database.conn()).unwrap(), 2);
    assert_eq!(points(&mut database), [2, 14, 3]);
}

#[test]
fn equal_rows_of_a_table_without_a_key_are_no_repeats() {
    let mut database = Database::new();
    let write = update! { for t in Tally for (kind, n) in [(Some("x"), 10), (None, 20)] where t.kind == kind set t.n = t.n + n };
    assert_eq!(write.run(database.conn()).unwrap(), 3);
    assert_eq!(query! { for t in Tally order by t.n yield t.n }.run(database.conn()).unwrap(), [3, 11, 11, 22]);
}

#[test]
fn a_delete_takes_each_row_once() {
    let mut database = Database::new();
    let write = delete! { for t in Task let title = t.title; for n in [1, 1, 3] where t.id == n && t.team_id == 1 returning title };
    assert_eq!(write.run(database.conn()).unwrap(), ["a"]);
    assert_eq!(tasks(&mut database).len(), 2);
}
