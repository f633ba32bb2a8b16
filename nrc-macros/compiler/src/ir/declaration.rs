//! The input of `schema!`, and the tables as it leaves them.

use crate::ir::syntax::{Name, TypeExpr};
use crate::ir::tables::Table;
use crate::ir::types::Engine;
use proc_macro2::{Ident, TokenStream};
use std::collections::HashMap;
use syn::LitStr;

pub struct Declaration {
    /// For the module.
    pub attributes: Vec<syn::Attribute>,
    /// For the row structs.
    pub derives: Vec<syn::Path>,
    pub visibility: syn::Visibility,
    pub module: Ident,
    pub engine: Engine,
    pub path: LitStr,
    pub overrides: Vec<Override>,
}

/// A line after the first. Names are Rust's, or SQL's in a string.
pub struct Override {
    pub table: Selector,
    pub column: Option<Selector>,
    pub rename: Option<Name>,
    pub ty: Option<TypeExpr>,
}

pub struct Selector {
    pub name: Name,
    pub is_sql: bool,
}

/// A table, and the types that overrides wrote for its columns.
pub struct Mapped {
    pub table: Table,
    pub user_types: HashMap<usize, TokenStream>,
}
