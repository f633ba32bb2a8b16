//! Language-integrated query for Rust.

// With no engine, nothing can run.
#![cfg_attr(not(any(feature = "sqlite", feature = "postgres")), allow(dead_code))]

#[doc(hidden)]
mod cell;
mod error;
#[doc(hidden)]
mod fits;
mod key;
mod macros;
pub mod marker;
mod nested;
#[doc(hidden)]
mod parameters;
#[doc(hidden)]
mod plan;
#[cfg(feature = "postgres")]
mod postgresql;
mod query;
#[doc(hidden)]
mod row;
#[cfg(feature = "sqlite")]
mod sqlite;
#[doc(hidden)]
mod support;
mod types;
mod verify;

pub use error::{Error, ErrorKind};
pub use nrc_macros::ColumnType;
pub use query::{Explanation, Query};
#[cfg(feature = "sqlite")]
pub use rusqlite;
#[cfg(feature = "postgres")]
pub use rust_decimal::Decimal;
#[cfg(feature = "tokio")]
pub use tokio_postgres;
pub use types::{ColumnType, StoredInOrder};
#[cfg(feature = "postgres")]
pub use {postgres, postgresql::Cached};

/// What generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::cell::{Cell, Storage};
    pub use crate::fits::{Fits, FitsUser};
    pub use crate::macros::{Is, Refers};
    pub use crate::parameters::Parameters;
    pub use crate::plan::{Effect, ParameterType, Part, Plan, Switch};
    pub use crate::query::{flat, query};
    pub use crate::row::{Row, Sink, TableRow};
    pub use crate::support::{Ordered, SameAs, debug};
    pub use crate::types::{Stored, can_hold, unknown_variant};
    pub use Option::{self, None, Some};
    pub use nrc_macros::expand;
    pub use std::string::String;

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
        pub use crate::postgresql::{AsyncClient, verify_async};
        pub use crate::postgresql::{Client, execute, verify};
    }

    #[cfg(feature = "sqlite")]
    pub mod sqlite {
        pub use crate::sqlite::{execute, verify};
    }
}
