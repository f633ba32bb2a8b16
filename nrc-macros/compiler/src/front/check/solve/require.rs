//! What operators, methods and results ask of a type.

use super::{Attempt, HOLDS};
use crate::front::check::show::REVERSED;
use crate::front::check::show::{COLLATED, SPAN};
use crate::front::check::ty::{Freedom, Shape, Span, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::checked::Claim;
use crate::ir::native::Unit;
use crate::ir::stored::StoredForm;
use crate::ir::syntax::Bits;
use crate::ir::tables::ColumnType;
use crate::ir::types::Label;
use crate::ir::types::{Base, Kind, Library, RustType, Struct};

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
    Bits(Bits),
    /// A date or a time that a span of this unit can be added to.
    Shiftable(Unit),
    /// An operand of the difference of two times.
    Temporal,
    /// Such a difference.
    Elapsed(&'static str),
    Json(&'static str),
    JsonKey,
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
    /// The receiver of a method that goes by order.
    List(&'static str),
    /// The elements of a recursion.
    Flat(&'static str),
    /// What a write takes or returns.
    Row,
}

impl Checker<'_> {
    pub(super) fn try_require(&mut self, need: Need, ty: Ty, site: Site) -> Attempt {
        match need {
            Need::Equatable(_) | Need::Promotable | Need::Returnable | Need::Row | Need::Flat(_) => {
                self.try_deep(need, ty, site)
            }
            _ if self.types.is_void(ty) => HOLDS,
            Need::Shiftable(unit) => self.try_shift(unit, ty, site),
            Need::Temporal => self.try_temporal(ty, site),
            Need::List(name) => self.try_list(name, ty, site),
            _ => self.try_shallow(need, ty, site),
        }
    }

    fn try_list(&mut self, name: &str, ty: Ty, site: Site) -> Attempt {
        match self.types.shape(ty) {
            Shape::Collection(Kind::Bag | Kind::Set, _) => {
                let problem = format!("`{name}` needs a list, and {} has no order", self.show(ty));
                self.fail(site, problem + "; sort it first, with `.sorted_by_key(|x| key)` or `order by`")
            }
            _ => Ok(self.types.as_unknown(ty).is_none().then_some(Ty::VOID)),
        }
    }

    fn try_shallow(&mut self, need: Need, ty: Ty, site: Site) -> Attempt {
        if let Shape::User(rust, _) = self.types.shape(ty) {
            self.users.needed_as_stored.insert(rust.route.key());
        }
        let base = match (self.types.shape(ty).clone(), need) {
            (Shape::Collection(..) | Shape::Array(..), Need::Emptiable)
            | (Shape::User(..), Need::Scalar)
            | (Shape::Span(Span::Of(_)), Need::Signed)
            | (Shape::Span(Span::Elapsed), Need::Elapsed(_) | Need::Signed)
            | (
                Shape::Collated,
                Need::Comparable(_)
                | Need::Sortable(
                    "order by" | "sorted_by_key" | "min_by_key" | "max_by_key" | "rank_by" | "dense_rank_by",
                ),
            )
            | (Shape::Unknown(Unknown::Text), Need::Comparable(_) | Need::Sortable(_)) => return HOLDS,
            (Shape::Unknown(Unknown::Text), _) => {
                self.types.link(ty, Ty::TEXT);
                Base::Text
            }
            (Shape::User(rust, base), Need::Json(_)) if may_be_json(&rust, &base) => {
                self.claim_library(rust, Library::Json, site);
                return HOLDS;
            }
            (Shape::Unknown(Unknown::Free(_)), Need::Text(_) | Need::Sought | Need::JsonKey) => {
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
            (Shape::Record(_, fields), Need::Comparable(_) | Need::Sortable(_)) if is_ordered(&fields, need) => {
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
            Need::Bits(_) => matches!(base, Base::Int(_)),
            Need::JsonKey => matches!(base, Base::Int(_) | Base::Text),
            Need::Elapsed(_) | Need::Json(_) => false,
            Need::Emptiable => matches!(base, Base::Text | Base::Bytes),
            _ => true,
        };
        if holds { HOLDS } else { self.unmet(need, ty, site) }
    }

    fn unmet(&self, need: Need, ty: Ty, site: Site) -> Attempt {
        self.refuse_choices(&[ty])?;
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
            Need::Bits(operator) => format!("`{}` needs integers", operator.symbol()),
            Need::Elapsed(name) => format!("`{name}` measures the difference of two times, `(a - b)`"),
            Need::Json(name) => format!("`{name}` needs a `serde_json::Value`"),
            Need::JsonKey => "`get` takes a key's text or an item's position".to_owned(),
            _ => "a single value is needed".to_owned(),
        };
        let problem = format!("{wanted}, but found {}", self.show(ty));
        let advice = match (need, self.types.shape(ty)) {
            (_, Shape::Span(_)) => SPAN,
            (_, Shape::Collated) => COLLATED,
            (Need::Bits(Bits::And), Shape::Base(Base::Bool)) => "write `&&` for `&`",
            (Need::Bits(Bits::Or), Shape::Base(Base::Bool)) => "write `||` for `|`",
            (Need::Bits(Bits::Xor), Shape::Base(Base::Bool)) => "write `!=` for `^`",
            (Need::Json("as_str"), Shape::Base(Base::Text)) => "a query needs no such conversion; remove it",
            (Need::Json(_), Shape::Base(Base::Text)) => "give its column that type in `schema!`",
            (Need::Json(_), Shape::Option(_)) => "it may be `None`, so write `.and_then(|v| …)`",
            (Need::Json(_), Shape::Collection(..) | Shape::Array(..)) => "write `.first()` or `.skip(n).first()`",
            (Need::Numbers(_), Shape::Option(_)) => "drop the `None`s with `.filter_map(|x| …)` or `.flatten()`",
            (Need::Numbers(_) | Need::Sortable(_), Shape::Record(..)) => {
                "pick a field, as in `x.field` or `xs.map(|x| x.field)`"
            }
            (Need::Text("len"), Shape::Collection(..) | Shape::Array(..)) => "write `.count()`",
            (Need::Sought, _) => "to look in a collection, write `x in xs`",
            (Need::InRange, Shape::Option(_)) => "put the range in `Some(…)`",
            (Need::Text("contains"), Shape::Collection(..) | Shape::Array(..)) => "write `x in xs`",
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
        self.note_read(ty);
        let parts = self.types.parts(&[ty]);
        self.refuse_choices(&[ty])?;
        let has_collection = parts.iter().any(|part| matches!(self.types.shape(*part), Shape::Collection(..)));
        let mut is_open = false;
        for part in &parts {
            match self.types.shape(*part) {
                Shape::Unknown(unknown) => {
                    is_open |= !matches!(unknown, Unknown::Integer(..) | Unknown::Float | Unknown::Text)
                }
                Shape::Span(_) => return self.fail(site, SPAN),
                Shape::Collated if has_collection || !matches!(need, Need::Equatable("==" | "!=" | "in" | "match")) => {
                    return self.fail(site, COLLATED);
                }
                Shape::Array(element, _) if !self.has_equality_in_arrays(*element, need) => {
                    return self.fail(
                        site,
                        format!("{} cannot be compared as a whole; compare its elements", self.show(*part)),
                    );
                }
                Shape::User(rust, _)
                    if rust.short_name().starts_with("JsonOf<")
                        && matches!(need, Need::Equatable(_) | Need::Promotable) =>
                {
                    return self.fail(
                        site,
                        format!(
                            "`{}` has no `==`; give the column the type `serde_json::Value` to compare it",
                            rust.name
                        ),
                    );
                }
                Shape::Record(_, fields)
                    if matches!((&fields[..], need), ([(Label::Reversed, _)], Need::Returnable | Need::Row)) =>
                {
                    return self.fail(site, REVERSED);
                }
                Shape::Collection(..) if !matches!(need, Need::Row | Need::Flat(_)) => {}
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
            if let Shape::User(rust, _) = self.types.shape(part) {
                self.users.needed_whole.insert(rust.route.key());
            }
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

    /// The engine's equality of arrays is Rust's unless an element has several spellings, or has been rounded to fit.
    fn has_equality_in_arrays(&self, element: Ty, need: Need) -> bool {
        match (self.types.shape(self.types.peel(element).1), need) {
            (Shape::User(_, base), Need::Equatable(_) | Need::Promotable) => match base.form() {
                Some(StoredForm::Micros(_)) => matches!(need, Need::Promotable | Need::Equatable("group_by")),
                Some(form) => !form.is_json(),
                None => *base != Base::Text,
            },
            _ => true,
        }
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
            Need::Equatable(name) => {
                format!("`{name}` cannot compare functions, and {found}; call it, and compare its result")
            }
            Need::Promotable => format!(
                "a set whose elements hold {what} cannot be counted, returned or made a bag, because they cannot be \
                 compared; range over it inside `set {{ … }}`, or use a bag"
            ),
            Need::Flat(name) => {
                format!("`{name}` carries only flat values, and {found}; add the rest afterwards, with `map`")
            }
            Need::Returnable => format!("a query cannot return a function, and {found}; call it, and yield its result"),
            _ => format!("a write takes and returns only flat values, and {found}; use a query for the rest"),
        };
        self.fail(site, message)
    }
}

/// A name that is no library's may be an alias, which only rustc can tell.
fn may_be_json(rust: &RustType, base: &Base) -> bool {
    let is_kept_so = matches!(base, Base::Text | Base::Unknown) || base.form().is_some_and(StoredForm::is_json);
    is_kept_so && !rust.short_name().starts_with("JsonOf<")
}

/// Tuples and `Reverse` have an order. Keys of different types have one only for a sort.
fn is_ordered(fields: &[(Label, Ty)], need: Need) -> bool {
    fields.iter().all(|(label, _)| match label {
        Label::Index(_) | Label::Reversed => true,
        Label::Arm(_) => matches!(need, Need::Sortable(_)),
        Label::Name(_) => false,
    })
}
