//! Types in messages.

use super::ty::{Shape, Span, Ty, Unknown, is_tuple};
use super::{Checker, Site};
use crate::error::Result;
use crate::ir::types::Label;
use crate::ir::types::{Base, Kind};

/// A message shows this many levels of a type, and this many fields of a record.
const LEVELS: usize = 4;
const FIELDS: usize = 6;

pub(super) const SPAN: &str = "a span lives only inside an expression: add `n.days()` and its like to a time, and \
    measure `a - b` with `.num_days()` or `.num_seconds()`";
pub(super) const REVERSED: &str = "`Reverse` serves only to sort and compare; use the key itself here";
pub(super) const COLLATED: &str =
    "`.collated()` serves only `==`, `in`, `<` and `order by`; use the column itself here";

impl Checker<'_> {
    /// The type as a noun.
    pub(super) fn show(&self, ty: Ty) -> String {
        match self.types.shape(ty) {
            Shape::Unknown(Unknown::Integer(..)) => "an integer".to_owned(),
            Shape::Unknown(Unknown::Float) => "a float".to_owned(),
            Shape::Closure(_) => "a function".to_owned(),
            Shape::Span(Span::Of(unit)) => format!("a span of {}s", unit.name()),
            Shape::Span(Span::Elapsed) => "the span between two times".to_owned(),
            Shape::Collated => "collated text".to_owned(),
            _ => format!("`{}`", self.spell(ty, LEVELS)),
        }
    }

    fn spell(&self, ty: Ty, levels: usize) -> String {
        let Some(below) = levels.checked_sub(1) else { return "…".to_owned() };
        let inner = |ty: &Ty| self.spell(*ty, below);
        match self.types.shape(ty) {
            Shape::Unknown(Unknown::Integer(..)) => "i64".to_owned(),
            Shape::Unknown(Unknown::Float) => "f64".to_owned(),
            Shape::Unknown(Unknown::Text) => "String".to_owned(),
            Shape::Unknown(_) | Shape::Void => "_".to_owned(),
            Shape::Array(element, _) => format!("Vec<{}>", inner(element)),
            Shape::Span(_) => "span".to_owned(),
            Shape::Collated => "collated".to_owned(),
            Shape::Base(base) => base.rust_name().to_owned(),
            Shape::User(rust, _) => rust.name.to_string(),
            Shape::Option(content) => format!("Option<{}>", inner(content)),
            Shape::Collection(kind, element) => format!("{kind:?}<{}>", inner(element)),
            Shape::Record(Some(name), _) => name.rust.name.to_string(),
            Shape::Record(_, fields) if let [(Label::Reversed, key)] = &fields[..] => {
                format!("Reverse<{}>", inner(key))
            }
            Shape::Record(_, fields) if let [(Label::Arm(_), _), ..] = &fields[..] => {
                format!("one of {}", listed(fields, |(_, arm)| inner(&self.types.peel(*arm).1)))
            }
            Shape::Record(_, fields) if is_tuple(fields) => format!("({})", listed(fields, |(_, ty)| inner(ty))),
            Shape::Record(_, fields) => {
                format!("{{ {} }}", listed(fields, |(label, ty)| format!("{label}: {}", inner(ty))))
            }
            Shape::Function(params, result) => format!("fn({}) -> {}", listed(params, inner), inner(result)),
            Shape::Closure(_) => "fn(…)".to_owned(),
        }
    }

    /// Fails with `problem`, and says how to get at the content if `found` is an `Option`.
    pub(super) fn unfit<T>(&self, site: Site, problem: String, found: Ty) -> Result<T> {
        self.refuse_choices(&[found])?;
        let advice = match self.types.shape(found) {
            Shape::Option(_) => {
                "; it may be `None`, so write `.is_some_and(|x| …)`, `.map(|x| …)` or `.unwrap_or(default)`"
            }
            _ => "",
        };
        self.fail(site, problem + advice)
    }

    pub(super) fn mismatch<T>(&self, site: Site, expected: Ty, found: Ty) -> Result<T> {
        self.refuse_choices(&[expected, found])?;
        let problem = format!("expected {}, found {}", self.show(expected), self.show(found));
        let is_number = |shape: &Shape| match shape {
            Shape::Base(base) => base.is_number(),
            shape => matches!(shape, Shape::Unknown(Unknown::Integer(..) | Unknown::Float)),
        };
        let shape = |ty| self.types.shape(if self.types.as_unknown(ty) == Some(Unknown::Text) { Ty::TEXT } else { ty });
        let advice = match (shape(expected), shape(found)) {
            (Shape::Collated, _) | (_, Shape::Collated) => COLLATED.to_owned(),
            (Shape::Span(_), _) | (_, Shape::Span(_)) => SPAN.to_owned(),
            (_, Shape::Base(Base::Text)) if let Some(kind) = self.temporal(expected) => {
                format!("text is a {} only as a literal such as \"2024-01-31 23:59:07\"", kind.noun())
            }
            (
                Shape::Base(Base::F32 | Base::F64) | Shape::Unknown(Unknown::Float),
                Shape::Unknown(Unknown::Integer(n, _)),
            )
            | (
                Shape::Unknown(Unknown::Integer(n, _)),
                Shape::Base(Base::F32 | Base::F64) | Shape::Unknown(Unknown::Float),
            ) => {
                format!("write `{n}.0` for a float, or convert with `as f64`")
            }
            (Shape::Base(Base::Int(_)), Shape::Unknown(Unknown::Float)) => {
                "convert the integer with `as f64`".to_owned()
            }
            (a, b) if is_number(a) && is_number(b) => {
                format!("convert with `as`, as in `x as {}`", self.spell(expected, 1))
            }
            (Shape::Base(Base::Text), b) if is_number(b) => {
                "text goes in double quotes, and `.to_string()` makes text of an integer".to_owned()
            }
            (a, Shape::Base(Base::Text)) if is_number(a) => "a number is written without quotes".to_owned(),
            (Shape::Base(Base::Bool), Shape::Collection(..)) => {
                "to test for an element, write `!xs.is_empty()`".to_owned()
            }
            (Shape::Base(Base::Bool), b) if is_number(b) => "write `true`, `false` or a comparison".to_owned(),
            (Shape::User(rust, _), Shape::Base(_) | Shape::Unknown(_)) => {
                format!("a constant of this type is a Rust value, as in `#({0}::…)` or `#({0}(…))`", rust.name)
            }
            (Shape::Collection(Kind::Set, _), Shape::Collection(..)) => "`.distinct()` makes a set".to_owned(),
            (Shape::Collection(Kind::List, _) | Shape::Array(..), Shape::Collection(..)) => {
                "`order by` makes a list".to_owned()
            }
            (Shape::Option(_), _) => "write `Some(value)`, or use `.unwrap_or(default)` on the `Option`".to_owned(),
            (_, Shape::Option(content)) if self.types.freedom(*content).is_some_and(|it| !it.host) => {
                "only an `Option` can be `None`, so a value that alternates with it is written `Some(value)`".to_owned()
            }
            (_, Shape::Collection(..) | Shape::Array(..)) => {
                "get one value from a collection with `.first()`, or test it with `x in xs`".to_owned()
            }
            _ => return self.unfit(site, problem, found),
        };
        self.fail(site, format!("{problem}; {advice}"))
    }
}

fn listed<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    let more = (items.len() > FIELDS).then(|| "…".to_owned());
    items.iter().take(FIELDS).map(show).chain(more).collect::<Vec<_>>().join(", ")
}
