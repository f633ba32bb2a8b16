//! Rust values as parameters, in the layout that `compiled` describes.

use super::Assumed;
use super::arrays::{packed, unpacked};
use super::forms::Forms;
use super::value::{Branch, Value};
use crate::error::bug;
use crate::ir::calculus::Program;
use crate::ir::compiled::{Finer, Parameter, Switch};
use crate::ir::normal::{Alias, Aliases, Domain, Elements, Form, Nulls, Op, Relation, Scalar, Source};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::Direction;
use crate::ir::types::{Base, Type};

pub(super) fn lay_out(
    program: &Program,
    assumed: &Assumed,
    forms: &Forms,
    aliases: &Aliases,
) -> (Vec<Value>, Vec<Parameter>) {
    let layout = Layout { assumed, forms, aliases };
    let mut parameters = Parameters { layout, taken: Vec::new() };
    let mut laid_out: Vec<(Value, Vec<Parameter>)> = Vec::new();
    for (ty, original) in program.hosts.iter().zip(&program.originals) {
        let start = parameters.taken.len();
        let own = ty.as_ref().map_or(Value::Absent, |ty| layout.value(ty, false, &mut parameters));
        let taken = parameters.taken[start..].to_vec();
        // One variable is then one parameter, and what the query says of it twice is seen to be the same.
        let is_alike =
            |at: &usize| laid_out[*at].1 == taken && program.hosts[*at].iter().zip(ty).any(|(a, b)| a.same(b));
        let shared = original.filter(|at| !assumed.stands_alone && is_alike(at)).map(|at| laid_out[at].0.clone());
        laid_out.push((shared.unwrap_or(own), taken));
    }
    (laid_out.into_iter().map(|(value, _)| value).collect(), parameters.taken)
}

/// Where the parts of a Rust value go.
trait Places {
    fn scalar(&mut self, domain: Domain) -> Scalar;

    /// More of the time that was placed last.
    fn digits(&mut self, part: Finer, domain: Domain) -> Scalar;

    fn collection(&mut self, layout: Layout, element: &Type) -> Value;
}

#[derive(Clone, Copy)]
struct Layout<'a> {
    assumed: &'a Assumed,
    forms: &'a Forms<'a>,
    aliases: &'a Aliases,
}

impl Layout<'_> {
    fn value(self, ty: &Type, in_option: bool, places: &mut impl Places) -> Value {
        match ty {
            _ if ty.base().is_some() => Value::Scalar(self.leaf(ty, in_option, places)),
            Type::Option(content) => match content.base() {
                Some(_) => Value::nullable(self.leaf(content, true, places)),
                None => Value::option(self.scalar(Base::Bool, in_option, places), self.value(content, true, places)),
            },
            Type::Record(_, fields) => Value::Record(
                fields.iter().map(|(label, ty)| (label.clone(), self.value(ty, in_option, places))).collect(),
            ),
            Type::Collection(_, element) => places.collection(self, element),
            Type::Void => Value::Absent,
            _ => bug("a Rust value is a function"),
        }
    }

    /// A value of one column.
    fn leaf(self, ty: &Type, nullable: bool, places: &mut impl Places) -> Scalar {
        let base = self.forms.of(ty).unwrap_or_else(|| bug("a value of several columns was taken for one"));
        match (&base, ty.as_array()) {
            (Base::Enum(_), _) => self.scalar(base.clone(), nullable, places).in_form(&base),
            (Base::Array(element), Some((element_type, _))) => {
                let text = self.scalar(Base::Text, nullable, places);
                let list = self.list_in(&text, element_type).branches().first().cloned();
                let column =
                    |value: &Value| if let Value::Option(..) = value { value.or_null() } else { value.scalar() };
                packed(list, element, column).masked(&text.not_null())
            }
            _ => self.scalar(base.as_sent(), nullable, places),
        }
    }

    /// The list that this text of an array holds.
    fn list_in(self, text: &Scalar, element: &Type) -> Value {
        let (content, nulls) =
            if let Type::Option(content) = element { (&**content, Nulls::AreNone) } else { (element, Nulls::Never) };
        let base = self.forms.of(content).map_or(Base::Text, |base| base.as_sent_in_array());
        unpacked(text.in_form(&Base::Array(base.clone().into())), Elements { base, nulls }, self.aliases, |column| {
            column
        })
    }

    fn scalar(self, base: Base, nullable: bool, places: &mut impl Places) -> Scalar {
        let scalar = places.scalar(Domain { nullable, ..Domain::total(base) });
        match scalar.domain.base.form() {
            Some(StoredForm::Micros(clock)) if !self.assumed.stands_alone && !matches!(scalar.form, Form::Null(_)) => {
                let ceiling = places.digits(Finer::Ceiling, scalar.domain.clone());
                let nanos = places.digits(Finer::Nanos, Domain { base: Base::I64, ..scalar.domain.clone() });
                Scalar::apply(Op::Precise, vec![scalar, ceiling, nanos], Base::Other(StoredForm::Seconds(clock)))
            }
            _ => scalar,
        }
    }

    fn known(self, switch: Switch) -> Option<bool> {
        self.assumed.switches.iter().find(|(it, _)| *it == switch).map(|(_, outcome)| *outcome == 1)
    }
}

struct Parameters<'a> {
    layout: Layout<'a>,
    taken: Vec<Parameter>,
}

impl Places for Parameters<'_> {
    fn scalar(&mut self, domain: Domain) -> Scalar {
        let position = self.taken.len();
        self.taken.push(Parameter::Scalar(domain.base.clone()));
        let domain = as_it_arrives(domain);
        match (self.layout.known(Switch::IsSome(position)), self.layout.known(Switch::IsTrue(position))) {
            (Some(false), _) => Scalar::null(domain.base),
            (Some(true), None) => Scalar::parameter(position, Domain { nullable: false, ..domain }),
            (Some(true), Some(known)) | (None, Some(known @ true)) => Scalar::bool(known),
            (None, Some(false)) if !domain.nullable => Scalar::bool(false),
            (None, _) => Scalar::parameter(position, domain),
        }
    }

    fn digits(&mut self, part: Finer, domain: Domain) -> Scalar {
        Scalar::digits(self.taken.len() - 1, part, domain)
    }

    fn collection(&mut self, _: Layout, element_type: &Type) -> Value {
        let alias = self.layout.aliases.fresh(None);
        let lay_out = |width| {
            let mut columns = Columns { alias, width, taken: Vec::new(), digits: Vec::new() };
            (self.layout.value(element_type, false, &mut columns), columns)
        };
        // The digits follow the parameter's own columns, so those are counted first.
        let (element, Columns { mut taken, digits, .. }) = lay_out(lay_out(0).1.taken.len());
        if taken.is_empty() {
            taken.push(Domain::total(Base::Bool));
        }
        let position = self.taken.len();
        self.taken.push(Parameter::Rows(taken.iter().map(|domain| domain.base.clone()).collect()));
        let is_nullable_column = matches!(element_type, Type::Option(content) if content.base().is_some());
        let holds_none = is_nullable_column.then(|| self.scalar(Domain::total(Base::Bool)));
        let has_rows = self.layout.known(Switch::HasRows(position));
        if has_rows == Some(false) {
            return Value::collection(Vec::new());
        }
        let (digits, domains): (_, Vec<_>) = digits.into_iter().unzip();
        let rows = Relation::rows(
            position,
            taken.into_iter().map(as_it_arrives).chain(domains).collect(),
            holds_none,
            has_rows.is_some(),
            digits,
        );
        let source = Source::new(alias, rows);
        let order = vec![(source.column(0), Direction::default())];
        Value::collection(vec![Branch { order, ..Branch::over(source, element) }])
    }
}

struct Columns {
    alias: Alias,
    width: usize,
    taken: Vec<Domain>,
    digits: Vec<((usize, Finer), Domain)>,
}

impl Places for Columns {
    fn scalar(&mut self, domain: Domain) -> Scalar {
        self.taken.push(domain.clone());
        Scalar::column(self.alias, self.taken.len(), as_it_arrives(domain))
    }

    fn collection(&mut self, layout: Layout, element: &Type) -> Value {
        layout.list_in(&self.scalar(Domain::total(Base::Text).or_null()), element)
    }

    fn digits(&mut self, part: Finer, domain: Domain) -> Scalar {
        self.digits.push(((self.taken.len() - 1, part), domain.clone()));
        Scalar::column(self.alias, self.width + self.digits.len(), domain)
    }
}

/// An enum's label is text until the statement casts it.
fn as_it_arrives(domain: Domain) -> Domain {
    Domain { base: domain.base.as_read(), ..domain }
}
