//! A Rust collection that is bound to a statement, for `list_table` to read.

use super::read;
use crate::cell::Cell;
use crate::key::{Group, Key, KeyIndex};
use crate::parameters::Rows;
use rusqlite::ffi;
use std::ffi::{CStr, c_int, c_void};

/// The plan that reads every row. Any other is the column that it looks up.
pub(super) const SCAN: c_int = -2;

/// Names the layout of [`List`], which must not change under this name: every copy of the crate in a program registers
/// the module, and the last one serves them all.
pub(super) const POINTER_TYPE: &CStr = c"nrc_rows 1";

/// What is bound. It is read only through its own functions.
#[repr(C)]
pub(super) struct List<'a> {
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
