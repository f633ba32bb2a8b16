//! Structs, patches, upserts, updates from lists and locks. The tests in `both` run on PostgreSQL too.

mod both;
mod sqlite;

use nrc_runtime::rusqlite::Connection;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A file, so that several connections can share it.
struct Database {
    conn: Connection,
    path: PathBuf,
}

impl Database {
    fn new() -> Database {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("service-{}-{}.db", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        let conn = open(&path);
        conn.execute_batch(concat!("PRAGMA journal_mode = WAL;", include_str!("schema.sql"))).unwrap();
        Database { conn, path }
    }

    fn conn(&mut self) -> &Connection {
        &self.conn
    }

    fn connect(&self) -> Connection {
        open(&self.path)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        self.conn = Connection::open_in_memory().unwrap();
        std::fs::remove_file(&self.path).unwrap();
    }
}

fn open(path: &Path) -> Connection {
    let conn = Connection::open(path).unwrap();
    conn.busy_timeout(std::time::Duration::from_secs(120)).unwrap();
    conn.execute_batch("PRAGMA synchronous = OFF").unwrap();
    conn
}

/// What `run` takes, from a connection or a transaction.
macro_rules! on {
    ($executor:expr) => {
        &*&mut $executor
    };
}
use on;

nrc_runtime::schema! { mod db = sqlite("tests/service/schema.sql"); Task.state: both::State; }
