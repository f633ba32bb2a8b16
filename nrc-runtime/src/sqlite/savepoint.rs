//! The savepoint around a write. However a call ends, it is not left open.
//!
//! A progress handler or an interrupt stops our commands as it does any statement, and may go on doing so. Then the one
//! way out is that SQLite rolls the whole transaction back when it interrupts a statement that could write.
//!
//! A virtual table may run statements of its own inside any command, as FTS5 does to flush its index. If one is stopped,
//! the transaction may be gone, or be left unable to commit. So a command that fails halfway costs the transaction.

use super::error::{interrupted, is_only_an_interrupt, primary_code};
use super::raw::{Session, Statement};
use crate::error::Error;
use rusqlite::ffi;

const OPEN: &str = "SAVEPOINT nrc";
/// It also commits. Unlike COMMIT, it leaves the transaction open whenever it fails, which shows whether it did.
const RELEASE: &str = "RELEASE nrc";
/// Counts as a write, but in a transaction it fails at once. It takes no lock, and no authorizer is asked.
const DECOY: &str = "VACUUM /* cannot run: it is here to be interrupted */";

/// A command does all its work in this instruction. Two come before it, and one after.
const WORKING_INSTRUCTION: i32 = 3;
/// Bounds the contest with a handler that changes its mind at just the wrong moments.
const UNDO_ROUNDS: usize = 100;

/// Undoes the write when dropped.
pub(super) struct Savepoint<'a> {
    pub(super) session: &'a Session<'a>,
    /// Prepared beforehand, since nothing can be prepared during an interrupt.
    decoy: Statement<'a>,
    /// Otherwise it is in the caller's transaction.
    is_outermost: bool,
    is_open: bool,
    /// Going back to the savepoint is impossible or not enough, so the whole transaction must be undone.
    is_lost: bool,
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
    progress: Progress,
}

/// How far a command had got when it failed.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    NotBegun,
    Halfway,
    /// It was told to stop only after it had done its work.
    Done,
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
        let is_lost =
            outcome.as_ref().is_err_and(|it| it.progress == Progress::Halfway || session.is_stuck_in_interrupt());
        let is_open = is_lost || has_run(&outcome);
        let savepoint = Savepoint { session, decoy, is_outermost, is_open, is_lost, holds_changes: false };
        outcome.map(|()| savepoint).map_err(|stopped| stopped.error)
    }

    pub(super) fn commit(mut self) -> Result<(), Error> {
        let was_open = !self.is_closed();
        if let Err(Stopped { error, progress }) = run(self.session.command(RELEASE)?) {
            // The progress handler and the WAL hook can both give an error after the commit.
            let has_committed = was_open && self.is_closed() && primary_code(&error) != ffi::SQLITE_NOMEM;
            if !(if self.is_outermost { has_committed } else { progress == Progress::Done }) {
                // SQLite forgets the savepoint before it tells the virtual tables.
                self.is_lost = !self.is_outermost && progress == Progress::Halfway;
                return Err(error);
            }
        }
        if !self.is_outermost && (self.is_closed() || self.session.is_stuck_in_interrupt()) {
            self.is_lost = true;
            return Err(interrupted());
        }
        self.is_open = false;
        Ok(())
    }

    /// Some failures make SQLite roll back by itself.
    pub(super) fn is_closed(&self) -> bool {
        !self.is_open || self.session.is_autocommit()
    }

    /// Undoes the write and nothing else, if the commands are allowed to run.
    fn undo(&mut self) {
        let session = self.session;
        let command = |sql| match session.command(sql).map(run) {
            Ok(Ok(())) => Progress::Done,
            Ok(Err(stopped)) => stopped.progress,
            Err(_) => Progress::NotBegun,
        };
        if self.is_outermost || self.is_lost {
            command("ROLLBACK");
        }
        if self.is_closed() || self.is_lost {
            return;
        }
        if !self.holds_changes || command("ROLLBACK TO nrc") == Progress::Done {
            self.holds_changes = false;
            let progress = command(RELEASE);
            if !self.is_outermost {
                self.is_lost = progress == Progress::Halfway || session.is_stuck_in_interrupt();
                self.is_open = self.is_lost || progress != Progress::Done;
            }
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
        let progress = match command.take_instruction_count() {
            ..WORKING_INSTRUCTION => Progress::NotBegun,
            WORKING_INSTRUCTION if !is_refusal(&error) => Progress::Halfway,
            WORKING_INSTRUCTION => Progress::NotBegun,
            _ if is_only_an_interrupt(&error) => Progress::Done,
            _ => Progress::NotBegun,
        };
        Stopped { error, progress }
    })
}

/// Another write is under way. A late interrupt replaces the code, so only the message tells.
fn is_refusal(error: &Error) -> bool {
    error.to_string().ends_with("SQL statements in progress")
}

fn has_run(outcome: &Result<(), Stopped>) -> bool {
    matches!(outcome, Ok(()) | Err(Stopped { progress: Progress::Done, .. }))
}
