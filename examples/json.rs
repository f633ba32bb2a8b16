//! Serves a nested result as JSON. The records of a query are `Serialize`, so no struct is declared.
//!
//! `cargo run --example json` prints one response. With an address such as `127.0.0.1:8080` after `--`,
//! it answers `GET /artists` and `GET /artists/3` there.

use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{query, schema};
use std::error::Error;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

schema! { mod db = sqlite("examples/music/schema.sql"); }
use db::*;

/// Every artist, or the one with this id, with albums and tracks.
fn artists(conn: &Connection, id: Option<i64>) -> Result<String, Box<dyn Error>> {
    let artists = query! {
        for r in Artist
        where #(id: Option<i64>).is_none_or(|id| r.artist_id == id)
        order by r.artist_id
        yield {
            id: r.artist_id,
            r.name,
            albums: for a in Album where a.artist_id == r.artist_id order by a.title yield {
                id: a.album_id,
                a.title,
                tracks: for song in Track where song.album_id == a.album_id order by song.track_id
                    yield { song.name, seconds: song.milliseconds / 1000 },
            },
        }
    };
    Ok(serde_json::to_string_pretty(&artists.run(conn)?)?)
}

fn respond(conn: &Connection, mut stream: &TcpStream) -> Result<(), Box<dyn Error>> {
    stream.set_read_timeout(Some(Duration::from_secs(5)))?;
    let mut lines = BufReader::new(stream.take(16_384)).lines().map_while(Result::ok);
    let request = lines.next().unwrap_or_default();
    lines.find(String::is_empty);
    let target = request.strip_prefix("GET ").and_then(|rest| rest.split(' ').next()).unwrap_or_default();
    let (status, body) = match target.strip_prefix("/artists/").map(str::parse) {
        None if target == "/artists" => ("200 OK", artists(conn, None)?),
        Some(Ok(id)) => ("200 OK", artists(conn, Some(id))?),
        _ => ("404 Not Found", "null".to_owned()),
    };
    let length = body.len();
    write!(stream, "HTTP/1.0 {status}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}")?;
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let conn = Connection::open_in_memory()?;
    conn.execute_batch(concat!(include_str!("music/schema.sql"), include_str!("music/data.sql")))?;
    let Some(address) = std::env::args().nth(1) else {
        println!("{}", artists(&conn, Some(3))?);
        return Ok(());
    };
    let listener = TcpListener::bind(address)?;
    println!("http://{}/artists", listener.local_addr()?);
    for stream in listener.incoming() {
        if let Err(error) = respond(&conn, &stream?) {
            eprintln!("{error}");
        }
    }
    Ok(())
}
