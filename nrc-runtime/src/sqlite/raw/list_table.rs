//! `nrc_rows(?n)`: a Rust collection as a table, with the columns `c0`, `c1`… and its positions as `rowid`.

use super::ffi;
use super::list::{BLOB, Chain, List, Position, SCAN};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

pub(super) const NAME: &CStr = c"nrc_rows";
/// The compiler's `limits::LIST_COLUMNS`. The argument is a hidden column after these.
const COLUMNS: c_int = 256;
const ROWID: c_int = -1;
/// Statements are planned once for collections of any size. At this guess SQLite starts a join from the collection if
/// the other side has an index, and otherwise builds one or looks rows up in the collection.
const GUESSED_ROWS: i64 = 200;

/// Without `xCreate` it is a table of its own name.
pub(super) const MODULE_METHODS: ffi::sqlite3_module = ffi::sqlite3_module {
    iVersion: 1,
    xConnect: Some(connect),
    xBestIndex: Some(best_index),
    xDisconnect: Some(disconnect),
    xOpen: Some(open),
    xClose: Some(close),
    xFilter: Some(filter),
    xNext: Some(next),
    xEof: Some(eof),
    xColumn: Some(column),
    xRowid: Some(rowid),
    // SAFETY: the other fields are optional functions.
    ..unsafe { std::mem::zeroed() }
};

static MODULE: ffi::sqlite3_module = MODULE_METHODS;

/// # Safety
///
/// `db` must be open.
pub(super) unsafe fn register(db: *mut ffi::sqlite3) -> c_int {
    // SAFETY: as the caller promises, and the module is static.
    unsafe { ffi::sqlite3_create_module_v2(db, NAME.as_ptr(), &MODULE, ptr::null_mut(), None) }
}

#[repr(C)]
struct Table {
    base: ffi::sqlite3_vtab,
    db: *mut ffi::sqlite3,
}

#[repr(C)]
struct Cursor<'a> {
    base: ffi::sqlite3_vtab_cursor,
    /// Not null while rows are left.
    list: *mut List<'a>,
    at: Position,
}

unsafe extern "C" fn connect(
    db: *mut ffi::sqlite3,
    _: *mut c_void,
    _: c_int,
    _: *const *const c_char,
    table: *mut *mut ffi::sqlite3_vtab,
    _: *mut *mut c_char,
) -> c_int {
    let columns: String = (0..COLUMNS).map(|column| format!("c{column}, ")).collect();
    let sql = CString::new(format!("CREATE TABLE list({columns}list HIDDEN)")).unwrap_or_default();
    // SAFETY: SQLite passes its connection and a place for the table, whose base starts as zeros.
    unsafe {
        let code = ffi::sqlite3_declare_vtab(db, sql.as_ptr());
        if code == ffi::SQLITE_OK {
            *table = Box::into_raw(Box::new(Table { base: std::mem::zeroed(), db })).cast();
        }
        code
    }
}

unsafe extern "C" fn disconnect(table: *mut ffi::sqlite3_vtab) -> c_int {
    // SAFETY: this is the box of `connect`.
    drop(unsafe { Box::from_raw(table.cast::<Table>()) });
    ffi::SQLITE_OK
}

unsafe extern "C" fn best_index(_: *mut ffi::sqlite3_vtab, info: *mut ffi::sqlite3_index_info) -> c_int {
    // SAFETY: the arrays of `info` have the lengths that it states.
    unsafe {
        let equalities = (0..(*info).nConstraint).filter_map(|at| {
            let constraint = &*(*info).aConstraint.add(at as usize);
            let is_equality =
                matches!(constraint.op.into(), ffi::SQLITE_INDEX_CONSTRAINT_EQ | ffi::SQLITE_INDEX_CONSTRAINT_IS);
            let by_bytes =
                || CStr::from_ptr(ffi::sqlite3_vtab_collation(info, at)).to_bytes().eq_ignore_ascii_case(b"BINARY");
            (constraint.usable != 0 && is_equality && by_bytes()).then_some((constraint.iColumn, at as usize))
        });
        let (arguments, lookups): (Vec<_>, Vec<_>) = equalities.partition(|(column, _)| *column == COLUMNS);
        let Some(&(_, argument)) = arguments.first() else { return ffi::SQLITE_CONSTRAINT };
        let info = &mut *info;
        *info.aConstraintUsage.add(argument) = ffi::sqlite3_index_constraint_usage { argvIndex: 1, omit: 1 };
        (info.idxNum, info.estimatedRows, info.estimatedCost) = (SCAN, GUESSED_ROWS, GUESSED_ROWS as f64);
        if let Some((column, at)) = lookups.into_iter().min() {
            (*info.aConstraintUsage.add(at)).argvIndex = 2;
            let cost = if column == ROWID { 1.0 } else { GUESSED_ROWS as f64 / 2.0 };
            (info.idxNum, info.estimatedRows, info.estimatedCost) = (column, 1, cost);
        }
        let order = (info.nOrderBy == 1).then(|| &*info.aOrderBy);
        info.orderByConsumed = order.is_some_and(|order| order.iColumn == ROWID && order.desc == 0).into();
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn open(_: *mut ffi::sqlite3_vtab, cursor: *mut *mut ffi::sqlite3_vtab_cursor) -> c_int {
    // SAFETY: SQLite passes a place for the cursor, and zeros are a cursor at its end.
    unsafe { *cursor = Box::into_raw(Box::<Cursor<'_>>::new(std::mem::zeroed())).cast() };
    ffi::SQLITE_OK
}

unsafe extern "C" fn close(cursor: *mut ffi::sqlite3_vtab_cursor) -> c_int {
    // SAFETY: this is the box of `open`.
    drop(unsafe { Box::from_raw(cursor.cast::<Cursor<'_>>()) });
    ffi::SQLITE_OK
}

unsafe extern "C" fn filter(
    cursor: *mut ffi::sqlite3_vtab_cursor,
    plan: c_int,
    _: *const c_char,
    count: c_int,
    arguments: *mut *mut ffi::sqlite3_value,
) -> c_int {
    // SAFETY: the cursor is from `open`, and `best_index` asked for one or two arguments. A list stays bound while a
    // cursor of its statement is open.
    unsafe {
        let Cursor { base, list, at } = &mut *cursor.cast();
        *at = Position::default();
        let blob = ffi::sqlite3_value_blob(*arguments);
        if list.is_null() || !ptr::addr_eq(*list, blob) {
            let chain = Chain::of((*base.pVtab.cast::<Table>()).db);
            let Some(found) = chain.and_then(|chain| chain.find(blob)) else { return ffi::SQLITE_MISMATCH };
            *list = found;
        }
        ((**list).start)(*list, plan, *arguments.add(count as usize - 1), at);
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn next(cursor: *mut ffi::sqlite3_vtab_cursor) -> c_int {
    // SAFETY: the cursor is on a row.
    unsafe {
        let Cursor { list, at, .. } = &mut *cursor.cast();
        ((**list).advance)(*list, at);
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn eof(cursor: *mut ffi::sqlite3_vtab_cursor) -> c_int {
    // SAFETY: the cursor is from `open`.
    unsafe { (*cursor.cast::<Cursor<'_>>()).at.left == 0 }.into()
}

unsafe extern "C" fn column(
    cursor: *mut ffi::sqlite3_vtab_cursor,
    context: *mut ffi::sqlite3_context,
    column: c_int,
) -> c_int {
    if column == COLUMNS {
        // SAFETY: the byte is static. It equals the argument, but its address gives no list away.
        unsafe { ffi::sqlite3_result_blob(context, (&raw const BLOB).cast(), 1, ffi::SQLITE_STATIC()) };
        return ffi::SQLITE_OK;
    }
    // SAFETY: the cursor is on a row.
    unsafe {
        let Cursor { list, at, .. } = &*cursor.cast();
        ((**list).result)(*list, at.row, column, context);
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn rowid(cursor: *mut ffi::sqlite3_vtab_cursor, rowid: *mut i64) -> c_int {
    // SAFETY: the cursor is from `open`, and SQLite passes a place for the answer.
    unsafe { *rowid = (*cursor.cast::<Cursor<'_>>()).at.row as i64 };
    ffi::SQLITE_OK
}
