//! The common type of branches, of items and of operands.

use super::{Attempt, Need, Pressure, Rule};
use crate::error::Result;
use crate::front::check::ty::{Shape, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::types::{Base, Int, Kind, Route, Struct};

type Items = [(Ty, Site)];

impl Checker<'_> {
    pub(super) fn try_join(&mut self, items: &Items, site: Site) -> Attempt {
        let mut items: Vec<_> = items.iter().map(|(ty, site)| (self.types.root(*ty), *site)).collect();
        items.retain(|(ty, _)| *ty != Ty::VOID);
        let Some(&(first, _)) = items.first() else { return Ok(Some(Ty::VOID)) };
        if items.iter().all(|(ty, _)| *ty == first) {
            return Ok(Some(first));
        }
        if items.iter().any(|(ty, _)| self.types.is_awaited(*ty)) {
            return Ok(None);
        }
        let model = items.iter().map(|(ty, _)| *ty).find(|ty| self.types.as_unknown(*ty).is_none());
        for (ty, _) in &items {
            self.imitate(*ty, model.unwrap_or(Ty::VOID));
        }
        let (open, known): (Vec<_>, Vec<_>) = items.iter().partition(|(ty, _)| self.types.as_unknown(*ty).is_some());
        let mut joined = match &known[..] {
            [] => open.iter().map(|(ty, _)| *ty).find(|ty| self.types.freedom(*ty).is_none()).unwrap_or(first),
            [(only, _)] => *only,
            _ => self.join_known(&known, site)?,
        };
        if open.iter().any(|(ty, _)| self.outgrows(*ty, joined)) {
            joined = Ty::I64;
        }
        for (ty, site) in open {
            // An earlier item may have been this same variable.
            if self.types.root(ty) == self.types.root(joined) {
                continue;
            }
            if !self.admits(ty, joined) {
                return self.mismatch(site, joined, ty);
            }
            self.bind(ty, joined, site)?;
        }
        Ok(Some(joined))
    }

    /// Whether these are literals that need a wider integer type.
    fn outgrows(&self, literals: Ty, ty: Ty) -> bool {
        match (self.types.as_unknown(literals), self.types.shape(ty)) {
            (Some(Unknown::Integer(a, b)), Shape::Base(Base::Int(int))) => !int.holds(a.into()) || !int.holds(b.into()),
            _ => false,
        }
    }

    fn join_known(&mut self, items: &Items, site: Site) -> Result<Ty> {
        let first = items[0].0;
        let joined = match self.types.shape(first).clone() {
            Shape::Base(Base::Int(_)) => {
                let ints =
                    self.each(items, |it| if let Shape::Base(Base::Int(int)) = it { Some(*int) } else { None })?;
                Shape::Base(Base::Int(ints.into_iter().map(|(int, _)| int).reduce(Int::widen).unwrap_or(Int::I64)))
            }
            Shape::Option(_) => {
                let contents = self.each(items, |it| if let Shape::Option(ty) = it { Some(*ty) } else { None })?;
                Shape::Option(self.derive(Rule::Join(contents), site)?)
            }
            Shape::Collection(kind, _) => self.join_collections(kind, items, site)?,
            Shape::Array(..) if items.iter().all(|(ty, _)| self.types.identical(&[first], &[*ty])) => return Ok(first),
            Shape::Array(..) => self.join_collections(Kind::List, items, site)?,
            Shape::Record(..) => self.join_records(items, site)?,
            Shape::Function(..) | Shape::Closure(_) => return self.join_functions(items, site),
            _ => {
                let is_stored = |ty: &Ty| !matches!(self.types.shape(*ty), Shape::User(_, Base::Unknown));
                let joined = items.iter().map(|(ty, _)| *ty).find(is_stored).unwrap_or(first);
                return items.iter().try_for_each(|(ty, site)| self.coerce(*ty, first, *site)).map(|()| joined);
            }
        };
        Ok(self.types.add(joined))
    }

    /// One part of each item. An item that has none does not match the first.
    fn each<T>(&self, items: &Items, part: impl Fn(&Shape) -> Option<T>) -> Result<Vec<(T, Site)>> {
        let part_of = |(ty, site): &(Ty, Site)| match part(self.types.shape(*ty)) {
            Some(part) => Ok((part, *site)),
            None => self.mismatch(*site, items[0].0, *ty),
        };
        items.iter().map(part_of).collect()
    }

    fn join_collections(&mut self, first: Kind, items: &Items, site: Site) -> Result<Shape> {
        let parts = self.each(items, |it| match it {
            Shape::Collection(kind, element) => Some((*kind, *element)),
            Shape::Array(element, _) => Some((Kind::List, *element)),
            _ => None,
        })?;
        let joined = if parts.iter().all(|((kind, _), _)| *kind == first) { first } else { Kind::Bag };
        let mut elements = Vec::new();
        for ((kind, element), site) in parts {
            if kind == Kind::Set && joined == Kind::Bag {
                self.require(Need::Promotable, element, site)?;
            }
            elements.push((element, site));
        }
        Ok(Shape::Collection(joined, self.derive(Rule::Join(elements), site)?))
    }

    fn join_records(&mut self, items: &Items, site: Site) -> Result<Shape> {
        let records = self.each(items, |it| match it {
            Shape::Record(name, fields) => Some((name.clone(), fields.clone())),
            _ => None,
        })?;
        let (mut name, first) = records[0].0.clone();
        let mut columns = vec![Vec::new(); first.len()];
        for (((other, fields), site), (ty, _)) in records.iter().zip(items) {
            for (column, (_, field)) in
                columns.iter_mut().zip(self.pair_fields((items[0].0, &first), (*ty, fields), *site)?)
            {
                column.push((field, *site));
            }
            name = name.filter(|name| other.as_ref().is_some_and(|other| self.same_struct(name, other, *site)));
        }
        let mut fields = Vec::new();
        for ((label, _), column) in first.iter().zip(columns) {
            fields.push((label.clone(), self.derive(Rule::Join(column), site)?));
        }
        Ok(Shape::Record(name, fields.into()))
    }

    /// Paths from different macros cannot be compared, so two of one name are taken for one, and rustc makes sure.
    fn same_struct(&mut self, a: &Struct, b: &Struct, site: Site) -> bool {
        let same = match (&a.table, &b.table, &*a.rust.route, &*b.rust.route) {
            (Some(a), Some(b), ..) => return a.id == b.id,
            (None, None, Route::Written(_), Route::Written(_)) => a.rust.name == b.rust.name,
            _ => a.rust.name.rsplit("::").next() == b.rust.name.rsplit("::").next(),
        };
        if same {
            self.claim(Claim::Same(a.rust.clone(), b.rust.clone()), site);
        }
        same
    }

    fn join_functions(&mut self, items: &Items, site: Site) -> Result<Ty> {
        self.each(items, |it| matches!(it, Shape::Function(..) | Shape::Closure(_)).then_some(()))?;
        let params = self.open_params(items[0].0);
        let (mut calls, mut results) = (Vec::new(), Vec::new());
        for (function, site) in items {
            let (call, result) = self.call_with(*function, &params, *site)?;
            calls.push(call);
            results.push((result, *site));
        }
        let result = self.derive(Rule::Join(results), site)?;
        let joined = self.types.add(Shape::Function(params, result));
        for ((function, _), call) in items.iter().zip(calls) {
            if let Shape::Closure(closure) = self.types.shape(*function) {
                self.functions.adapters.insert((*closure, joined), call);
            }
        }
        Ok(joined)
    }

    /// Like a join, but a `T` also meets an `Option<T>`.
    pub(super) fn try_equate(&mut self, a: Ty, b: Ty, site: Site) -> Attempt {
        let ((a_levels, a_core), (b_levels, b_core)) = (self.types.peel(a), self.types.peel(b));
        if self.types.is_awaited(a_core) || self.types.is_awaited(b_core) {
            return Ok(None);
        }
        let free = [a, b].map(|ty| self.types.freedom(ty).is_some());
        let is_plain = a_levels + b_levels == 0 && free != [true, true];
        if free.contains(&true) && self.pressure < if is_plain { Pressure::Plain } else { Pressure::Full } {
            return Ok(None);
        }
        for (ty, other) in [(a, b), (b, a)] {
            if let Shape::Collection(..) = self.types.shape(other) {
                self.imitate(ty, other);
            }
        }
        // An open type can take up the difference itself. That is how `None` stays the outermost `None`.
        let is_open = |levels: usize, core: Ty| {
            self.types.is_void(core) || self.types.freedom(core).is_some_and(|freedom| levels > 0 || !freedom.bare)
        };
        let contents = match (self.types.shape(a).clone(), self.types.shape(b).clone()) {
            (Shape::Option(a), _) if a_levels == b_levels + 1 && !is_open(b_levels, b_core) => (a, b),
            (_, Shape::Option(b)) if b_levels == a_levels + 1 && !is_open(a_levels, a_core) => (a, b),
            (Shape::Option(a), Shape::Option(b)) if a_levels == b_levels => (a, b),
            (Shape::Collated, Shape::Collated) => return Ok(Some(a)),
            // An open type cannot become collated text, so it takes the plain one.
            (Shape::Option(content), _) | (_, Shape::Option(content))
                if self.is_collated(content) && free.contains(&true) =>
            {
                let text = self.types.option(Ty::TEXT);
                self.coerce(if free[0] { a } else { b }, text, site)?;
                return self.try_equate(a, b, site);
            }
            (Shape::Collated, _) => return self.coerce(b, Ty::TEXT, site).map(|()| Some(a)),
            (_, Shape::Collated) => return self.coerce(a, Ty::TEXT, site).map(|()| Some(b)),
            (Shape::Array(..), Shape::Array(..) | Shape::Collection(..)) => {
                return self.coerce(b, a, site).map(|()| Some(a));
            }
            (Shape::Collection(..), Shape::Array(..)) => return self.coerce(a, b, site).map(|()| Some(b)),
            (Shape::Collection(j, _), Shape::Collection(k, _)) if j != k => {
                let problem = format!("{} and {} are different kinds of collection", self.show(a), self.show(b));
                return self.fail(
                    site,
                    problem + "; to compare their elements and how often each occurs, write `.to_bag()` on both",
                );
            }
            (Shape::Collection(kind, a), Shape::Collection(_, b)) => {
                let element = self.derive(Rule::Equate(a, b), site)?;
                return Ok(Some(self.types.collection(kind, element)));
            }
            (Shape::Record(_, left), Shape::Record(_, right)) if self.types.root(a) != self.types.root(b) => {
                let mut fields = Vec::new();
                for ((label, _), (a, b)) in left.iter().zip(self.pair_fields((a, &left), (b, &right), site)?) {
                    fields.push((label.clone(), self.derive(Rule::Equate(a, b), site)?));
                }
                return Ok(Some(self.types.add(Shape::Record(None, fields.into()))));
            }
            _ => return self.try_join(&[(a, site), (b, site)], site),
        };
        let content = self.derive(Rule::Equate(contents.0, contents.1), site)?;
        Ok(Some(self.types.option(content)))
    }
}
