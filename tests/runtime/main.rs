//! The runtime on SQLite: values in and out, connections, transactions and errors.

mod ascii_case;
mod connections;
mod constraints;
mod decoding;
mod deep_statements;
#[cfg(all(feature = "chrono", feature = "serde", feature = "uuid"))]
mod features;
mod inspection;
mod interrupts;
mod list_arguments;
mod lists;
mod nested;
mod one_row;
mod open_statements;
mod outer_keys;
mod parameters;
mod record_traits;
mod returned_rows;
mod steps_of_a_write;
mod streaming;
mod undoing;
mod upheavals;
mod user_types;
mod virtual_tables;
mod writes;

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use nrc_runtime::{Error, ErrorKind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

nrc_runtime::schema! { pub mod db = sqlite("tests/runtime/schema.sql"); }

const SCHEMA: &str = include_str!("schema.sql");

const TEAMS: &str = "
    INSERT INTO team VALUES (1, 'Ants', 7), (2, 'Bees', 5), (3, 'Crows', 0);
    INSERT INTO player VALUES (1, 1, 3, 'Al'), (2, 1, 4, 'al'), (3, 2, 5, NULL), (4, NULL, 9, 'Di');";

/// A database in memory, after this script.
fn open(script: &str) -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    // Only the bundled SQLite has this on from the start.
    conn.execute_batch("PRAGMA foreign_keys = ON").unwrap();
    conn.execute_batch(SCHEMA).unwrap();
    conn.execute_batch(script).unwrap();
    conn
}

/// A database file in WAL mode, which is deleted when dropped.
struct File(PathBuf);

impl File {
    fn new(name: &str, script: &str) -> File {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
        std::fs::create_dir_all(&folder).unwrap();
        let file = File(folder);
        file.open().execute_batch(&format!("PRAGMA journal_mode = WAL; {SCHEMA} {script}")).unwrap();
        file
    }

    fn open(&self) -> Connection {
        let conn = Connection::open(self.0.join("test.sqlite")).unwrap();
        conn.execute_batch("PRAGMA synchronous = OFF").unwrap();
        conn
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "{word:?} is not in: {error}");
    }
}

/// The steps of SQLite's virtual machine in a second call of `run`; the first prepares the statements.
fn steps(conn: &mut Connection, run: impl Fn(&Connection)) -> u64 {
    run(conn);
    let count = Arc::new(AtomicU64::new(0));
    let counter = count.clone();
    let _ = conn.progress_handler(1, Some(move || counter.fetch_add(1, Relaxed) == u64::MAX));
    run(conn);
    let _ = conn.progress_handler(0, None::<fn() -> bool>);
    count.load(Relaxed)
}

/// Sets an authorizer that denies these actions.
fn forbid(conn: &mut Connection, is_denied: fn(AuthAction<'_>) -> bool) {
    let authorizer = move |context: AuthContext<'_>| match is_denied(context.action) {
        true => Authorization::Deny,
        false => Authorization::Allow,
    };
    let _ = conn.authorizer(Some(authorizer));
}

/// Whether the runtime has left its savepoint behind.
fn savepoint_is_open(conn: &Connection) -> bool {
    conn.execute_batch("RELEASE nrc").is_ok()
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}
