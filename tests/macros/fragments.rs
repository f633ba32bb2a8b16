//! The macros inside a user's `macro_rules!`.

use crate::db::{Album, Track};
use crate::store;
use nrc_runtime::{query, query_fn};

#[test]
fn a_query_takes_fragments() {
    macro_rules! count_over {
        ($table:path, $field:ident, $least:expr) => {
            query! { move $table.filter(|row| row.$field > #$least).count() }
        };
    }
    let least = 4;
    assert_eq!(count_over!(Album, album_id, least + 1).run(&store()).unwrap(), 1);
}

#[test]
fn rust_values_keep_their_hygiene() {
    macro_rules! between {
        ($conn:expr, $high:ident) => {{
            let bound = 2;
            query! { Album.filter(|a| a.album_id > #bound && a.album_id < #$high).count() }.run($conn).unwrap()
        }};
    }
    let bound = 6;
    assert_eq!(between!(&store(), bound), 3);
}

#[test]
fn an_expression_keeps_its_precedence() {
    macro_rules! doubled {
        ($e:expr) => {{
            query_fn! { fn carried() { $e * 2 } }
            query! { ($e * 2, carried(), #($e * 2: i64)) }.run(&store()).unwrap()
        }};
    }
    assert_eq!(doubled!(1 + 2), (6, 6, 6));
}

#[test]
fn a_function_takes_fragments() {
    macro_rules! define {
        ($(#[$meta:meta])* $vis:vis $name:ident: $rows:ty = $table:path, $value:literal) => {
            query_fn! { $(#[$meta])* $vis fn $name(rows: $rows) -> $rows { rows.intersect($table).take($value) } }
        };
    }
    define!(#[doc = "Some tracks."] pub(crate) few: Bag<Track> = crate::db::Track, 3);
    assert_eq!(query! { few(Track).count() }.run(&store()).unwrap(), 3);
}

#[test]
fn one_macro_may_define_the_same_public_items_twice() {
    macro_rules! twin {
        ($module:ident) => {
            mod $module {
                nrc_runtime::schema! { pub mod db = sqlite("examples/music/schema.sql"); }
                nrc_runtime::query_fn! { pub fn genres() { db::Genre } }
            }
        };
    }
    twin!(left);
    twin!(right);
    let pairs: Vec<(left::db::Genre, right::db::Genre)> =
        query! { for l in left::genres() for r in right::genres() where l.genre_id < r.genre_id yield (l, r) }
            .run(&store())
            .unwrap();
    assert_eq!(pairs.len(), 10);
}
