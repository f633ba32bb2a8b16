#[macro_use]
#[path = "../../../shared/worker.rs"]
mod worker;
#[path = "../../../shared/workloads.rs"]
mod workloads;

use nrc_runtime::marker::Postgres as Engine;
use nrc_runtime::postgres::{Client, NoTls};

nrc_runtime::schema! {
    mod db = postgres("schema.sql");
    Artist.artistid as artist_id;
    Album.albumid as album_id;
    Album.artistid as artist_id;
    Track.trackid as track_id;
    Track.albumid as album_id;
    Track.mediatypeid as media_type_id;
    Track.genreid as genre_id;
    Track.unitprice as unit_price;
}

fn main() {
    let client = &mut nrc_runtime::Cached::new(Client::connect(&worker::database(), NoTls).unwrap());
    worker::serve(|name, meter| match name {
        "lookup" => {
            meter.time(|| worker::keys().map(|id| workloads::lookup(id).run(client).unwrap()).collect::<Vec<_>>())
        }
        "unprepared" => meter
            .time(|| worker::keys().map(|id| workloads::lookup(id).run(client.get_mut()).unwrap()).collect::<Vec<_>>()),
        "insert" => {
            let artists = worker::new_artists();
            meter.time(|| workloads::add(&artists).run(&mut client.transaction().unwrap()).unwrap());
        }
        "tracks" => meter.time(|| workloads::tracks().run(client).unwrap()),
        "join" => meter.time(|| workloads::join().run(client).unwrap()),
        "group" => meter.time(|| workloads::group().run(client).unwrap()),
        "nested" => meter.time(|| workloads::nested().run(client).unwrap()),
        _ => meter.skip(),
    });
}
