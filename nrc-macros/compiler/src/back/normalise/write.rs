//! Inserts, updates and deletes.

use super::eval::row;
use super::report::with_report;
use super::shred::{Layout, sorted};
use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::error::bug;
use crate::ir::calculus::{self, Prim, Ref, Var};
use crate::ir::compiled::Fault;
use crate::ir::normal::{Action, Block, Change, Changes, Conflict, Form, Op, Relation, Scalar, Source, Write};
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::syntax::Arithmetic;
use crate::ir::tables::{Column, Reading, Table, Writing};
use crate::ir::types::{Base, Label, Type};
use std::rc::Rc;

impl Normaliser<'_> {
    pub(super) fn write(&self, write: &calculus::Write, result: Option<&Type>) -> Result<Write> {
        let table = &self.forms.table(&write.table);
        let mut named = Vec::new();
        let outer = self.bind(&write.bindings, &Env::Empty, &mut named)?;
        let eval = |term: &Ref, env: &Env| self.defined(self.eval(term, env)?, named.clone());
        let (stored, env) = self.with_row(table, &write.row, &outer);
        let action = match &write.action {
            calculus::Action::Insert { rows, conflict } => {
                let (columns, rows) = self.inserted(table, &eval(rows, &outer)?);
                let conflict =
                    conflict.as_ref().map(|conflict| self.conflict(table, conflict, &env, eval)).transpose()?;
                Action::Insert { columns, rows, conflict }
            }
            calculus::Action::Update { filter, changes } => Action::Update {
                filter: eval(filter, &env)?.scalar().as_filter(),
                changes: stored_values(table, &eval(changes, &env)?),
            },
            calculus::Action::Delete { filter } => Action::Delete { filter: eval(filter, &env)?.scalar().as_filter() },
        };
        let returning = match write.returning.as_ref().zip(result) {
            Some((term, ty)) => Some(Layout::of(&required(&eval(term, &env)?, "returning"), ty, &self.forms).columns),
            None => None,
        };
        with_report(Write { table: table.clone(), row: stored.alias, action, returning, report: None }, self.aliases)
    }

    fn with_row(&self, table: &Rc<Table>, var: &Var, env: &Env) -> (Source, Env) {
        let source = Source::new(self.aliases.fresh(var.name.clone()), Relation::table(table));
        let env = env.with(var, row(table, &source));
        (source, env)
    }

    fn inserted(&self, table: &Table, rows: &Value) -> (Vec<usize>, Relation) {
        let any = table.fields().find(|(_, column)| column.writing != Writing::Computed).map(|(at, _)| at);
        let rows = rows.failing_if_missing(|| {
            let blank = |at: &usize| {
                (
                    table.columns[*at].label(),
                    Value::Scalar(Scalar::null(table.columns[*at].held().unwrap_or(Base::Unknown))),
                )
            };
            let row = rows
                .branches()
                .first()
                .map_or_else(|| Value::Record(any.iter().map(blank).collect()), |it| it.element.clone());
            row.missing_unless(&Scalar::bool(false))
        });
        let Some(Branch { rows, order, element }) = self.one_branch(&rows) else {
            let outputs =
                any.iter().map(|at| Scalar::null(table.columns[*at].base().cloned().unwrap_or(Base::Unknown)));
            let none = Block { sources: Vec::new(), filters: vec![Scalar::bool(false)], outputs: outputs.collect() };
            return (any.into_iter().collect(), sorted(none, &[]));
        };
        let (columns, outputs) = stored_values(table, &element).into_iter().unzip();
        (columns, sorted(Block { outputs, ..rows }, &order))
    }

    fn conflict(
        &self,
        table: &Rc<Table>,
        conflict: &calculus::Conflict,
        env: &Env,
        eval: impl Fn(&Ref, &Env) -> Result<Value>,
    ) -> Result<Conflict> {
        let Some((var, changes)) = &conflict.update else { return Ok(Conflict { key: conflict.key, update: None }) };
        let (rejected, env) = self.with_row(table, var, env);
        Ok(Conflict { key: conflict.key, update: Some((rejected.alias, stored_values(table, &eval(changes, &env)?))) })
    }
}

fn stored_values(table: &Table, record: &Value) -> Changes {
    let Value::Record(fields) = record else { return record.if_absent(Vec::new(), "record") };
    let position =
        |label: &Label| table.position(&label.to_string()).unwrap_or_else(|| bug(format!("no column is `{label}`")));
    let given = fields.iter().map(|(label, value)| (position(label), value));
    given.map(|(at, value)| (at, stored_value(&table.columns[at], value))).collect()
}

/// A value for a column, which fails the statement rather than be stored as something else.
fn stored_value(column: &Column, value: &Value) -> Scalar {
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
fn required(value: &Value, name: &str) -> Value {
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
