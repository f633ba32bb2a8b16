use crate::db::{Area, Page};
use crate::{open, sorted};
use nrc_runtime::{delete, insert, query, query_fn};

query_fn! {
    #[sql_name = "match"]
    extern fn finds(words: String, text: Option<String>) -> bool;
}

const PAGES: &str = "INSERT INTO page VALUES ('a', 'red kite'), ('a', 'blue tit'), ('b', 'red deer'), ('c', NULL)";

#[test]
fn a_search_is_a_condition_like_any_other() {
    let conn = open(PAGES);
    let either = query! { Page.filter(|p| finds("deer", p.body) || p.title == "c").filter_map(|p| p.title) };
    assert_eq!(either.run(&conn).map(sorted).unwrap(), ["b", "c"]);
    assert_eq!(query! { Page.filter(|p| !finds("red", p.body)).count() }.run(&conn).unwrap(), 2);
    let counts = query! {
        for (title, pages) in Page.group_by(|p| p.title) order by title yield pages.filter(|p| finds("red", p.body)).count()
    };
    assert_eq!(counts.run(&conn).unwrap(), [1, 1, 0]);
    let split = query! { for (found, pages) in Page.group_by(|p| finds("tit", p.body)) yield (found, pages.count()) };
    assert_eq!(split.run(&conn).map(sorted).unwrap(), [(false, 3), (true, 1)]);
    assert_eq!(delete! { for p in Page where finds("red", p.body) }.run(&conn).unwrap(), 2);
}

#[test]
fn a_plain_search_goes_straight_to_its_table() {
    let found = query! { for p in Page where finds("red", p.body) yield p.title };
    assert_eq!(found.sql(), "SELECT p.title FROM page p WHERE match('red', p.body)");
}

#[test]
fn an_insert_returns_what_the_table_has_stored() {
    let conn = open("INSERT INTO area VALUES (7, 0, 1)");
    let returned = insert! { into Area as a values { west: 0.1, east: 0.2 } returning a }.run(&conn).unwrap();
    assert_eq!(returned, query! { Area.filter(|a| a.id == 8) }.run(&conn).unwrap());
    assert!(returned[0].west < Some(0.1));
    let none = insert! { into Area as a values (where #(false) yield { west: 0.0, east: 0.0 }) returning a.id };
    assert_eq!(none.run(&conn).unwrap(), []);
}

#[test]
fn several_rows_return_a_coordinate_only_if_it_is_stored_as_given() {
    let conn = open("");
    let add = |west: f64| {
        insert! { into Area as a values for west in [0.0, #west] yield { west, east: 9e9 } returning a.west }.run(&conn)
    };
    assert_eq!(add(16_777_215.0).unwrap(), [Some(0.0), Some(16_777_215.0)]);
    assert!(add(0.1).is_err() && add(16_777_217.0).is_err());
    assert_eq!(query! { Area.count() }.run(&conn).unwrap(), 2);
}
