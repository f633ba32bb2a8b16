//! Finds the enums for which the engine needs just the position of a variant among those that the query names, and which
//! therefore need not implement anything. No column has them, and nothing orders them. Other variants have no position, so
//! a Rust value of one may meet nothing but those that are named.

use super::ty::{Shape, Ty};
use super::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::types::Base;
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn find_selectors(&mut self) {
        for at in 0..self.constants.len() {
            let constant = &self.constants[at];
            let Shape::User(rust, Base::Unknown) = self.types.shape(constant.ty) else { continue };
            let routes = self.same_types(rust.route.key());
            let is_meant =
                |ty: Ty| matches!(self.types.shape(ty), Shape::User(other, _) if routes.contains(&other.route.key()));
            let has_hosts =
                self.types.parts(&Vec::from_iter(self.host_tys.iter().flatten().copied())).into_iter().any(is_meant);
            let is_settled = |route: &String| {
                self.users.is_stored(route)
                    || has_hosts && self.users.needed_whole.contains(route)
                    || self.users.selectors.contains_key(route)
            };
            if routes.iter().any(is_settled) {
                continue;
            }
            let mut names: Vec<Rc<str>> = Vec::new();
            for other in self.constants.iter().filter(|other| routes.contains(&other.of.route.key())) {
                names.extend((!names.contains(&other.name.text)).then(|| other.name.text.clone()));
            }
            let (of, site) = (constant.of.clone(), Site { span: constant.name.span, within: None });
            self.users.selectors.extend(routes.into_iter().map(|route| (route, names.clone())));
            // The code that sends a Rust value names them all too, so a misspelt one would be reported twice.
            if !has_hosts || names.iter().any(|name| !name.contains(char::is_lowercase)) {
                self.claim_variants(&of, names, false, site);
            }
        }
        let mut obligations = std::mem::take(&mut self.obligations);
        obligations.retain(|it| !self.needs_no_claim(&it.claim));
        self.obligations = obligations;
    }

    /// Positions have equality whether or not the enum has.
    fn needs_no_claim(&self, claim: &Claim) -> bool {
        matches!(claim, Claim::Equatable(ty) if self.users.selectors.contains_key(&ty.route.key()))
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
