//! What a column makes of a value, and how SQL spells it there.

use crate::interpret::Doubt;
use crate::mood;
use crate::opaque::{Content, Opaque};
use crate::precision::{self, MICROSECOND};
use crate::rust_types::Decimal;
use crate::stored_forms::Form;
use crate::value::{Value, joined};
use nrc_compiler::ir::types::{Engine, Kind};
use nrc_compiler::schema::{Column, ColumnType, Reading, Table};

/// The columns of type `numeric(p, s)`, with their places. Each has three digits before the point.
const PLACES: [(&str, &str, u32); 2] = [("rate", "percent", 2), ("charge", "percent", 3)];

fn content(column: &Column) -> Option<Content> {
    if let ColumnType::User(name, _) = &column.ty { Opaque::named(name).map(|it| it.content) } else { None }
}

fn is_declared(column: &Column, prefix: &str) -> bool {
    column.declared.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// The value that reads back once this one is written; undefined if the write fails.
pub fn kept(table: &Table, column: &Column, value: &Value) -> Result<Value, Doubt> {
    let is_postgres = table.engine == Engine::Postgres;
    match (value, content(column)) {
        (Value::Option(Some(content)), _) => return kept(table, column, content).map(Value::some),
        (Value::List(_), _) if let Some(element) = &column.element => {
            let elements: Result<_, _> = value.parts().iter().map(|it| kept(table, element, it)).collect();
            return Ok(Value::collection(Kind::List, elements?));
        }
        (Value::Text(_), Some(Content::Moment | Content::TimeOfDay)) if is_postgres && is_declared(column, "time") => {
            return Ok(precision::floor(value, MICROSECOND));
        }
        (Value::Text(_), Some(Content::Moment)) if let Some(form) = Form::of(table.engine, column) => {
            let rounded = form.step().map_or(value.clone(), |step| precision::floor(value, step));
            return Ok(if form.holds(value) { rounded } else { Value::Undefined });
        }
        (Value::Text(text), None)
            if column.reading == Reading::NumericAffinity && text.trim().parse::<f64>().is_ok() =>
        {
            return Err("text that a column would store as a number");
        }
        (Value::Json(json), _) if !is_postgres && is_declared(column, "json") && json.is_changed_by_affinity() => {
            return Ok(Value::Undefined);
        }
        (Value::Decimal(number), _) => {
            let declared = PLACES.iter().find(|it| (it.0, it.1) == (&*table.sql_name, &*column.sql_name));
            match declared {
                Some((.., places)) if number.round_dp(*places) != *number => {
                    return Err("a decimal that a column would round");
                }
                Some(_) if number.abs() >= Decimal::ONE_THOUSAND => return Ok(Value::Undefined),
                _ => {}
            }
        }
        _ => {}
    }
    Ok(value.clone())
}

/// The value as another program would write it. `variety` picks among the ways.
pub fn literal(engine: Engine, column: &Column, value: &Value, variety: usize) -> String {
    let Some(value) = value.stored() else { return "NULL".to_owned() };
    let blob = |hex: &str| if engine == Engine::Sqlite { format!("x'{hex}'") } else { format!("'\\x{hex}'") };
    let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
    let is_native = |name| engine == Engine::Postgres && is_declared(column, name);
    match (value, content(column)) {
        _ if let Some(form) = Form::of(engine, column) => form.literal(value, variety),
        _ if let Some(element) = &column.element => quoted(&array(element, &value.parts(), variety)),
        (Value::Int(at), Some(Content::Label)) => quoted(mood::LABELS[*at as usize]),
        (Value::Text(uuid), Some(Content::Uuid)) if !is_declared(column, "text") && !is_native("uuid") => {
            blob(&uuid.replace('-', ""))
        }
        (Value::Text(time), _) if is_native("timestamptz") => quoted(&format!("{time}+00")),
        // `jsonb` would keep `1e2` as the integer 100.
        (Value::Json(json), _) if is_native("jsonb") && json.spelling.contains("e2") => quoted(&json.compact),
        (Value::Text(_) | Value::Json(_), _) => quoted(&value.text()),
        (Value::Bytes(_), _) => blob(&value.text()),
        _ => value.text(),
    }
}

/// The text of an array. Every other one is numbered from 0.
fn array(element: &Column, elements: &[Value], variety: usize) -> String {
    let spell = |value: &Value| match (value.stored(), content(element)) {
        (None, _) => "NULL".to_owned(),
        (Some(Value::Int(at)), Some(Content::Label)) => format!("{:?}", mood::LABELS[*at as usize]),
        (Some(value), _) => format!("\"{}\"", value.text().replace('\\', "\\\\").replace('"', "\\\"")),
    };
    let last = elements.len().checked_sub(1).filter(|_| variety % 2 == 1);
    let bounds = last.map(|last| format!("[0:{last}]=")).unwrap_or_default();
    format!("{bounds}{{{}}}", joined(elements.iter().map(spell)))
}
