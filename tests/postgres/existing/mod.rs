//! Databases that other programs wrote.

mod arrays;
#[path = "../../existing/both/mod.rs"]
mod both;
mod enums;
mod templates;

use nrc_runtime::postgres::Client;
use nrc_workspace::scratch::Scratch;

struct Database {
    client: Client,
    _scratch: Scratch,
}

impl Database {
    /// The session's time zone must not count, and its settings make any index worth using.
    fn new(script: &str) -> Database {
        let scratch = Scratch::new(include_str!("schema.sql"));
        let mut client = scratch.connect();
        client
            .batch_execute(&format!("SET TimeZone = 'America/New_York'; SET enable_seqscan = off; {script}"))
            .unwrap();
        Database { client, _scratch: scratch }
    }

    fn conn(&mut self) -> &mut Client {
        &mut self.client
    }
}

macro_rules! tables {
    ($name:ident; $($lines:tt)*) => {
        nrc_runtime::schema! { mod $name = postgres("tests/postgres/existing/schema.sql"); $($lines)* }
    };
}
use tables;
