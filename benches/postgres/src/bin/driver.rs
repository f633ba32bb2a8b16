//! The baseline: the postgres crate, with statements prepared once and columns read by index.

#[macro_use]
#[path = "../../../shared/worker.rs"]
mod worker;
#[path = "../../../shared/sql.rs"]
mod sql;

use nrc_runtime::postgres::types::FromSqlOwned;
use nrc_runtime::postgres::{Client, IsolationLevel, NoTls, Row};

track_struct!();

fn track(row: &Row) -> Track {
    Track {
        track_id: row.get(0),
        name: row.get(1),
        album_id: row.get(2),
        media_type_id: row.get(3),
        genre_id: row.get(4),
        composer: row.get(5),
        milliseconds: row.get(6),
        bytes: row.get(7),
        unit_price: row.get(8),
    }
}

fn triples<A: FromSqlOwned, B: FromSqlOwned, C: FromSqlOwned>(rows: Vec<Row>) -> impl Iterator<Item = (A, B, C)> {
    rows.into_iter().map(|row| (row.get(0), row.get(1), row.get(2)))
}

fn main() {
    let client = &mut Client::connect(&worker::database(), NoTls).unwrap();
    let text = format!("{} WHERE TrackId = $1", sql::TRACKS);
    let lookup = client.prepare(&text).unwrap();
    let insert = client.prepare("INSERT INTO Artist SELECT * FROM unnest($1::bigint[], $2::text[])").unwrap();
    let [tracks, join, group] = [sql::TRACKS, sql::JOIN, sql::GROUP].map(|sql| client.prepare(sql).unwrap());
    let nested = sql::NESTED.map(|sql| client.prepare(sql).unwrap());
    worker::serve(|name, meter| match name {
        "lookup" => meter.time(|| {
            worker::keys().map(|id| client.query_opt(&lookup, &[&id]).unwrap().as_ref().map(track)).collect::<Vec<_>>()
        }),
        "unprepared" => meter.time(|| {
            worker::keys().map(|id| client.query_opt(&text, &[&id]).unwrap().as_ref().map(track)).collect::<Vec<_>>()
        }),
        "insert" => {
            let artists = worker::new_artists();
            meter.time(|| {
                let (ids, names): (Vec<i64>, Vec<&str>) = artists.iter().map(|(id, name)| (*id, &**name)).unzip();
                client.transaction().unwrap().execute(&insert, &[&ids, &names]).unwrap()
            });
        }
        "tracks" => meter.time(|| client.query(&tracks, &[]).unwrap().iter().map(track).collect::<Vec<_>>()),
        "join" => {
            meter.time::<Vec<(String, String, Option<String>)>>(|| triples(client.query(&join, &[]).unwrap()).collect())
        }
        "group" => meter.time::<Vec<(Option<i64>, i64, i64)>>(|| triples(client.query(&group, &[]).unwrap()).collect()),
        "nested" => meter.time(|| {
            let mut tx = client.build_transaction().isolation_level(IsolationLevel::RepeatableRead).start().unwrap();
            let [tracks, albums, artists] = nested.each_ref().map(|statement| tx.query(statement, &[]).unwrap());
            tx.commit().unwrap();
            worker::stitch(triples(tracks), triples(albums), artists.iter().map(|row| (row.get(0), row.get(1))))
        }),
        _ => meter.skip(),
    });
}
