//! All the unsafe code of nrc: statements, their cache and Rust collections, over SQLite's C interface.
//!
//! rusqlite does not expose its statements, so it could not read a column in one call, and its cache is small and
//! belongs to the user. Everything here rests on these facts:
//!
//! - A [`Session`] borrows the `Connection`, which is not `Sync`, so the handle stays open and on this thread.
//! - A session holds the connection's mutex, if it has one, which makes the values of columns "protected".
//! - A statement in use is out of the cache, and borrows what is bound to it until it clears its bindings.
//! - The user's code may run in any call into SQLite, and between rows, and may run queries. So no borrow of the
//!   cache's contents lasts across such a call.
//! - SQLite may disconnect the cache's anchor in any call: after a failed close, `sqlite3_deserialize` or
//!   `sqlite3_drop_modules`. That finalizes the idle statements, but a slot stands for one text for good.
//! - SQLite notices a stale statement itself, after a change of schema or authorizer, a restore or a DETACH. The
//!   exception is in [`deserialized`].
//! - A Rust collection is found by the address of a bound blob, which SQL cannot forge.
//!
//! Unsafe code of the user's must in turn leave alone what is not its own: the statements that `sqlite3_next_stmt`
//! shows it, and the client data named `nrc_…`. Nor may it close the connection, or replace a database that is being
//! read, from inside a query.

mod cache;
mod deserialized;
pub(super) mod ffi;
mod list;
mod list_table;
mod statement;

pub(super) use statement::Statement;

use super::looks::Seen;
use super::program::Program;
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::Parameters;
use crate::error::{Error, ErrorKind};
use cache::{Cache, Planning};
use rusqlite::Connection;
use std::ffi::{CStr, CString, c_int};
use std::ptr;

/// The use of a connection for one call.
pub(super) struct Session<'a> {
    conn: &'a Connection,
    db: *mut ffi::sqlite3,
    cache: &'a Cache,
    _lock: Lock,
}

/// Null, which SQLite ignores, if the connection has no mutex.
struct Lock(*mut ffi::sqlite3_mutex);

impl Drop for Lock {
    fn drop(&mut self) {
        // SAFETY: this thread entered the mutex, and the connection that owns it is still borrowed.
        unsafe { ffi::sqlite3_mutex_leave(self.0) };
    }
}

impl<'a> Session<'a> {
    #[inline]
    pub(super) fn open(conn: &'a Connection) -> Result<Session<'a>, Error> {
        // SAFETY: the handle is open for `'a`, and its mutex is recursive.
        unsafe {
            let db = conn.handle();
            let lock = Lock(ffi::sqlite3_db_mutex(db));
            ffi::sqlite3_mutex_enter(lock.0);
            let session = Session { conn, db, cache: Cache::of(db)?, _lock: lock };
            if deserialized::has_gone_unnoticed(db) {
                session.cache.release();
                session.check(list_table::register(db))?;
            }
            Ok(session)
        }
    }

    /// The statement for this text, which the connection keeps for next time.
    #[inline]
    pub(super) fn cached<'s>(&'s self, sql: &'static str, parameters: &'s Parameters) -> Result<Statement<'s>, Error> {
        let (slot, kept) = self.cache.take(sql, Planning::Renewed);
        let handle = match kept {
            Some(handle) => handle,
            None => {
                let handle = self.prepare_to_keep(sql, Planning::Renewed)?;
                // By now SQLite has read the file's encoding.
                self.require_utf8()?;
                handle
            }
        };
        Statement::bind(self, handle, Some(slot), parameters)
    }

    /// A kept statement that only ever runs as its [`Statement::program`] says. Where SQLite would prepare another
    /// again, this one fails with `SQLITE_SCHEMA` before it does anything, and is not kept.
    #[inline]
    pub(super) fn fixed<'s>(&'s self, sql: &'static str, parameters: &'s Parameters) -> Result<Statement<'s>, Error> {
        let (slot, kept) = self.cache.take(sql, Planning::Fixed);
        let handle = match kept {
            Some(handle) => handle,
            None => {
                let mut handle = self.prepare_to_keep(sql, Planning::Fixed)?;
                handle.program = Program::of(self, sql)?;
                self.require_utf8()?;
                handle
            }
        };
        Statement::bind(self, handle, Some(slot), parameters)
    }

    /// A kept statement that has no parameters and reads no text.
    pub(super) fn command(&self, sql: &'static str) -> Result<Statement<'_>, Error> {
        let (slot, kept) = self.cache.take(sql, Planning::Renewed);
        let handle = kept.map_or_else(|| self.prepare_to_keep(sql, Planning::Renewed), Ok)?;
        Ok(Statement::new(self, handle, Some(slot)))
    }

    /// Two commands. The first is as a [`fixed`](Self::fixed) statement, and if it runs, the second is not stale.
    pub(super) fn command_pair(&self, first: &'static str, second: &'static str) -> Result<[Statement<'_>; 2], Error> {
        let (slot, kept) = self.cache.take(first, Planning::Fixed);
        let handle = match kept {
            Some(handle) => handle,
            None => {
                drop(self.cache.take(second, Planning::Renewed));
                self.prepare_to_keep(first, Planning::Fixed)?
            }
        };
        Ok([Statement::new(self, handle, Some(slot)), self.command(second)?])
    }

    pub(super) fn uncached<'s>(&'s self, sql: &str, parameters: &'s Parameters) -> Result<Statement<'s>, Error> {
        Statement::bind(self, self.prepare(sql, Planning::Renewed)?, None, parameters)
    }

    /// In UTF-16, SQLite would order and measure text differently from Rust.
    #[cold]
    fn require_utf8(&self) -> Result<(), Error> {
        let none = Parameters::new();
        let mut probe = self.uncached("SELECT octet_length('a')", &none)?;
        if probe.step()? && probe.cell(0) == Cell::Integer(1) {
            return Ok(());
        }
        let words = "the database holds its text as UTF-16; dump it and load it into a new one, which is UTF-8";
        Err(Error::new(ErrorKind::SchemaMismatch, words, None))
    }

    #[cold]
    fn prepare_to_keep(&self, sql: &str, planning: Planning) -> Result<Handle, Error> {
        let handle = self.prepare(sql, planning)?;
        // Preparing is when SQLite gets round to disconnecting an old anchor.
        self.cache.anchor(self);
        Ok(handle)
    }

    fn prepare(&self, sql: &str, planning: Planning) -> Result<Handle, Error> {
        let sql =
            CString::new(super::ascii_case::keep(self, sql)?.as_bytes()).map_err(|_| failure(ffi::SQLITE_MISUSE))?;
        let attempt = || {
            let (text, flags, mut raw) = (sql.as_ptr(), ffi::SQLITE_PREPARE_PERSISTENT, ptr::null_mut());
            // SAFETY: the connection is open, and the text ends in NUL.
            self.check(unsafe {
                match planning {
                    Planning::Renewed => ffi::sqlite3_prepare_v3(self.db, text, -1, flags, &mut raw, ptr::null_mut()),
                    Planning::Fixed => ffi::sqlite3_prepare(self.db, text, -1, &mut raw, ptr::null_mut()),
                }
            })?;
            // Text without a statement gives null.
            if raw.is_null() { Err(failure(ffi::SQLITE_MISUSE)) } else { Ok(Handle { raw, program: Program::UNKNOWN }) }
        };
        let mut prepared = attempt().or_else(|error| self.restore_list_table(error).and_then(|()| attempt()));
        // SQLite names one missing function at a time.
        while let Err(error) = prepared {
            if let Err(error) = super::functions::register_if_missed(self.conn, error) {
                super::functions::register_if_masked(self.conn, &sql.to_string_lossy(), error)?;
                return attempt();
            }
            prepared = attempt();
        }
        prepared
    }

    /// What this connection has seen of its columns' forms.
    pub(super) fn seen(&self) -> &Seen {
        &self.cache.seen
    }

    /// Mends the error that follows `sqlite3_drop_modules`, and gives any other back.
    #[cold]
    fn restore_list_table(&self, error: Error) -> Result<(), Error> {
        if error.to_string().strip_prefix("no such table: ") != list_table::NAME.to_str().ok() {
            return Err(error);
        }
        // SAFETY: the connection is open.
        self.check(unsafe { list_table::register(self.db) })
    }

    pub(super) fn is_autocommit(&self) -> bool {
        self.conn.is_autocommit()
    }

    /// Whether any statement is under way. It looks at each one that the connection has.
    pub(super) fn has_open_statement(&self) -> bool {
        self.conn.is_busy()
    }

    /// The rows that the last write changed itself; 0 if SQLite undid it.
    pub(super) fn changes(&self) -> u64 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_changes64(self.db) }.cast_unsigned()
    }

    pub(super) fn total_changes(&self) -> u64 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_total_changes64(self.db) }.cast_unsigned()
    }

    /// Whether a transaction, or a statement under way, has begun to read any database.
    pub(super) fn holds_snapshot(&self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_txn_state(self.db, ptr::null()) != ffi::SQLITE_TXN_NONE }
    }

    pub(super) fn holds_write_lock(&self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_txn_state(self.db, ptr::null()) == ffi::SQLITE_TXN_WRITE }
    }

    /// Stops every statement, until none is under way.
    pub(super) fn interrupt(&self) {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_interrupt(self.db) };
    }

    /// Whether an interrupt will refuse even COMMIT and ROLLBACK. An open blob counts as a statement under way, and an
    /// R*Tree keeps one until the transaction ends.
    #[inline]
    pub(super) fn is_stuck_in_interrupt(&self) -> bool {
        // SAFETY: the connection is open.
        let is_interrupted = unsafe { ffi::sqlite3_is_interrupted(self.db) } != 0;
        is_interrupted && !self.is_autocommit() && self.has_open_blob()
    }

    #[cold]
    fn has_open_blob(&self) -> bool {
        // SAFETY: the connection is open, and no statement is finalized during the walk.
        unsafe {
            let after = |raw| Some(ffi::sqlite3_next_stmt(self.db, raw)).filter(|next| !next.is_null());
            // A blob's statement has no text.
            std::iter::successors(after(ptr::null_mut()), |&raw| after(raw))
                .any(|raw| ffi::sqlite3_stmt_busy(raw) != 0 && ffi::sqlite3_sql(raw).is_null())
        }
    }

    /// The collation that a column of a table declares, or BINARY.
    pub(super) fn collation(&self, table: &str, column: &str) -> Result<String, Error> {
        let name = |name| CString::new(name).map_err(|_| failure(ffi::SQLITE_MISUSE));
        let (table, column, mut collation) = (name(table)?, name(column)?, ptr::null());
        // SAFETY: the connection is open, and the answers that are not wanted may be null. The name, which is never
        // null, is copied before the next call.
        unsafe {
            self.check(ffi::sqlite3_table_column_metadata(
                self.db,
                ptr::null(),
                table.as_ptr(),
                column.as_ptr(),
                ptr::null_mut(),
                &mut collation,
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null_mut(),
            ))?;
            Ok(CStr::from_ptr(collation).to_string_lossy().into_owned())
        }
    }

    #[inline]
    fn check(&self, code: c_int) -> Result<(), Error> {
        if code == ffi::SQLITE_OK { Ok(()) } else { Err(self.error(code)) }
    }

    /// The error of the call that has just returned this code.
    #[cold]
    fn error(&self, returned: c_int) -> Error {
        // SAFETY: the connection is open, and the message, which is never null, is copied before the next call.
        let (code, words) = unsafe {
            (ffi::sqlite3_extended_errcode(self.db), CStr::from_ptr(ffi::sqlite3_errmsg(self.db)).to_string_lossy())
        };
        if code & 0xff != returned & 0xff {
            return failure(returned);
        }
        rusqlite::Error::SqliteFailure(ffi::Error::new(code), Some(words.into_owned())).into()
    }
}

#[cold]
fn failure(code: c_int) -> Error {
    rusqlite::Error::SqliteFailure(ffi::Error::new(code), None).into()
}

/// Owns a prepared statement. It is dropped before its connection closes.
struct Handle {
    raw: *mut ffi::sqlite3_stmt,
    /// Known only for a fixed statement.
    program: Program,
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: nothing else refers to the statement.
        unsafe { ffi::sqlite3_finalize(self.raw) };
    }
}

/// Checks text. On short ASCII, `from_utf8` alone takes several times as long.
#[inline]
pub(crate) fn utf8(bytes: &[u8]) -> Option<&str> {
    // SAFETY: ASCII is UTF-8.
    if bytes.is_ascii() { Some(unsafe { str::from_utf8_unchecked(bytes) }) } else { str::from_utf8(bytes).ok() }
}

/// `None` if SQLite ran out of memory.
///
/// # Safety
///
/// `value` must be protected, and stay as it is for `'a`.
#[inline(always)]
unsafe fn read<'a>(value: *mut ffi::sqlite3_value) -> Option<Cell<'a>> {
    // SAFETY: each accessor matches the value's type, so a second read moves nothing; the length is asked for last.
    unsafe {
        let bytes = |start: *const u8| match usize::try_from(ffi::sqlite3_value_bytes(value)).ok()? {
            0 => Some(&[][..]),
            length => (!start.is_null()).then(|| std::slice::from_raw_parts(start, length)),
        };
        Some(match ffi::sqlite3_value_type(value) {
            ffi::SQLITE_INTEGER => Cell::Integer(ffi::sqlite3_value_int64(value)),
            ffi::SQLITE_FLOAT => Cell::Real(ffi::sqlite3_value_double(value)),
            ffi::SQLITE_TEXT => {
                Cell::Text(bytes(ptr::NonNull::new(ffi::sqlite3_value_text(value).cast_mut())?.as_ptr())?)
            }
            ffi::SQLITE_BLOB => Cell::Bytes(bytes(ffi::sqlite3_value_blob(value).cast())?),
            _ => Cell::Null,
        })
    }
}
