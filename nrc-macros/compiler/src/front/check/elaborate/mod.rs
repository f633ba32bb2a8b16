//! The typed tree to the core calculus.

mod build;
mod collection;
mod convert;
mod export;
mod external;
mod function;
mod keys;
mod native;
mod order;
mod pattern;
mod scalar;
mod text;
mod variant;
mod write;

pub(super) use export::Exporter;

use super::tree::{Binding, Constant, Node, NodeKind, Statement};
use super::ty::{Shape, Ty};
use super::{Checker, Site};
use crate::error::Result;
use crate::ir::calculus::{self, Program, Ref, Term, Var};
use crate::ir::syntax::Name;
use crate::ir::types::{Base, Kind, Label, RustType, Type, field};
use build::{branch, not, some, var, with};
use std::rc::Rc;

/// Also gives the variants that are sent after the Rust values.
pub(super) fn program(
    checker: &Checker,
    statement: &Statement,
    mut hosts: Vec<Option<Type>>,
    site: Site,
) -> Result<(Program, Vec<(RustType, Name)>)> {
    let mut elaborator = Elaborator {
        checker,
        exporter: Exporter::new(checker),
        variables: checker.variables,
        constants: Vec::new(),
        work: 0,
        site,
    };
    // A function comes after those that it calls.
    let mut functions = Vec::new();
    for template in checker.functions.defined.values() {
        elaborator.bind_instances(*template, &mut functions)?;
    }
    let (statement, result) = match statement {
        Statement::Query(query) => (calculus::Statement::Query(with(functions, elaborator.term(query)?)), Some(query)),
        Statement::Write(write) => {
            (calculus::Statement::Write(elaborator.write(write, functions)?), write.returning.as_ref())
        }
    };
    let result = result.map(|node| elaborator.export(node.ty)).transpose()?;
    let mut originals = super::originals::originals(checker.hosts);
    hosts.extend(elaborator.constants.iter().map(|(_, ty)| Some(ty.clone())));
    originals.resize(hosts.len(), None);
    let constants = elaborator.constants.iter().map(|(it, _)| (it.of.clone(), it.name.clone())).collect();
    Ok((
        Program { statement, hosts, originals, result, questions: checker.users.questions(&checker.obligations) },
        constants,
    ))
}

struct Elaborator<'c, 'a> {
    checker: &'c Checker<'a>,
    exporter: Exporter<'c, 'a>,
    variables: usize,
    /// Those that are sent, each once.
    constants: Vec<(&'c Constant, Type)>,
    work: usize,
    /// Only limits can be passed here, and they are reported for the whole statement.
    site: Site,
}

impl<'c> Elaborator<'c, '_> {
    fn shape(&self, ty: Ty) -> &'c Shape {
        self.checker.types.shape(ty)
    }

    fn is_void(&self, ty: Ty) -> bool {
        self.checker.types.is_void(ty)
    }

    /// What an `Option` or a collection holds.
    fn inner(&self, ty: Ty) -> Ty {
        match self.shape(ty) {
            Shape::Option(inner) | Shape::Collection(_, inner) | Shape::Array(inner, _) => *inner,
            _ => Ty::VOID,
        }
    }

    fn kind(&self, ty: Ty) -> Kind {
        match self.shape(ty) {
            Shape::Collection(kind, _) => *kind,
            Shape::Array(..) => Kind::List,
            _ => Kind::Bag,
        }
    }

    fn base(&self, ty: Ty) -> Base {
        match self.shape(ty) {
            Shape::Base(base) => base.clone(),
            Shape::Span(_) => Base::I64,
            _ => Base::Unknown,
        }
    }

    fn export(&mut self, ty: Ty) -> Result<Type> {
        self.exporter.export(ty, self.site)
    }

    fn fresh(&mut self, name: Option<Rc<str>>) -> Var {
        self.variables += 1;
        Var { id: self.variables - 1, name }
    }

    /// Binds the term, so that `body` can mention it more than once.
    fn share(&mut self, term: Ref, body: impl FnOnce(&mut Self, &Ref) -> Result<Ref>) -> Result<Ref> {
        if matches!(*term, Term::Var(_) | Term::Host(_) | Term::Constant(..)) {
            return body(self, &term);
        }
        let shared = self.fresh(None);
        let body = body(self, &var(&shared))?;
        Ok(with(vec![(shared, term)], body))
    }

    /// A term of any type, for code that never runs because it needs a value of `Void`.
    fn unreachable(&mut self, ty: Ty) -> Result<Ref> {
        Ok(build::payload(&Term::None(self.export(ty)?).into()))
    }

    fn terms(&mut self, nodes: &[Node]) -> Result<Vec<Ref>> {
        let mut terms = Vec::with_capacity(nodes.len());
        for node in nodes {
            terms.push(self.term(node)?);
        }
        Ok(terms)
    }

    fn term(&mut self, node: &Node) -> Result<Ref> {
        let ty = node.ty;
        match &node.kind {
            kind if subject(kind).is_some_and(|subject| self.is_void(subject.ty)) => self.unreachable(ty),
            NodeKind::Literal(literal) => self.literal(literal, ty),
            NodeKind::Text(text, site) => self.text_or_time(text, ty, *site),
            NodeKind::Closure(closure) => self.closure(*closure),
            NodeKind::Mention(closure) => Ok(self.mention(*closure)),
            NodeKind::Call(call, callee, arguments) => self.call(*call, callee, arguments),
            NodeKind::Method(method, operands, call) => self.method(*method, operands, *call, ty),
            NodeKind::Let(bindings, body) => self.block(bindings, body),
            NodeKind::Match(head, arms, enums) => self.matching(head, arms, enums, ty),
            NodeKind::Arm(choice, index, body) => self.arm(*choice, *index, body, ty),
            NodeKind::Lookup(lookup, operands) => self.lookup(*lookup, operands, ty),
            NodeKind::Variant(constant) => self.variant(*constant),
            NodeKind::Between { operands, is_closed } => self.between(operands, *is_closed),
            NodeKind::Binary(operator, operands) => self.binary(*operator, operands, ty),
            NodeKind::Negate(operand) => self.negate(operand),
            NodeKind::Cast(operand) => self.cast(operand, ty),
            NodeKind::Convert(operand) => self.term(operand).and_then(|term| self.convert(term, operand.ty, ty)),
            NodeKind::Comprehension(_) if self.is_void(ty) => self.unreachable(ty),
            NodeKind::Comprehension(comprehension) => self.comprehension(comprehension),
            NodeKind::Var(variable) => Ok(var(variable)),
            NodeKind::Host(position) => Ok(Term::Host(*position).into()),
            NodeKind::Table(table) => Ok(Term::Table(table.clone()).into()),
            NodeKind::Extern(foreign, arguments) => self.external(foreign, arguments, ty),
            NodeKind::None => self.none(self.inner(ty)),
            NodeKind::Some(content) => self.term(content).map(some),
            NodeKind::Record(fields) => {
                let fields = fields.iter().map(|(label, value)| Ok((label.clone(), self.term(value)?)));
                fields.collect::<Result<_>>().map(|fields| Term::Record(fields).into())
            }
            NodeKind::Spread(fields, base) => self.spread(fields, base, ty),
            NodeKind::Patch(option) => {
                self.term(option).and_then(|term| self.convert_content(term, self.inner(option.ty), self.inner(ty)))
            }
            NodeKind::List(items) if items.is_empty() => {
                self.export(self.inner(ty)).map(|it| Term::Empty(Kind::List, it).into())
            }
            NodeKind::List(items) => self.terms(items).map(|items| Term::List(items).into()),
            NodeKind::Field(record, label) => {
                self.term(record).map(|record| Term::Project(record, label.clone()).into())
            }
            NodeKind::If(parts) => self.terms(parts).map(|it| branch(it[0].clone(), it[1].clone(), it[2].clone())),
            NodeKind::Not(operand) => self.term(operand).map(not),
        }
    }

    fn spread(&mut self, fields: &[(Label, Node)], base: &Node, ty: Ty) -> Result<Ref> {
        let (Shape::Record(_, all), base) = (self.shape(ty), self.term(base)?) else { return self.unreachable(ty) };
        self.share(base, |this, base| {
            let value = |(label, _): &(Label, Ty)| match field(fields, label) {
                Some(written) => Ok((label.clone(), this.term(written)?)),
                None => Ok((label.clone(), Term::Project(base.clone(), label.clone()).into())),
            };
            Ok(Term::Record(all.iter().map(value).collect::<Result<_>>()?).into())
        })
    }

    /// An operation that compares values of this type.
    fn comparing(&mut self, operation: Term, ty: Ty) -> Result<Ref> {
        let is_deep =
            self.checker.types.parts(&[ty]).into_iter().any(|part| matches!(self.shape(part), Shape::Collection(..)));
        Ok(if is_deep { Term::Deep(operation.into(), self.export(ty)?) } else { operation }.into())
    }

    /// The value where the condition holds. Elsewhere it is missing.
    fn missing_unless(&mut self, condition: Ref, value: Ref, ty: Ty) -> Result<Ref> {
        Ok(Term::Unwrap(branch(condition, some(value), self.none(ty)?), self.export(ty)?).into())
    }

    fn none(&mut self, content: Ty) -> Result<Ref> {
        Ok(Term::None(self.export(content)?).into())
    }

    fn block(&mut self, bindings: &[Binding], body: &Node) -> Result<Ref> {
        let mut bound = Vec::new();
        for binding in bindings {
            self.bind(binding, &mut bound)?;
        }
        Ok(with(bound, self.term(body)?))
    }

    fn bind(&mut self, binding: &Binding, bound: &mut Vec<(Var, Ref)>) -> Result<()> {
        match binding {
            Binding::Template(template) => self.bind_instances(*template, bound),
            Binding::Value(pattern, value) => {
                let (value, (whole, parts)) = (self.term(value)?, self.binder(pattern));
                bound.push((whole, value));
                bound.extend(parts);
                Ok(())
            }
        }
    }
}

/// The operand whose type decides what the node means.
fn subject(kind: &NodeKind) -> Option<&Node> {
    match kind {
        NodeKind::Field(operand, _) | NodeKind::Call(_, operand, _) | NodeKind::Match(operand, ..) => Some(operand),
        NodeKind::Negate(operand) | NodeKind::Cast(operand) | NodeKind::Patch(operand) => Some(operand),
        NodeKind::Method(_, operands, _) | NodeKind::Lookup(_, operands) => operands.first(),
        NodeKind::Between { operands, .. } => operands.first(),
        NodeKind::Binary(_, operands) => operands.first(),
        _ => None,
    }
}
