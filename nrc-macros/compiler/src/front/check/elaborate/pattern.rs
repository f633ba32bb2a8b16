//! Patterns as tests and projections.

use super::Elaborator;
use super::build::some;
use super::build::{boolean, branch, combine, is_some, item, not, payload, test, var, with};
use crate::error::Result;
use crate::front::check::tree::{Arm, Node, NodeKind, Pattern, PatternKind};
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::Term;
use crate::ir::calculus::{Prim, Ref, Var};
use crate::ir::syntax::Literal;
use crate::ir::types::{Label, RustType};

impl Elaborator<'_, '_> {
    /// A variable for the whole value, and the pattern's names in terms of it.
    pub(super) fn binder(&mut self, pattern: &Pattern) -> (Var, Vec<(Var, Ref)>) {
        if let PatternKind::Var(whole) = &pattern.kind {
            return (whole.clone(), Vec::new());
        }
        let (whole, mut parts) = (self.fresh(None), Vec::new());
        self.bind_names(pattern, &var(&whole), &mut parts);
        (whole, parts)
    }

    pub(super) fn bind_names(&self, pattern: &Pattern, value: &Ref, bound: &mut Vec<(Var, Ref)>) {
        // Every part of a `Void` is that `Void`.
        let part = |part: Ref| if self.is_void(pattern.ty) { value.clone() } else { part };
        match &pattern.kind {
            PatternKind::Var(name) => bound.push((name.clone(), value.clone())),
            PatternKind::Some(inner) => self.bind_names(inner, &part(payload(value)), bound),
            PatternKind::Tuple(items) => {
                for (index, inner) in items.iter().enumerate() {
                    self.bind_names(inner, &part(item(value, index)), bound);
                }
            }
            PatternKind::Wild
            | PatternKind::None
            | PatternKind::Equal(_)
            | PatternKind::Range(_)
            | PatternKind::Either(_) => {}
        }
    }

    /// The condition under which the value matches, unless it always does.
    fn condition(&mut self, pattern: &Pattern, value: &Ref) -> Result<Option<Ref>> {
        Ok(match &pattern.kind {
            _ if self.is_void(pattern.ty) => None,
            PatternKind::Wild | PatternKind::Var(_) => None,
            PatternKind::None => Some(not(is_some(value))),
            PatternKind::Some(inner) => both(Some(is_some(value)), self.condition(inner, &payload(value))?),
            PatternKind::Equal(other) => Some(match other.kind {
                NodeKind::Literal(Literal::Bool(true)) => value.clone(),
                NodeKind::Literal(Literal::Bool(false)) => not(value.clone()),
                _ => {
                    let test = Term::Equal(self.convert(value.clone(), pattern.ty, other.ty)?, self.term(other)?);
                    self.comparing(test, other.ty)?
                }
            }),
            PatternKind::Range(bounds) => {
                let mut conditions = Vec::new();
                for (comparison, bound) in bounds {
                    let operands = [self.convert(value.clone(), pattern.ty, bound.ty)?, self.term(bound)?];
                    conditions.push(test(Prim::Compare(*comparison), operands));
                }
                Some(combine(&Prim::And, &conditions))
            }
            PatternKind::Tuple(items) => {
                let mut conditions = Vec::new();
                for (index, inner) in items.iter().enumerate() {
                    conditions.extend(self.condition(inner, &item(value, index))?);
                }
                (!conditions.is_empty()).then(|| combine(&Prim::And, &conditions))
            }
            PatternKind::Either(choices) => {
                let conditions = choices.iter().map(|choice| self.condition(choice, value));
                conditions.collect::<Result<Option<Vec<_>>>>()?.map(|conditions| combine(&Prim::Or, &conditions))
            }
        })
    }

    pub(super) fn arm(&mut self, choice: usize, index: usize, body: &Node, ty: Ty) -> Result<Ref> {
        let term = self.term(body)?;
        let (Some(_), Shape::Record(_, arms)) = (&self.checker.choices[choice], self.shape(ty)) else {
            return self.convert(term, body.ty, ty);
        };
        let field = |(label, arm): &(Label, Ty)| {
            Ok((
                label.clone(),
                if *label == Label::Arm(index) { some(term.clone()) } else { self.none(self.inner(*arm))? },
            ))
        };
        Ok(Term::Record(arms.iter().map(field).collect::<Result<_>>()?).into())
    }

    pub(super) fn matching(&mut self, head: &Node, arms: &[Arm], enums: &[RustType], ty: Ty) -> Result<Ref> {
        let head = self.term(head)?;
        // A column may hold what is no variant of its enum, and that must not pass for the last one.
        let may_match_none = enums.iter().any(|it| !self.checker.users.selectors.contains_key(&it.route.key()));
        self.share(head, |this, value| {
            // The arms without guards cover every value, so the last of them needs no test, and none after it is reached.
            let mut chain = None;
            for Arm { pattern, guard, body } in arms.iter().rev().skip_while(|arm| arm.guard.is_some()) {
                let mut bound = Vec::new();
                this.bind_names(pattern, value, &mut bound);
                let body = with(bound.clone(), this.term(body)?);
                let guard = guard.as_ref().map(|guard| this.term(guard)).transpose()?.map(|guard| with(bound, guard));
                chain = Some(match (both(this.condition(pattern, value)?, guard), chain) {
                    (Some(condition), Some(rest)) => branch(condition, body, rest),
                    (Some(condition), None) if may_match_none => this.missing_unless(condition, body, ty)?,
                    _ => body,
                });
            }
            chain.map_or_else(|| this.checker.fail(this.site, "a `match` needs an arm"), Ok)
        })
    }
}

/// The second condition is only looked at if the first holds.
fn both(first: Option<Ref>, second: Option<Ref>) -> Option<Ref> {
    match (first, second) {
        (Some(first), Some(second)) => Some(branch(first, second, boolean(false))),
        (first, second) => first.or(second),
    }
}
