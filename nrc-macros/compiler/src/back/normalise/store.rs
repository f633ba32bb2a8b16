//! The values that a write stores or returns.

use super::value::Value;
use crate::error::bug;
use crate::ir::calculus::Prim;
use crate::ir::compiled::Fault;
use crate::ir::normal::{Change, Changes, Form, Op, Scalar, Source};
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::syntax::Arithmetic;
use crate::ir::tables::{Column, Reading, Table};
use crate::ir::types::{Base, Label};

/// The new values for a row, which keeps what it holds where one of the `patched` is `None`.
pub(super) fn changes(table: &Table, row: &Source, record: &Value, patched: &[Label]) -> Changes {
    let change = |(at, value): (usize, &Value)| {
        let column = &table.columns[at];
        if !patched.contains(&column.label()) {
            return (at, stored_value(column, value));
        }
        let is_set = defined(&value.is_some(), &Base::Bool, &Fault::Value(column.field.clone()));
        match value.content() {
            Value::Absent => {
                (at, row.column(at).failing_if(value.is_some().presence().0.not(), &Fault::Value(column.field.clone())))
            }
            content => (at, Scalar::case(vec![(is_set, stored_value(column, &content))], row.column(at))),
        }
    };
    given(table, record).into_iter().map(change).collect()
}

/// Each field, by the position of its column.
pub(super) fn given<'v>(table: &Table, record: &'v Value) -> Vec<(usize, &'v Value)> {
    let Value::Record(fields) = record else { return record.if_absent(Vec::new(), "record") };
    let position =
        |label: &Label| table.position(&label.to_string()).unwrap_or_else(|| bug(format!("no column is `{label}`")));
    fields.iter().map(|(label, value)| (position(label), value)).collect()
}

/// A value for a column, which fails the statement rather than be stored as something else.
pub(super) fn stored_value(column: &Column, value: &Value) -> Scalar {
    let base = column.base().cloned().unwrap_or(Base::Unknown);
    let fault = Fault::Value(column.field.clone());
    let stored = or_fault(value, &base, &fault);
    // A column of mixed spellings is written in the default one.
    let base = column.held().filter(|held| held.time_form().is_none()).unwrap_or(base);
    let stored = stored.in_form(&base);
    if stored.is_null_constant() {
        return Scalar::null(base);
    }
    let stored = if base == Base::Decimal && may_gain_places(&stored) {
        Scalar::apply(Op::InRange, vec![stored], base.clone())
    } else {
        stored
    };
    match silent_change(column, &base) {
        Some(change) => stored.failing_if(Scalar::apply(Op::Changes(change), vec![stored.clone()], Base::Bool), &fault),
        None => stored,
    }
}

/// An element for an array of this base. One that is undefined fails the statement rather than become NULL.
pub(super) fn element_to_store(value: &Value, base: &Base) -> Scalar {
    let element = or_fault(value, base, &Fault::Value("".into()));
    if *base == Base::Decimal && may_gain_places(&element) {
        Scalar::apply(Op::InRange, vec![element], base.clone())
    } else {
        element
    }
}

fn or_fault(value: &Value, base: &Base, fault: &Fault) -> Scalar {
    match value {
        Value::Option(is_some, _) => {
            defined(&value.content().scalar(), base, fault).masked(&defined(is_some, &Base::Bool, fault))
        }
        _ => defined(&value.scalar(), base, fault),
    }
}

/// What may turn a value into another one on its way into the column, without an error.
fn silent_change(column: &Column, base: &Base) -> Option<Change> {
    let declared = &*column.declared;
    match column.reading {
        _ if base.time_form() == Some(TimeForm::UnixNanos) => Some(Change::BeyondRange),
        Reading::NumericAffinity if base.is_text() || *base == Base::Unknown => {
            let is_json = *base == Base::Unknown && declared.to_ascii_uppercase().starts_with("JSON");
            Some(if is_json || base.form().is_some_and(StoredForm::is_json) {
                Change::JsonToNumber
            } else {
                Change::TextToNumber
            })
        }
        Reading::Cast => {
            let cuts_text = ["name", "\"char\""].contains(&declared);
            let cuts_fraction = ["int2", "int4", "int8"].contains(&declared) && base.is_number();
            (cuts_text || cuts_fraction).then(|| Change::Cast(column.declared.clone()))
        }
        Reading::NumericAffinity | Reading::Plain => None,
    }
}

/// Whether a decimal may have more places than Rust could read back.
fn may_gain_places(value: &Scalar) -> bool {
    match &value.form {
        Form::Apply(Op::Prim(Prim::Arithmetic(Arithmetic::Mul | Arithmetic::Div)), ..) => true,
        Form::Apply(_, operands, _) => operands.iter().any(may_gain_places),
        _ => value.domain.computed,
    }
}

fn defined(value: &Scalar, base: &Base, fault: &Fault) -> Scalar {
    if !value.domain.partial && !value.domain.computed {
        return value.clone();
    }
    let value = value.in_range(base.clone());
    value.failing_if(value.is_null(), fault)
}

/// A result that fails the statement where it is undefined, since a write cannot be undone once its rows are read.
pub(super) fn required(value: &Value, name: &str) -> Value {
    match value {
        Value::Scalar(scalar) => Value::Scalar(defined(scalar, &scalar.base(), &Fault::Value(name.into()))),
        Value::Record(fields) => {
            Value::Record(super::value::map_fields(fields, |label, it| required(it, &label.to_string())))
        }
        Value::Option(is_some, content) => {
            let is_some = is_some.failing_if(is_some.presence().0.not(), &Fault::Value(name.into()));
            Value::option(is_some, required(content, name))
        }
        _ => value.clone(),
    }
}
