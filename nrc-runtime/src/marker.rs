//! The type parameters of [`Query`](crate::Query): what `run` gives, and on which engine.

use crate::error::{Error, ErrorKind};

/// A collection: `run` gives `Vec<T>`.
pub enum Many {}
/// An `Option`, or the result of [`optional`](crate::Query::optional): `run` gives `Option<T>`.
pub enum AtMostOne {}
/// Any other value, such as a number or a tuple, or the result of [`one`](crate::Query::one): `run` gives `T`.
pub enum One {}
/// A write without `returning`: `run` gives the number of rows, and `T` is `()`.
pub enum Count {}
/// A write with `returning`: `run` gives `Vec<T>`.
pub enum Returning {}

/// The query runs on SQLite.
pub enum Sqlite {}
/// The query runs on PostgreSQL.
pub enum Postgres {}

/// How rows make up what `run` gives. Only the markers of this module implement it.
pub trait Shape: sealed::Sealed {
    /// What `run` gives.
    type Output<T>;

    /// The rows to make room for at the start.
    #[doc(hidden)]
    const ROWS: usize;

    #[doc(hidden)]
    fn finish<T>(rows: Vec<T>, changed: u64) -> Result<Self::Output<T>, Error>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! shapes {
    ($($shape:ident: $output:ty, $count:literal, |$rows:pat_param, $changed:pat_param| $finish:expr;)*) => {$(
        impl sealed::Sealed for $shape {}

        impl Shape for $shape {
            type Output<T> = $output;

            const ROWS: usize = $count;

            #[inline]
            fn finish<T>($rows: Vec<T>, $changed: u64) -> Result<$output, Error> {
                $finish
            }
        }
    )*};
}

shapes! {
    Many: Vec<T>, 0, |rows, _| Ok(rows);
    AtMostOne: Option<T>, 1, |mut rows, _| Ok(rows.pop());
    One: T, 1, |mut rows, _| rows.pop().ok_or_else(no_row);
    Count: u64, 0, |_, changed| Ok(changed);
    Returning: Vec<T>, 0, |rows, _| Ok(rows);
}

fn no_row() -> Error {
    Error::new(ErrorKind::Undefined, "the result is undefined: its statement gave no row", None)
}
