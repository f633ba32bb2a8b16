use crate::shop::{self, Customer, Purchase};
use deadpool_postgres::{Manager, Object, Pool};
use futures_util::{StreamExt, TryStreamExt};
use nrc_runtime::tokio_postgres::{self, Client, NoTls};
use nrc_runtime::{Cached, Error, ErrorKind, Query, marker, query, update};
use nrc_workspace::scratch::{SHOP, Scratch};

pub async fn connect(database: &Scratch) -> Client {
    let (client, connection) = tokio_postgres::connect(&database.url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

fn pool_of_one(database: &Scratch) -> Pool {
    Pool::builder(Manager::new(database.url.parse().unwrap(), NoTls)).max_size(1).build().unwrap()
}

fn items_of_each() -> Query<Vec<i32>, marker::Many, marker::Postgres> {
    query! { for c in Customer order by c.id yield for p in Purchase where p.customer_id == c.id order by p.id yield p.items }
}

#[tokio::test]
async fn futures_are_send_and_run_on_a_pool() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let pool = pool_of_one(&database);
    let task = tokio::spawn(async move {
        let mut client = pool.get().await.unwrap();
        shop::verify_async(&client).await?;
        let transaction = client.transaction().await?;
        let more = 10;
        let write = update! { for p in Purchase where p.customer_id == 1 set p.items = p.items + #more };
        assert_eq!(write.run_async(&transaction).await?, 2);
        transaction.commit().await?;
        assert!(items_of_each().explain_async(&client).await?.to_string().contains("purchase"));
        let streamed: Vec<_> = items_of_each().stream(&client).await?.try_collect().await?;
        assert_eq!(streamed, items_of_each().run_async(&Cached::new(client)).await?);
        Ok::<_, Error>(streamed)
    });
    assert_eq!(task.await.unwrap()?, [vec![12, 11], vec![5], vec![], vec![]]);
    Ok(())
}

#[tokio::test]
async fn a_stream_may_be_dropped_or_fail() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let mut client = Cached::new(connect(&database).await);
    let transaction = client.transaction().await?;
    let many: Vec<i64> = (0..50_000).collect();
    let mut rows =
        query! { for n in #(many: [i64]) for c in Customer where c.id == 1 yield n }.stream(&transaction).await?;
    assert_eq!(rows.try_next().await?, Some(0));
    drop(rows);
    transaction.commit().await?;
    let shares = query! { for p in Purchase order by p.id yield { share: 10 / (p.items - 5) } };
    let items: Vec<_> = shares.stream(&client).await?.collect().await;
    assert!(items.last().unwrap().as_ref().unwrap_err().to_string().contains("share"));
    assert_eq!(query! { Purchase.count() }.run_async(&client).await?, 3);
    Ok(())
}

async fn process_of(client: &Object) -> i32 {
    client.query_one("SELECT pg_backend_pid()", &[]).await.unwrap().get(0)
}

/// Ends once the process waits for a lock.
async fn blocked(observer: &Client, process: i32) {
    let sql = "SELECT FROM pg_locks WHERE pid = $1 AND NOT granted";
    while observer.query(sql, &[&process]).await.unwrap().is_empty() {}
}

/// SAVEPOINT is an error outside a transaction, and a different one in a failed transaction.
async fn assert_no_transaction(client: &Object) {
    let error = client.batch_execute("SAVEPOINT probe").await.unwrap_err();
    assert_eq!(error.code(), Some(&tokio_postgres::error::SqlState::NO_ACTIVE_SQL_TRANSACTION));
}

#[tokio::test]
async fn a_dropped_future_leaves_no_transaction_open() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (pool, locker, nested) = (pool_of_one(&database), connect(&database).await, items_of_each());
    let client = pool.get().await.unwrap();
    let process = process_of(&client).await;
    locker.batch_execute("BEGIN; LOCK purchase").await?;
    tokio::select! {
        _ = nested.run_async(&client) => panic!("the query passed the lock"),
        () = blocked(&locker, process) => drop(client),
    }
    locker.batch_execute("COMMIT").await?;
    let client = pool.get().await.unwrap();
    assert_eq!(process_of(&client).await, process);
    assert_no_transaction(&client).await;
    assert_eq!(nested.run_async(&client).await?.len(), 4);
    Ok(())
}

#[tokio::test]
async fn a_lost_connection_is_an_error_and_the_pool_recovers() -> Result<(), Error> {
    let database = Scratch::new(SHOP);
    let (pool, locker) = (pool_of_one(&database), connect(&database).await);
    let client = pool.get().await.unwrap();
    let process = process_of(&client).await;
    locker.batch_execute("BEGIN; SELECT FROM purchase WHERE id = 3 FOR UPDATE").await?;
    let write = update! { for p in Purchase where true set p.items = 0 };
    let (outcome, _) = tokio::join!(write.run_async(&client), async {
        blocked(&locker, process).await;
        locker.execute("SELECT pg_terminate_backend($1)", &[&process]).await.unwrap()
    });
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Database);
    assert_eq!(write.run_async(&client).await.unwrap_err().kind(), ErrorKind::Database);
    drop(client);
    locker.batch_execute("COMMIT").await?;
    let client = pool.get().await.unwrap();
    assert_no_transaction(&client).await;
    assert_eq!(items_of_each().run_async(&client).await?, [vec![2, 1], vec![5], vec![], vec![]]);
    Ok(())
}
