//! The rules that relate types, and the loop that applies them.

mod calendar;
mod choices;
mod coerce;
mod collated;
mod defaults;
mod join;
mod keys;
mod mapped;
mod project;
mod records;
mod require;

pub(super) use project::{Ranging, no_column};
pub(super) use require::Need;

use super::ty::Ty;
use super::{Checker, Site};
use crate::error::Result;
use crate::ir::checked::{Claim, Obligation};
use crate::ir::syntax::{Arithmetic, Method, Name, Path};
use crate::ir::types::{Label, Library, Route, RustType};

/// A fact about types. Most also give a type; the rest give `Void`.
pub(super) enum Rule<'a> {
    /// The first converts to the second.
    Coerce(Ty, Ty),
    /// The first can be written to a column of the second type.
    Store(Ty, Ty),
    /// Like `Store`, but the column has a default for `None`. Gives the type that the value converts to.
    StoreOrDefault(Ty, Ty),
    /// The first can be given to a struct's field of the second type. Gives the type that it converts to.
    Fill(Ty, Ty),
    /// Gives the record of these fields, and of the others that the type has.
    Spread(Vec<(Label, Ty)>, Ty),
    /// Gives the least type that all convert to.
    Join(Vec<(Ty, Site)>),
    /// The same for the arms of the choice at a position, which may instead be sort keys of different types.
    Arms {
        choice: usize,
        arms: Vec<(Ty, Site)>,
        is_key: bool,
    },
    /// Gives what `get` finds in the first type by the second. With the position of the lookup, and the key's site.
    Get(usize, Ty, Ty, Site),
    /// Gives what a foreign key of the row names.
    Parent(usize, Ty, Name),
    /// Rows of the first type can refer to a row of the second.
    Children(usize, Ty, Ty, &'a Name),
    /// Gives what the type holds if it is an `Option`, and otherwise the type.
    Bare(Ty),
    /// Gives the type at which `==` compares the two.
    Equate(Ty, Ty),
    /// Gives the type at which `<` compares the two.
    Order(Ty, Ty),
    /// Gives the result of `+` or `-`.
    Additive(Arithmetic, Ty, Ty),
    /// Gives the date that such a method gives of the type, if it gives one.
    Calendar(Method, Ty),
    /// Gives the type under its column's collation.
    Collated(Ty),
    Require(Need, Ty),
    /// The type is what an annotation names, which may be a user's type or a row. With the path, if it is in this macro.
    Named(Ty, RustType, Option<&'a Path>),
    Field(Ty, Label),
    /// Gives the type itself, once it is known to be a tuple of this length.
    Tuple(Ty, usize),
    /// Gives what an `Option` holds.
    Content(Ty),
    Element(Ty, Ranging),
    /// Gives what mapping the first type yields if the new elements have the second.
    Mapped(Ty, Ty),
    /// Gives the sum of such elements.
    Sum(Ty),
    /// Gives the result of a call. With the site of each argument.
    Apply(usize, Vec<Site>),
}

pub(super) struct Pending<'a> {
    rule: Rule<'a>,
    site: Site,
    result: Ty,
}

/// How readily `==` and writes settle a free variable. They go last, because either `T` or `Option<T>` would do.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) enum Pressure {
    #[default]
    None,
    /// Against anything but an `Option`.
    Plain,
    Full,
}

/// The result of a rule, or `None` if it must wait.
type Attempt = Result<Option<Ty>>;

const HOLDS: Attempt = Ok(Some(Ty::VOID));

impl<'a> Checker<'a> {
    /// Applies the rule now if possible, and otherwise later.
    pub(super) fn derive(&mut self, rule: Rule<'a>, site: Site) -> Result<Ty> {
        if let Some(result) = self.attempt(&rule, site)? {
            return Ok(result);
        }
        let result = self.types.unknown(super::ty::Unknown::Awaited);
        self.pending.push(Pending { rule, site, result });
        Ok(result)
    }

    pub(super) fn coerce(&mut self, from: Ty, to: Ty, site: Site) -> Result<()> {
        if from == to { Ok(()) } else { self.derive(Rule::Coerce(from, to), site).map(drop) }
    }

    pub(super) fn require(&mut self, need: Need, ty: Ty, site: Site) -> Result<()> {
        self.derive(Rule::Require(need, ty), site).map(drop)
    }

    fn attempt(&mut self, rule: &Rule<'a>, site: Site) -> Attempt {
        self.nested(site, |checker| match rule {
            Rule::Coerce(from, to) => checker.try_coerce(*from, *to, site),
            Rule::Store(value, column) => checker.try_store(*value, *column, site),
            Rule::StoreOrDefault(value, column) => checker.try_store_or_default(*value, *column, site),
            Rule::Fill(value, field) => checker.try_fill(*value, *field, site),
            Rule::Spread(fields, base) => checker.try_spread(fields, *base, site),
            Rule::Join(items) => checker.try_join(items, site),
            Rule::Arms { choice, arms, is_key } => checker.try_arms(*choice, arms, *is_key, site),
            Rule::Get(lookup, rows, key, key_site) => checker.try_get(*lookup, *rows, (*key, *key_site), site),
            Rule::Parent(lookup, row, name) => checker.try_parent(*lookup, *row, name, site),
            Rule::Children(lookup, child, parent, word) => checker.try_children(*lookup, *child, *parent, word, site),
            Rule::Bare(ty) => Ok(checker.try_bare(*ty)),
            Rule::Equate(a, b) => checker.try_equate(*a, *b, site),
            Rule::Order(a, b) => checker.try_order(*a, *b, site),
            Rule::Additive(sign, a, b) => checker.try_additive(*sign, *a, *b, site),
            Rule::Calendar(method, ty) => checker.try_calendar(*method, *ty, site),
            Rule::Collated(ty) => checker.try_collated(*ty, site),
            Rule::Require(need, ty) => checker.try_require(*need, *ty, site),
            Rule::Named(ty, rust, _) => checker.try_named(*ty, rust, site),
            Rule::Field(record, label) => checker.try_field(*record, label, site),
            Rule::Tuple(ty, length) => checker.try_tuple(*ty, *length, site),
            Rule::Content(option) => checker.try_content(*option, site),
            Rule::Element(source, ranging) => checker.try_element(*source, *ranging, site),
            Rule::Mapped(source, element) => Ok(checker.try_mapped(*source, *element)),
            Rule::Sum(element) => Ok(checker.try_sum(*element)),
            Rule::Apply(call, sites) => checker.try_apply(*call, sites, site),
        })
    }

    /// Tries the pending rules once each, and says whether any was applied.
    fn retry(&mut self, pressure: Pressure) -> Result<bool> {
        let mut progress = false;
        self.pressure = pressure;
        for pending in std::mem::take(&mut self.pending) {
            let is_due = pressure == Pressure::None || matches!(pending.rule, Rule::Equate(..) | Rule::Store(..));
            match if is_due { self.attempt(&pending.rule, pending.site)? } else { None } {
                Some(result) => {
                    self.bind(pending.result, result, pending.site)?;
                    progress = true;
                }
                None => self.pending.push(pending),
            }
        }
        self.pressure = Pressure::None;
        Ok(progress)
    }

    /// Leaves it to rustc that the type is a library's.
    fn claim_library(&mut self, rust: RustType, kind: Library, site: Site) {
        let confirmed = RustType { name: rust.name.clone(), route: Route::Confirmed(rust.route.clone(), kind).into() };
        self.claim(Claim::Same(rust, confirmed), site);
    }

    /// Leaves a fact to rustc, once.
    pub(super) fn claim(&mut self, claim: Claim, site: Site) {
        let key = match &claim {
            Claim::Same(a, b) if a.route.key() == b.route.key() => return,
            Claim::Same(a, b) => {
                let mut keys = [a.route.key(), b.route.key()];
                keys.sort();
                keys.join(" = ")
            }
            Claim::Equatable(rust) => format!("== {}", rust.route.key()),
            Claim::Ordered(rust) => format!("< {}", rust.route.key()),
        };
        if self.claimed.insert(key) {
            self.obligations.push(Obligation { claim, span: site.span });
        }
    }
}
