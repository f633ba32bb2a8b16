//! What a write can leave behind when it fails, read from its bytecode. Only that shows the triggers and the conflict
//! clauses that the live database has.

use super::error::primary_code;
use super::raw::Session;
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::Parameters;
use crate::contract::plan::Effect;
use crate::error::Error;
use rusqlite::ffi;

#[derive(Clone, Copy, Default)]
pub(super) struct Program {
    /// RAISE(FAIL) or ON CONFLICT FAIL can stop it, and those keep what it has done so far.
    pub(super) says_fail: bool,
    /// The actions of foreign keys count as triggers.
    has_triggers: bool,
    /// An insert does so for ON CONFLICT REPLACE.
    deletes: bool,
    pub(super) triggers_write: bool,
    /// SQLite expects that it may abort, and so can undo it after any error.
    pub(super) is_undoable: bool,
    /// A sum can overflow without SQLite expecting it.
    sums: bool,
}

/// The second operand of an instruction that halts.
const ON_ERROR_ABORT: i64 = 2;
const ON_ERROR_FAIL: i64 = 3;

impl Program {
    /// Assumes the worst.
    pub(super) const UNKNOWN: Program = Program {
        says_fail: true,
        has_triggers: true,
        deletes: true,
        triggers_write: true,
        is_undoable: false,
        sums: true,
    };

    #[cold]
    pub(super) fn of(session: &Session<'_>, sql: &str) -> Result<Program, Error> {
        match Program::list(session, sql) {
            Err(error) if primary_code(&error) == ffi::SQLITE_INTERRUPT => Err(error),
            listed => Ok(listed.ok().flatten().unwrap_or(Program::UNKNOWN)),
        }
    }

    /// Whether an error can leave some of its changes in place.
    #[inline]
    pub(super) fn can_stop_halfway(self, effect: Effect) -> bool {
        // A row is checked before it is stored.
        let is_one_change = effect == Effect::WriteOne && !self.has_triggers && !self.deletes;
        !is_one_change && (self.says_fail || self.sums && !self.is_undoable)
    }

    /// `None` if the listing is not as expected.
    fn list(session: &Session<'_>, sql: &str) -> Result<Option<Program>, Error> {
        let none = Parameters::new();
        let mut listing = session.uncached(&format!("EXPLAIN {sql}"), &none)?;
        let (mut program, mut halts) = (Program::default(), false);
        while listing.step()? {
            let [Cell::Integer(address), Cell::Text(opcode), Cell::Integer(p1), Cell::Integer(p2), p4] =
                [0, 1, 2, 3, 5].map(|at| listing.cell(at))
            else {
                return Ok(None);
            };
            // The triggers follow the main program, each with addresses of its own.
            program.has_triggers |= halts && address == 0;
            match opcode {
                b"Halt" | b"HaltIfNull" => {
                    halts = true;
                    program.says_fail |= p1 != 0 && p2 == ON_ERROR_FAIL;
                    program.is_undoable |= p1 != 0 && p2 == ON_ERROR_ABORT;
                }
                b"Function" | b"PureFunc" => program.is_undoable = true,
                b"OpenWrite" | b"VUpdate" | b"Clear" => program.triggers_write |= program.has_triggers,
                b"Delete" | b"IdxDelete" => program.deletes = true,
                b"AggStep" => program.sums |= matches!(p4, Cell::Text(name) if name.starts_with(b"sum(")),
                _ => {}
            }
        }
        Ok(halts.then_some(program))
    }
}
