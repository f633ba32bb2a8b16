//! Calls of the engine's functions.

use super::Elaborator;
use super::build::{branch, is_some, payload, prim, some};
use crate::error::Result;
use crate::front::check::tree::Node;
use crate::front::check::ty::Ty;
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::types::{Base, Type};
use std::rc::Rc;

impl Elaborator<'_, '_> {
    /// A user's type that the function takes twice, or takes and gives, reaches it in one stored form.
    pub(super) fn external(&mut self, name: &Rc<str>, arguments: &[Node], result: Ty) -> Result<Ref> {
        let types = arguments.iter().map(|it| it.ty).chain([result]).map(|ty| self.export(ty));
        let types = types.collect::<Result<Vec<_>>>()?;
        let mut terms = self.terms(arguments)?;
        for (term, ty) in terms.iter_mut().zip(&types) {
            let Some((user, _)) = user_type(ty) else { continue };
            let places: Vec<_> = types.iter().filter_map(user_type).filter(|(other, _)| *other == user).collect();
            let [_, .., (_, form)] = &places[..] else { continue };
            let in_form = |value| prim(Prim::InForm, [value], Base::clone(form));
            *term = match ty {
                Type::Option(content) => self.share(term.clone(), |_, option| {
                    Ok(branch(is_some(option), some(in_form(payload(option))), Term::None(Type::clone(content)).into()))
                })?,
                _ => in_form(term.clone()),
            };
        }
        Ok(Term::Extern(name.clone(), terms, self.export(result)?).into())
    }
}

/// Its name and its form.
fn user_type(ty: &Type) -> Option<(&str, &Base)> {
    match ty {
        Type::User(rust, base) => Some((rust.short_name(), base)),
        Type::Option(content) => user_type(content),
        _ => None,
    }
}
