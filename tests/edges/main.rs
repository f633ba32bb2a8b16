//! Where SQLite by itself would give another answer than Rust.

mod cascades;
#[cfg(all(feature = "serde", feature = "uuid"))]
mod forms;
mod names_and_keys;
mod numbers;
mod virtual_tables;

use nrc_runtime::rusqlite::Connection;

/// A database in memory, after this script.
fn open(script: &str) -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("schema.sql")).unwrap();
    conn.execute_batch(script).unwrap();
    conn
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

nrc_runtime::schema! {
    pub mod db = sqlite("tests/edges/schema.sql");
    Voucher.code: Option<String>;
    Loose.anything: Option<String>;
    Strict.anything: String;
}
