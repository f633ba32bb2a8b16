//! What free names stand for: the output of name resolution, and an input of the checker.

use crate::ir::syntax::{Function, TypeExpr};
use crate::ir::tables::Table;
use crate::ir::types::RustType;
use std::collections::HashMap;
use std::rc::Rc;

/// Every table, function and struct that some code can reach. Each comes after all that it refers to.
pub type Definitions = [Definition];

pub enum Definition {
    /// With its row struct. The user's type of the column at a position is `Route::Referred(row.route, position)`.
    Table(Rc<Table>, RustType),
    Function(Box<Function>, Scope),
    /// A struct that derives `QueryRecord`, with its fields as a record's type.
    Record(RustType, TypeExpr, Scope),
}

/// The paths in one query or function, by their text.
#[derive(Default)]
pub struct Scope {
    /// The position of each table and function among the definitions.
    pub definitions: HashMap<Rc<str>, usize>,
    /// The struct literals and annotations of a function that was defined elsewhere. Others are used as written.
    pub types: HashMap<Rc<str>, RustType>,
}
