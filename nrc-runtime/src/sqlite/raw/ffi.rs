//! SQLite's C interface. For a system library, rusqlite's bindings may stop at SQLite 3.14, so what is newer is
//! declared here.

pub use rusqlite::ffi::*;
use std::ffi::{c_char, c_int, c_uint, c_void};

pub const SQLITE_CONSTRAINT_DATATYPE: c_int = SQLITE_CONSTRAINT | 12 << 8;
pub const SQLITE_FCNTL_SIZE_LIMIT: c_int = 36;
pub const SQLITE_INDEX_CONSTRAINT_IS: c_int = 72;
pub const SQLITE_PREPARE_PERSISTENT: c_uint = 1;
pub const SQLITE_TXN_NONE: c_int = 0;
pub const SQLITE_TXN_WRITE: c_int = 2;

unsafe extern "C" {
    pub fn sqlite3_changes64(db: *mut sqlite3) -> i64;
    pub fn sqlite3_total_changes64(db: *mut sqlite3) -> i64;
    pub fn sqlite3_db_name(db: *mut sqlite3, position: c_int) -> *const c_char;
    pub fn sqlite3_is_interrupted(db: *mut sqlite3) -> c_int;
    pub fn sqlite3_txn_state(db: *mut sqlite3, schema: *const c_char) -> c_int;
    pub fn sqlite3_vtab_collation(info: *mut sqlite3_index_info, constraint: c_int) -> *const c_char;
    pub fn sqlite3_get_clientdata(db: *mut sqlite3, name: *const c_char) -> *mut c_void;
    pub fn sqlite3_set_clientdata(
        db: *mut sqlite3,
        name: *const c_char,
        data: *mut c_void,
        destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    ) -> c_int;
    /// Every SQLite has it, but rusqlite's bindings leave it out.
    pub fn sqlite3_prepare(
        db: *mut sqlite3,
        sql: *const c_char,
        length: c_int,
        statement: *mut *mut sqlite3_stmt,
        tail: *mut *const c_char,
    ) -> c_int;
    pub fn sqlite3_prepare_v3(
        db: *mut sqlite3,
        sql: *const c_char,
        length: c_int,
        flags: c_uint,
        statement: *mut *mut sqlite3_stmt,
        tail: *mut *const c_char,
    ) -> c_int;
}
