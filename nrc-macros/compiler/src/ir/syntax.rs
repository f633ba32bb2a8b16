//! What the user wrote, with a span on everything.

use crate::ir::native::Foreign;
use crate::ir::types::{Base, Collation, Kind, Label};
use proc_macro2::{Ident, Span, TokenStream};
use std::rc::Rc;

/// The input of `query!`, `sql!` or one of the writing macros.
pub struct Program {
    /// Written with `move`: the query borrows nothing.
    pub owns: bool,
    pub statement: Statement,
    pub hosts: Vec<Host>,
    pub span: Span,
}

pub enum Statement {
    Query(Expr),
    Write(Box<Write>),
}

pub struct Write {
    pub bindings: Vec<Binding>,
    pub table: Path,
    /// The name of the row being written.
    pub row: Pattern,
    pub action: Action,
    pub returning: Option<Expr>,
}

pub enum Action {
    Insert { values: Expr, conflict: Option<Conflict> },
    Update { filter: Filter, assignments: Vec<(Name, Expr)> },
    Delete { filter: Filter },
}

/// The `where` and `let` clauses of an update or delete.
pub struct Filter(pub Vec<Clause>);

pub struct Conflict {
    pub span: Span,
    pub target: Vec<Name>,
    /// The name of the rejected row and what to set; `None` for `ignore`.
    pub update: Option<(Pattern, Vec<(Name, Expr)>)>,
}

/// A Rust value: `#x`, `#(expr)` or `#(expr: Type)`.
pub struct Host {
    pub tokens: TokenStream,
    pub ty: Option<TypeExpr>,
    pub span: Span,
}

/// One item of `query_fn!`.
pub struct Function {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub ident: Ident,
    pub params: Vec<Param>,
    pub result: Option<TypeExpr>,
    pub body: Body,
    /// The tokens that parse to this function again.
    pub source: TokenStream,
}

pub enum Body {
    Expr(Expr),
    Extern(Rc<Foreign>),
}

/// An identifier without its `r#`.
#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Path {
    pub tokens: TokenStream,
    /// The whole path without spaces; a plain name is its own text.
    pub text: Rc<str>,
    pub last: Name,
}

pub struct Expr {
    pub kind: ExprKind,
    /// The token that best stands for the expression: its operator, method, field or keyword.
    pub span: Span,
    pub depth: usize,
}

pub enum ExprKind {
    Literal(Literal),
    Path(Path),
    Host(usize),
    /// With the type in `None::<T>`.
    None(Option<Box<TypeExpr>>),
    Some(Box<Expr>),
    Tuple(Vec<Expr>),
    Record(Option<Path>, Vec<(Name, Expr)>),
    List(Vec<Expr>),
    Field(Box<Expr>, Label),
    Closure(Vec<Param>, Option<TypeExpr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// The receiver is the first operand.
    Method(Method, Vec<Expr>),
    Let(Vec<Binding>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Cast(Box<Expr>, Base),
    Comprehension(Box<Comprehension>),
}

#[derive(Clone)]
pub enum Literal {
    Bool(bool),
    /// The digits, with their sign, and the type that a suffix gives.
    Int(i128, Option<Base>),
    Float(Rc<str>, Option<Base>),
    Text(Rc<str>),
    Bytes(Rc<[u8]>),
}

pub struct Param {
    pub pattern: Pattern,
    pub ty: Option<TypeExpr>,
}

pub struct Binding {
    pub pattern: Pattern,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Comprehension {
    pub is_set: bool,
    pub clauses: Vec<Clause>,
    pub order: Vec<SortKey>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub element: Expr,
}

pub enum Clause {
    For(Pattern, Expr),
    Where(Expr),
    Let(Binding),
}

pub struct SortKey {
    pub key: Expr,
    pub direction: Direction,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Direction {
    pub descending: bool,
    pub collation: Option<Collation>,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    Wild,
    Name(Rc<str>),
    Tuple(Vec<Pattern>),
    Some(Box<Pattern>),
    None,
    /// A literal or a Rust value, matched by `==`.
    Equal(Box<Expr>),
    /// How a number in the range compares with each of its one or two bounds.
    Range(Vec<(Comparison, Expr)>),
    Either(Vec<Pattern>),
}

pub enum TypeExpr {
    Infer,
    Base(Base),
    Option(Box<TypeExpr>),
    Record(Vec<(Label, TypeExpr)>),
    Function(Vec<TypeExpr>, Box<TypeExpr>),
    Collection(Kind, Box<TypeExpr>),
    /// A table's row or a user's type; only name resolution can tell which.
    Path(Path),
    /// A user's type with generic arguments.
    Generic(Path),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bits {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Or,
    And,
    In,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Bits(Bits),
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

impl Comparison {
    /// The same test with its operands swapped.
    pub fn mirrored(self) -> Comparison {
        use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
        [Eq, Ne, Gt, Ge, Lt, Le][self as usize]
    }
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%"][self as usize]
    }
}

impl Bits {
    pub fn symbol(self) -> &'static str {
        ["&", "|", "^"][self as usize]
    }
}

macro_rules! methods {
    ($($variant:ident $name:literal $usage:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Method { $($variant,)* }

        impl Method {
            pub const ALL: &[Method] = &[$(Method::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            /// Sample arguments, which also give their number and say which are functions.
            pub fn usage(self) -> &'static str {
                [$($usage,)*][self as usize]
            }
        }
    };
}

methods! {
    IsEmpty "is_empty" "", Any "any" "|x| condition", All "all" "|x| condition", Map "map" "|x| value",
    Filter "filter" "|x| condition", FlatMap "flat_map" "|x| collection", FilterMap "filter_map" "|x| option",
    Flatten "flatten" "", Distinct "distinct" "", ToBag "to_bag" "",
    UnionAll "union_all" "other", ExceptAll "except_all" "other", Union "union" "other",
    Intersect "intersect" "other", Except "except" "other",
    Count "count" "", Sum "sum" "", Min "min" "", Max "max" "", Avg "avg" "", GroupBy "group_by" "|x| key",
    Take "take" "n", Skip "skip" "n", First "first" "", OrNone "or_none" "",
    IsSome "is_some" "", IsNone "is_none" "", IsSomeAnd "is_some_and" "|x| condition",
    IsNoneOr "is_none_or" "|x| condition", AndThen "and_then" "|x| option", Or "or" "option",
    UnwrapOr "unwrap_or" "default",
    Contains "contains" "text", StartsWith "starts_with" "text", EndsWith "ends_with" "text", Len "len" "",
    TrimAscii "trim_ascii" "", Replace "replace" "from, to", ToAsciiLowercase "to_ascii_lowercase" "",
    ToAsciiUppercase "to_ascii_uppercase" "", EqIgnoreAsciiCase "eq_ignore_ascii_case" "text",
    Like "like" "pattern", Collate "collate" "\"name\"", Collated "collated" "",
    Abs "abs" "", Least "min" "other", Greatest "max" "other", Round "round" "", Floor "floor" "", Ceil "ceil" "",
    CheckedDiv "checked_div" "divisor", ToString "to_string" "",

    Year "year" "", Month "month" "", Day "day" "", Hour "hour" "", Minute "minute" "", Second "second" "",
    Ordinal "ordinal" "", IsoWeekday "iso_weekday" "", Date "date" "", StartOfWeek "start_of_week" "",
    StartOfMonth "start_of_month" "", StartOfYear "start_of_year" "",
    Months "months" "", Days "days" "", Hours "hours" "", Minutes "minutes" "", Seconds "seconds" "",
    NumDays "num_days" "", NumHours "num_hours" "", NumMinutes "num_minutes" "", NumSeconds "num_seconds" "",

    Get "get" "key", AsStr "as_str" "", AsI64 "as_i64" "", AsF64 "as_f64" "", AsBool "as_bool" "",
    AsArray "as_array" "",
}

impl Method {
    pub fn arity(self) -> usize {
        self.usage().split_terminator(',').count()
    }

    pub fn takes_function(self) -> bool {
        self.usage().starts_with('|')
    }
}

impl Pattern {
    pub fn names<'a>(&'a self, found: &mut Vec<(&'a Rc<str>, Span)>) {
        match &self.kind {
            PatternKind::Name(name) => found.push((name, self.span)),
            PatternKind::Tuple(parts) | PatternKind::Either(parts) => parts.iter().for_each(|part| part.names(found)),
            PatternKind::Some(inner) => inner.names(found),
            PatternKind::Wild | PatternKind::None | PatternKind::Equal(_) | PatternKind::Range(_) => {}
        }
    }
}

impl ExprKind {
    /// The depth of the deepest operand.
    pub fn operand_depth(&self) -> usize {
        fn deepest<'a>(operands: impl IntoIterator<Item = &'a Expr>) -> usize {
            operands.into_iter().map(|operand| operand.depth).max().unwrap_or(0)
        }
        match self {
            Self::Literal(_) | Self::Path(_) | Self::Host(_) | Self::None(_) => 0,
            Self::Some(e) | Self::Field(e, _) | Self::Closure(.., e) => e.depth,
            Self::Not(e) | Self::Negate(e) | Self::Cast(e, _) => e.depth,
            Self::Tuple(items) | Self::List(items) | Self::Method(_, items) => deepest(items),
            Self::Record(_, fields) => deepest(fields.iter().map(|(_, value)| value)),
            Self::Call(callee, arguments) => callee.depth.max(deepest(arguments)),
            Self::Let(bindings, body) => body.depth.max(deepest(bindings.iter().map(|binding| &binding.value))),
            Self::If(parts) => deepest(&**parts),
            Self::Binary(_, parts) => deepest(&**parts),
            // Arms and clauses become nested terms, so each counts as a level.
            Self::Match(e, arms) => {
                arms.len() + e.depth.max(deepest(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]))))
            }
            Self::Comprehension(c) => {
                let clauses = c.clauses.iter().map(|clause| match clause {
                    Clause::For(_, e) | Clause::Where(e) | Clause::Let(Binding { value: e, .. }) => e,
                });
                let rest = c.order.iter().map(|key| &key.key).chain(&c.limit).chain(&c.offset).chain([&c.element]);
                c.clauses.len() + deepest(clauses.chain(rest))
            }
        }
    }
}
