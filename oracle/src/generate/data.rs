//! Random values from small domains, so that they often meet.

use crate::choices::Choices;
use crate::database::{Database, clash};
use crate::typing::row_type;
use crate::value::Value;
use nrc_compiler::schema::{Reading, Table};
use nrc_compiler::types::{Base, Engine, Kind, Type};
use std::rc::Rc;

const INTS: &[i64] = &[0, 1, 2, 1, 2, 0, 1, 2, 3, 3, -1, 4, -3, 300];
const FLOATS: &[f64] = &[0.0, 1.0, 2.0, 0.5, 1.0, 2.0, 2.5, -1.5, 3.0, -0.25];
const TEXTS: &[&str] =
    &["a", "A", "b", "B", "a", "A", "", "a ", "ab", "%", "a%", "_", "é", "É", "\ta'", "1", "2024", "2024-01-05"];
/// A column with numeric affinity would store text such as "1" as a number.
const DAYS: &[&str] = &["2024-01-05", "2023-12-31", "2024-01-05", "2024-06-01 10:00", "a", "A"];

pub fn value(ty: &Type, choices: &mut Choices) -> Value {
    match ty {
        Type::Base(Base::Bool) => Value::Bool(choices.percent(60)),
        Type::Base(Base::Int(_)) => Value::Int(*choices.pick(INTS)),
        Type::Base(Base::F64) => Value::float(*choices.pick(FLOATS)),
        Type::Base(_) => Value::Text((*choices.pick(TEXTS)).into()),
        Type::Option(content) if choices.percent(68) => value(content, choices).some(),
        Type::Option(_) => Value::NONE,
        Type::Collection(kind, element) => Value::collection(*kind, several(choices, |it, _| value(element, it))),
        _ => Value::record(ty.fields().iter().map(|(label, ty)| (label.clone(), value(ty, choices)))),
    }
}

/// Up to six values; each is made with those before it in view.
fn several(choices: &mut Choices, mut next: impl FnMut(&mut Choices, &[Value]) -> Value) -> Vec<Value> {
    let mut items = Vec::new();
    for chance in [96, 95, 90, 75, 55, 40] {
        let start = choices.position();
        if !choices.percent(chance) {
            break;
        }
        items.push(next(choices, &items));
        choices.close_span(start);
    }
    items
}

pub fn database(engine: Engine, tables: &[Rc<Table>], choices: &mut Choices) -> Database {
    Database { engine, tables: tables.iter().map(|table| (table.clone(), rows(table, choices))).collect() }
}

fn rows(table: &Table, choices: &mut Choices) -> Value {
    let (start, ty) = (choices.position(), row_type(table));
    let candidates = several(choices, |choices, earlier| {
        if !earlier.is_empty() && !clash(table, &earlier[0], &earlier[0]) && choices.percent(25) {
            return choices.pick(earlier).clone();
        }
        Value::record(table.fields().map(|(_, column)| match column.reading {
            Reading::NumericAffinity => (column.label(), Value::Text((*choices.pick(DAYS)).into())),
            _ => (column.label(), value(ty.field(&column.label()), choices)),
        }))
    });
    choices.close_span(start);
    let mut rows = Vec::new();
    for row in candidates {
        if !rows.iter().any(|other| clash(table, &row, other)) {
            rows.push(row);
        }
    }
    Value::collection(Kind::Bag, rows)
}
