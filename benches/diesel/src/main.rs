#[macro_use]
#[path = "../../shared/worker.rs"]
mod worker;
mod schema;

use diesel::connection::DefaultLoadingMode as Rows;
use diesel::dsl::count_star;
use diesel::prelude::*;
use diesel::sql_types::BigInt;
use schema::{album, artist, track};

track_struct!(Queryable);

// Diesel's own `sum` of a `BigInt` is a decimal.
#[diesel::declare_sql_function]
extern "SQL" {
    #[aggregate]
    fn sum(value: BigInt) -> BigInt;
}

fn nested(conn: &mut SqliteConnection) -> QueryResult<worker::Catalogue> {
    let albums = album::table.select((album::artistid, album::albumid, album::title)).load(conn)?;
    let artists = artist::table.load(conn)?;
    let tracks = track::table.select((track::albumid, track::name, track::milliseconds)).load_iter::<_, Rows>(conn)?;
    Ok(worker::stitch(tracks.map(Result::unwrap), albums.into_iter(), artists.into_iter()))
}

fn main() {
    let conn = &mut SqliteConnection::establish(&worker::database()).unwrap();
    worker::serve(|name, meter| match name {
        "lookup" => meter.time(|| {
            let lookups = |conn: &mut SqliteConnection| {
                worker::keys().map(|id| track::table.find(id).get_result::<Track>(conn).optional()).collect()
            };
            conn.transaction::<Vec<_>, _, _>(lookups).unwrap()
        }),
        "tracks" => meter.time(|| track::table.load::<Track>(conn).unwrap()),
        "join" => meter.time(|| {
            let joined = track::table.inner_join(album::table.inner_join(artist::table));
            joined
                .select((track::name, album::title, artist::name))
                .load::<(String, String, Option<String>)>(conn)
                .unwrap()
        }),
        "group" => meter.time(|| {
            let groups =
                track::table.group_by(track::genreid).select((track::genreid, count_star(), sum(track::milliseconds)));
            groups.load::<(Option<i64>, i64, i64)>(conn).unwrap()
        }),
        "nested" => meter.time(|| conn.transaction(nested).unwrap()),
        _ => meter.skip(),
    });
}
