use super::db::{Task, Team};
use super::{Database, State, tasks};
use nrc_runtime::{QueryRecord, insert, query, query_fn};
use std::borrow::Cow;

mod forms {
    use super::State;
    use nrc_runtime::QueryRecord;

    #[derive(QueryRecord)]
    pub struct Search<'a> {
        pub title: Option<&'a str>,
        pub state: Option<State>,
        pub teams: Vec<i32>,
    }

    #[derive(Debug, PartialEq, QueryRecord)]
    pub(crate) struct Card {
        pub title: String,
        pub rank: u8,
        pub r#type: Option<String>,
        pub state: State,
    }
}

use forms::{Card, Search as Wanted};

query_fn! {
    fn found(search: Wanted) -> Bag<Task> {
        Task.filter(|t| t.team_id in search.teams && search.title.is_none_or(|title| t.title == title))
    }

    fn card(t: Task) { Card { rank: 7, r#type: t.title, ..t } }

    fn renamed(row) { { title: row.title + "!", ..row } }
}

#[test]
fn a_struct_with_borrowed_fields_goes_in() {
    #[derive(QueryRecord)]
    struct Draft<'a> {
        id: i32,
        title: Cow<'a, str>,
        note: Option<&'a str>,
        state: State,
    }
    let mut database = Database::new();
    let draft = |id| Draft { id, title: "d".into(), note: Some("n"), state: State::Done };
    let (one, many) = (draft(4), [draft(5), draft(6)]);
    assert_eq!(insert! { into Task values #(one: Draft) }.run(database.conn()).unwrap(), 1);
    assert_eq!(insert! { into Task values #(many: [Draft]) }.run(database.conn()).unwrap(), 2);
    let last = tasks(&mut database).pop().unwrap();
    assert_eq!((last.id, &*last.title, last.note.as_deref(), last.state), (6, "d", Some("n"), State::Done));
}

#[test]
fn a_struct_is_a_parameter_under_any_name() {
    let mut database = Database::new();
    let search = Wanted { title: Some("b"), state: Some(State::Open), teams: vec![1, 2] };
    assert_eq!(query! { found(#search).map(|t| t.id) }.run(database.conn()).unwrap(), [2]);
    let open = query! { let s = #(search: forms::Search); Task.filter(|t| t.state == s.state).count() };
    assert_eq!(open.run(database.conn()).unwrap(), 2);
}

#[test]
fn a_field_of_the_users_type_that_no_column_meets_stays_behind() {
    let search = Wanted { title: None, state: Some(State::Open), teams: vec![2] };
    let names = query! { for t in Team where t.id in #(search: Wanted).teams yield t.name };
    assert_eq!(names.run(Database::new().conn()).unwrap(), ["blue"]);
}

#[test]
fn a_literal_converts_its_values() {
    let mut database = Database::new();
    let expected = |rank| Card { title: "b".into(), rank, r#type: Some("b".into()), state: State::Done };
    let written = query! { Task.get(2).map(|t| Card { t.title, rank: 1, r#type: t.title, t.state }) };
    assert_eq!(written.run(database.conn()).unwrap(), Some(expected(1)));
    assert_eq!(query! { Task.get(2).map(card) }.run(database.conn()).unwrap(), Some(expected(7)));
}

#[test]
fn a_vec_takes_any_collection_of_structs() {
    #[derive(Debug, PartialEq, QueryRecord)]
    struct Line {
        id: i64,
        note: Option<String>,
    }
    #[derive(Debug, PartialEq, QueryRecord)]
    struct Board {
        name: String,
        lines: Vec<Line>,
        ranks: Vec<Option<i16>>,
    }
    let boards = query! { for t in Team where t.id == 2 yield Board { lines: Task.of(t).map(|k| Line { ..k }), ranks: [1, 1].distinct(), ..t } };
    let lines = vec![Line { id: 3, note: Some("soon".into()) }];
    assert_eq!(
        boards.run(Database::new().conn()).unwrap(),
        [Board { name: "blue".into(), lines, ranks: vec![Some(1)] }]
    );
}

#[test]
fn a_struct_in_a_struct_is_read_where_it_is_marked() {
    #[derive(QueryRecord)]
    struct Item {
        id: i64,
        points: i32,
    }
    #[derive(QueryRecord)]
    struct Batch {
        #[nrc(record)]
        team: Team,
        #[nrc(record)]
        items: Vec<Item>,
    }
    let batch = Batch { team: Team { id: 2, name: "blue".into() }, items: vec![Item { id: 8, points: 9 }] };
    let add = insert! {
        let batch = #(batch: Batch);
        into Task as t values for item in batch.items yield { team_id: batch.team.id, ..item } returning (t.id, t.team_id, t.points)
    };
    assert_eq!(add.run(Database::new().conn()).unwrap(), [(8, 2, 9)]);
}

#[test]
fn dots_take_the_other_fields_of_any_record() {
    let mut database = Database::new();
    let row = query! { Task.get(3).map(|t| renamed({ extra: true, ..t })) }.run(database.conn()).unwrap().unwrap();
    assert_eq!((&*row.title, row.extra, row.points), ("c!", true, 3));
    let team = query! { Team.get(1).map(|t| Team { id: 5, ..t }) }.run(database.conn()).unwrap();
    assert_eq!(team, Some(Team { id: 5, name: "red".into() }));
    let copy = insert! { into Task as new values for t in Task where t.id == 3 yield { id: 4, points: 4, ..t } returning new.doubled };
    assert_eq!(copy.run(database.conn()).unwrap(), [Some(8)]);
}

#[test]
fn other_structs_are_left_to_rustc() {
    #[derive(Debug, PartialEq)]
    struct Hash {
        id: i64,
    }
    #[derive(Debug, PartialEq)]
    enum Shape {
        Dot { id: i64 },
    }
    type Alias = Shape;
    let both = query! { for t in Team where t.id == 1 yield (Hash { t.id }, Alias::Dot { t.id }) };
    assert_eq!(both.run(Database::new().conn()).unwrap(), [(Hash { id: 1 }, Shape::Dot { id: 1 })]);
}

#[test]
fn a_field_may_be_of_an_alias() {
    type Id = i64;
    #[derive(Debug, PartialEq, QueryRecord)]
    struct Key {
        id: Id,
    }
    let key = Key { id: 1 };
    let next = query! { for t in Team where t.id == #(key: Key).id yield Key { id: t.id + 1 } };
    assert_eq!(next.run(Database::new().conn()).unwrap(), [Key { id: 2 }]);
}
