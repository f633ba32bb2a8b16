//! JSON, arrays, collations, and the engine's own functions.

use super::arrays::{packed, unpacked};
use super::store::element_to_store;
use super::value::{Branch, Value};
use super::{Normaliser, Result};
use crate::error::{Refusal, bug};
use crate::ir::compiled::Fault;
use crate::ir::native::{Foreign, JsonPart, Native, Spelling};
use crate::ir::normal::{Block, Elements, Function, Nulls, Op, Scalar};
use crate::ir::stored::StoredForm;
use crate::ir::tables::{Column, Reading};
use crate::ir::types::{Base, Collation, Type};
use std::rc::Rc;

impl Normaliser<'_> {
    pub(super) fn native(&self, operation: &Native, values: &[Value], result: &Type) -> Result<Value> {
        let scalars = || values.iter().map(Value::scalar).collect::<Vec<_>>();
        let base = self.forms.of(result).unwrap_or(Base::Unknown);
        Ok(match operation {
            Native::Literal(kind, text) => Value::Scalar(self.literal(*kind, text, &base)),
            Native::Calendar(operation, kind) => Value::Scalar(self.calendar(*operation, *kind, &scalars())),
            Native::Json(part) => Value::nullable(self.json_part(*part, scalars())),
            Native::JsonItems => {
                let json = self.as_json(values[0].scalar());
                let items = Elements { base: Base::Other(self.dialect.json), nulls: Nulls::Never };
                let is_array = Scalar::apply(Op::IsJsonArray, vec![json.clone()], Base::Bool);
                Value::option(is_array, unpacked(json, items, self.aliases, |item| item))
            }
            Native::Elements(line) => self.elements(values[0].scalar(), result.inner(), line),
            Native::Packed if !self.dialect.has_arrays => return Err(Refusal(NO_ARRAYS.to_owned())),
            Native::Packed => {
                let element = base.element().unwrap_or_else(|| bug("a list is packed as no array"));
                Value::Scalar(packed(self.one_branch(&values[0]), element, |value| element_to_store(value, element)))
            }
            Native::Collated => self.collated(&values[0])?,
            Native::Aggregate(foreign, element) => self.aggregate_call(foreign, values, element, result),
        })
    }

    fn as_json(&self, json: Scalar) -> Scalar {
        // SQLite's JSON is text in any form.
        if self.dialect.json == StoredForm::JsonText { json } else { json.in_form(&Base::Other(self.dialect.json)) }
    }

    fn json_part(&self, part: JsonPart, mut operands: Vec<Scalar>) -> Scalar {
        operands[0] = self.as_json(operands[0].clone());
        let base = match part {
            JsonPart::Member | JsonPart::Item => Base::Other(self.dialect.json),
            JsonPart::Text => Base::Text,
            JsonPart::Integer => Base::I64,
            JsonPart::Float => Base::F64,
            JsonPart::Bool => Base::Bool,
        };
        Scalar::apply(Op::Json(part), operands, base)
    }

    fn elements(&self, array: Scalar, element: &Type, line: &str) -> Value {
        let (content, nulls) = match element {
            Type::Option(content) => (&**content, Nulls::AreNone),
            _ => (element, Nulls::Fail(null_element(line))),
        };
        // Only the type says whether an array of text holds JSON.
        let is_json = self.forms.of(content) == Some(Base::Other(StoredForm::JsonText));
        let base = match array.domain.base.element() {
            Some(Base::Text) if is_json => Base::Other(StoredForm::JsonText),
            base => base.cloned().unwrap_or(Base::Unknown),
        };
        unpacked(array, Elements { base, nulls }, self.aliases, |column| column)
    }

    fn collated(&self, text: &Value) -> Result<Value> {
        let column = match text {
            Value::Option(is_some, content) => return Ok(Value::option(is_some.clone(), self.collated(content)?)),
            Value::Absent => return Ok(Value::Absent),
            _ => text.scalar(),
        };
        let collation = match column.domain.stored() {
            Some(Column { collation: Some(name), .. }) if &**name == "unknown" => {
                return Err(Refusal("`collated()` cannot tell the collation of a view's column; use its table".into()));
            }
            Some(stored) if stored.is_citext() => Collation::OfType(stored.declared.clone()),
            Some(stored) => Collation::Named(stored.collation.clone().unwrap_or(self.dialect.usual_collation.into())),
            None => {
                let advice = "call it on the column itself, before any method, `if`, union or `first`";
                return Err(Refusal(format!("`collated()` needs a column, as other text has no collation; {advice}")));
            }
        };
        Ok(Value::Scalar(column.in_form(&Base::Collated(collation))))
    }

    pub(super) fn call(&self, foreign: &Rc<Foreign>, arguments: &[Value], result: &Type) -> Value {
        self.aliases.avoid(foreign.own_names());
        let arguments = arguments.iter().map(|value| argument(foreign, value)).collect();
        self.returned(result, |base, is_optional| Scalar::call(foreign.clone(), arguments, base, is_optional))
    }

    fn aggregate_call(&self, foreign: &Rc<Foreign>, values: &[Value], element: &Base, result: &Type) -> Value {
        self.aliases.avoid(foreign.own_names());
        let bag = foreign.bag.unwrap_or_else(|| bug("an aggregate takes no bag"));

        let (mut rows, value) = match self.one_branch(&values[bag]).map(|it| it.refreshed(None, self.aliases)) {
            Some(Branch { rows, element, .. }) => (rows, argument(foreign, &element)),
            None => (Block { filters: vec![Scalar::bool(false)], ..Block::default() }, Scalar::null(element.clone())),
        };
        rows.outputs = vec![value, Scalar::int(1)];
        let place = |(at, value)| if at == bag { 0 } else { rows.append(argument(foreign, value)) };
        let arguments = values.iter().enumerate().map(place).collect();
        let total =
            |base, is_optional| rows.total(Function::Extern { foreign: foreign.clone(), arguments, base, is_optional });
        self.returned(result, total)
    }

    /// The result of an `extern fn`, given the call for a base and for whether NULL is `None`.
    fn returned(&self, result: &Type, call: impl FnOnce(Base, bool) -> Scalar) -> Value {
        match self.forms.of(result) {
            Some(base) => Value::Scalar(call(base.undeclared(), false)),
            None => {
                Value::nullable(call(self.forms.of(result.inner()).map_or(Base::Unknown, |it| it.undeclared()), true))
            }
        }
    }
}

const NO_ARRAYS: &str =
    "this engine has no arrays, so an `extern fn` cannot take a list; a `Bag` parameter makes it an aggregate";

fn null_element(line: &str) -> Fault {
    let (name, allowing) = (line.split(':').next().unwrap_or_default(), line.replacen("Vec<", "Vec<Option<", 1));
    Fault::Unfit(format!("an element of `{name}` is NULL; to allow that, write `{allowing}>;` in `schema!`").into())
}

/// The engine's functions know nothing of the forms in which values only meet, and SQLite's would take an overflow for
/// a float.
fn argument(foreign: &Foreign, value: &Value) -> Scalar {
    let scalar = if let Value::Option(..) = value { value.or_null() } else { value.scalar() };
    let own_type = scalar.domain.stored().filter(|it| it.reading == Reading::Cast && !it.declared.is_empty());
    match (&scalar.domain.base, own_type) {
        (_, Some(column)) if matches!(foreign.spelling, Spelling::Template(_)) => {
            Scalar::apply(Op::OwnType(column.declared.clone()), vec![scalar.clone()], scalar.base())
        }
        (Base::Other(StoredForm::Seconds(clock)), _) => scalar.in_form(&Base::Other(StoredForm::Micros(*clock))),
        (Base::Other(StoredForm::Json | StoredForm::CanonicalJson), _) => {
            scalar.in_form(&Base::Other(StoredForm::Jsonb))
        }
        (&Base::I64, _) => scalar.checked(),
        (base, _) => scalar.in_form(&base.undeclared()),
    }
}
