//! The parts of a text.

use super::Elaborator;
use super::build::{branch, compare, integer, minus, prim, some, test, tuple_of};
use crate::error::Result;
use crate::front::check::ty::Ty;
use crate::ir::calculus::{Prim, Ref};
use crate::ir::syntax::{Arithmetic, Comparison, Method};
use crate::ir::types::Base;

impl Elaborator<'_, '_> {
    /// `strip_prefix`, `strip_suffix` or `split_once`.
    pub(super) fn text_without(&mut self, method: Method, text: Ref, part: Ref, ty: Ty) -> Result<Ref> {
        self.share(text, |this, text| {
            this.share(part, |this, part| {
                let both = || [text.clone(), part.clone()];
                let length = |of: &Ref| prim(Prim::CountChars, [of.clone()], Base::I64);
                let cut = |end, count| prim(end, [text.clone(), count], Base::Text);
                let (is_there, rest) = match method {
                    Method::StripPrefix => (test(Prim::StartsWith, both()), cut(Prim::SkipChars, length(part))),
                    Method::StripSuffix => {
                        (test(Prim::EndsWith, both()), cut(Prim::TakeChars, minus(length(text), length(part))))
                    }
                    _ => {
                        let place = prim(Prim::Find, both(), Base::I64);
                        let before = minus(place.clone(), integer(1, Base::I64));
                        let through =
                            prim(Prim::Arithmetic(Arithmetic::Add), [before.clone(), length(part)], Base::I64);
                        let sides = tuple_of([cut(Prim::TakeChars, before), cut(Prim::SkipChars, through)]);
                        (compare(place, Comparison::Gt, integer(0, Base::I64)), sides)
                    }
                };
                Ok(branch(is_there, some(rest), this.none(this.inner(ty))?))
            })
        })
    }
}
