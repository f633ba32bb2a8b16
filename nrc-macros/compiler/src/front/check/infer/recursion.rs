//! Ranges, `reachable` and `walk`.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Node, NodeKind};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Site};
use crate::ir::syntax::{Expr, Method};
use crate::ir::types::Kind;

impl<'a> Checker<'a> {
    /// `x in a..b`, for any type that `<` takes.
    pub(super) fn between(
        &mut self,
        value: &'a Expr,
        ends: &'a [Expr; 2],
        is_closed: bool,
        env: Env<'a>,
        site: Site,
    ) -> Result<Node> {
        let (value, low, high) = (self.infer(value, env)?, self.infer(&ends[0], env)?, self.infer(&ends[1], env)?);
        let content = self.derive(Rule::Bare(value.ty), site)?;
        let items = vec![(content, site), (low.ty, env.site(ends[0].span)), (high.ty, env.site(ends[1].span))];
        let common = self.derive(Rule::Join(items), site)?;
        self.require(Need::Comparable(".."), common, site)?;
        let operands = Box::new([value, low.converted(common), high.converted(common)]);
        Ok(Node { kind: NodeKind::Between { operands, is_closed }, ty: Ty::BOOL })
    }

    /// The elements of the first operand, which becomes a bag if it is an `Option`.
    pub(super) fn start_of_steps(&mut self, operands: &mut Vec<Node>, site: Site) -> Result<Ty> {
        if let Shape::Option(content) = *self.types.shape(operands[0].ty) {
            let start = operands.remove(0).converted(self.types.collection(Kind::Bag, content));
            operands.insert(0, start);
        }
        self.derive(Rule::Element(operands[0].ty, Ranging::Set), site)
    }

    /// The result of a recursion whose step gave this for an `element` of the start.
    pub(super) fn result_of_steps(&mut self, method: Method, element: Ty, given: Ty, site: Site) -> Result<Ty> {
        let ranging = if self.types.freedom(given).is_some() { Ranging::Bag } else { Ranging::BagOrOption };
        let next = self.derive(Rule::Element(given, ranging), site)?;
        self.coerce(next, element, site).map_err(|error| {
            syn::Error::new(error.span(), format!("a step must give the type of the start: {error}"))
        })?;
        self.require(Need::Flat(method.name()), element, site)?;
        if method == Method::Reachable {
            self.require(Need::Equatable("reachable"), element, site)?;
        }
        Ok(self.types.collection(if method == Method::Reachable { Kind::Set } else { Kind::Bag }, element))
    }
}
