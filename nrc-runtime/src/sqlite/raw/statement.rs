//! A statement in use.

use super::cache::Slot;
use super::{Handle, Session, list, read};
use crate::cell::{Cell, Source};
use crate::error::Error;
use crate::parameters::{Parameter, Parameters};
use rusqlite::ffi;
use std::ffi::{CStr, c_int};

/// Its parameters are bound in place, so it borrows them.
pub(in crate::sqlite) struct Statement<'a> {
    session: &'a Session<'a>,
    raw: *mut ffi::sqlite3_stmt,
    /// The owner of `raw`, until the statement is dropped.
    handle: Option<Handle>,
    /// Where it goes back to in the cache.
    slot: Option<Slot>,
}

impl<'a> Statement<'a> {
    #[inline]
    pub(super) fn bind(
        session: &'a Session<'a>,
        handle: Handle,
        slot: Option<Slot>,
        parameters: &'a Parameters,
    ) -> Result<Statement<'a>, Error> {
        let raw = handle.0;
        let statement = Statement { session, raw, handle: Some(handle), slot };
        // SAFETY: the statement is live and reset. What is bound lives for `'a`, and `drop` unbinds it. The pointer of an
        // empty slice is not null, which SQLite would take for NULL.
        unsafe {
            let (kept, utf8) = (ffi::SQLITE_STATIC(), ffi::SQLITE_UTF8 as u8);
            for (at, parameter) in (1..=ffi::sqlite3_bind_parameter_count(raw)).zip(parameters.iter()) {
                session.check(match parameter {
                    Parameter::Scalar(Cell::Integer(value)) => ffi::sqlite3_bind_int64(raw, at, value),
                    Parameter::Scalar(Cell::Real(value)) => ffi::sqlite3_bind_double(raw, at, value),
                    Parameter::Scalar(Cell::Text(text)) => {
                        ffi::sqlite3_bind_text64(raw, at, text.as_ptr().cast(), text.len() as u64, kept, utf8)
                    }
                    Parameter::Scalar(Cell::Bytes(bytes)) => {
                        ffi::sqlite3_bind_blob64(raw, at, bytes.as_ptr().cast(), bytes.len() as u64, kept)
                    }
                    Parameter::Scalar(Cell::Null) => ffi::SQLITE_OK,
                    Parameter::Scalar(_) => return Err(super::failure(ffi::SQLITE_MISMATCH)),
                    Parameter::Rows(rows) => list::bind(raw, at, rows),
                })?;
            }
        }
        Ok(statement)
    }

    /// Moves to the next row, if there is one.
    #[inline]
    pub(in crate::sqlite) fn step(&mut self) -> Result<bool, Error> {
        // SAFETY: the statement is live, and no cell of the last row is still borrowed.
        match unsafe { ffi::sqlite3_step(self.raw) } {
            ffi::SQLITE_ROW => Ok(true),
            ffi::SQLITE_DONE => Ok(false),
            code => Err(self.session.error(code)),
        }
    }
}

impl Source for Statement<'_> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Cell<'_> {
        // SAFETY: the session holds the mutex, and the value stays until `step` or `drop`, which need `&mut self`.
        // Without a row or such a column, SQLite gives NULL.
        unsafe { read(ffi::sqlite3_column_value(self.raw, column as c_int)) }.expect("SQLite ran out of memory")
    }

    fn column_name(&self, column: usize) -> Option<String> {
        // SAFETY: the statement is live, and the name is copied at once.
        unsafe {
            let name = ffi::sqlite3_column_name(self.raw, column as c_int);
            (!name.is_null()).then(|| CStr::from_ptr(name).to_string_lossy().into_owned())
        }
    }
}

impl Drop for Statement<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the statement is live. `reset` only repeats the error of the last step.
        unsafe {
            ffi::sqlite3_reset(self.raw);
            ffi::sqlite3_clear_bindings(self.raw);
        }
        if let (Some(slot), Some(handle)) = (self.slot, self.handle.take()) {
            self.session.cache.keep(slot, handle);
        }
    }
}
