//! The variants of enums.

use super::Elaborator;
use super::build::integer;
use crate::error::{Result, bug};
use crate::ir::calculus::{Ref, Term};
use crate::ir::types::{Base, Type};

impl Elaborator<'_, '_> {
    /// A position if the enum only selects, and otherwise one more Rust value.
    pub(super) fn variant(&mut self, constant: usize) -> Result<Ref> {
        let constant = &self.checker.constants[constant];
        if let Some(names) = self.checker.users.selectors.get(&constant.of.route.key()) {
            let position = (0..).zip(names).find(|(_, name)| **name == constant.name.text);
            return Ok(integer(position.unwrap_or_else(|| bug("a variant has no position")).0, Base::I64));
        }
        // It is sent as its own type. That this is the column's is a claim, and so one error and not two.
        let ty = Type::User(constant.of.clone(), self.export(constant.ty)?.base().cloned().unwrap_or(Base::Unknown));
        let known = self.constants.iter().position(|(other, other_ty)| {
            other.name.text == constant.name.text
                && other.of.route.key() == constant.of.route.key()
                && other_ty.base() == ty.base()
        });
        self.constants.extend(known.is_none().then_some((constant, ty)));
        Ok(Term::Host(self.checker.hosts.len() + known.unwrap_or(self.constants.len() - 1)).into())
    }
}
