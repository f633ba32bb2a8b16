//! A compiled query or write: its SQL, and how values travel to it and back.
//!
//! # Layout
//!
//! A value is laid out in columns, or in parameters, by its type alone:
//!
//! | Type | Takes |
//! |---|---|
//! | a base type, a user's type or an array, or an `Option` of one | one place; `None` is NULL |
//! | any other `Option` | a `bool` that is true for `Some`, then the content, which means nothing for `None` |
//! | a record | its fields, in the type's order |
//! | `Void` | nothing |
//! | a collection in a result | no column: its elements are the rows of another [`Part`] |
//! | a collection among the Rust values | a [`Parameter::Rows`]; if its elements are `Option`s that take one place, then also a `bool` that says whether one is `None` |
//!
//! The content of a Rust value that is `None` is sent as NULLs and empty rows. An array, and a list in an element of a
//! Rust collection, is sent as the text of an array.

use crate::ir::tables::Table;
use crate::ir::types::{Base, Type};
use std::rc::Rc;

#[derive(Debug)]
pub struct Compiled {
    /// The Rust values, laid out one after another.
    pub parameters: Vec<Parameter>,
    /// The positions of the parameters that are a limit or an offset, and so must not be negative.
    pub counts: Vec<usize>,
    pub switches: Vec<Switch>,
    /// The switches' outcomes are the digits of a position here, the least first.
    pub variants: Vec<Variant>,
    /// What is right for all values of the parameters.
    pub general: Variant,
    /// The variants above rest on a guess for each of the program's questions. These are for when some are wrong: those
    /// whose bits are set. Each has variants like those, or just a general one. A combination that is not here is a
    /// compile error.
    pub alternatives: Vec<(usize, Vec<Variant>)>,
    /// The other combinations that were tried, and why each failed.
    pub refused: Vec<(usize, String)>,
    pub looks: Looks,
}

/// The columns that the statement compares, if the engine lets them hold values in a form that nobody declared.
#[derive(Debug, Default)]
pub struct Looks {
    /// A statement that takes the write lock and changes nothing. A read has one only if it locks rows, and then always runs it.
    pub lock: String,
    /// Each by its table and position, with a query that reads a bounded number of its values.
    pub columns: Vec<(Rc<Table>, usize, String)>,
}

/// SQLite calls the parameter at position `i` `?{i + 1}`, and reads rows from the table-valued function
/// `nrc_rows(?n)`, whose columns are `c0`, `c1`… and whose `rowid` counts the rows.
/// PostgreSQL numbers them likewise, but takes one array for each column of rows; every integer is a `bigint`.
/// A statement need not mention every parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Scalar(Base),
    /// Elements that take no place are given one `bool` column.
    Rows(Vec<Base>),
}

/// PostgreSQL takes a Rust time rounded down to a microsecond. Where a statement needs more of it, this is one more
/// placeholder, after those of all the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digits {
    pub parameter: usize,
    /// 0 for a scalar.
    pub column: usize,
    pub part: Finer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Finer {
    /// The time, rounded up.
    Ceiling,
    /// The nanoseconds that rounding down takes off.
    Nanos,
}

/// A test of the parameter at a position. Its outcome is 1 where it holds and 0 elsewhere, unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Switch {
    IsTrue(usize),
    IsSome(usize),
    HasRows(usize),
    /// The outcome counts, from 1, to the first candidate that it equals. NULL equals none.
    IsOneOf(usize, Vec<Candidate>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Candidate {
    Int(i64),
    Text(Rc<str>),
    Parameter(usize),
}

impl Switch {
    pub fn outcomes(&self) -> usize {
        if let Switch::IsOneOf(_, candidates) = self { candidates.len() + 1 } else { 2 }
    }
}

/// A piece of a statement that the runtime joins.
#[derive(Clone, Debug, PartialEq)]
pub enum Fragment {
    Text(String),
    /// Comes before the next text, unless another separator comes first. So an empty list leaves no keyword.
    Separator(String),
    /// The fragments for each outcome.
    Choice(Switch, Vec<Vec<Fragment>>),
}

#[derive(Clone, Debug)]
pub struct Variant {
    /// One for each part. On PostgreSQL several parts travel as one statement instead, which gives one row with an
    /// array for each column of each part.
    pub statements: Vec<String>,
    /// The result itself, then each collection nested in its type, in pre-order.
    pub parts: Vec<Part>,
    pub digits: Vec<Digits>,
    /// The statement to send to PostgreSQL where it is not prepared first, if that differs. The driver would wait for ever
    /// to look up a type that it does not know, such as an enum that a column has become, while rows block the
    /// connection. This text has the server refuse such a column.
    pub unprepared: Option<String>,
    /// Where there are too many choices for whole variants: each of the statements, and then `unprepared`, in fragments.
    /// The whole texts are then right for all those choices, but may use no index.
    pub fragments: Vec<Vec<Fragment>>,
    pub effect: Effect,
}

/// The rows of one collection in a result. The element's columns come first; keys may be among them or follow them.
///
/// Keys match if they are equal column by column, where NULL equals NULL and numbers go by value. The rows that share
/// a key come in their list's order, but need not be adjacent. Any number of parents may have the same key.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// The number of columns. A part that has none selects a constant.
    pub width: usize,
    /// The columns of computed decimals, which are rounded to the digits that a `Decimal` holds, as Rust's would be.
    pub rounded: Vec<usize>,
    /// The columns that say whose child a row is.
    pub key: Vec<usize>,
    /// For each collection directly in the element, the columns that hold the key of its rows.
    pub children: Vec<Vec<usize>>,
    /// For the first part on SQLite: sets of its columns. The distinct values of each are one more Rust collection for
    /// the later statements, after all the parameters.
    pub sent_back: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Read,
    /// An insert of at most one row.
    WriteOne,
    WriteMany,
    /// The statements run in order, as one write. The rows of one of them are what it returns, or counts.
    WriteInSteps {
        reported: usize,
        /// It fails unless the last statement changes as many rows as the one before it gives.
        must_agree: bool,
    },
}

/// How the rows of the first part make up a query's value. A write's `returning` always gives `Many`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rows {
    Many,
    AtMostOne,
    One,
}

impl Rows {
    /// With the type of each row.
    pub fn of(result: &Type) -> (Rows, &Type) {
        match result {
            Type::Collection(_, element) => (Rows::Many, element),
            Type::Option(content) if content.base().is_none() => (Rows::AtMostOne, content),
            _ => (Rows::One, result),
        }
    }
}

/// A failure that the SQL raises on purpose. The engine's message then holds [`Fault::marker`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// The value for this field is undefined, overflows, or would not be stored as it is.
    Value(Rc<str>),
    NegativeCount,
    /// Two rows in the input of `on conflict … set` have one key.
    RepeatedKey,
    /// The further generators of an update match a row twice.
    RepeatedMatch,
    /// A stored value is not one of its Rust type, for this reason.
    Unfit(Rc<str>),
}

impl Fault {
    pub fn marker(&self) -> String {
        match self {
            Fault::Value(field) => format!("nrc<value {field}>"),
            Fault::NegativeCount => "nrc<count>".to_owned(),
            Fault::RepeatedKey => "nrc<key>".to_owned(),
            Fault::RepeatedMatch => "nrc<match>".to_owned(),
            Fault::Unfit(why) => format!("nrc<unfit {why}>"),
        }
    }
}
