//! Definitions that come from another crate.

use crate::{sorted, store};
use nrc_catalog::{AlbumId, Summary, keep, songs_of};
use nrc_runtime::{query, query_fn};

#[test]
fn a_function_brings_its_private_helpers_and_its_row_type() {
    let rows: Vec<nrc_catalog::db::Song> = query! { nrc_catalog::epics() }.run(&store()).unwrap();
    assert_eq!(sorted(rows.iter().map(|song| song.track_id).collect()), [8, 12]);
}

#[test]
fn a_generic_function_takes_this_crates_tables() {
    let ids = query! { keep(crate::db::Album, |a| a.artist_id == 1).map(|a| a.album_id) };
    assert_eq!(sorted(ids.run(&store()).unwrap()), [1, 2]);
}

#[test]
fn user_types_go_in_and_come_out() {
    let id = AlbumId(3);
    let albums = query! { set { for s in songs_of(#id) yield s.album_id } };
    assert_eq!(albums.run(&store()).unwrap(), [Some(id)]);
}

#[test]
fn a_struct_comes_back_through_a_local_function() {
    mod local {
        nrc_runtime::query_fn! {
            pub fn by(artist: i64) {
                for a in ::nrc_catalog::db::Album where a.artist_id == artist order by a.title
                yield nrc_catalog::summary(a)
            }
        }
    }
    let expected =
        [("Coming Soon", 0), ("Rust Harvest", 3)].map(|(title, songs)| Summary { title: title.into(), songs });
    assert_eq!(query! { local::by(3) }.run(&store()).unwrap(), expected);
}

#[test]
fn an_extern_function_keeps_its_sql_name() {
    assert_eq!(query! { nrc_catalog::shout("encore") }.run(&store()).unwrap(), "ENCORE");
}

#[test]
fn dollar_crate_reaches_the_other_crate() {
    nrc_catalog::define_title_of!(query_fn, title_of);
    assert_eq!(query! { title_of(#(AlbumId(2))) }.run(&store()).unwrap(), ["Attic Weather"]);
}

#[test]
fn derives_reach_the_rows() {
    assert_eq!(nrc_catalog::plain::Genre::default().name, None);
}

#[test]
fn the_other_crates_own_queries_run() {
    let conn = store();
    let sizes = nrc_catalog::sizes(&conn, &[AlbumId(1), AlbumId(2), AlbumId(3)], 300_000).unwrap();
    assert_eq!(sizes, [("After the Last Ferry".to_owned(), 3), ("Low Tide Radio".to_owned(), 3)]);
    assert_eq!(nrc_catalog::passing_fashion(&conn, "Skiffle").unwrap(), [Some("SKIFFLE".to_owned())]);
    assert_eq!(conn.prepare(nrc_catalog::GENRES).unwrap().query_map([], |_| Ok(())).unwrap().count(), 5);
}

#[test]
fn a_struct_shows_its_fields() {
    use nrc_catalog::Pick;
    let pick = Pick { album_id: Some(AlbumId(3)), rank: 1 };
    let next = query! {
        let pick = #(pick: Pick);
        nrc_catalog::db::Song.find(|s| s.album_id == pick.album_id).map(|s| Pick { rank: 2, ..s })
    };
    assert_eq!(next.run(&store()).unwrap(), Some(Pick { rank: 2, ..pick }));
}
