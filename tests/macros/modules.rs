//! Free names follow Rust's own rules for `use`.

use crate::db::*;
use crate::{sorted, store};
use nrc_runtime::*;

mod shelf {
    use crate::db::{Album, Track as Song};

    #[derive(Debug, PartialEq)]
    pub struct Length {
        pub seconds: i64,
    }

    nrc_runtime::query_fn! {
        /// Uses a function that is defined after it.
        pub fn long_songs_of(album: Album) -> Bag<Song> { self::songs_of(album).filter(is_long) }
        pub(crate) fn songs_of(album: Album) { Song.filter(|s| s.album_id == album.album_id) }
        pub(super) fn length(song: Song) { Length { seconds: song.milliseconds / 1000 } }
        pub(in crate::modules) fn r#type(song: Song) -> i64 { song.media_type_id }
        fn is_long(song) { song.milliseconds > 400_000 }
        #[cfg(false)]
        pub fn compiled_out() { Song }
    }

    pub mod front {
        pub use super::long_songs_of as epics_of;
    }
}

#[test]
fn paths_renames_and_every_visibility_work() {
    let found = query! {
        for a in Album where a.album_id == 4
        for t in shelf::front::epics_of(a)
        order by t.track_id
        yield (shelf::length(t), self::shelf::r#type(t), crate::modules::shelf::songs_of(a).count())
    };
    let length = |seconds| shelf::Length { seconds };
    assert_eq!(found.run(&store()).unwrap(), [(length(412), 1, 3), (length(918), 2, 3)]);
}

#[test]
fn a_glob_imports_functions() {
    use shelf::*;
    assert_eq!(query! { Album.flat_map(long_songs_of).count() }.run(&store()).unwrap(), 4);
}

#[test]
fn a_variable_hides_a_function_only_within_its_scope() {
    use shelf::songs_of;
    let counts =
        query! { for a in Album where a.album_id == 1 yield ({ let songs_of = 7; songs_of }, songs_of(a).count()) };
    assert_eq!(counts.run(&store()).unwrap(), [(7, 3)]);
}

#[test]
fn a_table_is_the_same_under_two_names() {
    use crate::db::Genre as Style;
    let rows: Vec<Genre> = query! { Genre.union(Style) }.run(&store()).unwrap();
    assert_eq!(rows.len(), 5);
}

#[test]
fn a_table_that_only_an_annotation_names_is_found() {
    query_fn! {
        fn describe(album: Album, artist: Artist) { artist.name.unwrap_or("?") + ": " + album.title }
    }
    let conn = store();
    let artists = query! { Artist.filter(|a| a.artist_id == 4) }.run(&conn).unwrap();
    let lines = query! {
        for r in #(artists: [Artist]) for a in Album where a.artist_id == r.artist_id yield describe(a, r)
    };
    assert_eq!(lines.run(&conn).unwrap(), ["Señal Lejana: Mapas de Sal"]);
}

#[test]
fn an_annotation_that_its_function_never_reads_still_takes_a_row() {
    mod relay {
        use crate::db::Track as Song;
        nrc_runtime::query_fn! {
            pub fn apply(song: Song, f) { f(song) }
            pub fn head(songs: Bag<Song>) -> Bag<Song> { songs.take(20) }
        }
    }
    query_fn! { fn ids() { relay::head(Track).map(|t| t.track_id) } }
    let conn = store();
    assert_eq!(query! { Track.map(|t| relay::apply(t, |s| s.track_id)).max() }.run(&conn).unwrap(), Some(16));
    assert_eq!(query! { ids().count() }.run(&conn).unwrap(), 16);
}

#[test]
fn a_function_body_may_hold_a_schema_its_types_and_functions_in_any_order() {
    #[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
    struct Genre(i64);
    query_fn! { pub fn outer() { inner().map(|g| g.genre_id) } }
    query_fn! { fn inner() { local::Genre.filter(|g| g.name == "Jazz") } }
    schema! { mod local = sqlite("examples/music/schema.sql"); Genre.genre_id: Genre; }
    assert_eq!(query! { outer() }.run(&store()).unwrap(), [Genre(2)]);
}

#[test]
fn awkward_text_survives_the_journey() {
    query_fn! { fn awkward() { ("~^`'\"\\\n\té🎵", r#"a "raw" \n"#, b"\xff\"") } }
    let (text, raw, bytes) = query! { awkward() }.run(&store()).unwrap();
    assert_eq!((&*text, &*raw, &*bytes), ("~^`'\"\\\n\té🎵", r#"a "raw" \n"#, &b"\xff\""[..]));
}

#[test]
fn a_list_may_hold_functions_by_name() {
    query_fn! {
        fn double(n: i64) { n * 2 }
        fn square(n: i64) { n * n }
    }
    assert_eq!(sorted(query! { for f in [double, square] yield f(5) }.run(&store()).unwrap()), [10, 25]);
}

#[test]
fn a_crate_may_shadow_the_prelude() {
    #[allow(dead_code, non_camel_case_types)]
    mod hostile {
        struct Option;
        struct Result;
        struct Vec;
        struct String;
        struct Ok;
        struct Some;
        mod core {}
        mod std {}
        nrc_runtime::schema! { pub mod db = sqlite("examples/music/schema.sql"); }
        nrc_runtime::query_fn! { pub fn genres() { db::Genre } }
        pub fn count(conn: &nrc_runtime::rusqlite::Connection, least: i64) -> usize {
            let rows =
                nrc_runtime::query! { for g in genres() where g.genre_id >= #least yield { g.name, g, all: genres() } };
            rows.run(conn).unwrap().len()
        }
    }
    assert_eq!(hostile::count(&store(), 3), 3);
}
