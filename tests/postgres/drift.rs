//! A column that has become an enum, which the driver has to look up, gives the right rows or an error that names it.

use crate::asynchronous::connect;
use crate::shop::{Customer, Event};
use nrc_runtime::{Cached, Error, delete, query};
use nrc_workspace::scratch::{SHOP, Scratch};

/// The rows are too many to wait in the driver while it asks about their type.
const MIGRATION: &str = "INSERT INTO audit.event (what) SELECT 'open' FROM generate_series(1, 30000);
    ALTER TABLE audit.event ALTER what TYPE status USING CAST(what AS status);";

fn assert_names_the_column<T>(outcome: Result<T, Error>) {
    let error = outcome.err().unwrap();
    assert!(error.to_string().contains("what"), "{error:?}");
}

#[test]
fn a_cached_client_or_a_comparison_names_the_column() {
    let database = Scratch::new(&[SHOP, MIGRATION].concat());
    let mut client = Cached::new(database.connect());
    assert_names_the_column(query! { Event }.run(&mut client));
    assert_names_the_column(query! { Event.filter(|e| e.what == #("open")).count() }.run(client.get_mut()));
}

#[test]
fn a_bare_client_names_the_column() {
    let database = Scratch::new(&[SHOP, MIGRATION].concat());
    let client = &mut database.connect();
    assert_names_the_column(query! { Event }.run(client));
    assert_names_the_column(query! { Event.map(|e| (e.id + 1, e.what)).distinct() }.run(client));
    assert_names_the_column(query! { Event }.for_each(&mut client.transaction().unwrap(), drop));
    assert_names_the_column(delete! { for e in Event where true returning e.what }.run(client));
}

#[tokio::test]
async fn an_asynchronous_client_names_the_column() {
    let database = Scratch::new(&[SHOP, MIGRATION].concat());
    let client = connect(&database).await;
    assert_names_the_column(query! { Event }.run_async(&client).await);
    assert_names_the_column(query! { Event }.stream(&client).await);
}

#[test]
fn a_nested_result_reads_it_as_text() -> Result<(), Error> {
    let database = Scratch::new(&[SHOP, MIGRATION].concat());
    let nested = query! { for c in Customer where c.id == 1 yield Event.map(|e| e.what) };
    assert_eq!(nested.run(&mut database.connect())?, [vec!["open"; 30_000]]);
    Ok(())
}
