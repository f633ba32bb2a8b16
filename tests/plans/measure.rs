//! Counts the steps of SQLite's machine, on databases of any size.

use nrc_runtime::rusqlite::Connection;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Each shop has ten sales, and each sale a refund and a place on one of three shelves.
pub fn database(shops: i64) -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("schema.sql")).unwrap();
    conn.execute_batch(&format!(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {shops})
         INSERT INTO shop SELECT i, 'Shop ' || i FROM n;
         INSERT INTO sale SELECT s.id * 10 + d.value, s.id, date('2000-01-01', (s.id * 10 + d.value) || ' days'),
             printf('c%05d', s.id * 10 + d.value), d.value % 3
         FROM shop s, json_each('[0,1,2,3,4,5,6,7,8,9]') d;
         INSERT INTO refund SELECT id, amount FROM sale;
         INSERT INTO shelf SELECT amount, id FROM sale;"
    ))
    .unwrap();
    conn
}

type Rows<T> = Result<Vec<T>, nrc_runtime::Error>;

/// The number of rows, and the steps taken.
pub fn measure<T>(shops: i64, run: impl Fn(&Connection) -> Rows<T>) -> (usize, u64) {
    let mut conn = database(shops);
    let rows = run(&conn).unwrap().len();
    let steps = Arc::new(AtomicU64::new(0));
    let counter = steps.clone();
    let _ = conn.progress_handler(1, Some(move || counter.fetch_add(1, Relaxed) == u64::MAX));
    run(&conn).unwrap();
    (rows, steps.load(Relaxed))
}

/// A query about a few rows does the same work in a database a hundred times larger.
#[track_caller]
pub fn assert_scales<T>(rows: usize, run: impl Fn(&Connection) -> Rows<T>) {
    let [small, large] = [10, 1000].map(|shops| measure(shops, &run));
    assert_eq!([small.0, large.0], [rows; 2]);
    assert!(large.1 <= small.1 + 20, "{} steps became {}", small.1, large.1);
}

#[track_caller]
pub fn assert_linear<T>(rows_per_shop: usize, run: impl Fn(&Connection) -> Rows<T>) {
    let [small, large] = [10, 100].map(|shops| measure(shops, &run));
    assert_eq!([small.0, large.0], [10 * rows_per_shop, 100 * rows_per_shop]);
    assert!(large.1 <= small.1 * 11, "{} steps became {}", small.1, large.1);
}
