//! Free names to definitions.
//!
//! A proc macro sees only its tokens, so each table and function has a macro of its own name, its carrier, which
//! hands over a bundle: the definition and all that it depends on, as text. This module finds the names to ask for,
//! and reads and writes bundles. `expand` does the asking.

mod block;
mod forgotten;
mod library;
mod table;
mod text;
mod tokens;
mod uses;

pub use block::{Item, in_dependency_order};
pub use library::{Answer, Bundle, Library, directory, with_lifetimes};
pub use tokens::with_visible_groups;
pub use uses::Uses;

#[cfg(test)]
mod tests;
