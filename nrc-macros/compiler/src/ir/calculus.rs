//! The core calculus: NRCλ(Set, Bag) of Ricciotti and Cheney, with options, lists, groups and aggregates.
//!
//! Terms are simply typed. Generic functions have been instantiated, and every conversion is explicit.

use crate::ir::native::{Foreign, Native};
use crate::ir::stored::Question;
use crate::ir::syntax::{Arithmetic, Bits, Comparison, Direction, Lock};
use crate::ir::tables::{Arbiter, Table};
use crate::ir::types::{Base, Kind, Label, Type};
use std::rc::Rc;

/// A variable. Its name only serves to choose SQL aliases.
#[derive(Clone, Debug)]
pub struct Var {
    pub id: usize,
    pub name: Option<Rc<str>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Bool(bool),
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    /// Decimal digits, as written.
    Decimal(Rc<str>),
    Text(Rc<str>),
    Bytes(Rc<[u8]>),
}

/// An operation on base values. Each is undefined if an operand is, unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Prim {
    Not,
    /// False if any operand is, even when another is undefined.
    And,
    /// True if any operand is, even when another is undefined.
    Or,
    /// Its operand, with undefined read as false.
    Holds,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Bits(Bits),
    Negate,
    Abs,
    Least,
    Greatest,
    Round,
    Floor,
    Ceil,
    /// Rust's `as`, to the type of the term.
    Cast,
    /// A value of a user's type in the stored form of the term, or an integer in its width.
    InForm,
    ToText,
    Concat,
    Contains,
    StartsWith,
    EndsWith,
    Len,
    Trim,
    TrimStart,
    TrimEnd,
    CountChars,
    /// Undefined for a negative number of characters.
    SkipChars,
    /// Likewise.
    TakeChars,
    /// The number of characters before the first place where the second text stands in the first, plus one; or 0.
    Find,
    Replace,
    Lowercase,
    Uppercase,
    Like,
    /// Of floats, and undefined where Rust's result is not finite.
    Math(Math),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Math {
    Sqrt,
    Power,
    Exp,
    Ln,
    Log10,
    Signum,
}

/// Each counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numbering {
    /// From a list of `x` to a list of `(place, x)`.
    Place,
    /// From a bag or a list of `(key, x)` to the same of `(rank, x)`.
    Rank,
    DenseRank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aggregate {
    Count,
    Sum,
    Min,
    Max,
    Avg,
}

pub type Ref = Rc<Term>;

#[derive(Clone, Debug)]
pub enum Term {
    Var(Var),
    Constant(Constant, Base),
    /// The Rust value with this number.
    Host(usize),
    Table(Rc<Table>),
    Prim(Prim, Vec<Ref>, Base),
    /// A function or a template of the engine's, on single values and options of them.
    Extern(Rc<Foreign>, Vec<Ref>, Type),
    /// With the type of the result.
    Native(Native, Vec<Ref>, Type),
    Record(Vec<(Label, Ref)>),
    Project(Ref, Label),
    /// With the type of the variable.
    Lambda(Var, Type, Ref),
    Apply(Ref, Ref),
    Let(Vec<(Var, Ref)>, Ref),
    If(Ref, Ref, Ref),
    /// Rust's `==` on two values of one type that hold no function.
    Equal(Ref, Ref),

    /// With the type of what is absent.
    None(Type),
    Some(Ref),
    IsSome(Ref),
    /// The content of an option. It only stands where `IsSome` guards it.
    Payload(Ref),
    /// The content of an option, with its type. That of `None` is missing: undefined in every part, like all that is
    /// computed from it, and an error where it reaches a result or a write.
    Unwrap(Ref, Type),
    /// The second value, which is missing if any part or element of the first is.
    Given(Ref, Ref),

    /// With the type of the elements.
    Empty(Kind, Type),
    Singleton(Kind, Ref),
    /// Of two bags or two sets.
    Union(Ref, Ref),
    /// The union of the body over the elements of the source. Both are of this kind.
    For(Kind, Var, Ref, Ref),
    Where(Ref, Ref),
    IsEmpty(Ref),
    /// δ: a bag as a set.
    Distinct(Ref),
    /// ι: a set as a bag.
    Promote(Ref),

    /// A list of one or more items.
    List(Vec<Ref>),
    /// A list as a bag.
    Unordered(Ref),
    /// A bag as a list, in any order.
    Ordered(Ref),
    /// Whether the collection holds the value.
    Contains(Ref, Ref),
    ExceptAll(Ref, Ref),
    /// Of a bag of base values; a count is of any bag. With the type of a count or a sum, which is 0 for no values.
    Aggregate(Aggregate, Ref, Option<Base>),
    /// From a bag of `(key, x)` to a bag of `(key, bag of x)`.
    GroupBy(Ref),
    /// From a list of `((keys…), x)` to a list of `x`. The sort is stable. A `Label::Reversed` turns a direction round.
    Sort(Ref, Vec<Direction>),
    /// Part of a bag or a list.
    Slice {
        of: Ref,
        limit: Option<Ref>,
        offset: Option<Ref>,
    },
    /// A slice from `((rows…), x)` to `x`, which also locks those rows of tables.
    Locked {
        of: Ref,
        limit: Option<Ref>,
        offset: Option<Ref>,
        locks: Vec<Lock>,
    },
    First(Ref),
    OrNone(Ref),
    /// A number of elements or of levels. A negative one is an error, as in a slice.
    Count(Ref),
    Number(Numbering, Ref),
    /// A list from its end.
    Reversed(Ref),
    /// The texts of a list as one, with a separator between them.
    Join(Ref, Ref),
    /// The list of the integers from the first to the second, which is among them if the range is closed.
    Range {
        ends: [Ref; 2],
        is_closed: bool,
    },
    Recursion(Recursion),
    /// An `Equal`, `Contains`, `Promote`, `GroupBy` or `ExceptAll`, where the values that it compares have this type and
    /// hold collections.
    Deep(Ref, Type),
}

/// The start, then the steps from its elements, then the steps from those, and so on. It is missing as a whole if any part
/// of the start, or of a step that is taken, is.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub start: Ref,
    pub var: Var,
    pub step: Ref,
    /// With a number of steps, these are bags. Without, they are sets, and it goes on until it finds nothing new.
    pub levels: Option<Ref>,
    /// It holds no collection or function.
    pub element: Type,
}

/// A checked query or write.
#[derive(Debug)]
pub struct Program {
    pub statement: Statement,
    /// The type of each Rust value; `None` for one that only an unused function mentions.
    pub hosts: Vec<Option<Type>>,
    /// For each Rust value, an earlier one that is sure to be the same.
    pub originals: Vec<Option<usize>>,
    /// The type of the query, or of each row that a write returns.
    pub result: Option<Type>,
    pub questions: Vec<Question>,
}

#[derive(Debug)]
pub enum Statement {
    Query(Ref),
    Write(Write),
}

#[derive(Debug)]
pub struct Write {
    /// In scope in all the terms below.
    pub bindings: Vec<(Var, Ref)>,
    pub table: Rc<Table>,
    /// The stored row: as it was in conditions and assignments, and as written in `returning`.
    pub row: Var,
    pub action: Action,
    /// The fields among the new values that are options of them. For a `None` the column is left as it is.
    pub patched: Vec<Label>,
    pub returning: Option<Ref>,
}

#[derive(Debug)]
pub enum Action {
    /// `rows` is a bag or list of records, whose fields have their columns' types, or are options where the column
    /// takes its default for `None`.
    Insert {
        rows: Ref,
        conflict: Option<Conflict>,
    },
    /// `changes` is a record of the new values.
    Update {
        filter: Ref,
        changes: Ref,
    },
    /// `choices` is a bag of functions from `()` to such a record. A row is left alone if it has none, and the write fails
    /// if it has several.
    UpdateEach {
        choices: Ref,
    },
    Delete {
        filter: Ref,
    },
}

#[derive(Debug)]
pub struct Conflict {
    pub arbiter: Arbiter,
    pub update: Option<Upsert>,
}

#[derive(Debug)]
pub struct Upsert {
    pub rejected: Var,
    pub filter: Ref,
    /// The record of new values for the stored row.
    pub changes: Ref,
}
