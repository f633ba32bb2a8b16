//! Finds the paths that a query or function uses but does not bind.

use super::forgotten::{self, Place};
use crate::error::Result;
use crate::ir::syntax::Comparison;
use crate::ir::syntax::{
    Action, Assignment, Binding, Body, Clause, Comprehension, Conflict, Expr, ExprKind, Function, Method, Operator,
    Param, Path, Pattern, Program, Statement, TypeExpr, Write,
};
use std::rc::Rc;

/// Each path comes once, in the order of first use.
#[derive(Default)]
pub struct Uses {
    /// Tables and functions.
    pub values: Vec<Path>,
    /// Annotations and the names of struct literals.
    pub types: Vec<Path>,
    /// The names of struct literals, and of those among them that have a `..`.
    pub structs: Vec<Path>,
    pub spread: Vec<Path>,
}

impl Uses {
    pub fn of_program(program: &Program) -> Result<Uses> {
        let mut walk = Walk::default();
        match &program.statement {
            Statement::Query(expr) => walk.expr(expr, Place::Data)?,
            Statement::Write(write) => walk.write(write)?,
        }
        program.hosts.iter().for_each(|host| walk.annotation(&host.ty));
        Ok(walk.uses)
    }

    pub fn of_type(ty: &TypeExpr) -> Uses {
        let mut walk = Walk::default();
        walk.ty(ty);
        walk.uses
    }

    /// `siblings` are the functions of the same block.
    pub fn of_function(function: &Function, siblings: &[Rc<str>]) -> Result<Uses> {
        let mut walk = Walk { siblings: Some(siblings), ..Walk::default() };
        walk.params(&function.params, &function.result);
        if let Body::Expr(body) = &function.body {
            walk.expr(body, Place::Anything)?;
        }
        Ok(walk.uses)
    }
}

#[derive(Default)]
struct Walk<'a> {
    uses: Uses,
    /// The variables in scope, the innermost last.
    bound: Vec<&'a Rc<str>>,
    /// `None` outside `query_fn!`.
    siblings: Option<&'a [Rc<str>]>,
}

fn note(paths: &mut Vec<Path>, path: &Path) {
    if paths.iter().all(|known| known.text != path.text) {
        paths.push(path.clone());
    }
}

impl<'a> Walk<'a> {
    fn value(&mut self, path: &Path, place: Place) -> Result<()> {
        if self.bound.contains(&&path.text) {
            return Ok(());
        }
        if !self.siblings.is_some_and(|siblings| siblings.contains(&path.text)) {
            forgotten::check(path, place, &self.bound, self.siblings.is_some())?;
        }
        note(&mut self.uses.values, path);
        Ok(())
    }

    fn annotation(&mut self, ty: &Option<TypeExpr>) {
        ty.iter().for_each(|ty| self.ty(ty));
    }

    fn ty(&mut self, ty: &TypeExpr) {
        match ty {
            TypeExpr::Infer | TypeExpr::Base(_) => {}
            TypeExpr::Option(inner) | TypeExpr::Collection(_, inner) => self.ty(inner),
            TypeExpr::Record(fields) => fields.iter().for_each(|(_, field)| self.ty(field)),
            TypeExpr::Function(params, result) => params.iter().chain([&**result]).for_each(|ty| self.ty(ty)),
            TypeExpr::Path(path) | TypeExpr::Generic(path) => note(&mut self.uses.types, path),
        }
    }

    fn bind(&mut self, pattern: &'a Pattern) {
        let mut names = Vec::new();
        pattern.names(&mut names);
        self.bound.extend(names.into_iter().map(|(name, _)| name));
    }

    fn params(&mut self, params: &'a [Param], result: &Option<TypeExpr>) {
        for param in params {
            self.annotation(&param.ty);
            self.bind(&param.pattern);
        }
        self.annotation(result);
    }

    fn binding(&mut self, binding: &'a Binding) -> Result<()> {
        self.annotation(&binding.ty);
        self.expr(&binding.value, Place::Anything)?;
        self.bind(&binding.pattern);
        Ok(())
    }

    fn each(&mut self, exprs: impl IntoIterator<Item = &'a Expr>, place: Place) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr, place))
    }

    fn assignments(&mut self, assignments: &'a [Assignment]) -> Result<()> {
        assignments
            .iter()
            .try_for_each(|it| self.expr(&it.value, if it.column.is_some() { Place::Scalar } else { Place::Container }))
    }

    fn expr(&mut self, expr: &'a Expr, place: Place) -> Result<()> {
        let outer = self.bound.len();
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Host(_) => {}
            ExprKind::None(content) => content.iter().for_each(|ty| self.ty(ty)),
            ExprKind::Path(path) => self.value(path, place)?,
            ExprKind::Some(content) => self.expr(content, place.of_parts())?,
            ExprKind::Tuple(items) | ExprKind::List(items) => self.each(items, place.of_parts())?,
            ExprKind::Record(name, fields, base) => {
                if let Some(path) = name {
                    note(&mut self.uses.types, path);
                    note(&mut self.uses.structs, path);
                    base.iter().for_each(|_| note(&mut self.uses.spread, path));
                }
                self.each(fields.iter().map(|(_, value)| value), place.of_parts())?;
                self.each(base.as_deref(), Place::Container)?;
            }
            ExprKind::Field(record, _) | ExprKind::Parent(record, _) => self.expr(record, Place::Container)?,
            ExprKind::Children(operands, _) => self.each(&**operands, Place::Container)?,
            ExprKind::Variant(ty, _) => note(&mut self.uses.types, ty),
            ExprKind::Closure(..) => self.function(expr, Place::Anything)?,
            ExprKind::Call(callee, arguments) => {
                self.each([&**callee].into_iter().chain(arguments), Place::Anything)?
            }
            ExprKind::Method(method, operands) => {
                self.each(operands.first(), Place::Container)?;
                let inner = place_of_arguments(*method, place);
                for (at, argument) in operands.iter().enumerate().skip(1) {
                    if method.takes_function() && at == method.arity() {
                        self.function(argument, inner)
                    } else {
                        self.expr(argument, inner)
                    }?;
                }
            }
            ExprKind::Let(bindings, body) => {
                bindings.iter().try_for_each(|binding| self.binding(binding))?;
                self.expr(body, place)?;
            }
            ExprKind::If(parts) => {
                self.expr(&parts[0], Place::Scalar)?;
                self.each(&parts[1..], place)?;
            }
            ExprKind::Match(head, arms) => {
                self.expr(head, Place::Container)?;
                for arm in arms {
                    arm.pattern.variants(&mut |ty, _| note(&mut self.uses.types, ty));
                    self.bind(&arm.pattern);
                    self.each(&arm.guard, Place::Scalar)?;
                    self.expr(&arm.body, place)?;
                    self.bound.truncate(outer);
                }
            }
            ExprKind::Not(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Reverse(operand)
            | ExprKind::Cast(operand, _) => {
                self.expr(operand, Place::Scalar)?;
            }
            ExprKind::Binary(operator, operands) => {
                let is_equality = matches!(operator, Operator::In | Operator::Compare(Comparison::Eq | Comparison::Ne));
                self.expr(&operands[0], if is_equality { Place::Compared } else { Place::Scalar })?;
                self.expr(
                    &operands[1],
                    match operator {
                        Operator::In => Place::Data,
                        _ if is_equality => Place::Compared,
                        _ => Place::Scalar,
                    },
                )?;
            }
            ExprKind::Comprehension(comprehension) => self.comprehension(comprehension, place)?,
        }
        self.bound.truncate(outer);
        Ok(())
    }

    /// An expression that is a function, whose result stands in `place`.
    fn function(&mut self, function: &'a Expr, place: Place) -> Result<()> {
        let ExprKind::Closure(params, result, body) = &function.kind else {
            return self.expr(function, Place::Anything);
        };
        self.params(params, result);
        self.expr(body, place)
    }

    fn comprehension(&mut self, comprehension: &'a Comprehension, place: Place) -> Result<()> {
        self.clauses(&comprehension.clauses)?;
        self.each(comprehension.order.iter().map(|it| &it.key), Place::Scalar)?;
        self.each(comprehension.limit.iter().chain(&comprehension.offset), Place::Scalar)?;
        self.expr(&comprehension.element, place.of_parts())
    }

    fn clauses(&mut self, clauses: &'a [Clause]) -> Result<()> {
        clauses.iter().try_for_each(|clause| match clause {
            Clause::For(pattern, source) => self.expr(source, Place::Container).map(|()| self.bind(pattern)),
            Clause::Where(condition) => self.expr(condition, Place::Scalar),
            Clause::Let(binding) => self.binding(binding),
        })
    }

    fn write(&mut self, write: &'a Write) -> Result<()> {
        write.bindings.iter().try_for_each(|binding| self.binding(binding))?;
        self.value(&write.table, Place::Container)?;
        if let Action::Insert { values, .. } = &write.action {
            self.expr(values, Place::Data)?;
        }
        self.bind(&write.row);
        match &write.action {
            Action::Insert { conflict: Some(Conflict { update: Some(update), .. }), .. } => {
                self.bind(&update.rejected);
                self.each(&update.filter, Place::Scalar)?;
                self.assignments(&update.assignments)?;
            }
            Action::Insert { .. } => {}
            Action::Update { filter, assignments } => {
                self.clauses(&filter.0)?;
                self.assignments(assignments)?;
            }
            Action::Delete { filter } => self.clauses(&filter.0)?,
        }
        self.each(&write.returning, Place::Data)
    }
}

/// Where the arguments of a method stand, or their results if they are functions.
fn place_of_arguments(method: Method, result: Place) -> Place {
    match method {
        Method::Map => result.of_parts(),
        Method::UnwrapOr => result,
        Method::Or | Method::UnionAll | Method::Union | Method::FlatMap | Method::FilterMap | Method::AndThen => {
            result.max(Place::Container)
        }
        Method::ExceptAll | Method::Except | Method::Intersect | Method::IsSubset => Place::Data,
        Method::Reachable | Method::Walk => Place::Data,
        Method::GroupBy => Place::Compared,
        _ => Place::Scalar,
    }
}
