//! An emitted crate's connection to PostgreSQL, with a schema of its own.

use crate::db::Mood;
use crate::rust_types::Spelled;

pub type Connection = nrc_runtime::postgres::Client;

pub fn with(setup: &str, cases: impl FnOnce(&mut Connection)) {
    let url = std::env::var("NRC_POSTGRES_URL").expect("this needs a server: run it through .ci/with-postgres");
    let mut client = Connection::connect(&url, nrc_runtime::postgres::NoTls).unwrap();
    let id: i32 = client.query_one("SELECT pg_backend_pid()", &[]).unwrap().get(0);
    execute(&mut client, &format!("CREATE SCHEMA oracle_{id}; SET search_path = oracle_{id}; {setup}"));
    cases(&mut client);
    execute(&mut client, &format!("DROP SCHEMA oracle_{id} CASCADE"));
}

pub fn execute(client: &mut Connection, sql: &str) {
    client.batch_execute(sql).unwrap();
}

/// By its position, as the oracle's stand-in is.
impl Spelled for Mood {
    fn spell(&self) -> String {
        (*self as i64).spell()
    }

    fn read(text: &str) -> Mood {
        [Mood::Sad, Mood::SoSo, Mood::Happy][u64::read(text) as usize]
    }
}
