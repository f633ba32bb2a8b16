//! Databases for the tests and the manual, on the server that `.ci/with-postgres` starts.

use nrc_runtime::postgres::{Client, NoTls};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The tables that most PostgreSQL tests use.
pub const SHOP: &str = include_str!("../postgres/shop.sql");

/// A database of its own, which is dropped with this value.
pub struct Scratch {
    pub name: String,
    pub url: String,
    server: String,
}

impl Scratch {
    pub fn new(ddl: &str) -> Scratch {
        let server = std::env::var("NRC_POSTGRES_URL").expect("this needs a server: run it through .ci/with-postgres");
        Scratch::on(&server, ddl)
    }

    /// `server` is a URL that ends in the name of a database.
    pub fn on(server: &str, ddl: &str) -> Scratch {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("nrc_test_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        execute(server, &format!("CREATE DATABASE {name}"));
        let url = format!("{}/{name}", server.rsplit_once('/').unwrap().0);
        execute(&url, ddl);
        Scratch { name, url, server: server.to_owned() }
    }

    pub fn connect(&self) -> Client {
        Client::connect(&self.url, NoTls).unwrap()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        execute(&self.server, &format!("DROP DATABASE {} WITH (FORCE)", self.name));
    }
}

/// On a thread of its own, since the blocking client cannot run inside an async runtime.
fn execute(url: &str, sql: &str) {
    std::thread::scope(|scope| {
        scope.spawn(|| Client::connect(url, NoTls).unwrap().batch_execute(sql).unwrap());
    });
}
