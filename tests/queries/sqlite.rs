//! What only SQLite's data can hold.

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{query, schema};

schema! { mod lax = sqlite("tests/queries/lax.sql"); }
use lax::{Post, Tag};

fn open() -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("lax.sql")).unwrap();
    conn
}

#[test]
fn a_key_matches_under_the_collation_of_its_target() {
    let found = query! { (Post.map(|p| p.tag().name), Tag.map(|t| Post.of(t).count()), Tag.get("RUST").is_some()) };
    assert_eq!(found.run(&open()).unwrap(), (vec!["rust".into(); 2], vec![2], false));
}

#[test]
fn a_nul_is_a_character() {
    let text = "a\0b=c";
    let found = query! { (#text.chars().count(), #text.chars().skip(1).take(2).collect(), #text.split_once("=")) };
    assert_eq!(found.run(&open()).unwrap(), (5, "\0b".into(), Some(("a\0b".into(), "c".into()))));
}

#[test]
fn a_float_that_is_stored_as_an_integer_is_the_same_member() {
    assert!(query! { Post.map(|p| p.weight) == [2.0, 2.5].to_bag() }.run(&open()).unwrap());
}
