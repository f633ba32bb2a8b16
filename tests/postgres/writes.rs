use crate::shop::{Customer, Event, Purchase};
use nrc_runtime::{Error, ErrorKind, delete, insert, query, update};
use nrc_workspace::scratch::{SHOP, Scratch};

#[test]
fn writes_count_and_return_their_rows() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    assert_eq!(insert! { into Customer as c values { name: "new" } returning c.id }.run(client)?, [100]);
    assert_eq!(update! { for p in Purchase where p.status == "closed" set p.status = #("open") }.run(client)?, 2);
    assert_eq!(delete! { for p in Purchase where p.status == "open" && p.items < 5 }.run(client)?, 2);
    let names: Vec<String> = (0..100_000).map(|n| n.to_string()).collect();
    assert_eq!(insert! { into Event values for what in #(names: [String]) yield { what, } }.run(client)?, 100_000);
    let some = &names[..50_000];
    assert_eq!(query! { Event.filter(|e| e.what in #some).count() }.run(client)?, 50_000);
    Ok(())
}

#[test]
fn failures_have_kinds_and_write_nothing() {
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    let everything =
        query! { (for c in Customer order by c.id yield c, for p in Purchase order by p.id yield p, Event.count()) };
    let before = everything.run(client).unwrap();
    client.batch_execute("ALTER TABLE audit.event ADD required int NOT NULL").unwrap();
    let twice = insert! {
        into Customer as c values for name in ["b", "b"] yield { name, } on conflict (name) as new set c.region = new.region
    };
    for (outcome, kind) in [
        (insert! { into Customer values for name in ["b", "ada"] yield { name, } }.run(client), ErrorKind::Unique),
        (delete! { for c in Customer where true }.run(client), ErrorKind::ForeignKey),
        (insert! { into Event values { what: "a" } }.run(client), ErrorKind::NotNull),
        (update! { for p in Purchase where true set p.items = p.items - 2 }.run(client), ErrorKind::Check),
        (update! { for p in Purchase where true set p.items = 1 / (p.items - 1) }.run(client), ErrorKind::Undefined),
        (
            update! { for p in Purchase where true set p.items = p.items * 1_000_000_000 }.run(client),
            ErrorKind::Undefined,
        ),
        (insert! { into Event values { what: #("a".repeat(21)) } }.run(client), ErrorKind::Constraint),
        (twice.run(client), ErrorKind::RepeatedKey),
    ] {
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }
    assert_eq!(everything.run(client).unwrap(), before);
}

/// Rows of different partitions may have the same `ctid`, and a child table may repeat its parent's key.
#[test]
fn a_write_finds_its_rows_among_partitions_and_child_tables() -> Result<(), Error> {
    nrc_runtime::schema! { mod db = postgres("tests/postgres/families.sql"); }
    let database = Scratch::new(include_str!("families.sql"));
    let client = &mut database.connect();
    let least = update! {
        for r in db::Reading where r.value == db::Reading.map(|r| r.value).min() set r.value = db::Reading.count()
    };
    assert_eq!(least.run(client)?, 1);
    let first = delete! { for v in db::Vehicle where v in (for w in db::Vehicle order by w.wheels limit 1 yield w) };
    assert_eq!(first.run(client)?, 1);
    assert_eq!(query! { for r in db::Reading order by r.zone yield r.value }.run(client)?, [2, 20]);
    assert_eq!(query! { for v in db::Vehicle yield v.wheels }.run(client)?, [6]);
    Ok(())
}

#[test]
fn a_locked_row_is_busy() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (mut holder, mut other) = (database.connect(), database.connect());
    let write = update! { for c in Customer where c.id == 1 set c.region = None };
    let mut transaction = holder.transaction()?;
    write.run(&mut transaction)?;
    other.batch_execute("SET lock_timeout = 1")?;
    assert_eq!(write.run(&mut other).unwrap_err().kind(), ErrorKind::Busy);
    Ok(())
}

#[test]
fn concurrent_updates_are_not_lost() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let increment = update! { for p in Purchase where p.id == 1 set p.items = p.items + 1 };
    std::thread::scope(|scope| {
        for mut client in [database.connect(), database.connect()] {
            let increment = &increment;
            scope.spawn(move || (0..100).for_each(|_| assert_eq!(increment.run(&mut client).unwrap(), 1)));
        }
    });
    assert_eq!(query! { for p in Purchase where p.id == 1 yield p.items }.run(&mut database.connect())?, [202]);
    Ok(())
}
