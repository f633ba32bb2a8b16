//! The terms that the calculus cannot look into: dates, JSON, arrays, collations and the engine's functions.

use super::calendar::{calendar, stand_in};
use super::missing::missing;
use super::{Event, Interpreter, MUST_FAIL, Scope};
use crate::collation::Collation;
use crate::library;
use crate::rust_types::{NaiveDate, NaiveDateTime, NaiveTime, Spelled};
use crate::value::Value;
use nrc_compiler::ir::calculus::{Ref, Term};
use nrc_compiler::ir::native::{Foreign, Native, Temporal};
use nrc_compiler::ir::types::{Kind, Type};

impl Interpreter<'_> {
    pub(super) fn native(&mut self, operation: &Native, operands: &[Ref], result: &Type, scope: &Scope) -> Value {
        let engine = self.input.database.engine;
        let values: Vec<_> = operands.iter().map(|operand| self.eval(operand, scope)).collect();
        if values.iter().any(Value::holds_missing) {
            return missing(result);
        }
        match operation {
            Native::Literal(Temporal::Date, text) => Value::Text(NaiveDate::read(text).spell().into()),
            Native::Literal(Temporal::DateTime, text) => Value::Text(NaiveDateTime::read(text).spell().into()),
            Native::Literal(Temporal::TimeOfDay, text) => Value::Text(NaiveTime::read(text).spell().into()),
            Native::Calendar(operation, kind) => match calendar(*operation, *kind, &values, engine) {
                Ok(value) => value,
                Err(MUST_FAIL) => {
                    self.events.extend([Event::Overflow, Event::TimeOutOfRange]);
                    stand_in(*operation, *kind, self.input.stand_in)
                }
                Err(doubt) => self.give_up(doubt),
            },
            Native::Json(part) => match &self.all_defined(values)[..] {
                [Value::Json(json), key @ ..] => Value::Option(json.part(*part, key.first()).map(Into::into)),
                _ => Value::Undefined,
            },
            Native::JsonItems => match self.require_defined(values[0].clone()) {
                Value::Json(json) => Value::Option(json.items().map(|it| Value::collection(Kind::List, it).into())),
                _ => Value::Undefined,
            },
            Native::Elements(_) => values[0].clone(),
            Native::Packed => match values[0].clone() {
                list if list.order().is_determined() => list,
                _ => self.give_up("an array of a list in no particular order"),
            },
            Native::Collated => {
                let field = if let Term::Project(_, label) = &*operands[0] { label.to_string() } else { String::new() };
                match Collation::of_field(&field, engine) {
                    Some(collation) => collation.apply(&values[0]),
                    None => self.give_up("a collation that the field's name does not tell"),
                }
            }
            Native::Aggregate(function, _) => self.call(function, values, result),
        }
    }

    pub(super) fn external(&mut self, function: &Foreign, operands: &[Ref], result: &Type, scope: &Scope) -> Value {
        let values: Vec<_> = operands.iter().map(|operand| self.eval(operand, scope)).collect();
        if values.iter().any(Value::holds_missing) { missing(result) } else { self.call(function, values, result) }
    }

    fn call(&mut self, function: &Foreign, values: Vec<Value>, result: &Type) -> Value {
        let as_in_sql = |(at, value): (usize, &Value)| match function.bag {
            Some(bag) if bag == at => Value::collection(Kind::Bag, value.parts().iter().map(Value::or_null).collect()),
            _ => value.or_null(),
        };
        let values: Vec<_> = self.all_defined(values).iter().enumerate().map(as_in_sql).collect();
        if self.doubt.is_some() { Value::Undefined } else { library::call(function, &values).into_type(result) }
    }

    fn all_defined(&mut self, values: Vec<Value>) -> Vec<Value> {
        values.into_iter().map(|value| self.require_defined(value)).collect()
    }
}
