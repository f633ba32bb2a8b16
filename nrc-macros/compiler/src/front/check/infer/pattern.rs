//! Patterns and `match`.

use super::exhaustive::{coverage, has_range};
use super::{Env, Meaning};
use crate::error::Result;
use crate::front::check::Checker;
use crate::front::check::solve::{Need, Rule};
use crate::front::check::tree::{Arm, Node, NodeKind, Pattern, PatternKind};
use crate::front::check::ty::Ty;
use crate::ir::syntax::{self, Expr, ExprKind};
use crate::ir::types::Label;

impl<'a> Checker<'a> {
    /// Brings the pattern's names into scope.
    pub(super) fn pattern(&mut self, pattern: &'a syntax::Pattern, ty: Ty, env: &mut Env<'a>) -> Result<Pattern> {
        let site = env.site(pattern.span);
        self.work += 1;
        let kind = match &pattern.kind {
            syntax::PatternKind::Wild => PatternKind::Wild,
            syntax::PatternKind::Name(name) => {
                let var = self.variable(Some(name.clone()));
                self.declare(name, Meaning::Value(var.clone(), ty), env);
                PatternKind::Var(var)
            }
            syntax::PatternKind::Tuple(parts) => {
                let tuple = self.derive(Rule::Tuple(ty, parts.len()), site)?;
                let mut patterns = Vec::new();
                for (index, part) in parts.iter().enumerate() {
                    let item = self.derive(Rule::Field(tuple, Label::Index(index)), site)?;
                    patterns.push(self.pattern(part, item, env)?);
                }
                PatternKind::Tuple(patterns)
            }
            syntax::PatternKind::Some(inner) => {
                let content = self.derive(Rule::Content(ty), site)?;
                PatternKind::Some(Box::new(self.pattern(inner, content, env)?))
            }
            syntax::PatternKind::None => self.derive(Rule::Content(ty), site).map(|_| PatternKind::None)?,
            syntax::PatternKind::Equal(value) if let ExprKind::Variant(..) = value.kind => {
                let value = self.infer(value, *env)?;
                let common = self.join(ty, value.ty, site)?;
                PatternKind::Equal(Box::new(value.converted(common)))
            }
            syntax::PatternKind::Equal(value) => {
                let value = self.infer(value, *env)?;
                // `true` and `false` cover a `bool`, but would not cover an `Option` of one.
                let common = match value.ty {
                    Ty::BOOL => self.coerce(ty, Ty::BOOL, site).map(|()| Ty::BOOL)?,
                    _ => self.equate(ty, value.ty, "match", site)?,
                };
                PatternKind::Equal(Box::new(value.converted(common)))
            }
            syntax::PatternKind::Range(bounds) => {
                self.require(Need::InRange, ty, site)?;
                let mut nodes = Vec::new();
                for (comparison, bound) in bounds {
                    let node = self.infer(bound, *env)?;
                    let common = self.join(ty, node.ty, env.site(bound.span))?;
                    nodes.push((*comparison, node.converted(common)));
                }
                PatternKind::Range(nodes)
            }
            syntax::PatternKind::Either(choices) => {
                PatternKind::Either(choices.iter().map(|choice| self.pattern(choice, ty, env)).collect::<Result<_>>()?)
            }
        };
        Ok(Pattern { kind, ty })
    }

    pub(super) fn matching(
        &mut self,
        whole: &Expr,
        tested: &'a Expr,
        written: &'a [syntax::Arm],
        outer: Env<'a>,
    ) -> Result<Node> {
        let (head, site) = (self.infer(tested, outer)?, outer.site(whole.span));
        let (mut tests, mut bodies) = (Vec::new(), Vec::new());
        for arm in written {
            let mut env = outer;
            let pattern = self.pattern(&arm.pattern, head.ty, &mut env)?;
            tests.push((pattern, arm.guard.as_ref().map(|guard| self.check(guard, Ty::BOOL, env)).transpose()?));
            bodies.push((self.infer(&arm.body, env)?, env.site(arm.body.span)));
        }
        let covered = coverage(written, &mut self.work).or_else(|case| {
            let ranges = if written.iter().any(|arm| has_range(&arm.pattern)) { " (ranges do not count)" } else { "" };
            self.fail(site, format!("this `match` does not cover every value{ranges}; add an arm `{case} => …`"))
        })?;
        let mut enums = Vec::new();
        for (path, names) in covered {
            let of = self.rust_type(path, outer);
            // A function from elsewhere was checked where it is defined.
            if outer.call.is_none() {
                self.claim_variants(&of, names, true, site);
            }
            enums.push(of);
        }
        let deciding: Vec<_> = [tested].into_iter().chain(written.iter().flat_map(|arm| &arm.guard)).collect();
        let (ty, bodies) = self.arms(whole, &deciding, bodies, outer)?;
        let arms = tests.into_iter().zip(bodies).map(|((pattern, guard), body)| Arm { pattern, guard, body }).collect();
        Ok(Node { kind: NodeKind::Match(Box::new(head), arms, enums), ty })
    }
}
