//! Finds the enums that only select: no column has them, and their values meet nothing but their own variants. The engine
//! then needs just the position of the variant, so such an enum need not implement anything.

use super::Checker;
use super::ty::Shape;
use crate::ir::checked::Claim;
use crate::ir::types::Base;
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn find_selectors(&mut self) {
        for constant in &self.constants {
            let Shape::User(rust, Base::Unknown) = self.types.shape(constant.ty) else { continue };
            let routes = self.same_types(rust.route.key());
            if self.users.has_column_of(rust.short_name()) || routes.iter().any(|route| self.users.is_stored(route)) {
                continue;
            }
            let mut names: Vec<Rc<str>> = Vec::new();
            for other in self.constants.iter().filter(|other| routes.contains(&other.of.route.key())) {
                names.extend((!names.contains(&other.name.text)).then(|| other.name.text.clone()));
            }
            self.users.selectors.extend(routes.into_iter().map(|route| (route, names.clone())));
        }
    }

    /// The keys of all the routes that are claimed to lead to this type.
    fn same_types(&self, route: String) -> Vec<String> {
        let claims = self.obligations.iter().filter_map(|obligation| match &obligation.claim {
            Claim::Same(a, b) => Some([a.route.key(), b.route.key()]),
            _ => None,
        });
        let (mut pairs, mut routes): (Vec<_>, _) = (claims.collect(), vec![route]);
        while let Some(at) = pairs.iter().position(|pair| pair.iter().any(|it| routes.contains(it))) {
            routes.extend(pairs.swap_remove(at));
        }
        routes
    }
}
