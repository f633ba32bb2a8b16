//! `column.collated()`. It meets plain text only in a comparison: as one arm of a choice, the other's
//! collation would be unclear.

use super::{Attempt, Rule};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Site};

impl Checker<'_> {
    pub(super) fn try_collated(&mut self, ty: Ty, site: Site) -> Attempt {
        if self.types.is_awaited(self.types.peel(ty).1) {
            return Ok(None);
        }
        let collated = self.types.add(Shape::Collated);
        match *self.types.shape(ty) {
            Shape::Option(content) => self.coerce(content, Ty::TEXT, site).map(|()| Some(self.types.option(collated))),
            _ => self.coerce(ty, Ty::TEXT, site).map(|()| Some(collated)),
        }
    }

    pub(super) fn is_collated(&self, ty: Ty) -> bool {
        matches!(self.types.shape(ty), Shape::Collated)
    }

    pub(super) fn try_order(&mut self, a: Ty, b: Ty, site: Site) -> Attempt {
        if self.types.parts(&[a, b]).into_iter().any(|part| self.is_collated(part)) {
            return self.derive(Rule::Equate(a, b), site).map(Some);
        }
        self.try_join(&[(a, site), (b, site)], site)
    }
}
