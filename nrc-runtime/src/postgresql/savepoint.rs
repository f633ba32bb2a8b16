//! Keeps a streamed query from aborting its transaction, since nobody may be left to hear of its failure.
//!
//! A stream does not borrow its client and can send nothing when it is dropped. So all that follows the query is queued
//! with it, and has to suit both outcomes.

use futures_util::FutureExt;
use std::pin::pin;
use tokio_postgres::Client;

const BEFORE: &str = "SAVEPOINT nrc_stream";
/// Keeps what a query did if it succeeded, and is itself refused otherwise. Should another thread slip in a write
/// before the rollback, that fails and is not undone in silence.
const KEEP: &str = "RELEASE nrc_stream; SAVEPOINT nrc_stream; SET LOCAL transaction_read_only = on";
const RECOVER: &str = "ROLLBACK TO nrc_stream; RELEASE nrc_stream";

/// `query` must queue its request when it is first polled, as the driver's futures do.
pub(super) async fn within_savepoint<T>(client: &Client, query: impl Future<Output = T>) -> T {
    let queue = |sql| drop(client.batch_execute(sql).now_or_never());
    let mut query = pin!(query);
    queue(BEFORE);
    let outcome = query.as_mut().now_or_never();
    queue(KEEP);
    queue(RECOVER);
    match outcome {
        Some(outcome) => outcome,
        None => query.await,
    }
}
