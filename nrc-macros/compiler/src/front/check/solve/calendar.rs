//! Dates, times and spans. A type's name or column suggests that it is a date, and rustc makes sure.

use super::{Attempt, HOLDS, Need};
use crate::error::Result;
use crate::front::check::literals::canonical;
use crate::front::check::show::SPAN;
use crate::front::check::ty::{Freedom, Shape, Span, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::native::{Calendar, Temporal, Unit};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{Arithmetic, Method};
use crate::ir::types::{Base, Library, Route, RustType};

impl Checker<'_> {
    pub(in crate::front::check) fn temporal(&self, ty: Ty) -> Option<Temporal> {
        if let Shape::User(rust, base) = self.types.shape(ty) { self.users.temporal(rust, base) } else { None }
    }

    /// The literal in the default form, if the type is a date or a time.
    pub(in crate::front::check) fn temporal_literal(
        &self,
        text: &str,
        ty: Ty,
        site: Site,
    ) -> Result<Option<(Temporal, String)>> {
        let (Some(kind), Shape::User(rust, _)) = (self.temporal(ty), self.types.shape(ty)) else { return Ok(None) };
        canonical(text, kind).map(|text| Some((kind, text))).or_else(|why| {
            let wanted = self.users.column(rust).unwrap_or(&rust.name);
            self.fail(site, format!("{text:?} is no {}, which `{wanted}` needs; {why}", kind.noun()))
        })
    }

    /// Gives the kind, which is left to rustc to confirm.
    pub(super) fn claim_temporal(&mut self, ty: Ty, site: Site) -> Option<Temporal> {
        let (kind, Shape::User(rust, _)) = (self.temporal(ty)?, self.types.shape(ty).clone()) else { return None };
        self.users.computed_with.insert(rust.route.key());
        self.claim_library(rust, Library::Temporal(kind), site);
        Some(kind)
    }

    /// `None` if it must wait.
    fn demand_temporal(&mut self, ty: Ty, asker: &str, site: Site) -> Result<Option<Temporal>> {
        let problem = format!("{asker} needs a date or a time, but found {}", self.show(ty));
        match *self.types.shape(ty) {
            Shape::Unknown(Unknown::Free(freedom)) => {
                self.types.refine(ty, Unknown::Free(Freedom { bare: true, ..freedom }))
            }
            Shape::Unknown(Unknown::Parameter | Unknown::Awaited | Unknown::Text) => {}
            _ if self.temporal(ty).is_some() => return Ok(self.claim_temporal(ty, site)),
            Shape::Base(Base::Text | Base::Int(_)) => {
                let advice = "give its column such a type in `schema!`, as in `type DATETIME: chrono::NaiveDateTime;`";
                return self.fail(site, format!("{problem}; {advice}"));
            }
            Shape::User(..) => return self.fail(site, format!("{problem}, which a query cannot look inside")),
            _ => return self.unfit(site, problem, ty),
        }
        Ok(None)
    }

    pub(super) fn try_calendar(&mut self, method: Method, ty: Ty, site: Site) -> Attempt {
        if self.types.is_void(ty) {
            return HOLDS;
        }
        let Some(kind) = self.demand_temporal(ty, &format!("`{}`", method.name()), site)? else { return Ok(None) };
        let needs_clock = matches!(Calendar::of(method), Some(Calendar::Part(part)) if part.is_of_clock());
        if kind == if needs_clock { Temporal::Date } else { Temporal::TimeOfDay } {
            return self
                .fail(site, format!("{} is a {}, which has no `{}`", self.show(ty), kind.noun(), method.name()));
        }
        match self.types.shape(ty) {
            Shape::User(rust, base) if kind == Temporal::DateTime => {
                let is_chronos = rust.short_name().starts_with("Naive") || rust.short_name().starts_with("DateTime<");
                let name = if is_chronos { "NaiveDate" } else { "Date" }.into();
                let is_native = base.form().is_some_and(|form| form.clock().is_some());
                let base = if is_native { Base::Other(StoredForm::Date) } else { Base::Text };
                let date = RustType { name, route: Route::DateOf(rust.route.clone()).into() };
                Ok(Some(self.types.add(Shape::User(date, base))))
            }
            _ => Ok(Some(ty)),
        }
    }

    pub(super) fn try_shift(&mut self, unit: Unit, ty: Ty, site: Site) -> Attempt {
        match self.demand_temporal(ty, "a span", site)? {
            Some(Temporal::Date) if unit == Unit::Second => self.fail(site, "a date takes only days and months"),
            Some(Temporal::TimeOfDay) => self.fail(site, "a time of day takes no span, as it could pass midnight"),
            kind => Ok(kind.map(|_| Ty::VOID)),
        }
    }

    pub(super) fn try_additive(&mut self, sign: Arithmetic, a: Ty, b: Ty, site: Site) -> Attempt {
        if let Shape::Span(Span::Of(unit)) = *self.types.shape(b) {
            return self.require(Need::Shiftable(unit), a, site).map(|()| Some(a));
        }
        // Either may yet turn out to be a time or a span.
        let is_named = |ty: Ty| {
            let is_open = self.types.freedom(ty).is_some() || self.types.as_unknown(ty) == Some(Unknown::Text);
            is_open && self.named.iter().any(|it| self.types.root(*it) == self.types.root(ty))
        };
        let is_time = |ty: Ty| self.temporal(ty).is_some() || is_named(ty);
        let has_time = is_time(a) || is_time(b);
        if self.types.is_awaited(a) || self.types.is_awaited(b) {
            let need = if sign == Arithmetic::Add { Need::Addable } else { Need::Number("-") };
            for ty in [a, b].into_iter().filter(|_| !has_time) {
                if !matches!(
                    self.types.shape(ty),
                    Shape::Unknown(Unknown::Awaited | Unknown::Parameter | Unknown::Text)
                ) {
                    self.try_require(need, ty, site)?;
                }
            }
            return Ok(None);
        }
        let is_number = |ty: Ty| match self.types.shape(ty) {
            Shape::Base(base) => base.is_number(),
            shape => matches!(shape, Shape::Unknown(Unknown::Integer(..) | Unknown::Float)),
        };
        if has_time && (sign == Arithmetic::Add || is_number(b))
            || [a, b].iter().any(|it| matches!(self.types.shape(*it), Shape::Span(_)))
        {
            let (a, b) = (self.show(a), self.show(b));
            return self.fail(site, format!("`{}` cannot take {a} and {b}; {SPAN}", sign.symbol()));
        }
        if has_time {
            self.derive(super::Rule::Join(vec![(a, site), (b, site)]), site)?;
            self.require(Need::Temporal, a, site)?;
            self.require(Need::Temporal, b, site)?;
            return Ok(Some(self.types.add(Shape::Span(Span::Elapsed))));
        }
        let need = if sign == Arithmetic::Add { Need::Addable } else { Need::Number("-") };
        self.require(need, a, site)?;
        self.require(need, b, site)?;
        self.try_join(&[(a, site), (b, site)], site)
    }

    pub(super) fn try_temporal(&mut self, ty: Ty, site: Site) -> Attempt {
        Ok(self.demand_temporal(ty, "`-`", site)?.map(|_| Ty::VOID))
    }
}
