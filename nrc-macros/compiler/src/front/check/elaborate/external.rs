//! Calls of the engine's functions.

use super::Elaborator;
use super::build::{branch, is_some, payload, prim, singleton, some, var};
use crate::error::Result;
use crate::front::check::tree::Node;
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::native::{Foreign, Native};
use crate::ir::types::{Base, Type};
use std::rc::Rc;

impl Elaborator<'_, '_> {
    pub(super) fn external(
        &mut self,
        foreign: &Rc<Foreign>,
        arguments: &[(Node, Option<Ty>)],
        result: Ty,
    ) -> Result<Ref> {
        let terms =
            arguments.iter().map(|(node, common)| self.argument(foreign, node, *common)).collect::<Result<_>>()?;
        let Some(bag) = foreign.bag else {
            return Ok(Term::Extern(foreign.clone(), terms, self.export(result)?).into());
        };
        let element = self.export(self.checker.types.peel(self.inner(arguments[bag].0.ty)).1)?;
        self.native(Native::Aggregate(foreign.clone(), element.base().cloned().unwrap_or(Base::Unknown)), terms, result)
    }

    fn argument(&mut self, foreign: &Foreign, node: &Node, common: Option<Ty>) -> Result<Ref> {
        let term = self.term(node)?;
        let single = if let Shape::Collection(_, element) = *self.shape(node.ty) { element } else { node.ty };
        match self.export(common.unwrap_or(self.checker.types.peel(single).1))? {
            ref ty @ Type::User(_, ref form) if common.is_some() => self.in_form(term, node.ty, ty, &form.undeclared()),
            // PostgreSQL would compute a template in the width of the column.
            ref ty @ Type::Base(ref width @ Base::Int(_)) if foreign.name().is_none() => {
                self.in_form(term, node.ty, ty, width)
            }
            _ => Ok(term),
        }
    }

    pub(super) fn in_form(&mut self, term: Ref, ty: Ty, common: &Type, form: &Base) -> Result<Ref> {
        match *self.shape(ty) {
            Shape::Option(content) => self.share(term, |this, option| {
                let content = this.in_form(payload(option), content, common, form)?;
                Ok(branch(is_some(option), some(content), Term::None(common.clone()).into()))
            }),
            Shape::Collection(kind, element) => {
                let x = self.fresh(None);
                let body = singleton(kind, self.in_form(var(&x), element, common, form)?);
                Ok(Term::For(kind, x, term, body).into())
            }
            _ => Ok(prim(Prim::InForm, [term], form.clone())),
        }
    }
}
