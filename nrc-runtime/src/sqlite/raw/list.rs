//! `nrc_rows(?n)`: a Rust collection as a table, with the columns `c0`, `c1`… and its positions as `rowid`.

use super::read;
use crate::cell::Cell;
use crate::key::{Group, Key, KeyIndex};
use crate::parameters::Rows;
use rusqlite::ffi;
use std::ffi::{CStr, CString, c_char, c_int, c_void};

pub(super) const NAME: &CStr = c"nrc_rows";
/// The compiler's `limits::LIST_COLUMNS`. The argument is a hidden column after these.
const COLUMNS: c_int = 256;
const ROWID: c_int = -1;
/// The plan that reads every row. Any other is the column that it looks up.
const SCAN: c_int = -2;
/// Statements are planned once for collections of any size. A small guess makes SQLite start a join from the
/// collection if the other side has an index; if not, it looks rows up in the collection.
const GUESSED_ROWS: i64 = 20;

/// Names the layout of [`List`], which must not change under this name: every copy of the crate in a program registers
/// the module, and the last one serves them all.
const POINTER_TYPE: &CStr = c"nrc_rows 1";

/// What is bound. It is read only through its own functions.
#[repr(C)]
struct List<'a> {
    /// Starts a scan, or with a value a lookup, whose rows may include some that are not equal to it.
    start: unsafe extern "C" fn(*mut List<'a>, c_int, *mut ffi::sqlite3_value, &mut Position),
    advance: unsafe extern "C" fn(*mut List<'a>, &mut Position),
    result: unsafe extern "C" fn(*mut List<'a>, usize, c_int, *mut ffi::sqlite3_context),
    rows: Rows<'a>,
    /// For each column that has been looked up.
    indexes: Vec<Option<KeyIndex>>,
}

#[repr(C)]
#[derive(Default)]
struct Position {
    row: usize,
    /// The rows still to visit, with this one.
    left: usize,
    /// The column whose index links the rows, plus one; 0 if they are adjacent.
    linked_by: usize,
}

/// # Safety
///
/// The statement must be live, and unbound before `rows` ends.
pub(super) unsafe fn bind(statement: *mut ffi::sqlite3_stmt, at: c_int, rows: Rows<'_>) -> c_int {
    unsafe extern "C" fn destroy(list: *mut c_void) {
        // SAFETY: SQLite calls this once, with the box below.
        drop(unsafe { Box::from_raw(list.cast::<List<'_>>()) });
    }
    let list = Box::into_raw(Box::new(List { start, advance, result, rows, indexes: Vec::new() }));
    // SAFETY: as the caller promises. SQLite owns the box from here, even if it fails.
    unsafe { ffi::sqlite3_bind_pointer(statement, at, list.cast(), POINTER_TYPE.as_ptr(), Some(destroy)) }
}

unsafe extern "C" fn start(list: *mut List<'_>, column: c_int, value: *mut ffi::sqlite3_value, at: &mut Position) {
    // SAFETY: the list is bound, and no other reference to it outlives a call. `value` is an argument of `xFilter`.
    let (List { rows, indexes, .. }, wanted) = unsafe { (&mut *list, if column == SCAN { None } else { read(value) }) };
    *at = match (usize::try_from(column), wanted) {
        (Err(_), Some(Cell::Integer(row))) => {
            let row = usize::try_from(row).unwrap_or(usize::MAX);
            Position { row, left: usize::from(row < rows.len()), linked_by: 0 }
        }
        (Ok(column), Some(wanted)) if column < rows.width() => {
            indexes.resize_with(rows.width(), || None);
            let index = indexes[column].get_or_insert_with(|| {
                let mut index = KeyIndex::default();
                (0..rows.len()).for_each(|row| index.push(lookup_key(rows.cell(row, column))));
                index
            });
            let Group { first, len, .. } = index.group(&lookup_key(wanted));
            Position { row: first, left: len, linked_by: column + 1 }
        }
        _ => Position { row: 0, left: rows.len(), linked_by: 0 },
    };
}

fn lookup_key(cell: Cell<'_>) -> Key {
    Key::of([cell].into_iter())
}

unsafe extern "C" fn advance(list: *mut List<'_>, at: &mut Position) {
    // SAFETY: the list is bound.
    let index = at.linked_by.checked_sub(1).and_then(|column| unsafe { &*list }.indexes[column].as_ref());
    at.row = index.map_or(at.row + 1, |index| index.after(at.row));
    at.left -= 1;
}

unsafe extern "C" fn result(list: *mut List<'_>, row: usize, column: c_int, context: *mut ffi::sqlite3_context) {
    // SAFETY: the list is bound, and its bytes stay until the statement is reset. Setting no result gives NULL.
    unsafe {
        let (rows, kept) = (&(*list).rows, ffi::SQLITE_STATIC());
        let column = usize::try_from(column).ok().filter(|column| *column < rows.width() && row < rows.len());
        match column.map(|column| rows.cell(row, column)) {
            Some(Cell::Integer(value)) => ffi::sqlite3_result_int64(context, value),
            Some(Cell::Real(value)) => ffi::sqlite3_result_double(context, value),
            Some(Cell::Text(text)) => {
                ffi::sqlite3_result_text64(
                    context,
                    text.as_ptr().cast(),
                    text.len() as u64,
                    kept,
                    ffi::SQLITE_UTF8 as u8,
                );
            }
            Some(Cell::Bytes(bytes)) => {
                ffi::sqlite3_result_blob64(context, bytes.as_ptr().cast(), bytes.len() as u64, kept)
            }
            Some(Cell::Null) | None => {}
            Some(_) => ffi::sqlite3_result_error_code(context, ffi::SQLITE_MISMATCH),
        }
    }
}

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

pub(super) static MODULE: ffi::sqlite3_module = MODULE_METHODS;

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
    // SAFETY: SQLite passes its connection and a place for the table, which starts as zeros.
    unsafe {
        let code = ffi::sqlite3_declare_vtab(db, sql.as_ptr());
        if code == ffi::SQLITE_OK {
            *table = Box::into_raw(Box::new(std::mem::zeroed()));
        }
        code
    }
}

unsafe extern "C" fn disconnect(table: *mut ffi::sqlite3_vtab) -> c_int {
    // SAFETY: this is the box of `connect`.
    drop(unsafe { Box::from_raw(table) });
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
        // SQLite would repeat a lookup for each value of an IN, and so lose the order of the rows.
        let lookup = lookups.into_iter().filter(|(_, at)| ffi::sqlite3_vtab_in(info, *at as c_int, -1) == 0).min();
        let info = &mut *info;
        *info.aConstraintUsage.add(argument) = ffi::sqlite3_index_constraint_usage { argvIndex: 1, omit: 1 };
        (info.idxNum, info.estimatedRows, info.estimatedCost) = (SCAN, GUESSED_ROWS, GUESSED_ROWS as f64);
        if let Some((column, at)) = lookup {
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
    // SAFETY: the cursor is from `open`, `best_index` asked for one or two arguments, and only `bind` makes such pointers.
    unsafe {
        let Cursor { list, at, .. } = &mut *cursor.cast();
        (*list, *at) = (ffi::sqlite3_value_pointer(*arguments, POINTER_TYPE.as_ptr()).cast(), Position::default());
        if list.is_null() {
            return ffi::SQLITE_MISMATCH;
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
