//! Calls of the engine's functions.

use super::Elaborator;
use super::build::{branch, is_some, payload, prim, some};
use crate::error::Result;
use crate::front::check::tree::Node;
use crate::front::check::ty::Ty;
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::types::Type;
use std::rc::Rc;

impl Elaborator<'_, '_> {
    pub(super) fn external(&mut self, name: &Rc<str>, arguments: &[(Node, Option<Ty>)], result: Ty) -> Result<Ref> {
        let terms = arguments.iter().map(|(node, common)| self.argument(node, *common)).collect::<Result<_>>()?;
        Ok(Term::Extern(name.clone(), terms, self.export(result)?).into())
    }

    fn argument(&mut self, node: &Node, common: Option<Ty>) -> Result<Ref> {
        let term = self.term(node)?;
        let Some(ref common @ Type::User(_, ref form)) = common.map(|ty| self.export(ty)).transpose()? else {
            return Ok(term);
        };
        let in_form = |value| prim(Prim::InForm, [value], form.clone());
        match self.export(node.ty)? {
            Type::Option(_) => self.share(term, |_, option| {
                Ok(branch(is_some(option), some(in_form(payload(option))), Term::None(common.clone()).into()))
            }),
            _ => Ok(in_form(term)),
        }
    }
}
