//! Three ways to read a nested result by hand.

use crate::sql;
use crate::worker::{self, Catalogue};
use rusqlite::{Connection, Result};

pub fn stitched(conn: &Connection) -> Result<Catalogue> {
    let [mut tracks, mut albums, mut artists] = sql::NESTED.map(|sql| conn.prepare_cached(sql).unwrap());
    Ok(worker::stitch(
        tracks.query_map([], |row| row.try_into())?.map(Result::unwrap),
        albums.query_map([], |row| row.try_into())?.map(Result::unwrap),
        artists.query_map([], |row| row.try_into())?.map(Result::unwrap),
    ))
}

pub fn joined(conn: &Connection) -> Result<Catalogue> {
    let mut statement = conn.prepare_cached(
        "SELECT r.ArtistId, r.Name, a.AlbumId, a.Title, t.Name, t.Milliseconds FROM Artist r \
         LEFT JOIN Album a ON a.ArtistId = r.ArtistId LEFT JOIN Track t ON t.AlbumId = a.AlbumId \
         ORDER BY r.ArtistId, a.AlbumId",
    )?;
    let (mut rows, mut catalogue) = (statement.query([])?, Catalogue::new());
    let (mut last_artist, mut last_album) = (None, None);
    while let Some(row) = rows.next()? {
        let (artist, album): (Option<i64>, Option<i64>) = (row.get(0)?, row.get(2)?);
        if artist != last_artist {
            catalogue.push((row.get(1)?, Vec::new()));
        }
        let albums = &mut catalogue.last_mut().unwrap().1;
        if album.is_some() && album != last_album {
            albums.push((row.get(3)?, Vec::new()));
        }
        if let Some(length) = row.get(5)? {
            albums.last_mut().unwrap().1.push((row.get(4)?, length));
        }
        (last_artist, last_album) = (artist, album);
    }
    Ok(catalogue)
}

pub fn as_json(conn: &Connection) -> Result<Catalogue> {
    let mut statement = conn.prepare_cached(
        "SELECT r.Name, (SELECT json_group_array(json_array(a.Title, json((\
         SELECT json_group_array(json_array(t.Name, t.Milliseconds)) FROM Track t WHERE t.AlbumId = a.AlbumId)))) \
         FROM Album a WHERE a.ArtistId = r.ArtistId) FROM Artist r",
    )?;
    statement
        .query_map([], |row| Ok((row.get(0)?, serde_json::from_str(row.get_ref(1)?.as_str()?).unwrap())))?
        .collect()
}
