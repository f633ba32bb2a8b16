//! Databases that other programs wrote. The tests in `both` run on PostgreSQL too.

mod both;
mod forms;
mod looks;

use nrc_runtime::rusqlite::Connection;

struct Database(Connection);

impl Database {
    fn new(script: &str) -> Database {
        let conn = Connection::open_in_memory().unwrap();
        conn.execute_batch(include_str!("schema.sql")).unwrap();
        conn.execute_batch(script).unwrap();
        Database(conn)
    }

    fn conn(&mut self) -> &Connection {
        &self.0
    }
}

macro_rules! tables {
    ($name:ident; $($lines:tt)*) => {
        nrc_runtime::schema! { mod $name = sqlite("tests/existing/schema.sql"); $($lines)* }
    };
}
use tables;
