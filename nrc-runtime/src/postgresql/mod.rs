//! Runs plans on PostgreSQL.
//!
//! Every query and write is one statement. It therefore reads one snapshot and is atomic without a transaction of
//! ours, and none can be left open.

mod arguments;
mod array_literal;
mod arrays;
#[cfg(feature = "tokio")]
mod asynchronous;
mod blocking;
mod cached;
mod commit;
mod error;
mod numeric;
mod one_row;
mod rows;
#[cfg(feature = "tokio")]
mod savepoint;
mod seal;
mod unsendable;
mod verify;

#[cfg(feature = "tokio")]
pub use asynchronous::{AsyncClient, verify_async, verify_data_async};
pub use blocking::{Client, execute, verify, verify_data};
pub use cached::Cached;

use crate::error::Error;
use crate::query::Explanation;
use std::marker::PhantomData;

/// The ways in which a value leads to a driver's client. They keep the implementations of a trait apart.
pub enum Itself {}
pub struct Pointer<Via>(PhantomData<Via>);
pub struct Wrapper<Via>(PhantomData<Via>);

fn explanation(lines: &[postgres::Row]) -> Result<Explanation, Error> {
    let lines = lines.iter().map(|line| line.try_get(0)).collect::<Result<Vec<&str>, _>>()?;
    Ok(Explanation(lines.join("\n")))
}

/// Keeps the items only if the `tokio` feature is on, which the compiler does not know.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "tokio")]
macro_rules! __nrc_if_tokio {
    ($($items:tt)*) => { $($items)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "tokio"))]
macro_rules! __nrc_if_tokio {
    ($($items:tt)*) => {};
}
