//! Lookups by key, as filters.

use super::Elaborator;
use super::build::{branch, combine, equal, is_some, only_if, singleton, tuple_of, var};
use crate::error::Result;
use crate::front::check::tree::{KeyPart, Lookup, Node};
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Prim, Ref, Term};
use crate::ir::syntax::Method;
use crate::ir::types::{Base, Kind, Label};

impl Elaborator<'_, '_> {
    pub(super) fn lookup(&mut self, lookup: usize, operands: &[Node], ty: Ty) -> Result<Ref> {
        let (fields, key, compared_as) = match &self.checker.lookups[lookup] {
            Some(Lookup::Primary { fields, key, compared_as }) => (fields, *key, *compared_as),
            Some(Lookup::Json) => return self.method(Method::Get, operands, None, ty),
            Some(Lookup::Parent(table, row, parts)) => {
                let child = self.term(&operands[0])?;
                return self
                    .share(child, |this, child| this.parent(Term::Table(table.clone()).into(), *row, child, parts));
            }
            Some(Lookup::Children(parts)) => {
                let (rows, parent) = (self.term(&operands[0])?, self.term(&operands[1])?);
                let (rows, kind) = self.sequence(rows, operands[0].ty)?;
                return self.share(parent, |this, parent| {
                    let key = tuple_of(parts.iter().map(|part| field(parent, &part.parent.0)));
                    Ok(Term::Given(key, this.filtered(rows, kind, |this, child| this.refers(child, parent, parts))?)
                        .into())
                });
            }
            // It has no rows, or no row to refer to.
            None => return Ok(Term::Empty(self.kind(ty), self.export(self.inner(ty))?).into()),
        };
        let (rows, wanted) = (self.term(&operands[0])?, self.term(&operands[1])?);
        let ((rows, kind), wanted) =
            (self.sequence(rows, operands[0].ty)?, self.convert(wanted, operands[1].ty, compared_as)?);
        self.share(wanted, |this, wanted| {
            let found = this.filtered(rows, kind, |this, row| {
                let own = if let [only] = &fields[..] {
                    field(row, only)
                } else {
                    tuple_of(fields.iter().map(|it| field(row, it)))
                };
                Ok(equal(this.convert(own, key, compared_as)?, wanted.clone()))
            });
            Ok(Term::First(Term::Given(wanted.clone(), found?).into()).into())
        })
    }

    fn filtered(&mut self, rows: Ref, kind: Kind, test: impl FnOnce(&mut Self, &Ref) -> Result<Ref>) -> Result<Ref> {
        let row = self.fresh(None);
        let kept = only_if(test(self, &var(&row))?, singleton(kind, var(&row)));
        Ok(Term::For(kind, row, rows, kept).into())
    }

    fn parent(&mut self, table: Ref, row: Ty, child: &Ref, parts: &[KeyPart]) -> Result<Ref> {
        let found =
            Term::First(self.filtered(table, Kind::Bag, |this, parent| this.refers(child, parent, parts))?).into();
        let optional = parts.iter().filter(|part| self.is_option(part.child.1));
        let given: Vec<Ref> = optional.map(|part| is_some(&field(child, &part.child.0))).collect();
        Ok(match given[..] {
            [] => Term::Unwrap(found, self.export(row)?).into(),
            _ => branch(combine(&Prim::And, &given), found, self.none(row)?),
        })
    }

    fn is_option(&self, ty: Ty) -> bool {
        matches!(self.shape(ty), Shape::Option(_))
    }

    /// Whether the child's foreign key names the parent. Unlike `==`, it matches no `None`.
    fn refers(&mut self, child: &Ref, parent: &Ref, parts: &[KeyPart]) -> Result<Ref> {
        let mut conditions = Vec::new();
        for part in parts {
            let (own, other) = (field(child, &part.child.0), field(parent, &part.parent.0));
            conditions.extend((self.is_option(part.child.1) && self.is_option(part.parent.1)).then(|| is_some(&own)));
            let own = self.convert(own, part.child.1, part.compared_as)?;
            let mut other = self.convert(other, part.parent.1, part.compared_as)?;
            if let Some(collation) = &part.collation {
                let text = self.export(self.checker.types.peel(part.compared_as).1)?;
                other = self.in_form(other, part.compared_as, &text, &Base::Collated(collation.clone()))?;
            }
            conditions.push(equal(own, other));
        }
        Ok(combine(&Prim::And, &conditions))
    }
}

fn field(row: &Ref, label: &Label) -> Ref {
    Term::Project(row.clone(), label.clone()).into()
}
