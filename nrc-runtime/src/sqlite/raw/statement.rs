//! A statement in use.

use super::cache::Slot;
use super::ffi;
use super::{Handle, Session, list, read};
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::{Parameter, Parameters};
use crate::error::Error;
use crate::sqlite::program::Program;
use std::ffi::{CStr, c_int};

/// Its parameters are bound in place, so it borrows them.
pub(in crate::sqlite) struct Statement<'a> {
    session: &'a Session<'a>,
    raw: *mut ffi::sqlite3_stmt,
    /// The owner of `raw`, until the statement is dropped.
    handle: Option<Handle>,
    /// Where it goes back to in the cache.
    slot: Option<Slot>,
    has_given_a_row: bool,
}

impl<'a> Statement<'a> {
    #[inline]
    pub(super) fn new(session: &'a Session<'a>, handle: Handle, slot: Option<Slot>) -> Statement<'a> {
        Statement { session, raw: handle.raw, handle: Some(handle), slot, has_given_a_row: false }
    }

    #[inline]
    pub(super) fn bind(
        session: &'a Session<'a>,
        handle: Handle,
        slot: Option<Slot>,
        parameters: &'a Parameters,
    ) -> Result<Statement<'a>, Error> {
        let (raw, statement) = (handle.raw, Statement::new(session, handle, slot));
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
                    Parameter::Rows(rows) => list::bind(raw, at, session.cache.lists(), rows),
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
            ffi::SQLITE_ROW => {
                self.has_given_a_row = true;
                Ok(true)
            }
            ffi::SQLITE_DONE => Ok(false),
            code => self.fail(code),
        }
    }

    #[cold]
    fn fail(&mut self, returned: c_int) -> Result<bool, Error> {
        let error = self.take_error(returned);
        if self.has_given_a_row {
            return Err(error);
        }
        self.session.restore_list_table(error)?;
        // SAFETY: as in `step`.
        match unsafe { ffi::sqlite3_step(self.raw) } {
            code @ (ffi::SQLITE_ROW | ffi::SQLITE_DONE) => Ok(code == ffi::SQLITE_ROW),
            code => Err(self.take_error(code)),
        }
    }

    /// Resets the statement, which is when a fixed one tells how it failed.
    fn take_error(&mut self, returned: c_int) -> Error {
        let general = self.session.error(returned);
        // SAFETY: the statement is live, and no cell is borrowed.
        let code = unsafe { ffi::sqlite3_reset(self.raw) };
        if !self.slot.is_some_and(Slot::is_fixed) || code == ffi::SQLITE_OK {
            return general;
        }
        if code == ffi::SQLITE_SCHEMA {
            self.slot = None;
        }
        self.session.error(code)
    }

    pub(in crate::sqlite) fn program(&self) -> Program {
        self.handle.as_ref().map_or(Program::UNKNOWN, |handle| handle.program)
    }

    pub(in crate::sqlite) fn is_read_only(&self) -> bool {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_stmt_readonly(self.raw) != 0 }
    }

    pub(in crate::sqlite) fn has_columns(&self) -> bool {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_column_count(self.raw) > 0 }
    }

    /// The instructions run since the last call. SQLite times the progress handler by the same count.
    pub(in crate::sqlite) fn take_instruction_count(&mut self) -> c_int {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_stmt_status(self.raw, ffi::SQLITE_STMTSTATUS_VM_STEP, 1) }
    }

    /// Drops the statement without keeping it for next time.
    pub(in crate::sqlite) fn discard(mut self) {
        self.slot = None;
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
