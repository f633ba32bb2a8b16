//! Keys, windows, recursion, equality on collections and enums. The tests in `both` run on PostgreSQL too.

mod both;
mod sqlite;

use nrc_runtime::rusqlite::Connection;

struct Database(Connection);

impl Database {
    fn new() -> Database {
        let conn = Connection::open_in_memory().unwrap();
        conn.execute_batch(concat!(include_str!("schema.sql"), include_str!("data.sql"))).unwrap();
        Database(conn)
    }

    /// Runs a script that may break foreign keys.
    fn spoil(mut self, script: &str) -> Database {
        self.conn().execute_batch(&format!("PRAGMA foreign_keys = OFF; {script}")).unwrap();
        self
    }

    fn conn(&mut self) -> &Connection {
        &self.0
    }
}

nrc_runtime::schema! { mod db = sqlite("tests/queries/schema.sql"); Staff.pay: i32; Staff.state: both::State; }
