//! Implicit conversions, written out.

use super::Elaborator;
use super::build::{branch, is_some, item, payload, prim, rekind, singleton, some, var};
use crate::error::Result;
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::native::Native;
use crate::ir::types::{Kind, Label, Type, field};
use crate::limits;

impl Elaborator<'_, '_> {
    fn needs_conversion(&mut self, from: Ty, to: Ty) -> Result<bool> {
        if self.checker.types.root(from) == self.checker.types.root(to) {
            return Ok(false);
        }
        let (from, size) = self.exporter.measure(from, self.site)?;
        self.work += size;
        if self.work > limits::WORK {
            return self.checker.exhausted(self.site);
        }
        Ok(!from.same(&self.export(to)?))
    }

    /// The checker has shown that the conversion exists.
    pub(super) fn convert(&mut self, term: Ref, from: Ty, to: Ty) -> Result<Ref> {
        if !self.needs_conversion(from, to)? {
            return Ok(term);
        }
        let ((from_levels, core), (to_levels, _)) = (self.checker.types.peel(from), self.checker.types.peel(to));
        match (self.shape(from), self.shape(to)) {
            (Shape::Void, _) => self.unreachable(to),
            (_, Shape::Option(content)) if to_levels > from_levels && !self.is_void(core) => {
                self.convert(term, from, *content).map(some)
            }
            (Shape::Option(from), Shape::Option(to)) => self.convert_content(term, *from, *to),
            (Shape::Record(_, from), Shape::Record(_, to)) => self.convert_record(term, from, to),
            (_, Shape::Collection(kind, element)) => self.convert_collection(term, from, *kind, *element),
            (_, Shape::Array(element, _)) => {
                let list = self.convert_collection(term, from, Kind::List, *element)?;
                self.native(Native::Packed, [list], to)
            }
            (_, Shape::Function(params, result)) => {
                self.share(term, |this, function| this.adapt(function, from, to, params, *result))
            }
            _ => Ok(prim(Prim::Cast, [term], self.base(to))),
        }
    }

    /// Of an `Option`, given the types of its content.
    pub(super) fn convert_content(&mut self, option: Ref, from: Ty, to: Ty) -> Result<Ref> {
        match &*option {
            _ if !self.needs_conversion(from, to)? => Ok(option),
            Term::None(_) => self.none(to),
            Term::Some(content) => self.convert(content.clone(), from, to).map(some),
            _ => self.share(option, |this, option| {
                Ok(branch(is_some(option), some(this.convert(payload(option), from, to)?), this.none(to)?))
            }),
        }
    }

    fn convert_record(&mut self, term: Ref, from: &[(Label, Ty)], to: &[(Label, Ty)]) -> Result<Ref> {
        let rebuild = |this: &mut Self, record: &Ref| {
            let mut fields = Vec::new();
            for (label, ty) in to {
                let written = if let Term::Record(fields) = &**record { field(fields, label).cloned() } else { None };
                let value = written.unwrap_or_else(|| Term::Project(record.clone(), label.clone()).into());
                fields.push((label.clone(), this.convert(value, *field(from, label).unwrap_or(ty), *ty)?));
            }
            Ok(Term::Record(fields).into())
        };
        if matches!(*term, Term::Record(_)) { rebuild(self, &term) } else { self.share(term, rebuild) }
    }

    /// A collection or an `Option` as a collection of this kind, with elements of this type.
    pub(super) fn convert_collection(&mut self, term: Ref, from: Ty, kind: Kind, element: Ty) -> Result<Ref> {
        let term = self.as_list(term, from)?;
        let (old_kind, old_element) = match *self.shape(from) {
            Shape::Collection(kind, element) => (kind, element),
            Shape::Array(element, _) => (Kind::List, element),
            Shape::Option(content) => {
                return self.share(term, |this, option| {
                    let content = singleton(kind, this.convert(payload(option), content, element)?);
                    Ok(branch(is_some(option), content, Term::Empty(kind, this.export(element)?).into()))
                });
            }
            _ => return Ok(Term::Empty(kind, self.export(element)?).into()),
        };
        if !self.needs_conversion(old_element, element)? {
            return self.as_kind(term, from, kind);
        }
        if let Term::List(items) = &*term {
            let items = items.iter().map(|item| self.convert(item.clone(), old_element, element));
            return Ok(rekind(Term::List(items.collect::<Result<_>>()?).into(), old_kind, kind));
        }
        let x = self.fresh(None);
        let body = singleton(kind, self.convert(var(&x), old_element, element)?);
        Ok(Term::For(kind, x, self.as_kind(term, from, kind)?, body).into())
    }

    /// The same elements in another kind of collection.
    pub(super) fn as_kind(&mut self, collection: Ref, ty: Ty, kind: Kind) -> Result<Ref> {
        Ok(match self.kind(ty) {
            Kind::Set if kind != Kind::Set => {
                rekind(self.comparing(Term::Promote(collection), self.inner(ty))?, Kind::Bag, kind)
            }
            own => rekind(collection, own, kind),
        })
    }

    /// A list as it is, and any other collection as a bag. With that kind.
    pub(super) fn sequence(&mut self, collection: Ref, ty: Ty) -> Result<(Ref, Kind)> {
        let kind = if self.kind(ty) == Kind::List { Kind::List } else { Kind::Bag };
        Ok((self.as_kind(collection, ty, kind)?, kind))
    }

    /// A function or a closure as a function of the type `to`.
    fn adapt(&mut self, function: &Ref, from: Ty, to: Ty, params: &[Ty], result: Ty) -> Result<Ref> {
        let tuple = self.fresh(None);
        let arguments = (0..params.len()).map(|index| item(&var(&tuple), index)).collect();
        let body = match self.shape(from) {
            Shape::Function(own_params, given) => {
                let applied = self.apply_to(function.clone(), arguments, params, own_params)?;
                self.convert(applied, *given, result)?
            }
            Shape::Closure(closure)
                if let Some(call) = self.checker.functions.adapters.get(&(*closure, self.checker.types.root(to))) =>
            {
                let applied = self.apply(*call, function.clone(), arguments)?;
                self.convert(applied, self.checker.functions.calls[*call].result, result)?
            }
            _ => {
                return self
                    .checker
                    .fail(self.site, "a function's type cannot be inferred; annotate it as `fn(A) -> B`");
            }
        };
        let params = params.iter().map(|param| self.export(*param)).collect::<Result<Vec<_>>>()?;
        Ok(Term::Lambda(tuple, Type::tuple(params), body).into())
    }
}
