//! The query compiler behind nrc-runtime's macros. `docs/architecture.md` describes its stages.

pub mod calculus;
pub mod check;
pub mod checked;
mod compile;
pub mod compiled;
pub mod definitions;
pub mod emit;
pub mod error;
pub mod expand;
mod lift;
pub mod limits;
pub mod normal;
pub mod normalise;
pub mod parse;
mod plan;
pub mod print;
mod rehearse;
pub mod resolve;
pub mod schema;
mod sql;
mod sqlite;
pub mod stored;
pub mod syntax;
pub mod types;

pub use check::check_text;
pub use compile::{compile, general_sql};
pub use sqlite::{NoSqlite, Sqlite};
