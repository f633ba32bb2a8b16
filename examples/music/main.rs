//! A report on a music store. Prints each query's SQL and rows.
//!
//! `cargo run --example music` uses a small built-in store. Given the path of a Chinook database file, it runs the
//! same queries on that.

use nrc_runtime::rusqlite::{Connection, OpenFlags};
use nrc_runtime::{query, query_fn, schema};
use std::error::Error;
use std::fmt::Debug;

schema! { mod db = sqlite("examples/music/schema.sql"); }
use db::*;

query_fn! {
    fn longer_than(minutes: i64) -> fn(Track) -> bool { |t| t.milliseconds > minutes * 60_000 }

    /// A set: each name once, however many tracks have the genre.
    fn genres_of(tracks: Bag<Track>) {
        tracks.filter_map(|t| t.genre()).map(|g| g.name.unwrap_or("?")).distinct()
    }

    /// Generic: the first `n` of any collection, by any measure.
    fn top(n: i64, items, measure) { for item in items order by measure(item) desc limit n yield item }
}

fn main() -> Result<(), Box<dyn Error>> {
    let conn = open()?;

    let minutes = 10;
    let epics = query! {
        for a in Album
        for t in Track.of(a).filter(longer_than(#minutes))
        order by t.milliseconds desc, t.name
        limit 5
        yield { album: a.title, track: t.name, minutes: t.milliseconds / 60_000 }
    };
    show("The longest tracks of over ten minutes", epics.sql(), &epics.run(&conn)?);

    let silent = query! { for r in Artist where Album.of(r).is_empty() order by r.name limit 5 yield r };
    show("Artists with no album", silent.sql(), &silent.run(&conn)?);

    let mixed = query! {
        for a in Album
        let genres = genres_of(Track.of(a));
        where genres.count() > 1
        for genre in genres
        order by a.title, genre
        limit 8
        yield (a.title, genre)
    };
    show("Albums that mix genres: a set for each row, in one statement", mixed.sql(), &mixed.run(&conn)?);

    let since = "2024-01-01";
    let markets = query! {
        for (country, invoices) in Invoice.filter(|i| i.invoice_date >= #since).group_by(|i| i.billing_country)
        let revenue = (invoices.map(|i| i.total).sum() * 100.0).round() / 100.0;
        order by revenue desc, country
        limit 5
        yield { country, invoices: invoices.count(), revenue }
    };
    show("The best markets since 2024", markets.sql(), &markets.run(&conn)?);

    let growth = query! {
        let years = Invoice.group_by(|i| i.invoice_date.chars().take(4).collect());
        for ((year, _), so_far) in years.sorted_by_key(|(year, _)| year).running()
        yield { year, invoices_so_far: so_far.flat_map(|(_, invoices)| invoices).count() }
    };
    show("A running count, as a window function", growth.sql(), &growth.run(&conn)?);

    let artists = [1, 3];
    let catalogue = query! {
        for r in Artist
        where r.artist_id in #artists
        order by r.name
        yield {
            r.name,
            albums: for a in Album.of(r) order by a.title yield {
                a.title,
                genres: genres_of(Track.of(a)),
                longest: top(2, Track.of(a), |t| t.milliseconds).map(|t| t.name),
            },
        }
    };
    heading("A nested report: one statement for each level, however many rows", catalogue.sql());
    for artist in catalogue.run(&conn)? {
        println!("  {}", artist.name.unwrap_or_default());
        for album in artist.albums {
            println!("    {} {:?}", album.title, album.genres);
            album.longest.iter().for_each(|track| println!("      {track}"));
        }
    }
    Ok(())
}

fn open() -> Result<Connection, Box<dyn Error>> {
    if let Some(path) = std::env::args_os().nth(1) {
        let conn = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        db::verify(&conn)?;
        return Ok(conn);
    }
    let conn = Connection::open_in_memory()?;
    conn.execute_batch(concat!(include_str!("schema.sql"), include_str!("data.sql")))?;
    Ok(conn)
}

fn heading(title: &str, sql: &str) {
    println!("\n# {title}\n\n{sql}\n");
}

fn show(title: &str, sql: &str, rows: &[impl Debug]) {
    heading(title, sql);
    rows.iter().for_each(|row| println!("  {row:?}"));
}
