//! The arms of `if` and `match`.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::Rule;
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::Ty;
use crate::front::check::{Checker, Site};
use crate::ir::syntax::{Expr, ExprKind};

impl<'a> Checker<'a> {
    /// The type of `whole`, and its arms as values of that. `tests` are what decides among them.
    pub(super) fn arms(
        &mut self,
        whole: &Expr,
        tests: &[&Expr],
        arms: Vec<(Node, Site)>,
        env: Env<'a>,
    ) -> Result<(Ty, Vec<Node>)> {
        let (nodes, tys): (Vec<_>, Vec<_>) = arms
            .into_iter()
            .map(|(node, site)| {
                let ty = node.ty;
                (node, (ty, site))
            })
            .unzip();
        let site = env.site(whole.span);
        if !tests.iter().all(|test| may_be_of_rust_values(test)) || matches!(tests[0].kind, ExprKind::Literal(_)) {
            let ty = self.derive(Rule::Join(tys), site)?;
            return Ok((ty, nodes.into_iter().map(|node| node.converted(ty)).collect()));
        }
        let (choice, is_key) = (self.choices.len(), self.sort_keys.contains(&std::ptr::from_ref(whole)));
        self.choices.push(None);
        let ty = self.derive(Rule::Arms { choice, arms: tys, is_key }, site)?;
        let arm = |(index, node)| Node { kind: NodeKind::Arm(choice, index, Box::new(node)), ty };
        Ok((ty, nodes.into_iter().enumerate().map(arm).collect()))
    }

    /// Notes an expression that gives a sort key, and its parts that do.
    pub(super) fn note_sort_key(&mut self, key: &Expr) {
        self.sort_keys.insert(key);
        match &key.kind {
            ExprKind::Reverse(inner) | ExprKind::Let(_, inner) | ExprKind::Closure(.., inner) => {
                self.note_sort_key(inner)
            }
            ExprKind::Tuple(parts) => parts.iter().for_each(|part| self.note_sort_key(part)),
            ExprKind::If(parts) => parts[1..].iter().for_each(|part| self.note_sort_key(part)),
            ExprKind::Match(_, arms) => arms.iter().for_each(|arm| self.note_sort_key(&arm.body)),
            _ => {}
        }
    }
}

/// A variable may be a parameter that is given one. If it is a row's, the normaliser refuses the sort.
fn may_be_of_rust_values(test: &Expr) -> bool {
    match &test.kind {
        ExprKind::Literal(_) | ExprKind::Host(_) | ExprKind::Path(_) | ExprKind::Variant(..) | ExprKind::None(_) => {
            true
        }
        ExprKind::Field(record, _) => !matches!(record.kind, ExprKind::Path(_)) && may_be_of_rust_values(record),
        ExprKind::Some(inner) | ExprKind::Not(inner) | ExprKind::Negate(inner) | ExprKind::Closure(.., inner) => {
            may_be_of_rust_values(inner)
        }
        ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Method(_, parts) => {
            parts.iter().all(may_be_of_rust_values)
        }
        ExprKind::Binary(_, sides) => sides.iter().all(may_be_of_rust_values),
        _ => false,
    }
}
