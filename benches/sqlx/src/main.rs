//! It uses the unchecked functions, so that it builds without a database. The macros would run the same driver.

#[macro_use]
#[path = "../../shared/worker.rs"]
mod worker;
#[path = "../../shared/sql.rs"]
mod sql;

use sqlx::sqlite::SqliteRow;
use sqlx::{Connection, Result, Row, SqliteConnection, query, query_as};

track_struct!();

fn track(row: SqliteRow) -> Result<Track> {
    Ok(Track {
        track_id: row.try_get_unchecked(0)?,
        name: row.try_get_unchecked(1)?,
        album_id: row.try_get_unchecked(2)?,
        media_type_id: row.try_get_unchecked(3)?,
        genre_id: row.try_get_unchecked(4)?,
        composer: row.try_get_unchecked(5)?,
        milliseconds: row.try_get_unchecked(6)?,
        bytes: row.try_get_unchecked(7)?,
        unit_price: row.try_get_unchecked(8)?,
    })
}

async fn lookups(conn: &mut SqliteConnection, sql: &'static str) -> Result<Vec<Option<Track>>> {
    let (mut tx, mut found) = (conn.begin().await?, Vec::new());
    for id in worker::keys() {
        found.push(query(sql).bind(id).try_map(track).fetch_optional(&mut *tx).await?);
    }
    tx.commit().await.map(|()| found)
}

async fn nested(conn: &mut SqliteConnection) -> Result<worker::Catalogue> {
    let mut tx = conn.begin().await?;
    let tracks = query_as(sql::NESTED[0]).fetch_all(&mut *tx).await?;
    let albums = query_as(sql::NESTED[1]).fetch_all(&mut *tx).await?;
    let artists = query_as(sql::NESTED[2]).fetch_all(&mut *tx).await?;
    tx.commit().await.map(|()| worker::stitch(tracks.into_iter(), albums.into_iter(), artists.into_iter()))
}

fn main() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let conn = &mut runtime.block_on(SqliteConnection::connect(&format!("sqlite://{}", worker::database()))).unwrap();
    let lookup: &str = format!("{} WHERE TrackId = ?1", sql::TRACKS).leak();
    worker::serve(|name, meter| match name {
        "lookup" => meter.time(|| runtime.block_on(lookups(conn, lookup)).unwrap()),
        "tracks" => meter.time(|| runtime.block_on(query(sql::TRACKS).try_map(track).fetch_all(&mut *conn)).unwrap()),
        "join" => meter.time::<Vec<(String, String, Option<String>)>>(|| {
            runtime.block_on(query_as(sql::JOIN).fetch_all(&mut *conn)).unwrap()
        }),
        "group" => meter.time::<Vec<(Option<i64>, i64, i64)>>(|| {
            runtime.block_on(query_as(sql::GROUP).fetch_all(&mut *conn)).unwrap()
        }),
        "nested" => meter.time(|| runtime.block_on(nested(conn)).unwrap()),
        _ => meter.skip(),
    });
}
