//! Oracles for the query compiler, and the random tests that hold it to them. `docs/testing.md` describes both.

mod case;
mod choices;
mod database;
mod engine;
mod frontend;
#[cfg(test)]
mod fuzz;
mod generate;
mod interpret;
mod layout;
mod normal;
mod order;
pub mod properties;
pub mod report;
mod rewrite;
mod typing;
mod value;

pub use nrc_compiler::types::Engine;
