//! The hand-written statements of rusqlite and of the PostgreSQL driver.

pub const TRACKS: &str =
    "SELECT TrackId, Name, AlbumId, MediaTypeId, GenreId, Composer, Milliseconds, Bytes, UnitPrice FROM Track";
pub const JOIN: &str = "SELECT t.Name, a.Title, r.Name FROM Track t \
    JOIN Album a ON t.AlbumId = a.AlbumId JOIN Artist r ON a.ArtistId = r.ArtistId";
pub const GROUP: &str = "SELECT GenreId, count(*), CAST(sum(Milliseconds) AS bigint) FROM Track GROUP BY GenreId";
pub const NESTED: [&str; 3] = [
    "SELECT AlbumId, Name, Milliseconds FROM Track",
    "SELECT ArtistId, AlbumId, Title FROM Album",
    "SELECT ArtistId, Name FROM Artist",
];
