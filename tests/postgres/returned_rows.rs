//! `for_each` and `stream` on a write with `returning`.

use crate::asynchronous::connect;
use crate::shop::{Customer, Purchase};
use futures_util::TryStreamExt;
use nrc_runtime::marker::{One, Postgres, Returning};
use nrc_runtime::{Cached, Error, ErrorKind, Query, insert, query, update};
use nrc_workspace::scratch::{SHOP, Scratch};
use std::ops::ControlFlow::Break;

const DEFERRED: &str = "ALTER TABLE customer ADD FOREIGN KEY (region) REFERENCES customer INITIALLY DEFERRED";

fn restock() -> Query<i32, Returning, Postgres> {
    update! { for p in Purchase where true set p.items = p.items + 10 returning p.items }
}

/// It fails at the commit, after its row was sent.
fn stray() -> Query<i32, Returning, Postgres> {
    insert! { into Customer as c values { name: "new", region: 9 } returning c.id }
}

fn restocked(least: i32) -> Query<i64, One, Postgres> {
    query! { Purchase.filter(|p| p.items > #least).count() }
}

#[test]
fn a_loop_sees_only_a_write_that_has_happened_and_cannot_cut_it_short() -> Result<(), Error> {
    let database = Scratch::new(&[SHOP, DEFERRED].concat());
    let (mut client, mut observer, mut seen) = (Cached::new(database.connect()), database.connect(), Vec::new());
    restock().for_each(&mut client, |items| restocked(10).run(&mut observer).map(|count| seen.push((items, count))))?;
    seen.sort_unstable();
    assert_eq!(seen, [(11, 3), (12, 3), (15, 3)]);

    let mut transaction = client.transaction()?;
    restock().for_each(&mut transaction, |_| Break(()))?;
    let refused = restock().for_each(&mut transaction, |_| Err::<(), Box<dyn std::error::Error>>("no".into()));
    assert_eq!(refused.unwrap_err().to_string(), "no");
    transaction.commit()?;
    assert_eq!(restocked(30).run(&mut observer)?, 3);

    let mut calls = 0;
    assert_eq!(stray().for_each(client.get_mut(), |_| calls += 1).unwrap_err().kind(), ErrorKind::ForeignKey);
    assert_eq!(calls, 0);
    Ok(())
}

#[tokio::test]
async fn a_stream_starts_once_its_write_has_happened() -> Result<(), Error> {
    let database = Scratch::new(&[SHOP, DEFERRED].concat());
    let mut client = connect(&database).await;
    assert_eq!(stray().stream(&client).await.err().map(|error| error.kind()), Some(ErrorKind::ForeignKey));
    let task = tokio::spawn(async move {
        let transaction = Cached::new(client.transaction().await?);
        drop(restock().stream(&transaction).await?);
        let rows = restock().stream(&transaction).await?;
        transaction.commit().await?;
        Ok::<(Vec<_>, _), Error>((rows.try_collect().await?, restocked(20).run_async(&client).await?))
    });
    let (mut items, count) = task.await.unwrap()?;
    items.sort_unstable();
    assert_eq!((items, count), (vec![21, 22, 25], 3));
    Ok(())
}
