//! Syntax to the typed tree.

mod annotation;
mod assign;
mod choice;
mod comprehension;
mod conflict;
mod exhaustive;
mod expr;
mod external;
mod function;
mod host;
mod keys;
mod method;
mod order;
mod pattern;
mod record;
mod recursion;
mod values;
mod variant;
mod write;

use super::solve::Need;
use super::tree::{Binding, Node, NodeKind, Statement};
use super::ty::{Shape, Ty};
use super::{Checker, Outcome, Site};
use crate::error::{Result, nearest};
use crate::ir::calculus::Var;
use crate::ir::definitions::{Definition, Scope};
use crate::ir::syntax::{self, ExprKind, Path, PatternKind};
use crate::ir::types::Kind;
use proc_macro2::Span;
use std::rc::Rc;

/// The names in scope.
#[derive(Clone, Copy)]
pub(super) struct Env<'a> {
    scope: &'a Scope,
    /// A position among the checker's locals.
    innermost: Option<usize>,
    /// Where errors go while in the body of a function that was defined elsewhere.
    call: Option<Site>,
}

pub(super) struct Local {
    name: Rc<str>,
    meaning: Meaning,
    outer: Option<usize>,
}

enum Meaning {
    Value(Var, Ty),
    Template(usize),
    /// A name that `returning` cannot use, and why. It still hides outer names.
    Withheld(&'static str),
}

impl<'a> Env<'a> {
    pub(super) fn new(scope: &'a Scope) -> Self {
        Env { scope, innermost: None, call: None }
    }

    fn site(self, span: Span) -> Site {
        self.call.unwrap_or(Site { span, within: None })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn statement(&mut self, statement: &'a syntax::Statement, env: Env<'a>) -> Outcome<Statement> {
        match statement {
            syntax::Statement::Query(query) => {
                let node = self.infer(query, env)?;
                self.require(Need::Returnable, node.ty, env.site(outcome_of(query).span))?;
                Ok(Statement::Query(node))
            }
            syntax::Statement::Write(write) => Ok(Statement::Write(Box::new(self.write(write, env)?))),
        }
    }

    fn declare(&mut self, name: &Rc<str>, meaning: Meaning, env: &mut Env<'a>) {
        self.locals.push(Local { name: name.clone(), meaning, outer: env.innermost });
        env.innermost = Some(self.locals.len() - 1);
    }

    fn visible(&self, env: Env<'a>) -> impl Iterator<Item = &Local> {
        let at = |position: Option<usize>| position.map(|position| &self.locals[position]);
        std::iter::successors(at(env.innermost), move |local| at(local.outer)).inspect(|_| self.types.visit())
    }

    fn path(&mut self, path: &Path, env: Env<'a>) -> Result<Node> {
        let site = env.site(path.last.span);
        let meaning = self.visible(env).find(|local| local.name == path.text).map(|local| &local.meaning);
        let template = match (meaning, env.scope.definitions.get(&path.text)) {
            (Some(Meaning::Value(var, ty)), _) => return Ok(Node { kind: NodeKind::Var(var.clone()), ty: *ty }),
            (Some(Meaning::Template(template)), _) => *template,
            (Some(Meaning::Withheld(why)), _) => {
                return self.fail(site, format!("`returning` cannot use `{}`, {why}", path.text));
            }
            (None, Some(&position)) => match &self.definitions[position] {
                Definition::Table(table, rust) => {
                    let row = self.use_table(table, rust, site)?;
                    return Ok(Node {
                        kind: NodeKind::Table(table.clone()),
                        ty: self.types.collection(Kind::Bag, row),
                    });
                }
                Definition::Record(..) => {
                    return self.fail(
                        site,
                        format!(
                            "`{}` is a struct, and holds no rows; range over a table, or over `#(rows: [{0}])`",
                            path.text
                        ),
                    );
                }
                Definition::Function(function, scope) => match self.functions.defined.get(&position) {
                    Some(template) => *template,
                    None => self.define(function, scope, Some(position))?,
                },
            },
            (None, None) => return self.unbound(path, env),
        };
        let closure = self.closure_of(template);
        Ok(Node { kind: NodeKind::Mention(closure), ty: self.types.add(Shape::Closure(closure)) })
    }

    fn unbound<T>(&self, path: &Path, env: Env<'a>) -> Result<T> {
        let mut known: Vec<&str> = env.scope.definitions.keys().map(|name| &**name).collect();
        known.sort_unstable();
        let advice = match nearest(&path.text, self.visible(env).map(|local| &*local.name).chain(known)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("a Rust value is written `#({})`", path.text),
        };
        self.fail(env.site(path.last.span), format!("`{}` is not in scope here; {advice}", path.text))
    }

    fn bindings(&mut self, bindings: &'a [syntax::Binding], env: &mut Env<'a>) -> Result<Vec<Binding>> {
        bindings.iter().map(|binding| self.binding(binding, env)).collect()
    }

    fn binding(&mut self, binding: &'a syntax::Binding, env: &mut Env<'a>) -> Result<Binding> {
        let syntax::Binding { pattern, ty, value } = binding;
        if let (PatternKind::Name(name), None, ExprKind::Closure(params, result, body)) =
            (&pattern.kind, ty, &value.kind)
        {
            let template = self.template(params, result.as_ref(), body, value.span, *env);
            self.declare(name, Meaning::Template(template), env);
            return Ok(Binding::Template(template));
        }
        let node = match ty {
            Some(ty) => {
                let expected = self.annotation(ty, *env, env.site(value.span))?;
                self.check(value, expected, *env)?
            }
            None => self.infer(value, *env)?,
        };
        Ok(Binding::Value(self.pattern(pattern, node.ty, env)?, node))
    }
}

/// The expression that makes the value, or its elements.
fn outcome_of(mut expr: &syntax::Expr) -> &syntax::Expr {
    loop {
        expr = match &expr.kind {
            ExprKind::Let(_, body) => body,
            ExprKind::Comprehension(comprehension) => &comprehension.element,
            ExprKind::List(items) if !items.is_empty() => &items[0],
            _ => return expr,
        }
    }
}
