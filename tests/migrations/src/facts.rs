//! Compares what the reader says of a script with what the server has after it.

use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{Column, Database, Table, TableKind, read_database};
use nrc_compiler::types::Engine;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub kind: String,
    /// A table or an enum, with its schema.
    pub owner: String,
    pub detail: String,
}

pub type Facts = BTreeSet<Fact>;

impl Fact {
    pub fn new(kind: &str, owner: &str, detail: &str) -> Fact {
        Fact { kind: kind.to_owned(), owner: owner.to_owned(), detail: detail.to_owned() }
    }

    pub fn is_for_planner(&self) -> bool {
        self.kind == "key" || self.kind == "not null"
    }
}

/// The worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    /// The planner relies on a key or a NOT NULL that the server lacks.
    Untrue,
    /// The server has a key or a NOT NULL that the reader is sure it lacks, so `verify` would report it.
    Denied,
    Refused,
    /// A table, a column, a type, a collation, a reference or an enum differs.
    Shape,
    /// The server has a key or a NOT NULL that the reader is not sure of.
    Lost,
}

pub fn differences(script: &[String], server: &Facts) -> Vec<(Difference, String)> {
    let source = Source::text("script", &script.join(";\n"));
    let database = match read_database(Engine::Postgres, &source, &nrc_compiler::NoSqlite) {
        Ok(database) => database,
        Err(error) => return vec![(Difference::Refused, error)],
    };
    let (read, mut found) = (facts(&database), Vec::new());
    for fact in read.difference(server) {
        let difference = match &*fact.kind {
            "weak key" => continue,
            _ if fact.is_for_planner() => Difference::Untrue,
            _ => Difference::Shape,
        };
        found.push((difference, format!("only the reader has {fact:?}")));
    }
    for fact in server.difference(&read) {
        let table = database.tables.iter().find(|table| qualified(&table.namespace, &table.sql_name) == fact.owner);
        let column = |name: &str| table?.columns.iter().find(|column| &*column.sql_name == name);
        let is_sure =
            |column: &Column| table.is_some_and(|it| it.unsure_columns.iter().all(|at| it.columns[*at] != *column));
        let columns = || fact.detail.split(", ").map(|part| column(part.split(" by ").next().unwrap_or_default()));
        let difference = match &*fact.kind {
            "not null" if column(&fact.detail).is_some_and(is_sure) => Difference::Denied,
            "key" | "weak key" if table.is_some_and(|it| !it.has_unsure_keys) && columns().all(|it| it.is_some()) => {
                Difference::Denied
            }
            "weak key" => continue,
            _ if fact.is_for_planner() => Difference::Lost,
            _ => Difference::Shape,
        };
        found.push((difference, format!("only the server has {fact:?}")));
    }
    found.sort();
    found
}

fn qualified(namespace: &Option<Rc<str>>, name: &str) -> String {
    format!("{}.{name}", namespace.as_deref().unwrap_or("public"))
}

fn collated(subject: &str, collation: &Option<Rc<str>>) -> String {
    collation.as_ref().map_or(subject.to_owned(), |name| format!("{subject} by {name}"))
}

fn facts(database: &Database) -> Facts {
    let mut facts: Facts = database.tables.iter().flat_map(facts_of_table).collect();
    for enumeration in &database.enums {
        let labels = enumeration.labels.as_ref().map_or("unknown".to_owned(), |labels| labels.join(", "));
        facts.insert(Fact::new("enum", &enumeration.names[1], &labels));
    }
    facts
}

fn facts_of_table(table: &Table) -> Vec<Fact> {
    let owner = qualified(&table.namespace, &table.sql_name);
    let fact = |kind: &str, detail: &str| Fact::new(kind, &owner, detail);
    let mut facts = vec![fact(if table.kind == TableKind::View { "view" } else { "table" }, "")];
    for Column { sql_name, declared, collation, nullable, .. } in &table.columns {
        let ty = declared.rsplit('.').next().unwrap_or_default().replace('"', "");
        facts.extend([fact("column", sql_name), fact("type", &collated(&format!("{sql_name} {ty}"), collation))]);
        facts.extend((!nullable).then(|| fact("not null", sql_name)));
    }
    for key in &table.keys {
        let parts: Vec<_> = key.columns.iter().map(|(at, by)| collated(&table.columns[*at].sql_name, by)).collect();
        facts.push(fact(if key.holds_in_queries { "key" } else { "weak key" }, &parts.join(", ")));
    }
    for key in &table.references {
        let pairs: Vec<_> =
            key.columns.iter().map(|(at, to)| format!("{} {to}", table.columns[*at].sql_name)).collect();
        facts.push(fact("reference", &format!("{}: {}", qualified(&key.namespace, &key.table), pairs.join(", "))));
    }
    facts
}
