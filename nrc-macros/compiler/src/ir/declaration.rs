//! The input of `schema!`, and the tables as it leaves them.

use crate::ir::syntax::{Name, TypeExpr};
use crate::ir::tables::Table;
use crate::ir::types::Engine;
use proc_macro2::{Ident, Span, TokenStream};
use std::collections::HashMap;
use std::rc::Rc;
use syn::LitStr;

pub struct Declaration {
    /// For the module.
    pub attributes: Vec<syn::Attribute>,
    /// For the row structs.
    pub derives: Vec<TokenStream>,
    pub visibility: syn::Visibility,
    pub module: Ident,
    pub engine: Engine,
    pub path: LitStr,
    pub overrides: Vec<Override>,
}

/// A line after the first.
pub struct Override {
    pub attributes: Attributes,
    pub subject: Subject,
    pub rename: Option<Name>,
    pub ty: Option<Typing>,
}

#[derive(Clone, Default)]
pub struct Attributes {
    /// The path of each.
    pub derives: Vec<TokenStream>,
    pub others: TokenStream,
}

pub enum Subject {
    Table(Selector),
    Column(Selector, Selector),
    /// A column, and every one that references it.
    Key(Selector, Selector),
    /// The columns of this SQL type, which is in lower case.
    Type(Name),
    /// `type _`
    Untyped(Span),
    /// `type _[]`
    Arrays(Span),
    Enum(Name),
}

pub struct Typing {
    pub ty: TypeExpr,
    /// What follows `stored`.
    pub form: Option<Name>,
}

/// A name in Rust, or in a string one in SQL.
pub struct Selector {
    pub name: Name,
    pub is_sql: bool,
}

/// A table, and what the lines of `schema!` add to its struct. Columns go by their positions.
pub struct Mapped {
    pub table: Table,
    /// For an array, that of its elements.
    pub user_types: HashMap<usize, TokenStream>,
    /// Where a line gave each of those.
    pub type_spans: HashMap<usize, Span>,
    pub attributes: Attributes,
    pub field_attributes: HashMap<usize, TokenStream>,
}

/// The Rust type for a PostgreSQL enum.
pub struct MappedEnum {
    pub name: Name,
    pub attributes: Attributes,
    /// As a cast spells it.
    pub declared: Rc<str>,
    /// Each label with its variant's name, in order.
    pub variants: Vec<(Rc<str>, String)>,
}

impl Mapped {
    pub fn of(table: Table) -> Mapped {
        let (user_types, type_spans, attributes, field_attributes) = Default::default();
        Mapped { table, user_types, type_spans, attributes, field_attributes }
    }
}
