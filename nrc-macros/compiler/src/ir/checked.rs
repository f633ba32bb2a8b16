//! What the checker concludes.

use super::syntax::Name;
use crate::ir::calculus::Program;
use crate::ir::syntax::Path;
use crate::ir::types::{Engine, RustType};
use proc_macro2::Span;
use std::collections::HashMap;

pub struct Checked {
    pub program: Program,
    pub engine: Engine,
    pub obligations: Vec<Obligation>,
    /// The struct of each table in use, by its id.
    pub rows: HashMap<u64, RustType>,
    /// The variants that are sent as Rust values, after those that are written with `#`.
    pub constants: Vec<(RustType, Name)>,
}

/// A fact about the user's types that only rustc can check.
pub struct Obligation {
    pub claim: Claim,
    pub span: Span,
}

pub enum Claim {
    Same(RustType, RustType),
    /// The type has `==`.
    Equatable(RustType),
    /// The type's stored values sort as its Rust values do.
    Ordered(RustType),
}

pub enum Failure {
    Error(syn::Error),
    /// This annotation is used as a row, so it must name a table: resolve it and check again.
    NeedsTable(Path),
}

impl From<syn::Error> for Failure {
    fn from(error: syn::Error) -> Failure {
        Failure::Error(error)
    }
}
