//! The baseline: hand-written SQL, `prepare_cached`, and columns read by index.

#[macro_use]
#[path = "../../shared/worker.rs"]
mod worker;
#[path = "../../shared/sql.rs"]
mod sql;

mod nesting;

use rusqlite::{Connection, OptionalExtension, Result, Row};

track_struct!();

fn track(row: &Row) -> Result<Track> {
    Ok(Track {
        track_id: row.get(0)?,
        name: row.get(1)?,
        album_id: row.get(2)?,
        media_type_id: row.get(3)?,
        genre_id: row.get(4)?,
        composer: row.get(5)?,
        milliseconds: row.get(6)?,
        bytes: row.get(7)?,
        unit_price: row.get(8)?,
    })
}

fn all<T>(conn: &Connection, sql: &str, read: impl Fn(&Row) -> Result<T>) -> Vec<T> {
    conn.prepare_cached(sql).unwrap().query_map([], read).unwrap().collect::<Result<_>>().unwrap()
}

fn one<T>(conn: &Connection, sql: &str, id: i64, read: impl Fn(&Row) -> Result<T>) -> Option<T> {
    conn.prepare_cached(sql).unwrap().query_row([id], read).optional().unwrap()
}

fn main() {
    let mut conn = Connection::open(worker::database()).unwrap();
    let lookup = format!("{} WHERE TrackId = ?1", sql::TRACKS);
    let numbers = (1..=10).flat_map(|hundreds| (1..=20).map(move |units| hundreds * 100 + units));
    let cycle: Vec<_> = numbers.map(|n| format!("SELECT Milliseconds + {n} FROM Track WHERE TrackId = ?1")).collect();
    worker::serve(|name, meter| match name {
        "lookup" => meter.time(|| {
            let tx = conn.transaction().unwrap();
            worker::keys().map(|id| one(&tx, &lookup, id, track)).collect::<Vec<_>>()
        }),
        "cycle" | "cycle16" => {
            conn.set_prepared_statement_cache_capacity(if name == "cycle" { 256 } else { 16 });
            meter.time(|| {
                let tx = conn.transaction().unwrap();
                let lookups = worker::keys().zip(cycle.iter().cycle());
                lookups.map(|(id, sql)| one(&tx, sql, id, |row| row.get::<_, i64>(0))).collect::<Vec<_>>()
            });
        }
        "tracks" => meter.time(|| all(&conn, sql::TRACKS, track)),
        "stream" => meter.time(|| {
            let mut statement = conn.prepare_cached(sql::TRACKS).unwrap();
            let tracks = statement.query_map([], track).unwrap();
            tracks.map(|track| std::hint::black_box(track.unwrap()).name.len()).sum::<usize>()
        }),
        "join" => meter.time(|| all::<(String, String, Option<String>)>(&conn, sql::JOIN, |row| row.try_into())),
        "group" => meter.time(|| all::<(Option<i64>, i64, i64)>(&conn, sql::GROUP, |row| row.try_into())),
        "nested" => meter.time(|| nesting::stitched(&conn.transaction().unwrap()).unwrap()),
        "nested-join" => meter.time(|| nesting::joined(&conn).unwrap()),
        "nested-json" => meter.time(|| nesting::as_json(&conn).unwrap()),
        "insert" => {
            let artists = worker::new_artists();
            meter.time(|| {
                let tx = conn.transaction().unwrap();
                let mut insert = tx.prepare_cached("INSERT INTO Artist (ArtistId, Name) VALUES (?1, ?2)").unwrap();
                artists.iter().map(|(id, name)| insert.execute((id, name)).unwrap()).sum::<usize>()
            });
        }
        _ => meter.skip(),
    });
}
