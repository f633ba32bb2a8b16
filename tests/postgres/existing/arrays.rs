use super::{Database, tables};
use nrc_runtime::{insert, query, update};

tables! { db; type _[]: Vec<_>; type _: String; }
tables! { holed; Ticket.scores: Option<Vec<Option<i32>>>; }
use db::Ticket;

fn tickets() -> Database {
    Database::new(
        r#"INSERT INTO ticket (id, tags, scores, history, waited) VALUES
            (1, '{b,"a,\"",b}', '[5:6]={2,1}', '{closed,new}', '1 day'), (2, '{}', NULL, NULL, NULL), (3, '{"NULL",b}', '{}', '{}', NULL)"#,
    )
}

#[test]
fn a_table_with_arrays_is_read_whole() {
    let mut database = tickets();
    db::verify(database.conn()).unwrap();
    db::verify_data(database.conn()).unwrap();
    let rows = query! { for t in Ticket order by t.id yield t }.run(database.conn()).unwrap();
    assert_eq!(rows[0].tags, ["b", "a,\"", "b"]);
    assert_eq!(rows[0].history, Some(vec!["closed".into(), "new".into()]));
    assert_eq!(rows[0].waited.as_deref(), Some("1 day"));
    assert_eq!(rows.into_iter().map(|it| it.scores).collect::<Vec<_>>(), [Some(vec![2, 1]), None, Some(vec![])]);
}

#[test]
fn an_array_is_a_list() {
    let found = query! {
        for t in Ticket order by t.id
        yield (t.tags.count(), t.tags.first(), t.tags.skip(1).map(|tag| tag.len()), t.scores.map(|all| all.sum()))
    };
    let expected = [
        (3, Some("b".to_owned()), vec![3, 1], Some(3)),
        (0, None, vec![], None),
        (2, Some("NULL".to_owned()), vec![1], Some(0)),
    ];
    assert_eq!(found.run(tickets().conn()).unwrap(), expected);
    let counts =
        query! { for (tag, uses) in Ticket.flat_map(|t| t.tags).group_by(|tag| tag) order by tag yield uses.count() };
    assert_eq!(counts.run(tickets().conn()).unwrap(), [1, 1, 3]);
}

#[test]
fn in_uses_a_gin_index() {
    let (mut database, tag) = (tickets(), "b");
    let tagged = query! { for t in Ticket where #tag in t.tags yield t.tags.count() };
    let plan = tagged.explain(database.conn()).unwrap().to_string();
    assert!(plan.contains("ticket_tags"), "{plan}");
    assert_eq!(tagged.run(database.conn()).unwrap().iter().sum::<i64>(), 5);
    assert_eq!(query! { for t in Ticket where !(#tag in t.tags) yield t.id }.run(database.conn()).unwrap(), [2]);
}

#[test]
fn a_write_takes_any_list() {
    let mut database = tickets();
    let rows = vec![(4, vec!["{", "\\", ""]), (5, vec![])];
    let added = insert! {
        into Ticket as t values for (id, tags) in #(rows: [(i32, [String])]) yield { id, tags } returning t.tags
    };
    let mut added = added.run(database.conn()).unwrap();
    added.sort();
    assert_eq!(added, [vec![], vec!["{", "\\", ""]]);
    let sorted = update! {
        for t in Ticket where t.id == 1
        set t.tags = (for tag in t.tags.distinct() order by tag yield tag), t.scores = Some([t.id, 7])
        returning (t.tags, t.scores)
    };
    assert_eq!(sorted.run(database.conn()).unwrap(), [(vec!["a,\"".to_owned(), "b".to_owned()], Some(vec![1, 7]))]);
}

#[test]
fn a_null_element_is_an_error_unless_it_is_declared() {
    let mut database = Database::new("INSERT INTO ticket (id, scores) VALUES (1, '{3,NULL}')");
    let line = "`Ticket.scores: Option<Vec<Option<i32>>>;`";
    for error in [query! { Ticket }.run(database.conn()).unwrap_err(), db::verify_data(database.conn()).unwrap_err()] {
        assert!(error.to_string().contains(line), "{error}");
    }
    let found = query! { holed::Ticket.filter_map(|t| t.scores).map(|all| (all, None in all, Some(4) in all)) };
    assert_eq!(found.run(database.conn()).unwrap(), [(vec![Some(3), None], true, false)]);
}
