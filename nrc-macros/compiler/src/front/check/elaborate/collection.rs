//! Comprehensions, and the methods of collections.

use super::Elaborator;
use super::build::{each, not, only_if, rekind, singleton, test, tuple_of, var, with};
use crate::error::Result;
use crate::front::check::tree::{Clause, Comprehension, Node};
use crate::front::check::ty::{Shape, Ty};
use crate::ir::calculus::{Aggregate, Prim, Recursion, Ref, Term};
use crate::ir::syntax::{Direction, Method};
use crate::ir::types::Kind;

impl Elaborator<'_, '_> {
    pub(super) fn comprehension(&mut self, comprehension: &Comprehension) -> Result<Ref> {
        let Comprehension { is_set, clauses, order, limit, offset, locks, element } = comprehension;
        let is_sliced = limit.is_some() || offset.is_some() || !locks.is_empty();
        let first = clauses
            .iter()
            .find_map(|it| if let Clause::For(_, source) = it { Some(self.kind(source.ty)) } else { None });
        let mut kind = match first {
            _ if *is_set && !is_sliced => Kind::Set,
            Some(Kind::List) => Kind::List,
            _ => Kind::Bag,
        };
        let is_sorted = !order.is_empty() && kind != Kind::Set;
        let mut element = self.term(element)?;
        if !locks.is_empty() {
            let rows = locks.iter().map(|(row, _)| self.term(row)).collect::<Result<Vec<_>>>()?;
            element = tuple_of([tuple_of(rows), element]);
        }
        if is_sorted {
            let keys = order.iter().map(|(key, _)| self.term(key)).collect::<Result<Vec<_>>>()?;
            element = tuple_of([tuple_of(keys), element]);
        }
        let mut term = self.generated(clauses, kind, element)?;
        if is_sorted {
            let directions = order.iter().map(|(_, direction)| direction.clone()).collect();
            (term, kind) = (Term::Sort(rekind(term, kind, Kind::List), directions).into(), Kind::List);
        }
        if is_sliced {
            let mut count = |count: &Option<Node>| count.as_ref().map(|count| self.term(count)).transpose();
            let (of, limit, offset) = (term, count(limit)?, count(offset)?);
            term = match &locks[..] {
                [] => Term::Slice { of, limit, offset }.into(),
                _ => Term::Locked { of, limit, offset, locks: locks.iter().map(|(_, lock)| *lock).collect() }.into(),
            };
        }
        Ok(if *is_set { rekind(term, kind, Kind::Set) } else { term })
    }

    pub(super) fn generated(&mut self, clauses: &[Clause], kind: Kind, element: Ref) -> Result<Ref> {
        clauses.iter().rev().try_fold(singleton(kind, element), |body, clause| self.clause(clause, kind, body))
    }

    fn clause(&mut self, clause: &Clause, kind: Kind, body: Ref) -> Result<Ref> {
        match clause {
            Clause::For(pattern, source) => {
                let source =
                    self.term(source).and_then(|term| self.convert_collection(term, source.ty, kind, pattern.ty))?;
                let (x, parts) = self.binder(pattern);
                Ok(Term::For(kind, x, source, with(parts, body)).into())
            }
            Clause::Where(condition) => Ok(only_if(self.term(condition)?, body)),
            Clause::Let(binding) => {
                let mut bound = Vec::new();
                self.bind(binding, &mut bound).map(|()| with(bound, body))
            }
        }
    }

    pub(super) fn collection_method(
        &mut self,
        method: Method,
        terms: &[Ref],
        operands: &[Node],
        call: Option<usize>,
        ty: Ty,
    ) -> Result<Ref> {
        let (source, receiver) = (terms[0].clone(), operands[0].ty);
        if let Some(term) = self.ordered_method(method, terms, receiver, call)? {
            return Ok(term);
        }
        if let Some(call) = call {
            return self.method_with_function(method, terms, operands, call, ty);
        }
        let (element, kind) = (self.inner(receiver), self.kind(ty));
        let bag = |this: &mut Self| this.as_kind(source.clone(), receiver, Kind::Bag);
        let sequence = |this: &mut Self| this.sequence(source.clone(), receiver).map(|(term, _)| term);
        let term = match method {
            Method::IsEmpty => Term::IsEmpty(source),
            Method::Distinct | Method::ToBag => return self.as_kind(source, receiver, kind),
            Method::IsSubset => {
                let strays = self.selected(source, terms[1].clone(), element, false)?;
                Term::IsEmpty(strays)
            }
            Method::Count => Term::Aggregate(Aggregate::Count, bag(self)?, Some(self.base(ty))),
            Method::Sum => Term::Aggregate(
                Aggregate::Sum,
                self.convert_collection(source, receiver, Kind::Bag, ty)?,
                Some(self.base(ty)),
            ),
            Method::Avg | Method::Min | Method::Max if self.is_void(element) => return self.none(self.inner(ty)),
            Method::Avg => Term::Aggregate(Aggregate::Avg, bag(self)?, None),
            Method::Min | Method::Max => {
                let bag = bag(self)?;
                return self.extreme(bag, element, method == Method::Max);
            }
            Method::First => Term::First(sequence(self)?),
            Method::OrNone => Term::OrNone(bag(self)?),
            Method::Take => Term::Slice { of: sequence(self)?, limit: Some(terms[1].clone()), offset: None },
            Method::Skip => Term::Slice { of: sequence(self)?, limit: None, offset: Some(terms[1].clone()) },
            Method::Flatten => {
                let x = self.fresh(None);
                let body = self.convert_collection(var(&x), element, kind, self.inner(ty))?;
                Term::For(kind, x, sequence(self)?, body)
            }
            _ => return self.set_operation(method, terms, operands, ty),
        };
        Ok(term.into())
    }

    /// The engines aggregate single columns only, so tuples and `Option`s are sorted instead.
    fn extreme(&mut self, bag: Ref, element: Ty, greatest: bool) -> Result<Ref> {
        if matches!(self.shape(element), Shape::Base(_) | Shape::User(..)) {
            return Ok(Term::Aggregate(if greatest { Aggregate::Max } else { Aggregate::Min }, bag, None).into());
        }
        self.share(bag, |this, bag| {
            let x = this.fresh(None);
            let pair = tuple_of([tuple_of([var(&x)]), var(&x)]);
            let pairs =
                rekind(each(Kind::Bag, x, Term::Given(bag.clone(), bag.clone()).into(), pair), Kind::Bag, Kind::List);
            Ok(Term::First(Term::Sort(pairs, vec![Direction { descending: greatest, collation: None }]).into()).into())
        })
    }

    fn set_operation(&mut self, method: Method, terms: &[Ref], operands: &[Node], ty: Ty) -> Result<Ref> {
        let (kind, element) = (self.kind(ty), self.inner(ty));
        let is_lookup = matches!(method, Method::Intersect | Method::Except);
        let other_kind = if is_lookup { self.kind(operands[1].ty) } else { kind };
        let a = self.convert_collection(terms[0].clone(), operands[0].ty, kind, element)?;
        let b = self.convert_collection(terms[1].clone(), operands[1].ty, other_kind, element)?;
        match method {
            Method::Except => self.selected(a, b, element, false),
            Method::Intersect => {
                self.share(a, |this, a| this.selected(Term::Given(a.clone(), a.clone()).into(), b, element, true))
            }
            Method::ExceptAll => self.comparing(Term::ExceptAll(a, b), element),
            _ => Ok(Term::Union(a, b).into()),
        }
    }

    /// The elements of a set that are among the others, or those that are not.
    fn selected(&mut self, set: Ref, others: Ref, element: Ty, is_among: bool) -> Result<Ref> {
        let x = self.fresh(None);
        let found = self.comparing(Term::Contains(others, var(&x)), element)?;
        // An undefined element stays, so that it fails the result.
        let is_kept = if is_among { found } else { not(test(Prim::Holds, [found])) };
        let body = only_if(is_kept, singleton(Kind::Set, var(&x)));
        Ok(Term::For(Kind::Set, x, set, body).into())
    }

    fn method_with_function(
        &mut self,
        method: Method,
        terms: &[Ref],
        operands: &[Node],
        call: usize,
        ty: Ty,
    ) -> Result<Ref> {
        let (x, receiver) = (self.fresh(self.param_name(call)), operands[0].ty);
        let (given, given_ty) = (
            self.apply(call, terms[method.arity()].clone(), vec![var(&x)])?,
            self.checker.functions.calls[call].result,
        );
        let own = self.kind(receiver);
        let kind = match method {
            Method::Any | Method::All if own == Kind::Set => own,
            Method::Find if own == Kind::List => own,
            _ => self.kind(ty),
        };
        let body = match method {
            Method::Map => singleton(kind, given),
            Method::FlatMap | Method::FilterMap | Method::Reachable | Method::Walk => {
                self.convert_collection(given, given_ty, kind, self.inner(ty))?
            }
            Method::GroupBy => singleton(kind, tuple_of([given, var(&x)])),
            _ => {
                let condition = self.convert(given, given_ty, Ty::BOOL)?;
                let kept = if matches!(method, Method::Filter | Method::Find) { var(&x) } else { tuple_of([]) };
                let wanted = if method == Method::All { not(test(Prim::Holds, [condition])) } else { condition };
                only_if(wanted, singleton(kind, kept))
            }
        };
        let source = self.as_kind(terms[0].clone(), receiver, kind)?;
        if let Method::Reachable | Method::Walk = method {
            let levels = (method == Method::Walk)
                .then(|| self.convert(terms[1].clone(), operands[1].ty, Ty::I64))
                .transpose()?;
            let (levels, element) = (levels.map(|it| Term::Count(it).into()), self.export(self.inner(ty))?);
            return Ok(Term::Recursion(Recursion { start: source, var: x, step: body, levels, element }).into());
        }
        let each: Ref = Term::For(kind, x, source, body).into();
        Ok(match method {
            Method::Any => not(Term::IsEmpty(each).into()),
            Method::All => Term::IsEmpty(each).into(),
            Method::Find => Term::First(each).into(),
            Method::GroupBy => self.comparing(Term::GroupBy(each), given_ty)?,
            _ => each,
        })
    }
}
