//! Oracles for the query compiler, and the random tests that hold it to them. `docs/testing.md` describes both.

mod case;
mod cells;
mod choices;
mod collation;
mod column;
mod constraints;
mod costs;
mod database;
pub mod emitted;
mod engine;
mod enums;
mod family;
mod frontend;
#[cfg(test)]
mod fuzz;
mod generate;
mod interpret;
mod json;
mod layout;
mod library;
mod mood;
mod normal;
mod opaque;
mod order;
mod overflow;
mod precision;
pub mod properties;
pub mod report;
mod rewrite;
mod rust_types;
mod signatures;
mod stored_forms;
mod typing;
mod value;
mod verdict;

pub use generate::has_topic;
pub use nrc_compiler::ir::types::Engine;
