//! Rust values as parameters, in the layout that `compiled` describes.

use super::value::{Branch, Value};
use crate::compiled::{Parameter, Switch};
use crate::normal::{Alias, Aliases, Domain, Relation, Scalar, Source};
use crate::syntax::Direction;
use crate::types::{Base, Type};

pub(super) fn lay_out(
    hosts: &[Option<Type>],
    assumed: &[(Switch, bool)],
    aliases: &Aliases,
) -> (Vec<Value>, Vec<Parameter>) {
    let mut parameters = Parameters { assumed, aliases, taken: Vec::new() };
    let values = hosts.iter().map(|ty| ty.as_ref().map_or(Value::Absent, |ty| value(ty, &mut parameters))).collect();
    (values, parameters.taken)
}

/// Where the parts of a Rust value go.
trait Places {
    fn scalar(&mut self, domain: Domain) -> Scalar;

    fn collection(&mut self, _element: &Type) -> Value {
        Value::Absent
    }
}

fn value(ty: &Type, places: &mut impl Places) -> Value {
    within(ty, false, places)
}

fn within(ty: &Type, in_option: bool, places: &mut impl Places) -> Value {
    let domain = |base: &Base| Domain { nullable: in_option, ..Domain::total(base.clone()) };
    match ty {
        Type::Base(base) | Type::User(_, base) => Value::Scalar(places.scalar(domain(base))),
        Type::Option(content) => match content.base() {
            Some(base) => Value::nullable(places.scalar(domain(base).or_null())),
            None => Value::option(places.scalar(domain(&Base::Bool)), within(content, true, places)),
        },
        Type::Record(_, fields) => {
            Value::Record(fields.iter().map(|(label, ty)| (label.clone(), within(ty, in_option, places))).collect())
        }
        Type::Collection(_, element) => places.collection(element),
        Type::Function(..) | Type::Void => Value::Absent,
    }
}

struct Parameters<'a> {
    assumed: &'a [(Switch, bool)],
    aliases: &'a Aliases,
    taken: Vec<Parameter>,
}

impl Parameters<'_> {
    fn known(&self, switch: Switch) -> Option<bool> {
        self.assumed.iter().find(|(it, _)| *it == switch).map(|(_, holds)| *holds)
    }
}

impl Places for Parameters<'_> {
    fn scalar(&mut self, domain: Domain) -> Scalar {
        let position = self.taken.len();
        self.taken.push(Parameter::Scalar(domain.base.clone()));
        match (self.known(Switch::IsSome(position)), self.known(Switch::IsTrue(position))) {
            (Some(false), _) => Scalar::null(domain.base),
            (Some(true), None) => Scalar::parameter(position, Domain { nullable: false, ..domain }),
            (Some(true), Some(known)) | (None, Some(known @ true)) => Scalar::bool(known),
            (None, Some(false)) if !domain.nullable => Scalar::bool(false),
            (None, _) => Scalar::parameter(position, domain),
        }
    }

    fn collection(&mut self, element_type: &Type) -> Value {
        let mut columns = Columns { alias: self.aliases.fresh(None), taken: Vec::new() };
        let element = value(element_type, &mut columns);
        if columns.taken.is_empty() {
            columns.taken.push(Domain::total(Base::Bool));
        }
        let position = self.taken.len();
        self.taken.push(Parameter::Rows(columns.taken.iter().map(|domain| domain.base.clone()).collect()));
        let is_nullable_column = matches!(element_type, Type::Option(content) if content.base().is_some());
        let holds_none = is_nullable_column.then(|| self.scalar(Domain::total(Base::Bool)));
        let has_rows = self.known(Switch::HasRows(position));
        if has_rows == Some(false) {
            return Value::collection(Vec::new());
        }
        let source =
            Source::new(columns.alias, Relation::rows(position, columns.taken, holds_none, has_rows.is_some()));
        let order = vec![(source.column(0), Direction::default())];
        Value::collection(vec![Branch { order, ..Branch::over(source, element) }])
    }
}

struct Columns {
    alias: Alias,
    taken: Vec<Domain>,
}

impl Places for Columns {
    fn scalar(&mut self, domain: Domain) -> Scalar {
        self.taken.push(domain.clone());
        Scalar::column(self.alias, self.taken.len(), domain)
    }
}
