//! A Rust collection that is bound to a statement, for `list_table` to read.
//!
//! It is bound as a blob. A bound pointer would be NULL to SQL, and once a table has sixteen other constraints SQLite
//! insists on comparing the argument with its column. The blob counts by its address, which must be that of a list in
//! the connection's chain of bound lists.

use super::ffi;
use super::read;
use crate::contract::cell::Cell;
use crate::contract::key::{Group, Key, KeyIndex};
use crate::contract::parameters::Rows;
use std::ffi::{CStr, c_int, c_void};
use std::ptr;

/// The plan that reads every row. Any other is the column that it looks up.
pub(super) const SCAN: c_int = -2;

/// The client data that holds the [`Chain`]. It names the layout of [`List`], which must not change under this name:
/// every copy of the crate in a program registers the module, and the last one serves them all.
const CHAIN: &CStr = c"nrc_rows 2";

/// Points to the first of some bound lists, or is null.
#[repr(transparent)]
pub(super) struct Chain(std::cell::Cell<*mut c_void>);

/// The one byte of every such blob.
pub(super) static BLOB: u8 = 0;

/// What is bound. Its rows are read only through its own functions.
#[repr(C)]
pub(super) struct List<'a> {
    /// First, so that it has the list's address.
    blob: u8,
    chain: &'a Chain,
    rest: Chain,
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

impl Chain {
    /// The connection's chain, which lasts until it closes. `None` if SQLite ran out of memory.
    ///
    /// # Safety
    ///
    /// `db` must be open for `'a`.
    pub(super) unsafe fn of<'a>(db: *mut ffi::sqlite3) -> Option<&'a Chain> {
        unsafe extern "C" fn destroy(chain: *mut c_void) {
            // SAFETY: SQLite calls this once, with the box below.
            drop(unsafe { Box::from_raw(chain.cast::<Chain>()) });
        }
        // SAFETY: only this function sets the name. SQLite owns the box, even if it fails.
        unsafe {
            ffi::sqlite3_get_clientdata(db, CHAIN.as_ptr()).cast::<Chain>().as_ref().or_else(|| {
                let chain = Box::into_raw(Box::new(Chain(ptr::null_mut::<c_void>().into())));
                let code = ffi::sqlite3_set_clientdata(db, CHAIN.as_ptr(), chain.cast(), Some(destroy));
                (code == ffi::SQLITE_OK).then(|| &*chain)
            })
        }
    }

    /// The bound list whose blob has this address.
    pub(super) fn find<'a>(&self, blob: *const c_void) -> Option<*mut List<'a>> {
        self.link_to(blob).map(|link| link.0.get().cast())
    }

    fn link_to(&self, blob: *const c_void) -> Option<&Chain> {
        let mut link = self;
        while !link.0.get().is_null() {
            if ptr::eq(link.0.get(), blob) {
                return Some(link);
            }
            // SAFETY: a list leaves the chain before it is freed.
            link = unsafe { &(*link.0.get().cast::<List<'_>>()).rest };
        }
        None
    }
}

/// # Safety
///
/// The statement must be live, and unbound before `chain` or `rows` ends.
pub(super) unsafe fn bind(statement: *mut ffi::sqlite3_stmt, at: c_int, chain: &Chain, rows: Rows<'_>) -> c_int {
    unsafe extern "C" fn unbind(blob: *mut c_void) {
        // SAFETY: SQLite calls this once, with the box below.
        unsafe {
            let list = blob.cast::<List<'_>>();
            (*list).chain.link_to(blob).inspect(|link| link.0.set((*list).rest.0.get()));
            drop(Box::from_raw(list));
        }
    }
    let rest = Chain(chain.0.clone());
    let list = Box::new(List { blob: BLOB, chain, rest, start, advance, result, rows, indexes: Vec::new() });
    chain.0.set(Box::into_raw(list).cast());
    // SAFETY: as the caller promises. SQLite owns the box from here, even if it fails.
    unsafe { ffi::sqlite3_bind_blob(statement, at, chain.0.get(), 1, Some(unbind)) }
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
