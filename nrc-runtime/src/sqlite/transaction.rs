//! The transactions that the runtime opens itself. However a call ends, none is left open.

use super::raw::Session;
use crate::error::Error;

/// Rolls back when dropped.
pub(super) struct Transaction<'a> {
    session: &'a Session<'a>,
    /// Otherwise it is a savepoint in the caller's transaction.
    is_outermost: bool,
}

impl<'a> Transaction<'a> {
    /// Makes several statements read one snapshot, unless something already does.
    pub(super) fn for_snapshot(session: &'a Session<'a>) -> Result<Option<Self>, Error> {
        if !session.is_autocommit() || session.holds_snapshot() {
            return Ok(None);
        }
        session.command("BEGIN")?;
        Ok(Some(Transaction { session, is_outermost: true }))
    }

    /// Lets a write be undone after its statement has stopped, as when a returned row does not fit its type, or a
    /// constraint says ON CONFLICT FAIL.
    pub(super) fn for_write(session: &'a Session<'a>) -> Result<Self, Error> {
        let is_outermost = session.is_autocommit();
        session.command("SAVEPOINT nrc")?;
        Ok(Transaction { session, is_outermost })
    }

    pub(super) fn commit(self) -> Result<(), Error> {
        self.session.command(if self.is_outermost { "COMMIT" } else { "RELEASE nrc" })?;
        std::mem::forget(self);
        Ok(())
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // Some failures make SQLite roll back by itself.
        if self.session.is_autocommit() {
            return;
        }
        // The error that led here is the one to report.
        let _ = match self.is_outermost {
            true => self.session.command("ROLLBACK"),
            false => self.session.command("ROLLBACK TO nrc").and_then(|()| self.session.command("RELEASE nrc")),
        };
    }
}
