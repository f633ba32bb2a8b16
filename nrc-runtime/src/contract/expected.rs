//! How many rows a result may have.

use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expected {
    Any,
    AtMostOne,
    One,
}

impl Expected {
    /// For a result that has given this many rows so far.
    #[inline]
    pub(crate) fn check_so_far(self, rows: u64) -> Result<(), Error> {
        if self.is_exceeded_by(rows) { Err(Error::too_many()) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn is_exceeded_by(self, rows: u64) -> bool {
        self != Expected::Any && rows > 1
    }

    /// For a result that has ended.
    #[inline]
    pub(crate) fn check(self, rows: u64) -> Result<(), Error> {
        if self == Expected::One && rows == 0 { Err(Error::not_found()) } else { self.check_so_far(rows) }
    }
}
