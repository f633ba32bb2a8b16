//! An emitted crate's connection to SQLite.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub type Connection = nrc_runtime::rusqlite::Connection;

/// What the current case has taken.
static WORK: AtomicUsize = AtomicUsize::new(0);

pub fn with(setup: &str, cases: impl FnOnce(&mut Connection)) {
    let mut conn = Connection::open_in_memory().unwrap();
    let _ = conn.progress_handler(10_000, Some(|| WORK.fetch_add(1, Relaxed) > 1_000));
    execute(&mut conn, setup);
    cases(&mut conn);
}

pub fn execute(conn: &mut Connection, sql: &str) {
    WORK.store(0, Relaxed);
    conn.execute_batch(sql).unwrap();
}
