//! Databases with Chinook's artists, albums and tracks in number and size, times a scale.

use crate::paths;
use anyhow::{Context, Result};
use fastrand::Rng;
use itertools::Itertools;
use rusqlite::Connection;
use rusqlite::types::ValueRef;
use std::path::{Path, PathBuf};

const ARTISTS: i64 = 275;
const ALBUMS: i64 = 347;
const TRACKS: i64 = 3503;
const GENRES: i64 = 25;
const MEDIA: i64 = 5;
const WORDS: [&str; 18] = [
    "amber", "blue", "city", "dawn", "echo", "fever", "gold", "heart", "iron", "jade", "kite", "lune", "mañana",
    "night", "ocean", "paper", "quiet", "river",
];

fn words(pick: &mut Rng, most: usize) -> String {
    (0..pick.usize(1..=most)).map(|_| WORDS[pick.usize(..WORDS.len())]).join(" ")
}

/// A copy of the file, which the benchmarks may write to, or else generated data.
pub fn copy_or_generate(given: Option<&Path>) -> Result<PathBuf> {
    let Some(given) = given else { return generate(1) };
    let path = paths::work().join("given.sqlite");
    std::fs::write(&path, std::fs::read(given).with_context(|| format!("cannot read {}", given.display()))?)?;
    Ok(path)
}

pub fn generate(scale: i64) -> Result<PathBuf> {
    let path = paths::work().join(format!("music-{scale}.sqlite"));
    std::fs::write(&path, [])?;
    let (mut conn, pick) = (Connection::open(&path)?, &mut Rng::with_seed(scale.unsigned_abs()));
    let tx = conn.transaction()?;
    tx.execute_batch(paths::MUSIC_SCHEMA)?;
    for (table, count, most) in [("Genre", GENRES, 2), ("MediaType", MEDIA, 3), ("Artist", ARTISTS * scale, 6)] {
        for id in 1..=count {
            tx.execute(&format!("INSERT INTO {table} VALUES (?, ?)"), (id, words(pick, most)))?;
        }
    }
    for id in 1..=ALBUMS * scale {
        tx.execute("INSERT INTO Album VALUES (?, ?, ?)", (id, words(pick, 7), pick.i64(1..=ARTISTS * scale)))?;
    }
    let mut insert = tx.prepare("INSERT INTO Track VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0.99)")?;
    for id in 1..=TRACKS * scale {
        let (album, length) = ((id - 1) * ALBUMS / TRACKS + 1, pick.i64(60_000..700_000));
        let (name, composer) = (words(pick, 5), (pick.f64() < 0.72).then(|| words(pick, 8)));
        insert.execute((id, name, album, album % MEDIA + 1, album % GENRES + 1, composer, length, length * 33))?;
    }
    drop(insert);
    tx.commit()?;
    Ok(path)
}

/// A psql script that creates the PostgreSQL tables, with the rows of a SQLite file.
pub fn as_postgres_script(path: &Path) -> Result<String> {
    let conn = Connection::open(path)?;
    let mut script = include_str!("../../postgres/schema.sql").to_owned();
    for table in ["artist", "album", "track"] {
        script += &format!("COPY {table} FROM STDIN CSV;\n");
        let mut statement = conn.prepare(&format!("SELECT * FROM {table}"))?;
        let width = statement.column_count();
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            script += &((0..width).map(|column| csv_field(row.get_ref_unwrap(column))).join(",") + "\n");
        }
        script += "\\.\n";
    }
    Ok(script + "VACUUM ANALYZE;\n")
}

fn csv_field(value: ValueRef<'_>) -> String {
    match value {
        ValueRef::Null => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(text) | ValueRef::Blob(text) => {
            format!("\"{}\"", String::from_utf8_lossy(text).replace('"', "\"\""))
        }
    }
}
