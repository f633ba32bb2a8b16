//! What the user wrote, with a span on everything.

use crate::ir::native::Foreign;
use crate::ir::types::{Base, Collation, Kind, Label};
use proc_macro2::{Ident, Span, TokenStream};
use std::rc::Rc;

pub use super::methods::Method;

/// The input of `query!`, `sql!` or one of the writing macros.
pub struct Program {
    /// Written with `move`: the query borrows nothing.
    pub owns: bool,
    pub statement: Statement,
    pub hosts: Vec<Host>,
    /// The methods that it calls without arguments. Any of them may be a foreign key.
    pub keys: Vec<Rc<str>>,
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
    Update { filter: Filter, assignments: Vec<Assignment> },
    Delete { filter: Filter },
}

/// The clauses of an update or delete, after its first `for`.
pub struct Filter(pub Vec<Clause>);

pub struct Assignment {
    /// `None` where the value is a record of columns.
    pub column: Option<Name>,
    /// Written with `?=`.
    pub is_patch: bool,
    pub value: Expr,
}

pub struct Conflict {
    pub span: Span,
    pub columns: Vec<Name>,
    pub index: Option<Name>,
    /// `None` for `ignore`.
    pub update: Option<Box<Upsert>>,
}

pub struct Upsert {
    pub rejected: Pattern,
    pub filter: Option<Expr>,
    /// None at all for `update`.
    pub assignments: Vec<Assignment>,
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
    /// As a program has them.
    pub keys: Vec<Rc<str>>,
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
    /// With what follows `..`.
    Record(Option<Path>, Vec<(Name, Expr)>, Option<Box<Expr>>),
    List(Vec<Expr>),
    Field(Box<Expr>, Label),
    Closure(Vec<Param>, Option<TypeExpr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// The receiver is the first operand.
    Method(Method, Vec<Expr>),
    /// `row.name()`, where that is no method of the language.
    Parent(Box<Expr>, Name),
    /// `rows.of(parent)` or `rows.of_key(parent)`, with that word.
    Children(Box<[Expr; 2]>, Name),
    /// `Type::Name`
    Variant(Path, Name),
    Reverse(Box<Expr>),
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
    pub locks: Vec<(Name, Lock)>,
    pub element: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lock {
    pub is_shared: bool,
    pub if_held: IfHeld,
}

/// What to do about a row that another transaction has locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IfHeld {
    Wait,
    Skip,
    Fail,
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
    /// A literal, a variant or a Rust value, matched by `==`.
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
    Range { is_closed: bool },
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Bits(Bits),
}

impl Direction {
    pub fn reversed(&self) -> Direction {
        Direction { descending: !self.descending, ..self.clone() }
    }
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

impl Pattern {
    /// Visits the type and the name of each variant in it.
    pub fn variants<'a>(&'a self, visit: &mut impl FnMut(&'a Path, &'a Name)) {
        match &self.kind {
            PatternKind::Equal(value) if let ExprKind::Variant(ty, name) = &value.kind => visit(ty, name),
            PatternKind::Tuple(parts) | PatternKind::Either(parts) => {
                parts.iter().for_each(|part| part.variants(visit))
            }
            PatternKind::Some(inner) => inner.variants(visit),
            _ => {}
        }
    }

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
            Self::Literal(_) | Self::Path(_) | Self::Host(_) | Self::None(_) | Self::Variant(..) => 0,
            Self::Parent(e, _) | Self::Reverse(e) => e.depth,
            Self::Some(e) | Self::Field(e, _) | Self::Closure(.., e) => e.depth,
            Self::Not(e) | Self::Negate(e) | Self::Cast(e, _) => e.depth,
            Self::Tuple(items) | Self::List(items) | Self::Method(_, items) => deepest(items),
            Self::Record(_, fields, base) => deepest(fields.iter().map(|(_, value)| value).chain(base.as_deref())),
            Self::Call(callee, arguments) => callee.depth.max(deepest(arguments)),
            Self::Let(bindings, body) => body.depth.max(deepest(bindings.iter().map(|binding| &binding.value))),
            Self::If(parts) => deepest(&**parts),
            Self::Binary(_, parts) | Self::Children(parts, _) => deepest(&**parts),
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
