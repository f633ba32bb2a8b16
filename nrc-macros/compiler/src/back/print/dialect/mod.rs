//! All that printing knows of an engine.

mod postgres;
mod sqlite;

use super::Printer;
use super::expressions::Level;
use super::operators::Spelling;
use super::quote::Quoting;
use crate::ir::calculus::Aggregate;
use crate::ir::compiled::{Digits, Parameter};
use crate::ir::native::Foreign;
use crate::ir::normal::{Elements, Op};
use crate::ir::sql::Expr;
use crate::ir::tables::Column;
use crate::ir::types::{Base, Engine};

/// The further columns of a Rust collection that are read, by their places.
type MoreColumns = [(usize, Digits)];
/// `None` leaves an operator to the standard spelling, and an error refuses it.
type Spelt = Result<Option<Spelling>, String>;

pub(super) struct Dialect {
    pub quoting: Quoting,
    /// For one column of the parameter at a position.
    pub placeholder: fn(&[Parameter], usize, usize) -> String,
    /// The type to cast to, where the engine's values have fixed types.
    pub type_name: fn(&Base) -> Option<String>,
    /// A column of the table with this alias, made to compare as the type does in Rust.
    pub column: fn(&mut Printer, &str, &Column, &Base) -> Level,
    /// What makes a column compare so changes no value, and can be left out where nothing compares it.
    pub results_are_bare: bool,
    /// The collation under which text sorts by its bytes, if that is not the default.
    pub byte_order: Option<&'static str>,
    /// From the operands and the type of the result.
    pub operator: fn(&Op, &[Expr], &Base) -> Spelt,
    /// Given its operand's type: what comes before the call, the call, and what comes after its FILTER.
    pub aggregate: fn(Aggregate, &Base) -> [&'static str; 3],
    /// An `extern fn`, which must see its arguments as a plain column of the declared type would give them.
    pub call: fn(&mut Printer, &Foreign, &[Expr], &Base) -> Level,
    /// The elements of an array as a table, and its alias.
    pub elements: fn(&mut Printer, &Expr, &Elements, &str),
    /// Its columns: the position, and the element.
    pub element_columns: [&'static str; 2],
    /// The Rust collection at a position as a table, and its alias.
    pub rows: fn(&mut Printer, usize, &MoreColumns, &str),
    /// The column that numbers those rows.
    pub row_number: &'static str,
    /// It must not look each side of an OR up in a Rust collection.
    pub hides_lists: bool,
    pub defaults_take_conflict: bool,
    /// If some version of the engine cannot parse all that the compiler writes.
    pub parser: Option<Parser>,
    pub words: Words,
}

pub(super) struct Parser {
    /// No less than the room that a statement, a subquery or an expression takes on its stack.
    pub depth: fn(&str) -> usize,
    pub room: usize,
}

/// Each is empty where the engine needs nothing.
pub(super) struct Words {
    pub not_same: &'static str,
    /// Has an update compute every new row before it stores the first.
    pub reads_first: &'static str,
    /// Keeps the ON of ON CONFLICT from being read as a join's.
    pub end_of_from: &'static str,
    /// Before an OFFSET that has no limit.
    pub no_limit: &'static str,
    /// A join without conditions, in an order that the engine chooses.
    pub cross_join: &'static str,
    /// After a left join without conditions.
    pub on_true: &'static str,
    /// After an ascending and a descending key, so that NULL is the least.
    pub nulls: [&'static str; 2],
}

pub(super) fn of(engine: Engine) -> &'static Dialect {
    match engine {
        Engine::Sqlite => &sqlite::DIALECT,
        Engine::Postgres => &postgres::DIALECT,
    }
}
