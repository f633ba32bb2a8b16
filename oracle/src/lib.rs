//! Oracles for the query compiler, and the random tests that hold it to them. `docs/testing.md` describes both.

mod case;
mod choices;
mod column;
mod constraints;
mod costs;
mod database;
pub mod emitted;
mod engine;
mod family;
mod frontend;
#[cfg(test)]
mod fuzz;
mod generate;
mod interpret;
mod json;
mod layout;
mod microseconds;
mod normal;
mod opaque;
mod order;
mod overflow;
pub mod properties;
pub mod report;
mod rewrite;
mod rust_types;
mod typing;
mod value;
mod verdict;

pub use nrc_compiler::ir::types::Engine;
