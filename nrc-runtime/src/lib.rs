//! Language-integrated query for Rust. A comprehension over your tables is checked against the schema and turned into
//! constant SQL at compile time. It runs on a connection of rusqlite, postgres or tokio-postgres.
//!
//! ```
//! use nrc_runtime::{query, rusqlite::Connection, schema};
//!
//! schema! { mod db = sqlite("doc/library.sql"); }
//! use db::{Shelf, Book};
//!
//! fn main() -> Result<(), nrc_runtime::Error> {
//!     let conn = Connection::open_in_memory()?;
//!     conn.execute_batch(include_str!("../doc/library.sql"))?;
//!
//!     let most = 500;
//!     let shelves = query! {
//!         for s in Shelf
//!         order by s.name
//!         yield {
//!             s.name,
//!             titles: for b in Book where b.shelf_id == s.id && b.pages <= #most order by b.title yield b.title,
//!         }
//!     }
//!     .run(&conn)?;
//!     assert_eq!(shelves[0].name, "Maps");
//!     assert_eq!(shelves[0].titles, ["A Winter Atlas", "Salt Roads"]);
//!     Ok(())
//! }
//! ```
//!
//! A query gives what the same loops over `Vec`s would: `None == None` holds, and `"a"` differs from `"A"`. One that
//! cannot be compiled so is a compile error.
//!
//! | To | See |
//! |---|---|
//! | Declare the tables | [`schema!`] |
//! | Read | [`query!`], [`sql!`] |
//! | Write | [`insert!`], [`update!`], [`delete!`] |
//! | Share a piece of a query, or call a function of the engine | [`query_fn!`] |
//! | Run, stream, explain, or take the only row | [`Query`] |
//! | Tell failures apart | [`Error`], [`ErrorKind`] |
//! | Show the macros the fields of your struct | [`QueryRecord`] |
//! | Keep your own type in a column | [`ColumnType`](trait@ColumnType) |
//!
//! The manual, with the whole language, is the `docs` folder of the repository.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `sqlite` (default) | SQLite, and the re-export `rusqlite` |
//! | `bundled` (default) | Builds SQLite rather than linking the system's |
//! | `postgres` | PostgreSQL with the blocking driver, the re-export `postgres`, `Cached` and `Decimal` |
//! | `tokio` | Async PostgreSQL, and the re-export `tokio_postgres` |
//! | `serde` | `Serialize` for records, and `serde_json::Value` and `JsonOf` in columns |
//! | `chrono`, `time`, `jiff`, `uuid` | Their types in columns |

// With no engine, nothing can run.
#![cfg_attr(not(any(feature = "sqlite", feature = "postgres")), allow(dead_code))]

#[doc(hidden)]
mod contract;
#[doc(hidden)]
mod decode;
mod error;
#[doc(hidden)]
mod fits;
mod macros;
pub mod marker;
#[cfg(feature = "postgres")]
mod postgresql;
mod query;
mod schema;
#[cfg(feature = "sqlite")]
mod sqlite;
#[doc(hidden)]
mod support;
mod types;

pub use error::{Error, ErrorKind};
pub use nrc_macros::{ColumnType, QueryRecord};
pub use query::{Explanation, Query};
#[cfg(feature = "sqlite")]
pub use rusqlite;
#[cfg(feature = "postgres")]
pub use rust_decimal::Decimal;
#[cfg(feature = "tokio")]
pub use tokio_postgres;
#[cfg(feature = "serde")]
pub use types::json::JsonOf;
pub use types::{ColumnType, StoredInOrder};
#[cfg(feature = "postgres")]
pub use {postgres, postgresql::Cached};

/// What generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::contract::cell::{Cell, Storage};
    pub use crate::contract::parameters::Parameters;
    pub use crate::contract::plan::{
        Candidate, Effect, Finer, Fragment, Look, Looks, ParameterType, Part, Plan, Switch,
    };
    pub use crate::decode::row::{Row, Sink, TableRow};
    pub use crate::fits::{Fits, FitsUser};
    pub use crate::query::construct::{alternative, flat, looking, query, unless};
    pub use crate::support::libraries::{IsDate, IsDateTime, IsJson, IsTimeOfDay};
    pub use crate::support::records::{PartialOrder, TotalOrder};
    pub use crate::support::{Is, Ordered, Refers, SameAs, arrays::OptionalList, data::Reader, debug};
    pub use crate::types::{Stored, Unfit, can_hold, put_label, read_label, unknown_variant};
    pub use Option::{self, None, Some};
    pub use nrc_macros::expand;
    pub use std::{string::String, vec::Vec};

    pub type Bytes = Vec<u8>;
    pub type Cause = crate::error::Cause;

    #[cfg(feature = "chrono")]
    pub use chrono;
    #[cfg(feature = "uuid")]
    pub use uuid;
    #[cfg(feature = "serde")]
    pub use {serde, serde_json};

    #[cfg(feature = "postgres")]
    pub mod postgres {
        #[cfg(feature = "tokio")]
        pub use crate::postgresql::{AsyncClient, verify_async, verify_data_async};
        pub use crate::postgresql::{Client, execute, verify, verify_data};
    }

    #[cfg(feature = "sqlite")]
    pub mod sqlite {
        pub use crate::sqlite::{execute, verify, verify_data};
    }
}
