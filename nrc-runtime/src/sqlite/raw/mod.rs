//! All the unsafe code of nrc: statements, their cache and Rust collections, over SQLite's C interface.
//!
//! rusqlite does not expose its statements, so it could not read a column in one call, and its cache is small and
//! belongs to the user. Everything here rests on three facts:
//!
//! - A [`Session`] borrows the `Connection`, which is not `Sync`, so the handle stays open and on this thread.
//! - A session holds the connection's mutex, if it has one, which makes the values of columns "protected".
//! - A statement in use is out of the cache, and borrows what is bound to it until it clears its bindings.

mod cache;
mod list;
mod list_table;
mod statement;

pub(super) use statement::Statement;

use crate::cell::{Cell, Source};
use crate::error::{Error, ErrorKind};
use crate::parameters::Parameters;
use cache::Cache;
use rusqlite::{Connection, ffi};
use std::ffi::{CStr, c_int};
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
            Ok(Session { conn, db, cache: Cache::of(db)?, _lock: lock })
        }
    }

    /// The statement for this text, which the connection keeps for next time.
    #[inline]
    pub(super) fn cached<'s>(&'s self, sql: &'static str, parameters: &'s Parameters) -> Result<Statement<'s>, Error> {
        let (slot, kept) = self.cache.take(sql);
        let handle = match kept {
            Some(handle) => handle,
            None => {
                let handle = self.prepare_to_keep(sql)?;
                // By now SQLite has read the file's encoding.
                self.require_utf8()?;
                handle
            }
        };
        Statement::bind(self, handle, Some(slot), parameters)
    }

    /// Runs a statement that starts or ends a transaction.
    pub(super) fn command(&self, sql: &'static str) -> Result<(), Error> {
        let (slot, kept) = self.cache.take(sql);
        let handle = kept.map_or_else(|| self.prepare_to_keep(sql), Ok)?;
        Statement::bind(self, handle, Some(slot), &Parameters::new())?.step().map(drop)
    }

    pub(super) fn uncached<'s>(&'s self, sql: &str, parameters: &'s Parameters) -> Result<Statement<'s>, Error> {
        Statement::bind(self, self.prepare(sql)?, None, parameters)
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
    fn prepare_to_keep(&self, sql: &str) -> Result<Handle, Error> {
        self.cache.anchor(self);
        self.prepare(sql)
    }

    fn prepare(&self, sql: &str) -> Result<Handle, Error> {
        let length = c_int::try_from(sql.len()).map_err(|_| failure(ffi::SQLITE_TOOBIG))?;
        let (flags, mut statement) = (ffi::SQLITE_PREPARE_PERSISTENT, ptr::null_mut());
        // SAFETY: the connection is open, and `sql` has `length` bytes.
        let code = unsafe {
            ffi::sqlite3_prepare_v3(self.db, sql.as_ptr().cast(), length, flags, &mut statement, ptr::null_mut())
        };
        self.check(code)?;
        // Text without a statement gives null.
        if statement.is_null() { Err(failure(ffi::SQLITE_MISUSE)) } else { Ok(Handle(statement)) }
    }

    pub(super) fn is_autocommit(&self) -> bool {
        self.conn.is_autocommit()
    }

    /// Whether a transaction, or a statement under way, has begun to read the main database.
    pub(super) fn holds_snapshot(&self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_txn_state(self.db, c"main".as_ptr()) != ffi::SQLITE_TXN_NONE }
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
struct Handle(*mut ffi::sqlite3_stmt);

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: nothing else refers to the statement.
        unsafe { ffi::sqlite3_finalize(self.0) };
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
