//! The body of an `extern fn`.

use crate::error::Result;
use crate::front::check::solve::{Need, Rule};
use crate::front::check::tree::{Node, NodeKind, Pattern, PatternKind, Template};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::users::time_or_uuid;
use crate::front::check::{Checker, Site};
use crate::ir::native::Foreign;
use crate::ir::syntax::TypeExpr;
use crate::ir::types::Kind;
use std::rc::Rc;

impl Checker<'_> {
    /// A user's type that the function takes twice, or takes and gives, has one stored form in all those places.
    pub(super) fn extern_body(
        &mut self,
        foreign: &Rc<Foreign>,
        template: usize,
        patterns: &mut [Pattern],
        ty: Ty,
        site: Site,
    ) -> Result<Node> {
        let Template { params, result, .. } = self.functions.templates[template];
        self.require(Need::Scalar, ty, site)?;
        if foreign.bag.is_some() && foreign.name().is_some() && !matches!(result, Some(TypeExpr::Option(_))) {
            return self.fail(
                site,
                "an `extern fn` takes single values, unless it is an aggregate, which SQL makes NULL for an empty \
                 `Bag`: give an `Option`, or write a `#[sql]` template that is never NULL",
            );
        }
        let (mut arguments, mut singles) = (Vec::new(), Vec::new());
        for pattern in patterns {
            let (single, given) = match *self.types.shape(pattern.ty) {
                Shape::Collection(Kind::Bag, element) => (element, pattern.ty),
                Shape::Collection(Kind::List, element) => (element, self.types.add(Shape::Array(element, "".into()))),
                _ => (pattern.ty, pattern.ty),
            };
            self.require(Need::Scalar, single, site)?;
            singles.push(single);
            let var = self.variable(None);
            pattern.kind = PatternKind::Var(var.clone());
            arguments.push((Node { kind: NodeKind::Var(var), ty: pattern.ty }.converted(given), None));
        }
        let written: Vec<_> = params.iter().map(|param| user_type(param.ty.as_ref()?)).collect();
        for (first, user) in written.iter().enumerate().filter(|(_, user)| user.is_some()) {
            let places: Vec<usize> = (0..written.len()).filter(|at| written[*at] == *user).collect();
            let is_given = result.and_then(user_type) == *user;
            if places[0] == first && (places.len() > 1 || is_given) {
                let contents = places.iter().map(|at| (self.types.peel(singles[*at]).1, site)).collect();
                let common = self.derive(Rule::Join(contents), site)?;
                places.iter().for_each(|at| arguments[*at].1 = Some(common));
                if is_given {
                    self.coerce(common, self.types.peel(ty).1, site)?;
                }
            }
        }
        Ok(Node { kind: NodeKind::Extern(foreign.clone(), arguments), ty })
    }
}

/// `user::Id` is not `post::Id`, but `Uuid` is `uuid::Uuid`.
fn user_type(ty: &TypeExpr) -> Option<&str> {
    match ty {
        TypeExpr::Option(content) | TypeExpr::Collection(Kind::Bag, content) => user_type(content),
        TypeExpr::Path(path) | TypeExpr::Generic(path) => Some(time_or_uuid(&path.last.text).unwrap_or(&path.text)),
        _ => None,
    }
}
