//! How the macros find tables and functions: across modules, crates, function bodies and other macros.

#![forbid(unsafe_code)]
#![warn(clippy::pedantic)]

mod crates;
mod depth;
mod fragments;
mod modules;

use nrc_runtime::rusqlite::Connection;

nrc_runtime::schema! { mod db = sqlite("examples/music/schema.sql"); }

fn store() -> Connection {
    let conn = Connection::open_in_memory().unwrap();
    conn.execute_batch(include_str!("../../examples/music/schema.sql")).unwrap();
    conn.execute_batch(include_str!("../../examples/music/data.sql")).unwrap();
    conn
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}
