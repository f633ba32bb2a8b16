//! The query compiler behind nrc-runtime's macros. `docs/architecture.md` describes its stages.

pub mod calculus;
pub mod check;
pub mod checked;
pub mod compiled;
pub mod definitions;
pub mod emit;
pub mod error;
pub mod expand;
pub mod limits;
pub mod normal;
pub mod parse;
pub mod resolve;
pub mod schema;
pub mod syntax;
pub mod types;

pub use check::check_text;
