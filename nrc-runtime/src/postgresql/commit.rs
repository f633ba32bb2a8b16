//! Commits only a transaction that is alive. To the COMMIT of an aborted one, the server answers with success.

use super::cached::Cached;
use crate::error::{Error, ErrorKind};
use postgres::error::SqlState;

/// Does nothing, and fails in an aborted transaction.
pub(super) const PROBE: &str = "SELECT";

impl Cached<postgres::Transaction<'_>> {
    /// Commits the transaction.
    ///
    /// # Errors
    ///
    /// If an earlier statement has aborted the transaction, a deferred constraint is broken, or the server or the
    /// connection fails.
    pub fn commit(mut self) -> Result<(), Error> {
        if !self.statements.last_succeeded() {
            self.client.batch_execute(PROBE).map_err(not_committed)?;
        }
        Ok(self.client.commit()?)
    }
}

#[cfg(feature = "tokio")]
impl Cached<tokio_postgres::Transaction<'_>> {
    /// Commits the transaction.
    ///
    /// # Errors
    ///
    /// If an earlier statement has aborted the transaction, even one whose future was dropped; if a deferred constraint
    /// is broken; or if the server or the connection fails.
    pub async fn commit(self) -> Result<(), Error> {
        use futures_util::{TryStreamExt, future};
        // This only queues the probe, so both share a round trip.
        let probe = self.client.client().simple_query_raw(PROBE).await?;
        let (probed, committed) = future::join(probe.try_for_each(|_| future::ok(())), self.client.commit()).await;
        probed.map_err(not_committed)?;
        Ok(committed?)
    }
}

fn not_committed(error: postgres::Error) -> Error {
    if error.code() != Some(&SqlState::IN_FAILED_SQL_TRANSACTION) {
        return error.into();
    }
    let words = "the transaction was not committed, because an earlier statement failed and aborted it";
    Error::new(ErrorKind::Database, words, Some(error.into()))
}
