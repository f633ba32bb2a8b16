//! Keys, windows, recursion, equality on collections and enums.

#[path = "../queries/both/mod.rs"]
mod both;

use nrc_runtime::postgres::Client;
use nrc_workspace::scratch::Scratch;

struct Database {
    client: Client,
    _scratch: Scratch,
}

impl Database {
    fn new() -> Database {
        let scratch = Scratch::new(concat!(include_str!("../queries/schema.sql"), include_str!("../queries/data.sql")));
        Database { client: scratch.connect(), _scratch: scratch }
    }

    /// Runs a script that may break foreign keys.
    fn spoil(mut self, script: &str) -> Database {
        self.conn().batch_execute(&format!("SET session_replication_role = replica; {script}")).unwrap();
        self
    }

    fn conn(&mut self) -> &mut Client {
        &mut self.client
    }
}

nrc_runtime::schema! { mod db = postgres("tests/queries/schema.sql"); Staff.state: both::State; }
