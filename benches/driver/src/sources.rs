//! The programs whose compilation is timed.

use crate::paths::MUSIC_SCHEMA;
use itertools::Itertools;

#[derive(Default)]
pub struct Program {
    pub source: String,
    pub schema: String,
}

/// What nrc's queries yield.
#[derive(Clone, Copy, PartialEq)]
pub enum Element {
    Tuple,
    Record,
}

/// The alias, the table, the field and the Rust type. Without its underscores, a field is a column's name.
type Column = [&'static str; 4];

const COLUMNS: [Column; 11] = [
    ["t", "track", "name", "String"],
    ["t", "track", "composer", "Option<String>"],
    ["t", "track", "milliseconds", "i64"],
    ["t", "track", "bytes", "Option<i64>"],
    ["t", "track", "genre_id", "Option<i64>"],
    ["t", "track", "media_type_id", "i64"],
    ["t", "track", "track_id", "i64"],
    ["a", "album", "title", "String"],
    ["a", "album", "album_id", "i64"],
    ["a", "album", "artist_id", "i64"],
    ["r", "artist", "name", "Option<String>"],
];
const FROM: &str = "FROM Track t JOIN Album a ON t.AlbumId = a.AlbumId JOIN Artist r ON a.ArtistId = r.ArtistId \
    WHERE t.Milliseconds > ?1";

/// What surrounds a peer's queries.
struct Frame {
    head: &'static str,
    connection: &'static str,
    connect: &'static str,
}

const NRC: Frame = Frame {
    head: "use nrc_runtime::{rusqlite::Connection, *};\nschema! { pub mod db = sqlite(\"schema.sql\"); }\nuse db::*;",
    connection: "Connection",
    connect: "open_in_memory()",
};
const RUSQLITE: Frame = Frame { head: "use rusqlite::{Connection, Result};", ..NRC };
const DIESEL: Frame = Frame {
    head: concat!("use diesel::prelude::*;\n", include_str!("../../diesel/src/schema.rs")),
    connection: "SqliteConnection",
    connect: "establish(\":memory:\")",
};
const SQLX: Frame = Frame {
    head: "use sqlx::{Connection, SqliteConnection};",
    connection: "SqliteConnection",
    connect: "connect(\"sqlite::memory:\").await",
};

impl Frame {
    fn around(&self, queries: impl Iterator<Item = String>) -> String {
        let Frame { head, connection, connect } = self;
        let is_async = connect.ends_with(".await");
        let (keyword, wait) = if is_async { ("async ", ".await") } else { ("", "") };
        let (mut functions, mut main) = (String::new(), format!("let conn = &mut {connection}::{connect}.unwrap();\n"));
        for (n, query) in queries.enumerate() {
            functions +=
                &format!("{keyword}fn q{n}(conn: &mut {connection}, n: i64) -> Outcome {{ Ok({query}.len()) }}\n");
            main += &format!("q{n}(conn, 1){wait}.unwrap();\n");
        }
        if is_async {
            main =
                format!("tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {{ {main} }});");
        }
        let outcome = "type Outcome = std::result::Result<usize, Box<dyn std::error::Error>>;";
        format!("#![allow(unused)]\n{head}\n{outcome}\n{functions}fn main() {{ {main} }}\n")
    }
}

fn list(columns: &[Column], item: impl Fn(usize, Column) -> String) -> String {
    columns.iter().enumerate().map(|(n, column)| item(n, *column)).join(", ")
}

fn nrc(columns: &[Column], element: Element) -> String {
    let element = match element {
        Element::Tuple => format!("({})", list(columns, |_, [alias, _, field, _]| format!("{alias}.{field}"))),
        Element::Record => {
            format!("{{ {} }}", list(columns, |n, [alias, _, field, _]| format!("f{n}: {alias}.{field}")))
        }
    };
    format!(
        "query! {{ for t in Track for a in Album for r in Artist where t.album_id == a.album_id \
         && a.artist_id == r.artist_id && t.milliseconds > #n yield {element} }}.run(conn)?"
    )
}

fn rusqlite(columns: &[Column]) -> String {
    let select = list(columns, |_, [alias, _, field, _]| format!("{alias}.{}", field.replace('_', "")));
    let reads = list(columns, |n, [.., ty]| format!("row.get::<_, {ty}>({n})?"));
    format!(
        "conn.prepare_cached(\"SELECT {select} {FROM}\")?.query_map([n], |row| Ok(({reads})))?.collect::<Result<Vec<_>>>()?"
    )
}

fn diesel(columns: &[Column]) -> String {
    let select = list(columns, |_, [_, table, field, _]| format!("{table}::{}", field.replace('_', "")));
    let types = list(columns, |_, [.., ty]| ty.to_owned());
    format!(
        "track::table.inner_join(album::table.inner_join(artist::table)).filter(track::milliseconds.gt(n))\
         .select(({select})).load::<({types})>(conn)?"
    )
}

fn sqlx(columns: &[Column]) -> String {
    let select = list(columns, |n, [alias, _, field, _]| format!("{alias}.{} AS f{n}", field.replace('_', "")));
    format!("sqlx::query!(\"SELECT {select} {FROM}\", n).fetch_all(conn).await?")
}

/// Three-table joins with a parameter, each selecting another four columns.
pub fn joins(peer: &str, count: usize, element: Element) -> Program {
    let selections = COLUMNS.into_iter().combinations(4).take(count);
    let source = match peer {
        "nrc" => NRC.around(selections.map(|columns| nrc(&columns, element))),
        "rusqlite" => RUSQLITE.around(selections.map(|columns| rusqlite(&columns))),
        "diesel" => DIESEL.around(selections.map(|columns| diesel(&columns))),
        _ => SQLX.around(selections.map(|columns| sqlx(&columns))),
    };
    Program { source, schema: MUSIC_SCHEMA.to_owned() }
}

/// A schema of like tables, and queries that are each a chain of joins.
pub fn chains(tables: usize, joins: usize, queries: usize) -> Program {
    let columns = "id INTEGER PRIMARY KEY, next INTEGER NOT NULL, name TEXT NOT NULL, note TEXT, size INTEGER, \
        price REAL, at DATETIME, data BLOB";
    let schema = (0..tables).map(|n| format!("CREATE TABLE t{n} ({columns});\n")).collect();
    let links = (1..=joins).map(|n| format!("for x{n} in T{n} where x{n}.id == x{}.next", n - 1)).join(" ");
    let query =
        |n| format!("query! {{ for x0 in T0 {links} where x0.id > #n + {n} yield (x0.id, x{joins}.name) }}.run(conn)?");
    Program { source: NRC.around((0..queries).map(query)), schema }
}

/// Queries on one table that each have this many optional filters.
pub fn optional_filters(filters: usize, queries: usize) -> Program {
    let columns = (0..filters).map(|n| format!("c{n} INTEGER NOT NULL")).join(", ");
    let tests =
        (0..filters).map(|at| format!("where #((n > {at}).then_some(n)).is_none_or(|v| x.c{at} == v)")).join(" ");
    let query = |n| format!("query! {{ for x in T {tests} yield x.id + {n} }}.run(conn)?");
    Program {
        source: NRC.around((0..queries).map(query)),
        schema: format!("CREATE TABLE t (id INTEGER PRIMARY KEY, {columns});"),
    }
}
