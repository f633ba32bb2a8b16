//! The rules that build a struct or a record from other values.

use super::{Attempt, Rule};
use crate::front::check::ty::{Shape, Ty, Unknown, is_tuple};
use crate::front::check::{Checker, Site};
use crate::ir::types::{Label, field};

impl Checker<'_> {
    /// As a column takes a value, but a `Vec` takes any kind of collection.
    pub(super) fn try_fill(&mut self, value: Ty, field: Ty, site: Site) -> Attempt {
        let shapes = (self.types.shape(value).clone(), self.types.shape(field).clone());
        let is_open = self.types.freedom(value).is_some() || self.types.is_void(value);
        if self.types.is_awaited(value) {
            return Ok(None);
        }
        let mut fill = |value: Ty, field: Ty| self.derive(Rule::Fill(value, field), site);
        let shape = match shapes {
            (Shape::Option(value), Shape::Option(field)) => Shape::Option(fill(value, field)?),
            (_, Shape::Option(field)) if !is_open => Shape::Option(fill(value, field)?),
            (Shape::Collection(kind, value), Shape::Collection(_, field)) => {
                Shape::Collection(kind, fill(value, field)?)
            }
            (Shape::Array(value, line), Shape::Collection(_, field)) => Shape::Array(fill(value, field)?, line),
            (Shape::Record(_, values), Shape::Record(name, fields)) => {
                let pairs = self.pair_fields((field, &fields), (value, &values), site)?;
                let fill = |((label, _), (field, value)): (&(Label, Ty), _)| {
                    Ok((label.clone(), self.derive(Rule::Fill(value, field), site)?))
                };
                Shape::Record(name, fields.iter().zip(pairs).map(fill).collect::<syn::Result<_>>()?)
            }
            _ => return self.coerce(value, field, site).map(|()| Some(field)),
        };
        Ok(Some(self.types.add(shape)))
    }

    pub(super) fn try_spread(&mut self, given: &[(Label, Ty)], base: Ty, site: Site) -> Attempt {
        match self.types.shape(base).clone() {
            Shape::Unknown(Unknown::Free(_) | Unknown::Parameter | Unknown::Awaited) => Ok(None),
            Shape::Void => Ok(Some(Ty::VOID)),
            Shape::Record(_, others) if others.is_empty() || !is_tuple(&others) => {
                let others = others.iter().filter(|(label, _)| field(given, label).is_none());
                Ok(Some(self.types.add(Shape::Record(None, given.iter().chain(others).cloned().collect()))))
            }
            _ => self.unfit(site, format!("`..` needs a record or a row, but found {}", self.show(base)), base),
        }
    }

    /// A value that is not known to be an `Option` is none.
    pub(super) fn try_store_or_default(&mut self, value: Ty, column: Ty, site: Site) -> Attempt {
        let target = match self.types.shape(value) {
            _ if self.types.is_awaited(value) => return Ok(None),
            Shape::Option(_) => self.types.option(column),
            _ => column,
        };
        self.derive(Rule::Store(value, target), site).map(|_| Some(target))
    }

    /// The values of this type have to reach the engine.
    pub(super) fn note_read(&mut self, ty: Ty) {
        if !self.unread.is_empty() {
            let parts = self.types.parts(&[ty]);
            self.unread.retain(|it| !parts.contains(&self.types.root(*it)));
        }
    }
}
