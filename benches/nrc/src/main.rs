#[macro_use]
#[path = "../../shared/worker.rs"]
mod worker;
#[path = "../../shared/workloads.rs"]
mod workloads;

use nrc_runtime::marker::Sqlite as Engine;
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{Query, query, schema};

schema! { mod db = sqlite("../../examples/music/schema.sql"); }

/// A different statement for each pair of numbers.
macro_rules! distinct_lookups {
    ([$($hundreds:tt)*] $units:tt) => { [$(distinct_lookups!($hundreds $units)),*].concat() };
    ($hundreds:tt [$($units:tt)*]) => {
        [$((|id| query! {
            (for t in db::Track where t.track_id == #id yield t.milliseconds + ($hundreds + $units)).first()
        }) as fn(i64) -> Query<i64, nrc_runtime::marker::AtMostOne>),*]
    };
}

fn main() {
    let mut conn = Connection::open(worker::database()).unwrap();
    let cycle = distinct_lookups!([100 200 300 400 500 600 700 800 900 1000] [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20]);
    worker::serve(|name, meter| match name {
        "lookup" => meter.time(|| {
            let tx = conn.transaction().unwrap();
            worker::keys().map(|id| workloads::lookup(id).run(&tx).unwrap()).collect::<Vec<_>>()
        }),
        "cycle" | "cycle16" => meter.time(|| {
            let tx = conn.transaction().unwrap();
            worker::keys().zip(cycle.iter().cycle()).map(|(id, query)| query(id).run(&tx).unwrap()).collect::<Vec<_>>()
        }),
        "tracks" => meter.time(|| workloads::tracks().run(&conn).unwrap()),
        "stream" => meter.time(|| {
            let mut letters = 0;
            workloads::tracks().for_each(&conn, |track| letters += std::hint::black_box(track).name.len()).unwrap();
            letters
        }),
        "join" => meter.time(|| workloads::join().run(&conn).unwrap()),
        "group" => meter.time(|| workloads::group().run(&conn).unwrap()),
        "nested" => meter.time(|| workloads::nested().run(&conn).unwrap()),
        "insert" => {
            let artists = worker::new_artists();
            meter.time(|| workloads::add(&artists).run(&conn.transaction().unwrap()).unwrap());
        }
        _ => meter.skip(),
    });
}
