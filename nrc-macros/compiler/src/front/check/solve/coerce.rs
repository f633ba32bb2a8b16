//! Implicit conversions: lists and sets to bags, integers to wider ones, and closures to functions of one type.

use super::{Attempt, HOLDS, Need, Pressure, Rule};
use crate::error::Result;
use crate::front::check::ty::{Freedom, Shape, Ty, Unknown, is_tuple};
use crate::front::check::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::native::Temporal;
use crate::ir::types::{Base, Kind, Label, RustType, field};

impl Checker<'_> {
    pub(super) fn try_coerce(&mut self, from: Ty, to: Ty, site: Site) -> Attempt {
        if self.types.root(from) == self.types.root(to) || self.types.is_void(from) {
            return HOLDS;
        }
        if self.types.is_awaited(from) || self.types.as_unknown(to) == Some(Unknown::Awaited) {
            return Ok(None);
        }
        self.imitate(from, to);
        match (self.types.shape(from).clone(), self.types.shape(to).clone()) {
            // Other closures may be passed here too.
            (Shape::Closure(_), Shape::Unknown(Unknown::Parameter)) => {
                let (params, result) = (self.open_params(from), self.types.unknown(Unknown::Parameter));
                let function = self.types.add(Shape::Function(params, result));
                self.types.link(to, function);
                self.coerce(from, to, site)?;
            }
            (_, Shape::Unknown(_)) if self.admits(to, from) => self.bind(to, from, site)?,
            (Shape::Unknown(_), _) if self.admits(from, to) => self.bind(from, to, site)?,
            // The parameter of a function that only uncalled code calls.
            (_, Shape::Void) if self.sketching => {}
            (Shape::Base(a), Shape::Base(b)) if a == b => {}
            (Shape::Base(Base::Int(a)), Shape::Base(Base::Int(b))) if b.contains(a) => {}
            (Shape::User(a, x), Shape::User(b, y)) => {
                self.users.meetings.push([(a.clone(), x), (b.clone(), y)]);
                self.claim(Claim::Same(b, a), site);
            }
            (Shape::Option(a), Shape::Option(b)) => self.coerce(a, b, site)?,
            (Shape::Collection(j, a), Shape::Collection(k, b)) if j == k || k == Kind::Bag => {
                if j == Kind::Set && k == Kind::Bag {
                    self.require(Need::Promotable, a, site)?;
                }
                self.coerce(a, b, site)?;
            }
            (Shape::Array(a, _), Shape::Collection(Kind::List | Kind::Bag, b)) => self.coerce(a, b, site)?,
            (Shape::Array(a, _) | Shape::Collection(Kind::List, a), Shape::Array(b, _)) => {
                self.derive(Rule::Store(a, b), site)?;
            }
            (Shape::Span(a), Shape::Span(b)) if a == b => {}
            (Shape::Collated, Shape::Collated) => {}
            (Shape::Record(_, found), Shape::Record(_, expected)) => {
                for (a, b) in self.pair_fields((to, &expected), (from, &found), site)? {
                    self.coerce(b, a, site)?;
                }
            }
            (Shape::Function(a, r), Shape::Function(b, s)) if a.len() == b.len() => {
                for (a, b) in a.iter().zip(&*b) {
                    self.coerce(*b, *a, site)?;
                }
                self.coerce(r, s, site)?;
            }
            (Shape::Closure(closure), Shape::Function(params, result)) => {
                let key = (closure, self.types.root(to));
                if !self.functions.adapters.contains_key(&key) {
                    let (call, given) = self.call_with(from, &params, site)?;
                    self.functions.adapters.insert(key, call);
                    self.coerce(given, result, site)?;
                }
            }
            _ => return self.mismatch(site, to, from),
        }
        HOLDS
    }

    pub(super) fn try_store(&mut self, value: Ty, column: Ty, site: Site) -> Attempt {
        let target = match (self.types.shape(value), self.types.shape(column)) {
            _ if self.types.is_awaited(value) => return Ok(None),
            (Shape::Unknown(Unknown::Free(Freedom { bare: false, .. })), Shape::Option(_)) => {
                if self.pressure < Pressure::Full {
                    return Ok(None);
                }
                column
            }
            (Shape::Option(_), Shape::Option(_)) => column,
            (_, Shape::Option(content)) => *content,
            (Shape::Option(content), _) if self.types.freedom(*content).is_some() => {
                return self.fail(site, format!("this column holds {}, and cannot be `None`", self.show(column)));
            }
            _ => column,
        };
        self.coerce(value, target, site)?;
        HOLDS
    }

    pub(super) fn try_named(&mut self, ty: Ty, rust: &RustType, site: Site) -> Attempt {
        match self.types.shape(ty).clone() {
            Shape::Unknown(Unknown::Free(_) | Unknown::Parameter | Unknown::Awaited) => return Ok(None),
            Shape::Unknown(Unknown::Text) if Temporal::named(rust.short_name()).is_none() => return Ok(None),
            Shape::Unknown(Unknown::Text) => {
                let named = self.types.add(Shape::User(rust.clone(), Base::Unknown));
                self.bind(ty, named, site)?;
            }
            Shape::User(found, _) => self.claim(Claim::Same(rust.clone(), found), site),
            Shape::Record(Some(found), _) => self.claim(Claim::Same(rust.clone(), found.rust), site),
            // Only rustc knows the fields of the user's struct.
            Shape::Record(None, fields) if !is_tuple(&fields) => {}
            Shape::Void => {}
            // It may be an alias, and rustc checks the field as it is read or filled.
            Shape::Base(_) | Shape::Unknown(_) if self.in_fields.contains(&ty) => {}
            _ if let Some(constant) = self.constants.iter().find(|it| it.ty == ty) => {
                let path = format!("{}::{}", rust.name, constant.name.text);
                let advice = format!(
                    "a constant that is no variant is a Rust value, `#({path})`, and a column gets its enum in `schema!`"
                );
                return self
                    .fail(site, format!("expected {}, found a variant of `{}`; {advice}", self.show(ty), rust.name));
            }
            found => {
                let advice = match found {
                    Shape::Collection(..) => "a collection's type is written `[T]` or `Bag<T>`",
                    _ => "a query cannot look into a Rust type or alias, so write a built-in type by its own name",
                };
                return self.fail(site, format!("expected `{}`, found {}; {advice}", rust.name, self.show(ty)));
            }
        }
        HOLDS
    }

    /// Gives a Rust value of unknown type the outer shape of `model`, but a list for any collection.
    pub(super) fn imitate(&mut self, ty: Ty, model: Ty) {
        if !self.types.freedom(ty).is_some_and(|freedom| freedom.host) {
            return;
        }
        match self.types.shape(model) {
            Shape::Option(_) => drop(self.assume_option(ty)),
            Shape::Collection(..) => drop(self.assume_list(ty)),
            _ => {}
        }
    }

    /// Whether the variable can stand for this type, ranges apart.
    pub(super) fn admits(&self, variable: Ty, ty: Ty) -> bool {
        match (self.types.as_unknown(variable), self.types.shape(ty)) {
            (Some(Unknown::Integer(..)), Shape::Base(base)) => matches!(base, Base::Int(_) | Base::Decimal),
            (Some(Unknown::Float), Shape::Base(base)) => base.is_float() || *base == Base::Decimal,
            (Some(Unknown::Integer(..)), shape) => matches!(shape, Shape::Unknown(Unknown::Integer(..))),
            (Some(Unknown::Float), shape) => matches!(shape, Shape::Unknown(Unknown::Float)),
            (Some(Unknown::Text), shape) => {
                matches!(shape, Shape::Base(Base::Text) | Shape::Unknown(Unknown::Text)) || self.temporal(ty).is_some()
            }
            (Some(Unknown::Free(Freedom { host: true, .. })), Shape::Span(_) | Shape::Collated) => false,
            (unknown, _) => unknown.is_some(),
        }
    }

    /// Settles a variable that admits the type.
    pub(super) fn bind(&mut self, variable: Ty, ty: Ty, site: Site) -> Result<()> {
        let root = self.types.root(variable);
        match (self.types.as_unknown(root), self.types.shape(ty)) {
            (Some(Unknown::Free(a)), Shape::Unknown(Unknown::Free(b))) => {
                self.types.refine(ty, Unknown::Free(Freedom { host: a.host || b.host, bare: a.bare || b.bare }));
            }
            (Some(Unknown::Integer(a, b)), Shape::Unknown(Unknown::Integer(c, d))) => {
                self.types.refine(ty, Unknown::Integer(a.min(*c), b.max(*d)));
            }
            (Some(Unknown::Integer(least, greatest)), Shape::Base(Base::Int(int))) => {
                if let Some(value) = [least, greatest].into_iter().find(|value| !int.holds((*value).into())) {
                    return self.fail(site, format!("the literal `{value}` does not fit in `{}`", int.name()));
                }
            }
            (Some(Unknown::Text), Shape::User(..)) => drop(self.claim_temporal(ty, site)),
            (_, Shape::Unknown(_) | Shape::Base(_) | Shape::Void) => {}
            _ if self.types.parts(&[ty]).contains(&root) => {
                return self.fail(site, "this value's type would have to contain itself");
            }
            _ => {}
        }
        self.types.link(root, ty);
        Ok(())
    }

    /// The types of the fields side by side, in the order of `expected`, if both records have the same fields.
    pub(super) fn pair_fields(
        &self,
        (expected_ty, expected): (Ty, &[(Label, Ty)]),
        (found_ty, found): (Ty, &[(Label, Ty)]),
        site: Site,
    ) -> Result<Vec<(Ty, Ty)>> {
        let pair = |(at, (label, ty)): (usize, &(Label, Ty))| match found.get(at) {
            Some((same, other)) if same == label => Some((*ty, *other)),
            _ => field(found, label).map(|other| (*ty, *other)),
        };
        let pairs: Vec<_> = expected.iter().enumerate().filter_map(pair).collect();
        if pairs.len() == expected.len() && pairs.len() == found.len() {
            return Ok(pairs);
        }
        let only_in = |a: &[(Label, Ty)], b| a.iter().map(|it| it.0.clone()).find(|label| field(b, label).is_none());
        let problem = format!("expected {}, found {}", self.show(expected_ty), self.show(found_ty));
        match (only_in(expected, found), only_in(found, expected)) {
            (Some(Label::Name(name)), _) => self.fail(site, format!("{problem}, which has no field `{name}`")),
            (_, Some(Label::Name(name))) => self.fail(site, format!("{problem}, which also has a field `{name}`")),
            _ => self.fail(site, problem),
        }
    }
}
