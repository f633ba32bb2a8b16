//! `#x.map(f)` is an `Option` or a list, and `#x` is whichever of them that is used as.
//!
//! There is no default. An `Option` has `iter`, so it would pass for a list, and come back as a `Vec`.

use super::{Need, Ranging, Rule};
use crate::front::check::Checker;
use crate::front::check::ty::{Shape, Ty};
use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Container {
    Option,
    List,
}

impl Checker<'_> {
    /// Settles one receiver by a use of its result, and says whether there was one.
    pub(super) fn shape_mapped(&mut self) -> bool {
        let sources = self.mapped_sources();
        if sources.is_empty() {
            return false;
        }
        let source = |ty: Ty| sources.get(&self.types.root(ty)).copied();
        let found = self.pending.iter().inspect(|_| self.types.visit()).find_map(|pending| match &pending.rule {
            Rule::Content(ty)
            | Rule::Store(ty, _)
            | Rule::Require(Need::Equatable(_) | Need::Sortable(_) | Need::Collatable | Need::Row, ty) => {
                Some((source(*ty)?, Container::Option))
            }
            Rule::Element(ty, Ranging::Bag | Ranging::Set) | Rule::Require(Need::Emptiable | Need::List(_), ty) => {
                Some((source(*ty)?, Container::List))
            }
            Rule::Coerce(from, to) => source(*from).zip(self.container(*to)),
            Rule::Join(items) | Rule::Arms { arms: items, .. } => {
                items.iter().find_map(|(ty, _)| source(*ty)).zip(items.iter().find_map(|(ty, _)| self.container(*ty)))
            }
            _ => None,
        });
        match found {
            Some((source, Container::Option)) => self.assume_option(source),
            Some((source, Container::List)) => self.assume_list(source),
            None => return false,
        };
        true
    }

    /// If the type is the result of such a `map`, makes it a list.
    pub(super) fn assume_mapped_list(&mut self, ty: Ty) -> bool {
        self.mapped_sources().get(&self.types.root(ty)).map(|source| self.assume_list(*source)).is_some()
    }

    /// For the result of each chain of `map`s on a free variable, that variable.
    pub(super) fn mapped_sources(&self) -> HashMap<Ty, Ty> {
        let mut sources = HashMap::new();
        for pending in &self.pending {
            if let Rule::Mapped(receiver, _) = pending.rule {
                let receiver = self.types.root(receiver);
                let source = self.types.freedom(receiver).map(|_| receiver).or(sources.get(&receiver).copied());
                sources.extend(source.map(|source| (self.types.root(pending.result), source)));
            }
        }
        sources
    }

    fn container(&self, ty: Ty) -> Option<Container> {
        match self.types.shape(ty) {
            Shape::Option(_) => Some(Container::Option),
            Shape::Collection(..) | Shape::Array(..) => Some(Container::List),
            _ => None,
        }
    }
}
