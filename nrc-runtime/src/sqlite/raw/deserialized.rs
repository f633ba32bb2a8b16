//! Notices `sqlite3_deserialize` on behalf of older SQLites. They go on running statements that were prepared for the
//! database that is gone, and leave tables such as `nrc_rows` pointing at its freed schema.

use super::ffi;
use std::ffi::c_int;

/// The first version that is known to look after both itself.
const MENDED_IN: c_int = 3_055_000;
/// The main database and the temporary one, which cannot be replaced, come before it.
const FIRST_ATTACHED: c_int = 2;

/// Whether a database has been replaced since the last call.
///
/// # Safety
///
/// `db` must be open.
#[inline]
pub(super) unsafe fn has_gone_unnoticed(db: *mut ffi::sqlite3) -> bool {
    // SAFETY: as the caller promises. Each name is used at once.
    unsafe {
        if ffi::sqlite3_libversion_number() >= MENDED_IN {
            return false;
        }
        let attached = (FIRST_ATTACHED..).map(|at| ffi::sqlite3_db_name(db, at)).take_while(|name| !name.is_null());
        let mut is_any_new = false;
        // Null names the main database.
        for name in std::iter::once(std::ptr::null()).chain(attached) {
            let size_limit = |mut limit: i64| {
                let code = ffi::sqlite3_file_control(db, name, ffi::SQLITE_FCNTL_SIZE_LIMIT, (&raw mut limit).cast());
                (code == ffi::SQLITE_OK).then_some(limit)
            };
            // Only such a database has a size limit. An odd one marks it as seen, and has room for no more pages. An
            // address would not do, since a later database can get the same one.
            if let Some(limit) = size_limit(-1).filter(|limit| limit % 2 == 0) {
                size_limit(limit + 1);
                is_any_new = true;
            }
        }
        is_any_new
    }
}
