use super::db::Task;
use super::{Database, State, points, tasks};
use nrc_runtime::{QueryRecord, insert, update};

#[test]
fn a_row_is_saved_without_its_computed_columns() {
    let mut database = Database::new();
    let mut row = tasks(&mut database).remove(1);
    (row.points, row.note) = (10, None);
    let save = update! { for t in Task where t.id == #(row.id) set t = #(row: Task) returning t }.one();
    assert_eq!(save.run(database.conn()).unwrap(), Task { doubled: Some(20), ..row.clone() });
}

#[test]
fn a_patch_sets_what_is_some() {
    #[derive(Default, QueryRecord)]
    struct Patch {
        title: Option<String>,
        state: Option<State>,
        note: Option<Option<String>>,
    }
    let mut database = Database::new();
    let mut apply = |patch: Patch| {
        let write =
            update! { for t in Task where t.id == 2 set t ?= #(patch: Patch), t.points = t.points + 1 returning t };
        let row = write.one().run(database.conn()).unwrap();
        (row.title, row.state, row.note, row.points)
    };
    assert_eq!(apply(Patch::default()), ("b".into(), State::Done, Some("late".into()), 3));
    assert_eq!(
        apply(Patch { note: Some(None), state: Some(State::Open), title: None }),
        ("b".into(), State::Open, None, 4)
    );
    let texts = Patch { note: Some(Some("n".into())), title: Some("t".into()), state: None };
    assert_eq!(apply(texts), ("t".into(), State::Open, Some("n".into()), 5));
}

#[test]
fn one_option_for_a_nullable_column_never_clears_it() {
    let mut database = Database::new();
    let (none, clear) = (None::<&str>, Some(None::<&str>));
    let keep = update! { for t in Task where t.id == 2 set t.note ?= #(none: Option<String>) returning t.note };
    assert_eq!(keep.run(database.conn()).unwrap(), [Some("late".into())]);
    let clear = update! { for t in Task where t.id == 2 set t.note ?= #clear returning t.note };
    assert_eq!(clear.run(database.conn()).unwrap(), [None]);
}

#[test]
fn a_patch_is_decided_row_by_row() {
    let mut database = Database::new();
    let write = update! { for t in Task where true set t.points ?= t.note.map(|note| note.len() + t.id) };
    assert_eq!(write.run(database.conn()).unwrap(), 3);
    assert_eq!(points(&mut database), [1, 6, 7]);
    assert!(update! { for t in Task where true set t.points ?= Some(1 / (t.id - 3)) }.run(database.conn()).is_err());
    assert_eq!(points(&mut database), [1, 6, 7]);
}

#[test]
fn none_takes_the_default() {
    let mut database = Database::new();
    let rows = [(4, None, Some(State::Done)), (5, Some(0), None)];
    insert! { into Task values for (id, points, state) in #(rows: [(i64, Option<i64>, Option<State>)]) yield { id, points, state, title: None } }
        .run(database.conn())
        .unwrap();
    insert! { into Task values [{ id: 6, points: 8 }, { id: 7, points: None }] }.run(database.conn()).unwrap();
    let added = tasks(&mut database).split_off(3);
    let found: Vec<_> = added.iter().map(|task| (&*task.title, task.points, task.state)).collect();
    let title = "it's new";
    assert_eq!(
        found,
        [(title, 5, State::Done), (title, 0, State::Open), (title, 8, State::Open), (title, 5, State::Open)]
    );
}

#[test]
fn none_and_the_default_itself_are_two_members_of_a_set() {
    use super::db::Login;
    let add = insert! { into Login values set { for visits in [None, Some(1)] yield { email: "e", closed_on: "2021", visits } } };
    assert_eq!(add.run(Database::new().conn()).unwrap(), 2);
}
