//! Uses every macro in edition 2021, under strict lints, with nrc-runtime renamed.

use queries::rusqlite::Connection;
use queries::{delete, insert, query, query_fn, schema, sql, update, ColumnType, Error};

/// The key of an album.
#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
#[nrc(crate = queries)]
pub struct AlbumId(pub i64);

schema! {
    /// The music store.
    #[derive(Default)]
    pub mod plain = sqlite("schema.sql");
}

schema! {
    /// The music store with typed keys.
    pub mod db = sqlite("schema.sql");
    Album.album_id: AlbumId;
    Track.album_id: Option<AlbumId>;
    Track as Song;
}

use db::{Album, Genre, Song};

/// What `summary` gives.
#[derive(Debug, PartialEq)]
pub struct Summary {
    /// The album's title.
    pub title: String,
    /// How many songs it has.
    pub songs: i64,
}

query_fn! {
    /// The songs of over ten minutes.
    pub fn epics() -> Bag<Song> { keep(Song, longer_than(600_000)) }

    /// The elements that meet a condition.
    pub fn keep(xs, condition) { for x in xs where condition(x) yield x }

    /// The songs of an album.
    pub fn songs_of(id: AlbumId) -> Bag<Song> { keep(Song, |s| s.album_id == id) }

    /// An album's title and size.
    pub fn summary(album: Album) { Summary { album.title, songs: songs_of(album.album_id).count() } }

    /// The text in capitals.
    #[sql_name = "upper"]
    pub extern fn shout(text: String) -> String;

    fn longer_than(ms: i64) -> fn(Song) -> bool { |s| s.milliseconds > ms }
}

/// Defines a function whose body reaches this crate through `$crate`.
#[macro_export]
macro_rules! define_title_of {
    ($query_fn:path, $name:ident) => {
        $query_fn! {
            fn $name(id: $crate::AlbumId) { for a in $crate::db::Album where a.album_id == id yield a.title }
        }
    };
}

/// The statement that lists the genres.
pub const GENRES: &str = sql! { for g in Genre yield g.name };

/// The titles and sizes of some albums that have a song of at least this length.
///
/// # Errors
/// If the database fails.
pub fn sizes(conn: &Connection, ids: &[AlbumId], ms: u32) -> Result<Vec<(String, usize)>, Error> {
    let albums = query! {
        for a in Album
        where a.album_id in #ids && songs_of(a.album_id).any(|s| s.milliseconds >= #ms)
        order by a.title
        yield { a.title, songs: for s in songs_of(a.album_id) yield { s.name, s.unit_price, s.composer } }
    };
    Ok(albums.run(conn)?.into_iter().map(|album| (album.title, album.songs.len())).collect())
}

/// Adds a genre, renames it and deletes it, and gives the name that it had last.
///
/// # Errors
/// If the database fails.
pub fn passing_fashion(conn: &Connection, name: &str) -> Result<Vec<Option<String>>, Error> {
    let ids = insert! { into Genre as g values { name: #name } returning g.genre_id }.run(conn)?;
    update! { for g in Genre where g.genre_id in #ids set g.name = g.name.map(shout) }.run(conn)?;
    delete! { for g in Genre where g.genre_id in #ids returning g.name }.run(conn)
}

/// A struct whose fields other crates' queries can see.
#[derive(Debug, PartialEq, queries::QueryRecord)]
#[nrc(crate = queries)]
pub struct Pick {
    /// Which album.
    pub album_id: Option<AlbumId>,
    /// Its place.
    pub rank: u8,
}
