//! `unwrap`, and what is computed from the content of a `None`.
//!
//! A missing scalar is an undefined one that says so in its domain, and an option is missing if its test is. A collection
//! has a condition for being there, which passes to all that is computed from it.

use super::Normaliser;
use super::forms::Forms;
use super::value::{Branch, Collection, Value, map_fields};
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Fold, Scalar};
use crate::ir::types::{Base, Type};
use std::rc::Rc;

impl Normaliser<'_> {
    /// That no part or element of the value is missing.
    pub(super) fn is_whole(&self, value: &Value) -> Scalar {
        match value {
            Value::Scalar(scalar) => scalar.presence().0,
            Value::Record(fields) => {
                Scalar::all(fields.iter().map(|(_, field)| self.is_whole(field))).without_implied(None)
            }
            Value::Option(is_some, content) => {
                let (is_there, is_some) = is_some.presence();
                Scalar::all([is_there, Scalar::any([is_some.holds().not(), self.is_whole(content)])])
            }
            Value::Collection(_) => {
                let elements =
                    value.branches().iter().map(|branch| self.for_all(branch, &self.is_whole(&branch.element)));
                Scalar::all([value.presence()].into_iter().chain(elements))
            }
            Value::Closure(..) | Value::Either(..) | Value::Nothing(_) | Value::Absent => Scalar::bool(true),
        }
    }
}

impl Value {
    pub fn unwrapped(&self, ty: &Type, forms: &Forms) -> Value {
        self.content().filled(ty, forms).missing_unless(&self.is_some())
    }

    /// With all the parts that its type has, though some mean nothing.
    fn filled(&self, ty: &Type, forms: &Forms) -> Value {
        match (self, ty) {
            (_, Type::Record(_, fields)) => Value::Record(
                fields.iter().map(|(label, ty)| (label.clone(), self.field(label).filled(ty, forms))).collect(),
            ),
            (Value::Absent, Type::Option(_)) => Value::option(Scalar::bool(false), Value::Absent),
            (Value::Absent, Type::Collection(..)) => Value::collection(Vec::new()),
            (Value::Absent, Type::Function(..)) => Value::Nothing(Rc::new(Value::Absent.unwrapped(ty.inner(), forms))),
            (Value::Absent, _) if let Some(base) = forms.of(ty) => Value::Scalar(Scalar::null(base)),
            _ => self.clone(),
        }
    }

    /// This value where the guard holds. Elsewhere all its parts are missing.
    pub fn missing_unless(&self, guard: &Scalar) -> Value {
        match self {
            _ if guard.as_bool() == Some(true) => self.clone(),
            Value::Scalar(scalar) => Value::Scalar(scalar.missing_unless(guard)),
            Value::Record(fields) => Value::Record(map_fields(fields, |_, field| field.missing_unless(guard))),
            Value::Option(is_some, content) => {
                let content = if guard.as_bool() == Some(false) { Value::Absent } else { Value::clone(content) };
                Value::option(is_some.missing_unless(guard), content)
            }
            Value::Collection(_) => self.present_if(guard.holds()),
            Value::Closure(..) | Value::Either(..) | Value::Nothing(_) => {
                Value::Either(Scalar::bool(true).missing_unless(guard), Rc::new([self.clone(), self.clone()]))
            }
            Value::Absent => Value::Absent,
        }
    }

    /// That it is not a missing collection.
    pub fn presence(&self) -> Scalar {
        match self {
            Value::Collection(collection) if let Some(presence) = &collection.presence => presence.clone(),
            _ => Scalar::bool(true),
        }
    }

    /// A collection that is also missing unless the condition holds, which is never undefined.
    pub fn present_if(&self, condition: Scalar) -> Value {
        if condition.as_bool() == Some(true) {
            return self.clone();
        }
        let presence = Some(Scalar::all([self.presence(), condition]));
        Value::Collection(Rc::new(Collection { branches: self.branches().to_vec(), presence, ..Collection::default() }))
    }

    /// Whether some scalar outside its collections may be missing.
    pub fn may_miss(&self) -> bool {
        let mut may_miss = false;
        self.leaves(&mut |leaf| may_miss |= leaf.domain.missing);
        may_miss
    }

    /// A collection that is missing, as one whose only element is: so it fails what reads or writes it.
    pub fn failing_if_missing(&self, element: impl FnOnce() -> Value) -> Value {
        let presence = self.presence();
        if presence.as_bool() == Some(true) {
            return self.clone();
        }
        let stand_in = Value::collection(vec![Branch::single(element())]);
        Value::collection([self.filtered(&presence), stand_in.filtered(&presence.not())].concat())
    }
}

/// That no row has a NULL for this value. As a sum, it shares the scan of the aggregate that it guards.
pub(super) fn is_never_null(rows: &Block, value: &Scalar) -> Scalar {
    let nulls =
        Block { outputs: vec![Scalar::choose(&value.is_null(), Scalar::int(1), Scalar::int(0))], ..rows.clone() };
    Scalar::only(nulls.finish(Finish::Total(vec![Fold::new(0, Aggregate::Sum)])), 0).equals(&Scalar::zero(&Base::I64))
}
