//! The query compiler behind nrc-runtime's macros. `docs/architecture.md` describes its stages.
//!
//! Imports go one way: `expand` drives the four stages, which know `ir` and not one another.

pub mod back;
pub mod emit;
pub mod error;
pub mod expand;
pub mod front;
pub mod ir;
pub mod limits;
mod notation;
pub mod schema;

// The paths that the tests of release 0.1 use.
#[doc(hidden)]
pub use {
    back::compile,
    expand::NoSqlite,
    front::{check, check::check_text, parse},
    ir::{checked, definitions, types},
};
