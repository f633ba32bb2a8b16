use crate::{Database, tables};
use chrono::{DateTime, Utc};
use nrc_runtime::{Error, ErrorKind, delete, insert, query, update};
use std::fmt::Debug;
use uuid::Uuid;

tables! { db; Post.created: Option<DateTime<Utc>>; Post.token: Option<Uuid>; }
use db::{Device, Feed, Post};

#[track_caller]
fn advises<T: Debug>(outcome: Result<T, Error>, line: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == ErrorKind::SchemaMismatch && error.to_string().contains(line), "{error}");
}

#[test]
fn an_undeclared_form_is_refused_wherever_it_would_count() {
    let Database(conn) = Database::new("INSERT INTO post (pinned) VALUES ('t'), ('f')");
    let line = "`Post.pinned: Option<bool> stored t_f;`";
    advises(delete! { for p in Post where p.pinned != true }.run(&conn), line);
    advises(update! { for p in Post where true set p.pinned = p.pinned.map(|it| !it) }.run(&conn), line);
    advises(query! { for p in Post order by p.pinned yield p.id }.run(&conn), line);
    advises(query! { Post.map(|p| p.pinned).distinct().count() }.run(&conn), line);
    advises(
        query! { for a in Post yield Post.filter(|b| b.id > a.id && b.pinned == true).map(|b| b.id) }.run(&conn),
        line,
    );
    advises(query! { Feed.filter(|f| f.pinned == true).count() }.run(&conn), "Feed.pinned");
    assert_eq!(query! { Post.filter(|p| p.pinned.is_some()).count() }.run(&conn).unwrap(), 2);
}

#[test]
fn the_error_names_the_form() {
    for (value, form) in [
        ("'2024-01-31 23:59:07+00:00'", "spaced_offset"),
        ("'2024-01-31T23:59:07+00:00'", "rfc3339"),
        ("'2024-01-31T23:59:07.000Z'", "iso_millis"),
        ("'2024-01-31 23:59:07.250000'", "spaced_micros"),
        ("'2024-01-31T23:59:07+02:00'", "mixed"),
        ("1706745547", "unix_seconds"),
        ("1706745547250", "unix_millis"),
    ] {
        let Database(conn) = Database::new(&format!("INSERT INTO post (created) VALUES (NULL), ({value})"));
        advises(query! { Post.filter_map(|p| p.created).max() }.run(&conn), &format!("stored {form};"));
    }
    let Database(conn) = Database::new("INSERT INTO post (token) VALUES ('f0000000000040008000000000000abc')");
    advises(query! { Post.any(|p| p.token == #(Uuid::nil())) }.run(&conn), "stored simple;");
}

#[test]
fn an_empty_table_is_looked_at_again() {
    let Database(conn) = Database::new("");
    let pinned = || query! { Post.filter(|p| p.pinned == true).count() }.run(&conn);
    assert_eq!(pinned().unwrap(), 0);
    conn.execute_batch("INSERT INTO post (pinned) VALUES ('t')").unwrap();
    advises(pinned(), "stored t_f");
    conn.execute_batch("UPDATE post SET pinned = 1").unwrap();
    assert_eq!(pinned().unwrap(), 1);
}

#[test]
fn verify_data_finds_the_row_that_a_look_misses() {
    let Database(conn) = Database::new(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
         INSERT INTO post (pinned, created) SELECT 1, '2024-01-31 23:59:07' FROM n",
    );
    db::verify_data(&conn).unwrap();
    conn.execute_batch("UPDATE post SET pinned = 't', created = 'soon' WHERE id = 500").unwrap();
    assert!(query! { Post.any(|p| p.pinned == true) }.run(&conn).unwrap());
    let error = db::verify_data(&conn).unwrap_err().to_string();
    assert!(error.contains("Post.pinned") && error.contains("Post.created") && !error.contains("token"), "{error}");
}

#[test]
fn a_value_that_is_only_passed_on_is_looked_at_too() {
    let Database(conn) = Database::new("INSERT INTO post (pinned) VALUES ('t'); INSERT INTO device (live) VALUES (1)");
    let line = "`Post.pinned: Option<bool> stored t_f;`";
    let nested =
        query! { for p in Post order by p.id limit 1 yield Device.filter(|d| d.live == p.pinned).map(|d| d.id) };
    advises(nested.run(&conn), line);
    advises(insert! { into Post values for p in Post yield { p.pinned, } }.run(&conn), line);
    advises(update! { for p in Post where true set p.pinned = Post.first().and_then(|it| it.pinned) }.run(&conn), line);
}
