//! A database of its own, in which scripts run one statement at a time, as under psql.

use crate::facts::{Fact, Facts};
use postgres::{Client, NoTls, Statement};
use std::io::Write;
use std::process::{Command, Stdio};

/// Scripts after which the database is made anew, as its catalogue fills with dead rows.
const LIFETIME: usize = 100;

const CLEAR: &str =
    "DISCARD TEMP; RESET search_path; DROP SCHEMA IF EXISTS public, s, r, q CASCADE; CREATE SCHEMA public";

#[derive(Clone)]
pub struct Object {
    /// As `relkind` or `typtype` has it.
    pub kind: char,
    pub namespace: String,
    pub name: String,
    /// An index has its table's.
    pub table: u32,
    pub columns: Vec<String>,
    pub constraints: Vec<String>,
    pub parents: Vec<u32>,
}

pub struct Server {
    url: String,
    name: String,
    client: Client,
    objects: Statement,
    facts: Statement,
    scripts: usize,
    pub is_in_transaction: bool,
}

fn connect(url: &str) -> Client {
    Client::connect(url, NoTls).expect("no connection")
}

fn sibling(url: &str, database: &str) -> String {
    format!("{}/{database}", url.rsplit_once('/').expect("no database in the URL").0)
}

impl Server {
    /// `url` ends in the name of a database that exists.
    pub fn new(url: &str, name: &str) -> Server {
        connect(url).batch_execute(&format!("CREATE DATABASE {name}")).expect("no database");
        let mut client = connect(&sibling(url, name));
        client.batch_execute("SET jit = off; SET client_min_messages = error; SET random_page_cost = 1").unwrap();
        let [objects, facts] =
            [include_str!("objects.sql"), include_str!("facts.sql")].map(|sql| client.prepare(sql).unwrap());
        Server {
            url: url.to_owned(),
            name: name.to_owned(),
            client,
            objects,
            facts,
            scripts: 0,
            is_in_transaction: false,
        }
    }

    pub fn close(self) {
        drop(self.client);
        connect(&self.url).batch_execute(&format!("DROP DATABASE {} WITH (FORCE)", self.name)).unwrap();
    }

    pub fn version(&mut self) -> String {
        self.client.query_one("SHOW server_version", &[]).unwrap().get(0)
    }

    pub fn clear(&mut self) {
        self.scripts += 1;
        if self.scripts == LIFETIME {
            let name = self.name.strip_suffix('_').map_or(format!("{}_", self.name), str::to_owned);
            let new = Server::new(&self.url, &name);
            return std::mem::replace(self, new).close();
        }
        if std::mem::take(&mut self.is_in_transaction) {
            self.client.batch_execute("ROLLBACK").unwrap();
        }
        self.client.batch_execute(CLEAR).unwrap();
    }

    /// Says whether the statement is valid. One that is not leaves no trace, unless it ends a transaction.
    pub fn run(&mut self, statement: &str) -> bool {
        let verb = statement.split(' ').next().unwrap_or_default();
        if ["BEGIN", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"].contains(&verb) {
            if verb == "BEGIN" || ["COMMIT", "ROLLBACK"].contains(&statement) {
                self.is_in_transaction = verb == "BEGIN";
            }
            return self.client.batch_execute(statement).is_ok();
        }
        if !self.is_in_transaction {
            // Whether these last beyond the statement would depend on the tool.
            let needs_transaction = statement.starts_with("SET LOCAL")
                || statement.ends_with("ON COMMIT DROP")
                || statement.starts_with("SELECT set_config") && statement.ends_with("true)");
            return !needs_transaction && self.client.batch_execute(statement).is_ok();
        }
        self.client.batch_execute("SAVEPOINT attempt").unwrap();
        let is_valid = self.client.batch_execute(&format!("{statement}; RELEASE attempt")).is_ok();
        if !is_valid {
            self.client.batch_execute("ROLLBACK TO attempt; RELEASE attempt").unwrap();
        }
        is_valid
    }

    pub fn objects(&mut self) -> Vec<Object> {
        let object = |row: &postgres::Row| Object {
            kind: char::from(row.get::<_, i8>(0).cast_unsigned()),
            namespace: Some(row.get(1)).filter(|it: &String| !it.starts_with("pg_temp")).unwrap_or("pg_temp".into()),
            name: row.get(2),
            table: row.get(3),
            columns: row.get(4),
            constraints: row.get(5),
            parents: row.get(6),
        };
        self.client.query(&self.objects, &[]).unwrap().iter().map(object).collect()
    }

    /// Also restores the dump in place of what there was, since a dump does not keep every fact.
    pub fn dump(&mut self) -> String {
        let output = Command::new("pg_dump").arg(sibling(&self.url, &self.name)).output().expect("no pg_dump");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        self.clear();
        let mut psql = Command::new("psql");
        psql.args(["-qX", &sibling(&self.url, &self.name)]).stdin(Stdio::piped()).stdout(Stdio::null());
        let mut psql = psql.spawn().expect("no psql");
        psql.stdin.take().expect("it is piped").write_all(&output.stdout).unwrap();
        assert!(psql.wait().unwrap().success());
        String::from_utf8(output.stdout).expect("the dump is not UTF-8")
    }

    pub fn facts(&mut self) -> Facts {
        let rows = self.client.query(&self.facts, &[]).unwrap();
        rows.iter().map(|row| Fact::new(row.get(0), row.get(1), row.get(2))).collect()
    }
}
