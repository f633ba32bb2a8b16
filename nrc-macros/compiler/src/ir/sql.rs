//! The SQL tree: statements with their names chosen, which only lack a spelling.

use crate::ir::calculus::{Aggregate, Constant};
use crate::ir::compiled::{Digits, Switch};
use crate::ir::normal::{Elements, Op};
use crate::ir::syntax::{Direction, Lock};
use crate::ir::tables::{Arbiter, Column, Table};
use crate::ir::types::{Base, Collation};
use std::rc::Rc;

pub(crate) type Name = Rc<str>;

pub(crate) struct Statement {
    pub with: Vec<Common>,
    pub body: Body,
}

/// A common table expression.
pub(crate) struct Common {
    pub name: Name,
    pub query: Query,
    /// `None` leaves it to the engine.
    pub materialised: Option<bool>,
}

pub(crate) enum Body {
    Query(Query),
    /// The parts of a nested result with their widths, as one row that has an array for each column.
    Parts(Vec<(Query, usize)>),
    Write {
        table: Rc<Table>,
        alias: Option<Name>,
        action: Action,
        returning: Option<Vec<Expr>>,
    },
}

pub(crate) enum Action {
    Insert {
        columns: Vec<usize>,
        rows: Query,
        conflict: Option<Conflict>,
    },
    /// `reads_first` asks for all the new values to be computed before any is stored.
    Update {
        changes: Changes,
        partners: Option<Box<Join>>,
        filters: Vec<Expr>,
        reads_first: bool,
    },
    Delete {
        filters: Vec<Expr>,
    },
}

pub(crate) type Changes = Vec<(usize, Expr)>;

pub(crate) struct Conflict {
    pub arbiter: Arbiter,
    /// With its conditions.
    pub update: Option<(Changes, Vec<Expr>)>,
}

#[derive(Default)]
pub(crate) struct Query {
    /// What the SELECT reads, if that is a recursion.
    pub recursion: Option<Box<Common>>,
    pub selects: Vec<Select>,
    pub distinct: bool,
    pub order: Vec<(Expr, Direction)>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    /// Each with the name of its table in FROM.
    pub locks: Vec<(Name, Lock)>,
}

#[derive(Default)]
pub(crate) struct Select {
    pub columns: Vec<(Expr, Option<Name>)>,
    pub from: Vec<Join>,
    pub filters: Vec<Expr>,
    /// With no keys, all the rows are one group, and no rows are none.
    pub group: Option<Vec<Expr>>,
    pub having: Vec<Expr>,
}

pub(crate) struct Join {
    pub from: From,
    pub name: Name,
    pub is_left: bool,
    /// The engine must not make it the outer loop of the sources before it.
    pub is_looked_up: bool,
    pub on: Vec<Expr>,
}

pub(crate) enum From {
    Table(Rc<Table>),
    Common(Name),
    /// The parameter at this position, and the further columns that are read, by their places.
    Rows(usize, Vec<(usize, Digits)>),
    Values(Vec<Vec<Expr>>),
    /// The elements of an array.
    Elements(Expr, Elements),
    Query {
        query: Query,
        is_lateral: bool,
    },
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub kind: Rc<Kind>,
    pub base: Base,
    pub nullable: bool,
}

pub(crate) enum Kind {
    /// A column of a subquery, or one of a table that compares by its own affinity and collation.
    Column(Name, Name),
    /// A column of a table, which must be made to compare as its Rust type does.
    Stored(Name, Rc<Table>, usize),
    /// A column of a Rust collection; 0 is the position.
    Listed(Name, usize),
    /// The position of an array's element, and the element.
    Position(Name),
    Element(Name),
    Constant(Constant),
    Null,
    Parameter(usize),
    Digits(Digits),
    /// An expression of the schema's own.
    Verbatim(Name),
    Apply(Op, Vec<Expr>),
    Coalesce(Expr, Expr),
    /// A key of the GROUP BY, which PostgreSQL accepts only as it is written there.
    Key(Expr),
    /// A sort key that goes against the direction beside it.
    Reversed(Expr),
    /// One side of a comparison of rows.
    Row(Vec<Expr>),
    /// A SQLite column as a plain value, which converts nothing that it is compared with.
    WithoutAffinity(Expr),
    /// To exactly the type of its base.
    Typed(Expr),
    /// To a PostgreSQL column's own type.
    Declared(Expr, Name),
    /// Text that is compared under a collation.
    Under(Expr, Collation),
    /// Null-safe equality in a form that PostgreSQL can hash.
    HashEqual(Expr, Expr),
    InList(Expr, Vec<Expr>),
    /// A column of the Rust collection at a position.
    Array(usize, usize),
    InArray(Expr, Expr),
    /// That a Rust collection has no other values than these.
    Within(Expr, Vec<Expr>),
    /// The conditions or the sort key for each outcome. It stands only in a list of those.
    Choice(Switch, Vec<Vec<Expr>>),
    In(Vec<Expr>, Query),
    Exists(Query),
    Subquery(Query),
    Fold {
        function: Aggregate,
        operand: Option<Expr>,
        distinct: bool,
        /// The terms are taken from the least to the greatest.
        in_order: bool,
        filters: Vec<Expr>,
    },
    /// The values as an array, in the order of the keys.
    Collect(Expr, Vec<(Expr, Direction)>),
    /// The texts as one, with the separator between them, in the order of the keys.
    Joined([Expr; 2], Vec<(Expr, Direction)>),
    Window(Call, Frame),
}

/// A function of the rows in a frame.
pub(crate) enum Call {
    /// With its name in standard SQL, and its operand.
    Named(&'static str, Option<Expr>),
    Fold {
        function: Aggregate,
        operand: Option<Expr>,
        filters: Vec<Expr>,
        /// How many of the rows before this one count, if not all.
        preceding: Option<Expr>,
    },
}

pub(crate) struct Frame {
    pub partition: Vec<(Expr, Direction)>,
    pub order: Vec<(Expr, Direction)>,
}

impl Query {
    pub fn of(select: Select) -> Query {
        Query { selects: vec![select], ..Query::default() }
    }
}

impl Join {
    pub fn inner(from: From, name: Name) -> Join {
        Join { from, name, is_left: false, is_looked_up: false, on: Vec::new() }
    }
}

impl Expr {
    pub fn new(kind: Kind, base: Base, nullable: bool) -> Expr {
        Expr { kind: Rc::new(kind), base, nullable }
    }

    pub fn condition(kind: Kind) -> Expr {
        Expr::new(kind, Base::Bool, true)
    }

    pub fn stored(&self) -> Option<&Column> {
        match &*self.kind {
            Kind::Stored(_, table, at) => Some(&table.columns[*at]),
            Kind::Key(key) => key.stored(),
            _ => None,
        }
    }
}
