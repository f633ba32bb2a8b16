//! The typed tree: what inference builds and elaboration reads.

use super::Site;
use super::infer::Env;
use super::ty::Ty;
use crate::ir::calculus::Var;
use crate::ir::native::Foreign;
use crate::ir::syntax::Name;
use crate::ir::syntax::{Comparison, Direction, Expr, Literal, Lock, Method, Operator, Param, TypeExpr};
use crate::ir::tables::{Arbiter, Table};
use crate::ir::types::Label;
use crate::ir::types::{Collation, RustType};
use proc_macro2::Span;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

pub(super) struct Node {
    pub kind: NodeKind,
    pub ty: Ty,
}

pub(super) enum NodeKind {
    Literal(Literal),
    /// A literal that is text, a date or a time, by its type.
    Text(Rc<str>, Site),
    Var(Var),
    Host(usize),
    Table(Rc<Table>),
    /// With each argument, the type whose stored form it must take, if any.
    Extern(Rc<Foreign>, Vec<(Node, Option<Ty>)>),
    None,
    Some(Box<Node>),
    Record(Vec<(Label, Node)>),
    /// These fields, and the others of this node's type from the base.
    Spread(Vec<(Label, Node)>, Box<Node>),
    List(Vec<Node>),
    Field(Box<Node>, Label),
    /// A closure written in place.
    Closure(usize),
    /// The closure for one mention of a named function.
    Mention(usize),
    Call(usize, Box<Node>, Vec<Node>),
    /// With the call of its function, if it takes one.
    Method(Method, Vec<Node>, Option<usize>),
    /// `get`, `row.key()` or `rows.of(row)`, with its position among the lookups.
    Lookup(usize, Vec<Node>),
    /// With its position among the constants.
    Variant(usize),
    /// An arm that converts to this node's type, unless the choice at the first position is one of different keys. The
    /// second is its own.
    Arm(usize, usize, Box<Node>),
    /// `x in a..b`. The ends have the type of `x`, or of its content.
    Between {
        operands: Box<[Node; 3]>,
        is_closed: bool,
    },
    Let(Vec<Binding>, Box<Node>),
    /// The condition, and the two arms.
    If(Vec<Node>),
    /// With the enums whose variants it must name all of.
    Match(Box<Node>, Vec<Arm>, Vec<RustType>),
    Not(Box<Node>),
    Negate(Box<Node>),
    /// The operands have one type, but those of `+` and `-` are still to be converted to this node's. For `in`, the elements of the second convert to the type of the first.
    Binary(Operator, Box<[Node; 2]>),
    Cast(Box<Node>),
    /// The implicit conversion to this node's type.
    Convert(Box<Node>),
    /// An `Option` whose content converts to that of this node's type. A `Convert` might wrap it in `Some` instead.
    Patch(Box<Node>),
    Comprehension(Box<Comprehension>),
}

impl Node {
    pub fn converted(self, ty: Ty) -> Node {
        if self.ty == ty { self } else { Node { kind: NodeKind::Convert(Box::new(self)), ty } }
    }
}

pub(super) enum Binding {
    Value(Pattern, Node),
    /// Binds each instance of this template.
    Template(usize),
}

pub(super) struct Pattern {
    pub kind: PatternKind,
    pub ty: Ty,
}

pub(super) enum PatternKind {
    Wild,
    Var(Var),
    Tuple(Vec<Pattern>),
    Some(Box<Pattern>),
    None,
    /// The value has the type at which the two are compared.
    Equal(Box<Node>),
    /// So has each bound.
    Range(Vec<(Comparison, Node)>),
    Either(Vec<Pattern>),
}

pub(super) struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Node>,
    pub body: Node,
}

pub(super) struct Comprehension {
    pub is_set: bool,
    pub clauses: Vec<Clause>,
    pub order: Vec<(Node, Direction)>,
    pub limit: Option<Node>,
    pub offset: Option<Node>,
    pub locks: Vec<(Node, Lock)>,
    pub element: Node,
}

pub(super) enum Clause {
    For(Pattern, Node),
    Where(Node),
    Let(Binding),
}

pub(super) enum Statement {
    Query(Node),
    Write(Box<Write>),
}

pub(super) struct Write {
    pub bindings: Vec<Binding>,
    pub table: Rc<Table>,
    pub row: Pattern,
    pub action: Action,
    pub returning: Option<Node>,
}

pub(super) enum Action {
    /// The rows are one record, or a collection of them.
    Insert {
        rows: Node,
        conflict: Option<Conflict>,
    },
    Update {
        filter: Vec<Clause>,
        changes: Changes,
    },
    Delete {
        filter: Vec<Clause>,
    },
}

pub(super) struct Conflict {
    pub arbiter: Arbiter,
    /// The rejected row, the condition, and what to change.
    pub update: Option<(Pattern, Option<Node>, Changes)>,
}

pub(super) struct Changes {
    pub record: Node,
    /// Its fields that are options of new values.
    pub patched: Vec<Label>,
}

/// What a lookup has turned out to be.
pub(super) enum Lookup {
    Json,
    Primary {
        fields: Vec<Label>,
        key: Ty,
        compared_as: Ty,
    },
    /// With the table that is referenced, and its row.
    Parent(Rc<Table>, Ty, Vec<KeyPart>),
    Children(Vec<KeyPart>),
}

/// One column of a foreign key, and the one that it references.
pub(super) struct KeyPart {
    pub child: (Label, Ty),
    pub parent: (Label, Ty),
    pub compared_as: Ty,
    /// The referenced column's, under which the engine matches them.
    pub collation: Option<Collation>,
}

/// One mention of a variant.
pub(super) struct Constant {
    pub of: RustType,
    pub name: Name,
    pub ty: Ty,
}

/// All that is known of functions and their calls. The parts refer to one another by position.
#[derive(Default)]
pub(super) struct Functions<'a> {
    pub templates: Vec<Template<'a>>,
    pub instances: Vec<Instance>,
    pub closures: Vec<Closure>,
    pub calls: Vec<Call>,
    /// The template of each `query_fn!` function in use, by its position among the definitions.
    pub defined: BTreeMap<usize, usize>,
    /// The call that makes a closure into a function of one type.
    pub adapters: HashMap<(usize, Ty), usize>,
}

/// A closure or function as written.
#[derive(Clone)]
pub(super) struct Template<'a> {
    pub params: &'a [Param],
    pub result: Option<&'a TypeExpr>,
    pub body: Body<'a>,
    pub env: Env<'a>,
    /// The function that holds this code, unless that is the code being checked.
    pub owner: Option<usize>,
    pub span: Span,
    pub instances: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    Expr(&'a Expr),
    Extern(&'a Rc<Foreign>),
}

/// A template's body, inferred for one list of parameter types.
pub(super) struct Instance {
    pub var: Var,
    pub params: Vec<Pattern>,
    pub body: Node,
}

/// A template as a value. It becomes a tuple of the instances that it is called at, or the only one.
pub(super) struct Closure {
    pub template: usize,
    pub instances: Vec<usize>,
}

pub(super) struct Call {
    pub callee: Ty,
    pub arguments: Vec<Ty>,
    pub result: Ty,
    /// Set if the callee is a closure.
    pub instance: Option<usize>,
}

impl Instance {
    pub fn param_tys(&self) -> Vec<Ty> {
        self.params.iter().map(|param| param.ty).collect()
    }
}
