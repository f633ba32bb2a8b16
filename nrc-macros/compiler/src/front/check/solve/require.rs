//! What operators, methods and results ask of a type.

use super::{Attempt, HOLDS};
use crate::front::check::ty::{Freedom, Shape, Ty, Unknown, is_tuple};
use crate::front::check::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::tables::ColumnType;
use crate::ir::types::{Base, Kind, Struct};

/// A name is that of the operator or method that asks.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::front::check) enum Need {
    Number(&'static str),
    /// The elements of `sum` and `avg`.
    Numbers(&'static str),
    Signed,
    Fractional(&'static str),
    Addable,
    Printable,
    /// The operand of `as`, which may be a `bool` if the target is an integer.
    Castable {
        to_integer: bool,
    },
    Text(&'static str),
    /// The argument of `contains`, where the receiver may have been meant as a collection.
    Sought,
    /// What a range pattern is matched against.
    InRange,
    Emptiable,
    Collatable,
    Comparable(&'static str),
    Sortable(&'static str),
    /// The parameters and result of an `extern fn`.
    Scalar,
    Equatable(&'static str),
    /// The elements of a set that is counted, returned or made a bag.
    Promotable,
    Returnable,
    /// What a write takes or returns.
    Row,
}

impl Checker<'_> {
    pub(super) fn try_require(&mut self, need: Need, ty: Ty, site: Site) -> Attempt {
        match need {
            Need::Equatable(_) | Need::Promotable | Need::Returnable | Need::Row => self.try_deep(need, ty, site),
            _ => self.try_shallow(need, ty, site),
        }
    }

    fn try_shallow(&mut self, need: Need, ty: Ty, site: Site) -> Attempt {
        let base = match (self.types.shape(ty).clone(), need) {
            (Shape::Void, _) | (Shape::Collection(..), Need::Emptiable) | (Shape::User(..), Need::Scalar) => {
                return HOLDS;
            }
            (Shape::Unknown(Unknown::Free(_)), Need::Text(_) | Need::Sought) => {
                self.types.link(ty, Ty::TEXT);
                return HOLDS;
            }
            (Shape::Unknown(Unknown::Free(_)), Need::Fractional(_)) => {
                self.types.refine(ty, Unknown::Float);
                return HOLDS;
            }
            (Shape::Unknown(Unknown::Free(freedom)), _) => {
                self.types.refine(ty, Unknown::Free(Freedom { bare: true, ..freedom }));
                return Ok(None);
            }
            (Shape::Unknown(Unknown::Parameter | Unknown::Awaited), _) => return Ok(None),
            (Shape::Unknown(Unknown::Integer(..)), _) => Base::I64,
            (Shape::Unknown(Unknown::Float), _) => Base::F64,
            (Shape::Base(base), _) => base,
            (Shape::User(rust, _), Need::Comparable(_) | Need::Sortable(_)) => {
                self.claim(Claim::Ordered(rust), site);
                return HOLDS;
            }
            (Shape::Option(content), Need::Sortable(_) | Need::Collatable | Need::Scalar)
                if matches!(need, Need::Sortable(_)) || self.types.peel(content).0 == 0 =>
            {
                return self.require(need, content, site).and(HOLDS);
            }
            (Shape::Record(_, fields), Need::Comparable(_) | Need::Sortable(_)) if is_tuple(&fields) => {
                return fields.iter().try_for_each(|(_, item)| self.require(need, *item, site)).and(HOLDS);
            }
            _ => return self.unmet(need, ty, site),
        };
        let holds = match need {
            Need::Number(_) | Need::Numbers(_) | Need::InRange => base.is_number(),
            Need::Signed => base.is_number() && !matches!(base, Base::Int(int) if int.range().0 == 0),
            Need::Fractional(_) => base.is_float() || base == Base::Decimal,
            Need::Addable => base.is_number() || base == Base::Text,
            Need::Printable => matches!(base, Base::Int(_) | Base::Text),
            Need::Castable { to_integer } => base.is_number() || to_integer && base == Base::Bool,
            Need::Text(_) | Need::Sought | Need::Collatable => base == Base::Text,
            Need::Emptiable => matches!(base, Base::Text | Base::Bytes),
            _ => true,
        };
        if holds { HOLDS } else { self.unmet(need, ty, site) }
    }

    fn unmet(&self, need: Need, ty: Ty, site: Site) -> Attempt {
        let wanted = match need {
            Need::Number(name) => format!("`{name}` needs a number"),
            Need::Numbers(name) => format!("`{name}` needs elements that are numbers"),
            Need::Signed => "`-` needs a signed number".to_owned(),
            Need::Fractional(name) => format!("`{name}` needs a float"),
            Need::Addable => "`+` needs numbers or text".to_owned(),
            Need::Printable => "`to_string` needs an integer".to_owned(),
            Need::Castable { .. } => "`as` needs a number".to_owned(),
            Need::Text(name) => format!("`{name}` needs text"),
            Need::Sought => "`contains` looks for text in text".to_owned(),
            Need::InRange => "a range matches a number".to_owned(),
            Need::Emptiable => "`is_empty` needs a collection or text".to_owned(),
            Need::Collatable => "`collate` needs text".to_owned(),
            Need::Comparable(name) | Need::Sortable(name) => format!("`{name}` needs values that have an order"),
            Need::Scalar => "an `extern fn` takes and gives single values, `T` or `Option<T>`".to_owned(),
            _ => "a single value is needed".to_owned(),
        };
        let problem = format!("{wanted}, but found {}", self.show(ty));
        let advice = match (need, self.types.shape(ty)) {
            (Need::Numbers(_), Shape::Option(_)) => "drop the `None`s with `.filter_map(|x| …)` or `.flatten()`",
            (Need::Numbers(_) | Need::Sortable(_), Shape::Record(..)) => {
                "pick a field, as in `x.field` or `xs.map(|x| x.field)`"
            }
            (Need::Text("len"), Shape::Collection(..)) => "write `.count()`",
            (Need::Sought, _) => "to look in a collection, write `x in xs`",
            (Need::InRange, Shape::Option(_)) => "put the range in `Some(…)`",
            (Need::Text("contains"), Shape::Collection(..)) => "write `x in xs`",
            (Need::Number(_) | Need::Addable | Need::Comparable(_), Shape::Collection(..)) => {
                "get one value from a collection with `.count()`, `.sum()` or `.first()`"
            }
            (_, Shape::User(..)) => "a query only compares your own types, so compute the value in Rust, inside `#(…)`",
            _ => return self.unfit(site, problem, ty),
        };
        self.fail(site, format!("{problem}; {advice}"))
    }

    /// The needs that concern every part of a type.
    fn try_deep(&mut self, need: Need, ty: Ty, site: Site) -> Attempt {
        let parts = self.types.parts(&[ty]);
        let mut is_open = false;
        for part in &parts {
            match self.types.shape(*part) {
                Shape::Unknown(unknown) => is_open |= !matches!(unknown, Unknown::Integer(..) | Unknown::Float),
                Shape::Collection(..) if need == Need::Returnable => {}
                Shape::Collection(..) => return self.holds_too_much(need, ty, "a collection", site),
                Shape::Function(..) | Shape::Closure(_) => return self.holds_too_much(need, ty, "a function", site),
                Shape::Record(Some(Struct { table: Some(table), .. }), _) => {
                    for (_, column) in table.fields() {
                        if let ColumnType::Unusable(why) = &column.ty {
                            return self.fail(site, why);
                        }
                    }
                }
                _ => {}
            }
        }
        if is_open {
            return Ok(None);
        }
        for part in parts {
            match (self.types.shape(part), need) {
                (&Shape::Collection(Kind::Set, element), _) => self.require(Need::Promotable, element, site)?,
                (Shape::User(rust, base), Need::Equatable(_) | Need::Promotable) => {
                    self.users.equated.push((rust.clone(), base.clone()));
                    self.claim(Claim::Equatable(rust.clone()), site);
                }
                _ => {}
            }
        }
        HOLDS
    }

    fn holds_too_much(&self, need: Need, ty: Ty, what: &str, site: Site) -> Attempt {
        let found = match self.types.shape(ty) {
            Shape::Closure(_) => "this is a function".to_owned(),
            Shape::Collection(..) | Shape::Function(..) if need != Need::Returnable => {
                format!("this is {}", self.show(ty))
            }
            _ => format!("{} holds {what}", self.show(ty)),
        };
        let message = match need {
            Need::Equatable(name) => format!(
                "`{name}` cannot compare collections or functions, and {found}; \
                 use single values, or test a collection with `x in xs` or `.is_empty()`"
            ),
            Need::Promotable => format!(
                "a set whose elements hold {what} cannot be counted, returned or made a bag, because they cannot be \
                 compared; range over it inside `set {{ … }}`, or use a bag"
            ),
            Need::Returnable => format!("a query cannot return a function, and {found}; call it, and yield its result"),
            _ => format!("a write takes and returns only flat values, and {found}; use a query for the rest"),
        };
        self.fail(site, message)
    }
}
