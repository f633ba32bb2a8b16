//! A statement that fails after its reader has left loses no work in silence.

use crate::asynchronous::connect;
use futures_util::{FutureExt, StreamExt, TryStreamExt};
use nrc_runtime::marker::{Many, One, Postgres};
use nrc_runtime::{Cached, Error, ErrorKind, Query, insert, query, schema};
use nrc_workspace::scratch::Scratch;
use std::ops::ControlFlow::Break;
use std::panic::{AssertUnwindSafe, catch_unwind};

schema! { mod db = postgres("tests/postgres/early_stops.sql"); }
schema! { mod narrow = postgres("tests/postgres/early_stops.sql"); Gauge.level: u8; Memo.size: u8; }
use db::{Gauge, Memo};

const DDL: &str = include_str!("early_stops.sql");

/// Only the last row overflows.
fn fails_late() -> Query<i64, Many, Postgres> {
    query! { for g in Gauge yield g.level + 1 }
}

fn memos() -> Query<i64, One, Postgres> {
    query! { Memo.count() }
}

#[test]
fn a_stopped_loop_reports_what_aborted_its_transaction() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    let stopped = fails_late().for_each(&mut client.transaction()?, |_| Break(()));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Undefined);

    let client = client.get_mut();
    let refused =
        fails_late().for_each(&mut client.transaction()?, |_| Err::<(), Box<dyn std::error::Error>>("no".into()));
    assert_eq!(refused.unwrap_err().downcast::<Error>().unwrap().kind(), ErrorKind::Undefined);

    let unreadable = query! { for g in narrow::Gauge yield (g.level, g.id * 461_168_601_842_739) };
    assert_eq!(unreadable.for_each(client, drop).unwrap_err().kind(), ErrorKind::Decode);
    client.batch_execute("BEGIN")?;
    assert_eq!(unreadable.for_each(client, drop).unwrap_err().kind(), ErrorKind::Undefined);
    Ok(())
}

#[test]
fn outside_a_transaction_a_stopped_loop_has_nothing_to_report() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let client = &mut database.connect();
    fails_late().for_each(client, |_| Break(()))?;
    assert_eq!(memos().run(client)?, 0);
    Ok(())
}

#[test]
fn an_unreadable_row_does_not_hide_that_its_write_was_undone() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let client = &mut database.connect();
    // The foreign key is found broken at the commit, after the rows were sent.
    let dangling = insert! { into narrow::Memo as m values { id: 1, gauge_id: 0 } returning m.size };
    assert_eq!(dangling.run(client).unwrap_err().kind(), ErrorKind::ForeignKey);
    assert_eq!(memos().run(client)?, 0);
    Ok(())
}

#[test]
fn a_cached_commit_of_an_aborted_transaction_fails() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(database.connect());
    let memo = insert! { into Memo values { id: 1 } };
    let aborts: [fn(&mut Cached<nrc_runtime::postgres::Transaction>) -> bool; 4] = [
        |transaction| fails_late().run(transaction).is_err(),
        |transaction| fails_late().run(&mut Cached::new(transaction)).is_err(),
        |transaction| transaction.get_mut().batch_execute("SELECT 1 / 0").is_err(),
        |transaction| {
            catch_unwind(AssertUnwindSafe(|| fails_late().for_each(transaction, |n| assert_eq!(n, 7)))).is_err()
        },
    ];
    for abort in aborts {
        let mut transaction = client.transaction()?;
        memo.run(&mut transaction)?;
        assert!(abort(&mut transaction));
        assert!(transaction.commit().unwrap_err().to_string().contains("not committed"));
        assert_eq!(memos().run(&mut client)?, 0);
    }
    let mut transaction = client.transaction()?;
    memo.run(&mut transaction)?;
    assert!(fails_late().run(&mut transaction.transaction()?).is_err());
    transaction.commit()?;
    assert_eq!(memos().run(&mut client)?, 1);
    Ok(())
}

#[tokio::test]
async fn a_dropped_stream_leaves_its_transaction_alive() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(connect(&database).await);
    let transaction = client.transaction().await?;
    insert! { into Memo values { id: 1 } }.run_async(&transaction).await?;
    assert_eq!(fails_late().stream(&transaction).await?.try_next().await?, Some(1001));
    transaction.commit().await?;

    let transaction = client.get_mut().transaction().await?;
    insert! { into Memo values { id: 2 } }.run_async(&transaction).await?;
    drop(fails_late().stream(&transaction).await?);
    drop(query! { for g in Gauge yield (g.level + 1, Memo.map(|m| m.id)) }.stream(&transaction).await?);
    let last = fails_late().stream(&transaction).await?.collect::<Vec<_>>().await.pop();
    assert_eq!(last.unwrap().unwrap_err().kind(), ErrorKind::Undefined);
    // A write beside an open stream is no part of the stream's savepoint.
    let open = query! { Memo.map(|m| m.id) }.stream(&transaction).await?;
    insert! { into Memo values { id: 3 } }.run_async(&transaction).await?;
    drop(open);
    transaction.commit().await?;
    assert_eq!(memos().run_async(&client).await?, 3);
    Ok(())
}

#[tokio::test]
async fn a_stream_does_not_revive_an_aborted_transaction() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = Cached::new(connect(&database).await);
    let transaction = client.transaction().await?;
    drop(fails_late().stream(&transaction).await?);
    assert!(fails_late().run_async(&transaction).await.is_err());
    assert!(fails_late().stream(&transaction).await.is_err());
    assert!(transaction.commit().await.is_err());
    Ok(())
}

#[tokio::test]
async fn a_cached_commit_hears_of_a_dropped_future_that_failed() -> Result<(), Error> {
    let database = Scratch::new(DDL);
    let mut client = connect(&database).await;
    let transaction = Cached::new(client.transaction().await?);
    insert! { into Memo values { id: 1 } }.run_async(&transaction).await?;
    assert!(fails_late().run_async(transaction.get_ref()).now_or_never().is_none());
    assert!(transaction.commit().await.unwrap_err().to_string().contains("not committed"));
    assert_eq!(memos().run_async(&client).await?, 0);
    Ok(())
}
