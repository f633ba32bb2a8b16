//! nrc's queries, which are the same on both engines.

use crate::db::*;
use nrc_runtime::{Query, insert, marker, query};

digest_by_debug!(Track);

type Rows<T, S = marker::Many> = Query<T, S, crate::Engine>;

pub fn lookup(id: i64) -> Rows<Track, marker::AtMostOne> {
    query! { Track.filter(|t| t.track_id == #id).first() }
}

pub fn tracks() -> Rows<Track> {
    query! { Track }
}

pub fn join() -> Rows<(String, String, Option<String>)> {
    query! {
        for t in Track for a in Album for r in Artist
        where t.album_id == a.album_id && a.artist_id == r.artist_id
        yield (t.name, a.title, r.name)
    }
}

pub fn group() -> Rows<(Option<i64>, i64, i64)> {
    query! {
        for (genre, ts) in Track.group_by(|t| t.genre_id) yield (genre, ts.count(), ts.map(|t| t.milliseconds).sum())
    }
}

pub fn nested() -> Rows<<crate::worker::Catalogue as IntoIterator>::Item> {
    query! {
        for r in Artist yield (
            r.name,
            for a in Album where a.artist_id == r.artist_id
            yield (a.title, for t in Track where t.album_id == a.album_id yield (t.name, t.milliseconds)),
        )
    }
}

pub fn add(artists: &[(i64, String)]) -> Rows<(), marker::Count> {
    insert! { into Artist values for (artist_id, name) in #(artists: [(i64, String)]) yield { artist_id, name } }
}
