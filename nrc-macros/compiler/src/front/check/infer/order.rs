//! The methods that sort, or go by a list's order.

use crate::error::Result;
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::ty::Ty;
use crate::front::check::{Checker, Site};
use crate::ir::syntax::Method;
use crate::ir::types::Kind;

impl Checker<'_> {
    /// The result of a method whose function gave a `key` for an `element` of the receiver.
    pub(super) fn result_by_key(
        &mut self,
        method: Method,
        receiver: Ty,
        element: Ty,
        key: Ty,
        site: Site,
    ) -> Result<Ty> {
        self.require(Need::Sortable(method.name()), key, site)?;
        match method {
            Method::SortedByKey => Ok(self.types.collection(Kind::List, element)),
            Method::MinByKey | Method::MaxByKey => Ok(self.types.option(element)),
            _ => {
                let ranked = self.types.tuple([Ty::I64, element]);
                self.derive(Rule::Mapped(receiver, ranked), site)
            }
        }
    }

    /// `tys` are those of the operands, and become what each is converted to.
    pub(super) fn list_method(&mut self, method: Method, tys: &mut [Ty], sites: &[Site], site: Site) -> Result<Ty> {
        let element = self.derive(Rule::Element(tys[0], Ranging::Bag), site)?;
        self.require(Need::List(method.name()), tys[0], site)?;
        let wanted = if method == Method::Join { Ty::TEXT } else { Ty::I64 };
        if method == Method::Join {
            self.require(Need::Text("join"), element, site)?;
        }
        for (argument, site) in tys[1..].iter_mut().zip(sites) {
            self.coerce(std::mem::replace(argument, wanted), wanted, *site)?;
        }
        let pair = match method {
            Method::Join => return Ok(Ty::TEXT),
            Method::Enumerate => [Ty::I64, element],
            Method::WithPrevious => [self.types.option(element), element],
            Method::WithNext => [element, self.types.option(element)],
            _ => [element, self.types.collection(Kind::List, element)],
        };
        let pair = self.types.tuple(pair);
        Ok(self.types.collection(Kind::List, pair))
    }
}
