//! A Rust collection that is bound to a statement, for `list_table` to read.
//!
//! It is bound as a blob. A bound pointer would be NULL to SQL, and once a table has sixteen other constraints SQLite
//! insists on comparing the argument with its column. The blob counts by its address, which must be that of a list in
//! the connection's chain of bound lists.

use super::read;
use crate::cell::Cell;
use crate::key::{Group, Key, KeyIndex};
use crate::parameters::Rows;
use rusqlite::ffi;
use std::ffi::{CStr, c_int, c_void};
use std::ptr;

/// The plan that reads every row. Any other is the column that it looks up.
pub(super) const SCAN: c_int = -2;

/// The client data that holds the first of the chain. It names the layout of [`List`], which must not change under this
/// name: every copy of the crate in a program registers the module, and the last one serves them all.
const CHAIN: &CStr = c"nrc_rows 2";

/// The one byte of every such blob.
pub(super) static BLOB: u8 = 0;

/// What is bound. Its rows are read only through its own functions.
#[repr(C)]
pub(super) struct List<'a> {
    /// First, so that it has the list's address.
    blob: u8,
    db: *mut ffi::sqlite3,
    next: *mut List<'a>,
    /// Starts a scan, or with a value a lookup, whose rows may include some that are not equal to it.
    pub(super) start: unsafe extern "C" fn(*mut List<'a>, c_int, *mut ffi::sqlite3_value, &mut Position),
    pub(super) advance: unsafe extern "C" fn(*mut List<'a>, &mut Position),
    pub(super) result: unsafe extern "C" fn(*mut List<'a>, usize, c_int, *mut ffi::sqlite3_context),
    rows: Rows<'a>,
    /// For each column that has been looked up.
    indexes: Vec<Option<KeyIndex>>,
}

#[repr(C)]
#[derive(Default)]
pub(super) struct Position {
    pub(super) row: usize,
    /// The rows still to visit, with this one.
    pub(super) left: usize,
    /// The column whose index links the rows, plus one; 0 if they are adjacent.
    linked_by: usize,
}

/// # Safety
///
/// The statement must be live, belong to `db`, and be unbound before `rows` ends.
pub(super) unsafe fn bind(
    db: *mut ffi::sqlite3,
    statement: *mut ffi::sqlite3_stmt,
    at: c_int,
    rows: Rows<'_>,
) -> c_int {
    // SAFETY: as the caller promises. Once asked to bind the box, SQLite owns it, even if it fails.
    unsafe {
        let list = List { blob: BLOB, db, next: first(db), start, advance, result, rows, indexes: Vec::new() };
        let list = Box::into_raw(Box::new(list));
        match ffi::sqlite3_set_clientdata(db, CHAIN.as_ptr(), list.cast(), None) {
            ffi::SQLITE_OK => ffi::sqlite3_bind_blob(statement, at, list.cast(), 1, Some(unbind)),
            code => {
                drop(Box::from_raw(list));
                code
            }
        }
    }
}

unsafe extern "C" fn unbind(list: *mut c_void) {
    // SAFETY: SQLite calls this once, with the box of `bind`, while the connection is open. Changing client data that
    // exists cannot fail.
    unsafe {
        let list = list.cast::<List<'_>>();
        let (db, next) = ((*list).db, (*list).next);
        match chain(db).find(|before| (**before).next == list) {
            Some(before) => (*before).next = next,
            None => _ = ffi::sqlite3_set_clientdata(db, CHAIN.as_ptr(), next.cast(), None),
        }
        drop(Box::from_raw(list));
    }
}

/// The bound list whose blob has this address.
///
/// # Safety
///
/// `db` must be open.
pub(super) unsafe fn find<'a>(db: *mut ffi::sqlite3, blob: *const c_void) -> Option<*mut List<'a>> {
    // SAFETY: as the caller promises.
    unsafe { chain(db) }.find(|list| ptr::addr_eq(*list, blob))
}

unsafe fn first<'a>(db: *mut ffi::sqlite3) -> *mut List<'a> {
    // SAFETY: the connection is open.
    unsafe { ffi::sqlite3_get_clientdata(db, CHAIN.as_ptr()).cast() }
}

unsafe fn chain<'a>(db: *mut ffi::sqlite3) -> impl Iterator<Item = *mut List<'a>> {
    let present = |list: *mut List<'a>| (!list.is_null()).then_some(list);
    // SAFETY: the connection is open, and a list leaves the chain before it is freed.
    unsafe { std::iter::successors(present(first(db)), move |list| present((**list).next)) }
}

unsafe extern "C" fn start(list: *mut List<'_>, column: c_int, value: *mut ffi::sqlite3_value, at: &mut Position) {
    // SAFETY: the list is bound, and no other reference to it outlives a call. `value` is an argument of `xFilter`.
    let (rows, indexes, wanted) =
        unsafe { (&(*list).rows, &mut (*list).indexes, if column == SCAN { None } else { read(value) }) };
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
