use super::db::{Counter, Login, Task};
use super::{Database, points, tasks};
use nrc_runtime::{ErrorKind, insert, query};

#[test]
fn update_sets_only_what_was_given() {
    let mut database = Database::new();
    let upsert = insert! { into Task values [{ id: 2, points: 20 }, { id: 4, points: 40 }] on conflict (id) update };
    assert_eq!(upsert.run(database.conn()).unwrap(), 2);
    assert_eq!(points(&mut database), [1, 20, 3, 40]);
    assert_eq!(tasks(&mut database)[1].title, "b");
    let only_the_key = insert! { into Task as t values { id: 1 } on conflict (id) update returning t.title };
    assert_eq!(only_the_key.run(database.conn()).unwrap(), ["a"]);
}

#[test]
fn a_condition_turns_rows_away_and_reads_the_table_as_it_was() {
    let mut database = Database::new();
    let upsert = insert! {
        into Task as t values [{ id: 1, points: 9 }, { id: 2, points: 8 }, { id: 3, points: 2 }]
        on conflict (id) as new where Task.all(|other| other.points < new.points) update
    };
    assert_eq!(upsert.run(database.conn()).unwrap(), 2);
    assert_eq!(points(&mut database), [9, 8, 3]);
}

#[test]
fn a_repeated_key_fails_though_the_condition_turns_one_away() {
    let mut database = Database::new();
    let upsert = insert! {
        into Task as t values [{ id: 2, points: 0 }, { id: 2, points: 8 }] on conflict (id) as new where new.points > t.points update
    };
    assert_eq!(upsert.run(database.conn()).unwrap_err().kind(), ErrorKind::RepeatedKey);
    assert_eq!(points(&mut database), [1, 2, 3]);
}

#[test]
fn a_named_index_may_be_partial_and_of_an_expression() {
    let mut database = Database::new();
    let mut visit = |logins: &[(&str, Option<&str>)]| {
        let upsert = insert! {
            into Login as l values for (email, closed_on) in #(logins: [(String, Option<String>)]) yield { email, closed_on }
            on conflict index "login_open" set l.visits = l.visits + 1
        };
        upsert.run(database.conn()).map_err(|error| error.kind())
    };
    assert_eq!(visit(&[("a@X", None), ("b@x", None), ("A@X", Some("2021")), ("a@x", Some("2021"))]), Ok(4));
    assert_eq!(visit(&[("c@x", None), ("C@x", None)]), Err(ErrorKind::RepeatedKey));
    let open = query! { for l in Login where l.closed_on.is_none() order by l.email yield (l.email, l.visits) };
    assert_eq!(open.run(database.conn()).unwrap(), [("A@x".into(), 2), ("b@x".into(), 1)]);
    let ignored = insert! { into Login values [{ email: "a@x" }, { email: "d@x" }, { email: "D@x" }] on conflict index "login_open" ignore };
    assert_eq!(ignored.run(database.conn()).unwrap(), 1);
}

#[test]
fn a_key_that_takes_its_default_may_repeat_too() {
    let mut database = Database::new();
    let mut save = |names: &[Option<&str>]| {
        let upsert = insert! { into Counter as c values for name in #(names: [Option<String>]) yield { name, n: 1 } on conflict (name) set c.n = c.n + 1 };
        upsert.run(database.conn()).map_err(|error| error.kind())
    };
    assert_eq!(
        [save(&[None, Some("a")]), save(&[None, None]), save(&[None])],
        [Ok(2), Err(ErrorKind::RepeatedKey), Ok(1)]
    );
    assert_eq!(query! { Counter.get("all").map(|c| c.n) }.run(database.conn()).unwrap(), Some(2));
}
