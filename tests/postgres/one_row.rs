//! `one` and `optional`.

use crate::asynchronous::connect;
use crate::shop::{Customer, Event, Purchase};
use nrc_runtime::marker::{One, Postgres, Returning};
use nrc_runtime::{Cached, Error, ErrorKind, Query, delete, insert, query, query_fn, schema, update};
use nrc_workspace::scratch::{SHOP, Scratch};

schema! { mod db = postgres("tests/postgres/one_row.sql"); }
use db::{Diary, ItSWatched, Part, Written, Zone};

const DDL: &str = include_str!("one_row.sql");

fn kind<T>(outcome: Result<T, Error>) -> Result<T, ErrorKind> {
    outcome.map_err(|error| error.kind())
}

fn erase(least: i64) -> Query<i64, Returning, Postgres> {
    delete! { for w in Written where w.id >= #least returning w.id }
}

fn counts() -> Query<(i64, i64, i64), One, Postgres> {
    query! { (Written.count(), Part.count(), Diary.count()) }
}

#[test]
fn a_read_gives_its_only_row_and_aborts_nothing() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let mut client = Cached::new(database.connect());
    let mut transaction = client.transaction()?;
    let items =
        |id: i32| query! { for p in Purchase where p.customer_id == #id order by p.id yield (p.items, p.items) };
    for (id, one, optional) in [
        (1, Err(ErrorKind::TooMany), Err(ErrorKind::TooMany)),
        (2, Ok((5, 5)), Ok(Some((5, 5)))),
        (3, Err(ErrorKind::NotFound), Ok(None)),
    ] {
        assert_eq!(kind(items(id).one().run(&mut transaction)), one);
        assert_eq!(kind(items(id).one().run(transaction.get_mut())), one);
        assert_eq!(kind(items(id).optional().run(&mut transaction)), optional);
    }
    transaction.commit()
}

#[test]
fn the_server_stops_at_the_second_row() {
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    let third_fails = query! { for c in Customer yield c.id as i64 * 4_000_000_000_000_000_000 };
    assert_eq!(kind(third_fails.run(client)), Err(ErrorKind::Undefined));
    assert_eq!(kind(third_fails.one().run(client)), Err(ErrorKind::TooMany));
}

#[test]
fn only_the_parents_of_a_nested_result_count() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    let customers = |last: i32| {
        query! {
            for c in Customer where c.id <= #last
            yield (c.name, for p in Purchase where p.customer_id == c.id order by p.id yield (p.items, Event.map(|e| e.id)))
        }
    };
    assert_eq!(customers(1).one().run(client)?, ("ada".to_owned(), vec![(2, vec![]), (1, vec![])]));
    assert_eq!(customers(0).optional().run(client)?, None);
    assert_eq!(kind(customers(0).one().run(client)), Err(ErrorKind::NotFound));
    assert_eq!(kind(customers(4).optional().run(client)), Err(ErrorKind::TooMany));
    let keyless = |last: i32| query! { for c in Customer where c.id <= #last yield Purchase.map(|p| p.id) }.one();
    assert_eq!(keyless(1).run(client)?.len(), 3);
    assert_eq!(kind(keyless(2).run(client)), Err(ErrorKind::TooMany));
    Ok(())
}

#[test]
fn a_write_of_too_many_rows_is_undone_with_its_cascades_and_triggers() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    let add = insert! { into Written as w values [{ id: 4, }, { id: 5, }] returning w.id };
    let renumber = update! { for w in Written where w.id > 0 set w.note = "x" returning w.id };
    for several in [erase(1), erase(2), add, renumber] {
        assert_eq!(kind(several.clone().one().run(&mut client)), Err(ErrorKind::TooMany));
        assert_eq!(kind(several.optional().run(client.get_mut())), Err(ErrorKind::TooMany));
    }
    let mut transaction = client.transaction()?;
    assert_eq!(erase(3).one().run(&mut transaction)?, 3);
    assert_eq!(kind(erase(1).one().run(&mut transaction)), Err(ErrorKind::TooMany));
    assert!(transaction.commit().unwrap_err().to_string().contains("not committed"));
    assert_eq!(counts().run(&mut client)?, (3, 3, 0));
    assert!(query! { Written.all(|w| w.note == "") }.run(&mut client)?);
    Ok(())
}

#[test]
fn a_write_of_no_row_leaves_the_transaction_alive() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    let mut transaction = client.transaction()?;
    assert_eq!(erase(3).optional().run(&mut transaction)?, Some(3));
    assert_eq!(erase(3).optional().run(&mut transaction)?, None);
    let again = insert! { into Written as w values { id: 1 } on conflict ignore returning w.id };
    let sharing = update! {
        let busy = Part.group_by(|p| p.whole).filter(|(_, parts)| parts.count() > 5).map(|(id, _)| id).distinct();
        for w in Written where w.id in busy || w.id + 1 in busy set w.note = busy.count().to_string() returning w.id
    };
    assert!(sharing.sql().starts_with("WITH "), "{sharing:?}");
    for none in [erase(3), again, sharing] {
        assert_eq!(kind(none.clone().one().run(&mut transaction)), Err(ErrorKind::NotFound));
        assert_eq!(kind(none.one().run(transaction.get_mut())), Err(ErrorKind::NotFound));
    }
    transaction.commit()?;
    assert_eq!(counts().run(&mut client)?, (2, 3, 1));
    Ok(())
}

#[test]
fn what_a_trigger_wrote_for_no_row_is_undone() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let client = &mut database.connect();
    let per_statement = delete! { for w in ItSWatched where true returning w.id };
    let skipped_in_a_partition = delete! { for z in Zone where true returning z.id };
    let hides_its_table = delete! {
        let odd = Written.filter(|w| w.note != ") UPDATE part ").group_by(|w| w.note).map(|(_, all)| all.count()).distinct();
        for z in Zone where z.id + 2 in odd || z.id in odd returning odd.count()
    };
    assert!(hides_its_table.sql().starts_with("WITH "), "{hides_its_table:?}");
    for (earlier, none) in (0..).zip([per_statement, skipped_in_a_partition, hides_its_table]) {
        assert_eq!(kind(none.clone().one().run(client)), Err(ErrorKind::NotFound));
        assert_eq!(counts().run(client)?, (3, 3, earlier));
        assert_eq!(none.optional().run(client)?, None);
        assert_eq!(counts().run(client)?, (3, 3, earlier + 1));
    }
    Ok(())
}

#[test]
fn a_table_with_a_rule_is_refused_and_not_written() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let client = &mut database.connect();
    client.batch_execute("CREATE RULE also AS ON DELETE TO written DO ALSO INSERT INTO diary VALUES ('rule')")?;
    assert!(erase(3).one().run(client).unwrap_err().to_string().contains("rules are not supported"));
    assert_eq!(counts().run(client)?, (3, 3, 0));
    Ok(())
}

#[test]
fn each_text_is_prepared_once_and_is_the_one_that_is_shown() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    for _ in 0..3 {
        assert_eq!(kind(erase(9).one().run(&mut client)), Err(ErrorKind::NotFound));
        assert_eq!((erase(9).optional().run(&mut client)?, erase(9).run(&mut client)?), (None, vec![]));
    }
    let prepared = "SELECT statement FROM pg_prepared_statements ORDER BY prepare_time";
    let prepared: Vec<String> = client.get_mut().query_typed(prepared, &[])?.iter().map(|row| row.get(0)).collect();
    assert_eq!(prepared, [erase(9).one().sql(), erase(9).optional().sql(), erase(9).sql()]);
    assert_eq!(erase(9).one().statements(), [&prepared[0]]);
    assert!(erase(3).one().explain(&mut client)?.to_string().contains("Delete on written"));
    assert_eq!(counts().run(&mut client)?, (3, 3, 0));
    Ok(())
}

#[test]
fn each_choice_of_filters_keeps_its_own_text() -> Result<(), Error> {
    query_fn! { fn fits(id: i64, wanted: Option<i64>) -> bool { wanted.is_none_or(|n| id == n) } }
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    let variants = |a: Option<i64>| query! { for w in Written where fits(w.id, #a) yield w.id };
    let fragments = |a: Option<i64>| {
        let [b, c, d, e, f, g] = [None::<i64>; 6];
        query! {
            for w in Written
            where fits(w.id, #a) && fits(w.id, #b) && fits(w.id, #c) && fits(w.id, #d)
            where fits(w.id, #e) && fits(w.id, #f) && fits(w.id, #g)
            yield w.id
        }
    };
    for search in [variants, fragments] {
        assert_ne!(search(None).one().sql(), search(Some(2)).one().sql());
        assert!(std::ptr::eq(search(Some(1)).one().sql(), search(Some(2)).optional().sql()));
        assert_eq!(search(Some(2)).one().run(&mut client)?, 2);
        assert_eq!(search(Some(2)).one().run(client.get_mut())?, 2);
        assert_eq!(kind(search(None).one().run(&mut client)), Err(ErrorKind::TooMany));
    }
    Ok(())
}

#[test]
fn a_bare_client_still_names_a_column_that_has_become_an_enum() {
    let database = Scratch::new(&[SHOP, "ALTER TABLE audit.event ALTER what TYPE status USING 'open'"].concat());
    let client = &mut database.connect();
    let erase = delete! { for e in Event where true returning e };
    for outcome in [query! { Event }.optional().run(client), erase.optional().run(client)] {
        assert!(outcome.unwrap_err().to_string().contains("what"));
    }
}

#[tokio::test]
async fn asynchronous_clients_check_alike() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(connect(&database).await);
    assert_eq!(kind(erase(1).optional().run_async(&client).await), Err(ErrorKind::TooMany));
    assert_eq!(kind(erase(1).one().run_async(client.get_ref()).await), Err(ErrorKind::TooMany));
    let transaction = client.transaction().await?;
    assert_eq!(erase(3).one().run_async(&transaction).await?, 3);
    assert_eq!(kind(erase(3).one().run_async(&transaction).await), Err(ErrorKind::NotFound));
    assert_eq!(kind(query! { Written }.optional().run_async(&transaction).await), Err(ErrorKind::TooMany));
    assert_eq!(query! { Zone.map(|z| z.id) }.one().run_async(transaction.get_ref()).await?, 1);
    transaction.commit().await?;
    assert_eq!(counts().run_async(&client).await?, (2, 3, 1));
    Ok(())
}
