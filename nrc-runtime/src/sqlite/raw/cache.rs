//! The prepared statements of one connection, kept in its client data.
//!
//! `sqlite3_close` refuses to close while statements exist, and frees client data only after that check. But first it
//! disconnects virtual tables, so that they can finalize statements of their own. So the cache has an "anchor": an
//! empty virtual table that no statement keeps in use, and whose disconnection finalizes the idle statements.

use super::ffi;
use super::list::Chain;
use super::{Handle, Session, failure, list_table};
use crate::error::Error;
use crate::sqlite::looks::Seen;
use crate::sqlite::version;
use foldhash::fast::RandomState;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr;
use std::sync::LazyLock;

pub(super) struct Cache {
    /// The slot for each text, by its address and length, which never change. Nor does the slot, since a statement in
    /// use holds on to it whatever becomes of the anchor.
    slots: RefCell<HashMap<(usize, usize, Planning), Slot, RandomState>>,
    /// A statement in use leaves `None`.
    statements: RefCell<Vec<Option<Handle>>>,
    /// Nothing is kept unless an anchor is connected.
    is_anchored: Cell<bool>,
    /// Other client data of the connection, noted here to save looking it up.
    lists: *const Chain,
    pub(super) seen: Seen,
}

/// What becomes of a statement that has gone stale.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Planning {
    /// SQLite prepares it again as it starts.
    Renewed,
    /// It fails.
    Fixed,
}

#[derive(Clone, Copy)]
pub(super) struct Slot(usize, Planning);

impl Slot {
    pub(super) fn is_fixed(self) -> bool {
        self.1 == Planning::Fixed
    }
}

/// The name of the client data and of the anchor. The address tells this copy of the crate from any other.
static NAME: LazyLock<CString> =
    LazyLock::new(|| CString::new(format!("nrc_{:x}", (&raw const NAME).addr())).unwrap_or_default());

impl Cache {
    /// # Safety
    ///
    /// `db` must be open, and used by this thread alone, for `'a`.
    #[inline]
    pub(super) unsafe fn of<'a>(db: *mut ffi::sqlite3) -> Result<&'a Cache, Error> {
        // SAFETY: as the caller promises.
        unsafe { Cache::find(db).map_or_else(|| Cache::install(db), Ok) }
    }

    #[inline]
    unsafe fn find<'a>(db: *mut ffi::sqlite3) -> Option<&'a Cache> {
        // SAFETY: only `install` sets this name, and the cache lives until the connection closes.
        unsafe { ffi::sqlite3_get_clientdata(db, NAME.as_ptr()).cast::<Cache>().as_ref() }
    }

    #[cold]
    unsafe fn install<'a>(db: *mut ffi::sqlite3) -> Result<&'a Cache, Error> {
        unsafe extern "C" fn destroy(cache: *mut c_void) {
            // SAFETY: SQLite calls this once, with the box below.
            drop(unsafe { Box::from_raw(cache.cast::<Cache>()) });
        }
        version::check()?;
        let check = |code| if code == ffi::SQLITE_OK { Ok(()) } else { Err(failure(code)) };
        // SAFETY: the connection is open, and SQLite copies the name. It owns the box from here, even if it fails.
        unsafe {
            check(list_table::register(db))?;
            let lists = Chain::of(db).ok_or_else(|| failure(ffi::SQLITE_NOMEM))?;
            let cache = Cache {
                slots: RefCell::default(),
                statements: RefCell::default(),
                is_anchored: false.into(),
                lists,
                seen: Seen::default(),
            };
            let cache = Box::into_raw(Box::new(cache));
            check(ffi::sqlite3_set_clientdata(db, NAME.as_ptr(), cache.cast(), Some(destroy)))?;
            Ok(&*cache)
        }
    }

    pub(super) fn lists(&self) -> &Chain {
        // SAFETY: like the cache, the chain lasts until the connection closes.
        unsafe { &*self.lists }
    }

    /// Connects the anchor, if it is new or SQLite has disconnected it.
    pub(super) fn anchor(&self, session: &Session<'_>) {
        if !self.is_anchored.get() {
            // SAFETY: the connection is open, the module is static, and SQLite copies the name.
            unsafe { ffi::sqlite3_create_module_v2(session.db, NAME.as_ptr(), &ANCHOR, ptr::null_mut(), None) };
            // Naming the table connects it. If that fails, statements are not kept this time.
            let _ = session.prepare(&format!("PRAGMA table_info({})", NAME.to_string_lossy()), Planning::Renewed);
        }
    }

    /// Finalizes the idle statements, and keeps none until there is a new anchor.
    #[cold]
    pub(super) fn release(&self) {
        self.is_anchored.set(false);
        let idle: Vec<Handle> = self.statements.borrow_mut().iter_mut().filter_map(Option::take).collect();
        drop(idle);
    }

    #[inline]
    pub(super) fn take(&self, sql: &'static str, planning: Planning) -> (Slot, Option<Handle>) {
        let mut statements = self.statements.borrow_mut();
        let slot = *self.slots.borrow_mut().entry((sql.as_ptr().addr(), sql.len(), planning)).or_insert_with(|| {
            statements.push(None);
            Slot(statements.len() - 1, planning)
        });
        (slot, statements[slot.0].take())
    }

    #[inline]
    pub(super) fn keep(&self, slot: Slot, handle: Handle) {
        if self.is_anchored.get() {
            // A query that ran inside itself has left a second copy, which is finalized once the borrow has ended.
            let _spare = self.statements.borrow_mut()[slot.0].replace(handle);
        }
    }
}

#[repr(C)]
struct Anchor {
    base: ffi::sqlite3_vtab,
    db: *mut ffi::sqlite3,
}

/// It has the methods of an empty Rust collection, and without `xCreate` it is a table of its own name.
static ANCHOR: ffi::sqlite3_module = ffi::sqlite3_module {
    xConnect: Some(connect),
    xDisconnect: Some(disconnect),
    xBestIndex: Some(refuse),
    ..list_table::MODULE_METHODS
};

unsafe extern "C" fn connect(
    db: *mut ffi::sqlite3,
    _: *mut c_void,
    _: c_int,
    _: *const *const c_char,
    table: *mut *mut ffi::sqlite3_vtab,
    _: *mut *mut c_char,
) -> c_int {
    // SAFETY: SQLite passes its connection and a place for the table, whose base starts as zeros.
    unsafe {
        let code = ffi::sqlite3_declare_vtab(db, c"CREATE TABLE anchor(unused)".as_ptr());
        if code == ffi::SQLITE_OK {
            *table = Box::into_raw(Box::new(Anchor { base: std::mem::zeroed(), db })).cast();
            Cache::find(db).inspect(|cache| cache.is_anchored.set(true));
        }
        code
    }
}

/// No statement can be prepared on the anchor, so none can delay its disconnection.
extern "C" fn refuse(_: *mut ffi::sqlite3_vtab, _: *mut ffi::sqlite3_index_info) -> c_int {
    ffi::SQLITE_CONSTRAINT
}

unsafe extern "C" fn disconnect(table: *mut ffi::sqlite3_vtab) -> c_int {
    // SAFETY: this is the box of `connect`, and its connection is not yet freed.
    if let Some(cache) = unsafe { Cache::find(Box::from_raw(table.cast::<Anchor>()).db) } {
        cache.release();
    }
    ffi::SQLITE_OK
}
