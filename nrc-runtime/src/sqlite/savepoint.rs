//! The savepoint around a write. However a call ends, it is not left open.
//!
//! A progress handler or an interrupt stops our commands as it does any statement, and may go on doing so. Then the one
//! way out is that SQLite rolls the whole transaction back when it interrupts a statement that could write.

use super::error::{is_only_an_interrupt, primary_code};
use super::raw::{Session, Statement};
use crate::error::Error;
use rusqlite::ffi;

const OPEN: &str = "SAVEPOINT nrc";
/// It also commits. Unlike COMMIT, it leaves the transaction open whenever it fails, which shows whether it did.
const RELEASE: &str = "RELEASE nrc";
/// Counts as a write, but in a transaction it fails at once. It takes no lock, and no authorizer is asked.
const DECOY: &str = "VACUUM /* cannot run: it is here to be interrupted */";

/// A command can be stopped only within its first instructions, or after it has ended.
const PROLOGUE: i32 = 2;
/// Bounds the contest with a handler that changes its mind at just the wrong moments.
const UNDO_ROUNDS: usize = 100;

/// Undoes the write when dropped.
pub(super) struct Savepoint<'a> {
    session: &'a Session<'a>,
    /// Prepared beforehand, since nothing can be prepared during an interrupt.
    decoy: Statement<'a>,
    /// Otherwise it is in the caller's transaction.
    is_outermost: bool,
    is_open: bool,
    /// If there is nothing to undo it is only released, as ROLLBACK TO can end the caller's open statements.
    pub(super) holds_changes: bool,
}

/// Why there can be no savepoint.
pub(super) enum Obstacle {
    OpenWrite,
    Authorizer,
}

struct Stopped {
    error: Error,
    /// The command had done its work before it was told to stop.
    has_run: bool,
}

impl<'a> Savepoint<'a> {
    pub(super) fn open(session: &'a Session<'a>) -> Result<Result<Self, Obstacle>, Error> {
        match while_stale(|| Savepoint::try_open(session)) {
            // An authorizer can also turn the command into one that does nothing.
            Ok(_) if session.is_autocommit() => Ok(Err(Obstacle::Authorizer)),
            Ok(savepoint) => Ok(Ok(savepoint)),
            Err(error) => match primary_code(&error) {
                // The command takes no lock, so this is not about another connection.
                ffi::SQLITE_BUSY => Ok(Err(Obstacle::OpenWrite)),
                ffi::SQLITE_AUTH => Ok(Err(Obstacle::Authorizer)),
                _ => Err(error),
            },
        }
    }

    fn try_open(session: &'a Session<'a>) -> Result<Self, Error> {
        let is_outermost = session.is_autocommit();
        let [open, decoy] = session.command_pair(OPEN, DECOY)?;
        let outcome = run(open);
        let savepoint = Savepoint { session, decoy, is_outermost, is_open: has_run(&outcome), holds_changes: false };
        outcome.map(|()| savepoint).map_err(|stopped| stopped.error)
    }

    pub(super) fn commit(mut self) -> Result<(), Error> {
        let was_open = !self.is_closed();
        if let Err(Stopped { error, has_run }) = run(self.session.command(RELEASE)?) {
            // The progress handler and the WAL hook can both give an error after the commit.
            let has_committed = was_open && self.is_closed() && primary_code(&error) != ffi::SQLITE_NOMEM;
            if !(if self.is_outermost { has_committed } else { has_run }) {
                return Err(error);
            }
        }
        self.is_open = false;
        Ok(())
    }

    /// Some failures make SQLite roll back by itself.
    fn is_closed(&self) -> bool {
        !self.is_open || self.session.is_autocommit()
    }

    /// Undoes the write and nothing else, if the commands are allowed to run.
    fn undo(&mut self) {
        let session = self.session;
        let command = |sql| session.command(sql).is_ok_and(|command| has_run(&run(command)));
        if self.is_outermost {
            command("ROLLBACK");
        }
        if !self.is_closed() && (!self.holds_changes || command("ROLLBACK TO nrc")) {
            self.holds_changes = false;
            self.is_open = !command(RELEASE) || self.is_outermost;
        }
    }

    /// Has the decoy interrupted, if need be by ourselves.
    fn abandon_transaction(&mut self, interrupts: bool) {
        // An interrupt lasts only while some statement is under way.
        let _under_way = interrupts.then(|| {
            let mut statement = self.session.command("SELECT 1").ok()?;
            statement.step().ok()?;
            self.session.interrupt();
            Some(statement)
        });
        // Outside a transaction the decoy would run.
        if !self.session.is_autocommit() {
            let _ = self.decoy.step();
        }
    }
}

impl Drop for Savepoint<'_> {
    fn drop(&mut self) {
        // The error that led here is the one to report.
        for round in 0..UNDO_ROUNDS {
            if self.is_closed() {
                return;
            }
            // A passing interrupt should not cost the caller's transaction, so the gentle way gets several tries first.
            if round < 3 || round % 2 == 0 {
                self.undo();
            } else {
                self.abandon_transaction(round > 3);
            }
        }
    }
}

/// Repeats an attempt on a fixed statement for as long as that turns out to be stale.
#[inline]
pub(super) fn while_stale<T>(mut attempt: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
    /// As many as SQLite makes for other statements.
    const RETRIES: usize = 50;
    let mut retries = 0..RETRIES;
    loop {
        match attempt() {
            Err(error) if primary_code(&error) == ffi::SQLITE_SCHEMA && retries.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

fn run(mut command: Statement<'_>) -> Result<(), Stopped> {
    // Counting from zero also keeps a handler with any longer period from being called.
    command.take_instruction_count();
    command.step().map(drop).map_err(|error| {
        let has_run = is_only_an_interrupt(&error) && command.take_instruction_count() > PROLOGUE;
        Stopped { error, has_run }
    })
}

fn has_run(outcome: &Result<(), Stopped>) -> bool {
    matches!(outcome, Ok(()) | Err(Stopped { has_run: true, .. }))
}
