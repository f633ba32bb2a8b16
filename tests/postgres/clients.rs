//! Blocking clients: what a query runs on, its round trips and its snapshot.

use crate::shop::{Customer, Purchase};
use nrc_runtime::postgres::config::{Config, Host};
use nrc_runtime::postgres::{Client, GenericClient, NoTls};
use nrc_runtime::{Cached, Error, delete, query};
use nrc_workspace::scratch::{SHOP, Scratch};
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;

#[test]
fn queries_run_on_clients_transactions_and_guards() -> Result<(), Error> {
    fn count(client: &mut impl GenericClient) -> Result<i64, Error> {
        query! { Purchase.count() }.run(client)
    }
    let database = Scratch::new(SHOP);
    let mut client = database.connect();
    let mut transaction = client.transaction()?;
    assert_eq!(delete! { for p in Purchase where p.id == 1 }.run(&mut transaction)?, 1);
    assert_eq!(count(&mut transaction)?, 2);
    drop(transaction);
    assert_eq!(count(&mut client)?, 3);
    assert_eq!(query! { Purchase.count() }.run(&mut Mutex::new(client).lock().unwrap())?, 3);
    Ok(())
}

#[test]
fn for_each_stops_and_leaves_the_client_usable() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (mut client, mut seen) = (Cached::new(database.connect()), Vec::new());
    let many: Vec<i64> = (0..50_000).collect();
    query! { for n in #(many: [i64]) for c in Customer where c.id == 1 yield n }.for_each(&mut client, |n| {
        seen.push(n);
        if n < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let nested = query! { for c in Customer order by c.id yield Purchase.filter(|p| p.customer_id == c.id) };
    nested.for_each(client.get_mut(), |purchases| seen.push(purchases.len() as i64))?;
    assert_eq!(seen, [0, 1, 2, 2, 1, 0, 0]);
    Ok(())
}

#[test]
fn a_cached_client_prepares_once_and_recovers() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let mut client = Cached::new(database.connect());
    let name = |id: i32| query! { for c in Customer where c.id == #id yield c.name };
    assert_eq!(name(1).run(&mut client)?, ["ada"]);
    let mut transaction = client.transaction()?;
    assert_eq!(name(2).run(&mut transaction.transaction()?)?, ["Zed"]);
    transaction.rollback()?;
    let runs = client.get_mut().query_typed("SELECT custom_plans + generic_plans FROM pg_prepared_statements", &[])?;
    assert_eq!(runs.iter().map(|row| row.get(0)).collect::<Vec<i64>>(), [2]);
    for change in ["DISCARD ALL", "ALTER TABLE customer ALTER name TYPE varchar"] {
        client.get_mut().batch_execute(change)?;
        assert!(name(1).run(&mut client).is_err());
        assert_eq!(name(1).run(&mut client)?, ["ada"]);
    }
    Ok(())
}

/// A client whose connection passes through a relay, which counts the times that the server says it is ready.
fn relayed(database: &Scratch) -> (Client, Arc<AtomicUsize>) {
    let config: Config = database.url.parse().unwrap();
    let [Host::Tcp(host)] = config.get_hosts() else { panic!("the server is not on TCP") };
    let mut server = TcpStream::connect((&**host, config.get_ports()[0])).unwrap();
    let (listener, trips) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (port, counter) = (listener.local_addr().unwrap().port(), trips.clone());
    thread::spawn(move || -> io::Result<()> {
        let (mut client, _) = listener.accept()?;
        let (mut from, mut to) = (client.try_clone()?, server.try_clone()?);
        thread::spawn(move || io::copy(&mut from, &mut to));
        loop {
            let mut message = vec![0; 5];
            server.read_exact(&mut message)?;
            message.resize(1 + u32::from_be_bytes(message[1..].try_into().unwrap()) as usize, 0);
            server.read_exact(&mut message[5..])?;
            counter.fetch_add((message[0] == b'Z').into(), SeqCst);
            client.write_all(&message)?;
        }
    });
    let mut relay = Config::new();
    relay.host("127.0.0.1").port(port).user(config.get_user().unwrap()).dbname(&database.name);
    (relay.connect(NoTls).unwrap(), trips)
}

#[test]
fn a_query_takes_one_round_trip() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (mut client, trips) = relayed(&database);
    let flat = query! { for p in Purchase where p.id in #([1, 2]) yield p };
    let nested = query! { for c in Customer yield (c.name, Purchase.filter(|p| p.customer_id == c.id)) };
    trips.store(0, SeqCst);
    assert_eq!((flat.run(&mut client)?.len(), trips.swap(0, SeqCst)), (2, 1));
    assert_eq!((nested.run(&mut client)?.len(), trips.swap(0, SeqCst)), (4, 1));
    let mut client = Cached::new(client);
    assert_eq!((flat.run(&mut client)?.len(), trips.swap(0, SeqCst)), (2, 2));
    assert_eq!((flat.run(&mut client)?.len(), trips.swap(0, SeqCst)), (2, 1));
    Ok(())
}

#[test]
fn a_nested_result_reads_one_snapshot_under_read_committed() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (mut reader, mut writer) = (database.connect(), database.connect());
    let both = query! {
        for c in Customer where c.id == 2 yield (c.region, for p in Purchase where p.customer_id == c.id yield p.items)
    };
    let step = "UPDATE purchase SET items = items + 1; UPDATE customer SET region = coalesce(region, 5) + 1";
    let mut transaction = reader.transaction()?;
    transaction.batch_execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")?;
    thread::scope(|scope| {
        let writing = scope.spawn(|| (0..500).for_each(|_| writer.batch_execute(step).unwrap()));
        loop {
            let is_last = writing.is_finished();
            let (region, items) = both.run(&mut transaction)?.remove(0);
            assert_eq!(items, [region.unwrap_or(5)]);
            if is_last {
                assert_eq!(region, Some(505));
                return Ok(());
            }
        }
    })
}
