//! An `if` or a `match` whose arms are sort keys of different types. Its type is a record with an `Option` for each arm.

use super::Attempt;
use crate::error::Result;
use crate::front::check::ty::{Shape, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::types::{Base, Label};

impl Checker<'_> {
    /// `is_key` says that it is written where a sort key stands.
    pub(super) fn try_arms(&mut self, choice: usize, arms: &[(Ty, Site)], is_key: bool, site: Site) -> Attempt {
        let tys: Vec<Ty> = arms.iter().map(|(ty, _)| *ty).collect();
        let parts = self.types.parts(&tys);
        let is_no_key = |part: &Ty| match self.types.shape(*part) {
            Shape::Record(_, fields) => fields.iter().any(|(label, _)| matches!(label, Label::Name(_))),
            shape => {
                matches!(shape, Shape::Collection(..) | Shape::Array(..) | Shape::Function(..) | Shape::Closure(_))
            }
        };
        let clash = arms.iter().enumerate().find_map(|(at, (later, site))| {
            Some((tys[..at].iter().find_map(|earlier| self.clash(*earlier, *later, is_key))?, *site))
        });
        let Some(((expected, found), at)) = clash.filter(|_| !parts.iter().any(is_no_key)) else {
            return self.try_join(arms, site);
        };
        let fields = tys.iter().enumerate().map(|(index, ty)| (Label::Arm(index), self.types.option(*ty))).collect();
        let ty = self.types.add(Shape::Record(None, fields));
        self.choices[choice] = self.mismatch::<()>(at, expected, found).err().map(|error| (ty, error));
        Ok(Some(ty))
    }

    /// Fails if the types hold such a choice, which is no sort key here.
    pub(in crate::front::check) fn refuse_choices(&self, tys: &[Ty]) -> Result<()> {
        let mut choices = self.choices.iter().flatten();
        choices.find(|(ty, _)| self.types.parts(tys).contains(ty)).map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// Two parts that are sure to have no common type.
    fn clash(&self, a: Ty, b: Ty, is_key: bool) -> Option<(Ty, Ty)> {
        let agree = match (self.types.shape(a), self.types.shape(b)) {
            (Shape::Void, _) | (_, Shape::Void) => true,
            (Shape::Unknown(Unknown::Free(_)), _) | (_, Shape::Unknown(Unknown::Free(_))) => true,
            (Shape::Unknown(_), _) | (_, Shape::Unknown(_)) => self.admits(a, b) || self.admits(b, a),
            (Shape::Option(a), Shape::Option(b)) => return self.clash(*a, *b, is_key),
            (Shape::Record(_, a), Shape::Record(_, b)) if a.iter().map(|it| &it.0).eq(b.iter().map(|it| &it.0)) => {
                return a.iter().zip(&**b).find_map(|(a, b)| self.clash(a.1, b.1, is_key));
            }
            (Shape::Base(Base::Int(_)), Shape::Base(Base::Int(_))) | (Shape::Span(_), Shape::Span(_)) => true,
            (Shape::Base(a), Shape::Base(b)) => a == b,
            // Elsewhere one name may be an alias of the other, which rustc will tell.
            (Shape::User(a, _), Shape::User(b, _)) => !is_key || a.name == b.name,
            (Shape::Collated, Shape::Collated) => !is_key,
            _ => false,
        };
        (!agree).then_some((a, b))
    }
}
