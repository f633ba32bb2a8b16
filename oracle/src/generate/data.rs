//! Random values from small domains, so that they often meet.

use super::types::as_seen;
use crate::choices::Choices;
use crate::column;
use crate::constraints::{REFERENCES, is_vetoed};
use crate::database::{Database, clash};
use crate::family::{ARRAYS, COLLATIONS, Family, INSIDE_JSON};
use crate::opaque::{Content, Opaque};
use crate::value::Value;
use nrc_compiler::ir::types::{Base, Int, Kind, Type};
use nrc_compiler::schema::{Column, Reading, Table};
use std::rc::Rc;

const INTS: &[i64] = &[0, 1, 2, 1, 2, 0, 1, 2, 3, 3, -1, 4, -3, 300];
const FLOATS: &[f64] = &[0.0, 1.0, 2.0, 0.5, 1.0, 2.0, 2.5, -1.5, 3.0, -0.25];
const TEXTS: &[&str] =
    &["a", "A", "b", "B", "a", "A", "", "a ", "ab", "%", "a%", "_", "é", "É", "\ta'", "1", "2024", "2024-01-05"];
/// A column with numeric affinity would store text such as "1" as a number.
const DAYS: &[&str] = &["2024-01-05", "2023-12-31", "2024-01-05", "2024-06-01 10:00", "a", "A"];
const DECIMALS: &[&str] = &["1", "1.0", "1.00", "2.5", "2.50", "2.500", "0", "0.00", "-1.5", "0.25", "20", "0.125"];
const BLOBS: &[&str] = &["61", "", "41", "61", "00", "6100", "ff", "31"];
/// The edges of the integer types, of exact floats, and of a square that fits.
const EXTREME_INTS: &[i64] = &[
    i64::MAX,
    i64::MIN,
    i64::MAX - 1,
    -i64::MAX,
    1 << 62,
    (1 << 53) + 1,
    3_037_000_500,
    1 << 32,
    1 << 31,
    -(1 << 31) - 1,
];
const EXTREME_FLOATS: &[f64] = &[
    1e19,
    i64::MAX as f64,
    i64::MIN as f64,
    -1e19,
    9.2e18,
    1e30,
    4_503_599_627_370_497.0,
    2_147_483_648.5,
    0.499_999_999_999_999_94,
];
/// The ends of months, years and the range, and times between the steps of each form, also before 1970.
const CALENDAR_MOMENTS: &[&str] = &[
    "2024-03-01 10:00:00",
    "2024-03-01 10:00:00.250",
    "2024-03-01 10:00:00.250100",
    "2024-03-01 10:00:00.251",
    "2024-03-01 10:00:01",
    "2024-03-01 00:00:00",
    "2024-02-29 23:59:59.999999999",
    "2024-01-31 10:00:00.500",
    "2024-01-01 00:00:00",
    "2023-12-31 23:59:59.999500",
    "1969-12-31 23:59:58.999999500",
    "0001-01-01 00:00:00",
    "9999-12-31 23:59:59.999999999",
];
const CALENDAR_DAYS: &[&str] =
    &["2024-03-01", "2024-01-01", "2024-01-31", "2024-02-26", "2023-12-31", "2024-03-01", "0001-01-01", "9999-12-31"];
const DEEP_DOCUMENTS: &[&str] = &[
    r#"[1, "a", [2, 1.0], {"a": true}]"#,
    r#"{"a": [0, 1, 1], "b": "a", "": null, "0": false}"#,
    r#"[[1, 2], [], ["A", null, [true]]]"#,
    r#"{"a": 1, "a": 2, "b": {"a": "\u00e9", "b": [1e2]}, "a.b": 2.5, "é\"": -1}"#,
    r#"[true, false, null, "true", "[1]"]"#,
    r#"[2, 2, 0.5, 9223372036854775807, 9223372036854775808]"#,
    r#"{"a": "a", "b": true}"#,
    "[]",
    "true",
    r#""a""#,
    "2",
];
/// What the text of an array must quote.
const ELEMENT_TEXTS: &[&str] = &["a", "A", "b", "a", "", "NULL", "a,b", "{\"\\}", " a"];
const COLLATED_TEXTS: &[&str] = &["a", "A", "a ", "A ", "b", "B", "é", "É", "e"];

/// What a family's own constructs need, beside the usual samples.
fn own_samples(ty: &Type, family: &Family) -> Option<&'static [&'static str]> {
    match (Opaque::of(ty).map(|it| it.content), family.name) {
        (Some(Content::Moment), _) if family.computes_times() => Some(CALENDAR_MOMENTS),
        (Some(Content::Day), _) if family.computes_times() => Some(CALENDAR_DAYS),
        (Some(Content::Json), INSIDE_JSON) => Some(DEEP_DOCUMENTS),
        (None, ARRAYS) => Some(ELEMENT_TEXTS),
        (None, COLLATIONS) => Some(COLLATED_TEXTS),
        _ => None,
    }
}

pub fn value(ty: &Type, family: &Family, choices: &mut Choices) -> Value {
    let is_extreme = family.is_extreme();
    match ty {
        Type::Base(Base::Bool) => Value::Bool(choices.percent(60)),
        Type::Base(Base::Int(int)) => {
            let pool = if is_extreme && *int != Int::I32 && choices.percent(35) { EXTREME_INTS } else { INTS };
            Value::Int(int.range().0.max(*choices.pick(pool)))
        }
        Type::Base(Base::F64) if is_extreme && choices.percent(35) => Value::float(*choices.pick(EXTREME_FLOATS)),
        Type::Base(Base::F64) => Value::float(*choices.pick(FLOATS)),
        Type::Base(Base::Decimal) => Value::from_text(ty, choices.pick::<&str>(DECIMALS)),
        Type::Base(Base::Bytes) => Value::from_text(ty, choices.pick::<&str>(BLOBS)),
        Type::Base(_) | Type::User(..)
            if let Some(own) = own_samples(ty, family)
                && choices.percent(65) =>
        {
            Value::from_text(ty, choices.pick::<&str>(own))
        }
        Type::Base(_) | Type::User(..) => {
            Value::from_text(ty, choices.pick::<&str>(Opaque::of(ty).map_or(TEXTS, |it| it.samples)))
        }
        Type::Option(content) if choices.percent(68) => value(content, family, choices).some(),
        Type::Option(_) => Value::NONE,
        // Short arrays are more often equal.
        Type::Collection(kind, element) if family.name == ARRAYS => {
            let length = choices.weighted(&[2, 4, 3, 2]);
            Value::collection(*kind, (0..length).map(|_| value(element, family, choices)).collect())
        }
        Type::Collection(kind, element) => {
            Value::collection(*kind, several(choices, |it, _| value(element, family, it)))
        }
        _ => Value::record(ty.fields().iter().map(|(label, ty)| (label.clone(), value(ty, family, choices)))),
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

/// The tables of other families are empty. Unless it `is_linked`, a key that nothing enforces names a row only by chance.
pub fn database(tables: &[Rc<Table>], family: &Family, is_linked: bool, choices: &mut Choices) -> Database {
    let mut database = Database { engine: tables[0].engine, tables: Vec::new(), is_parallel: false };
    for table in tables {
        let mut rows =
            if family.tables.contains(&&*table.sql_name) { rows(table, family, choices) } else { Vec::new() };
        for reference in REFERENCES.iter().filter(|it| *it.child == *table.sql_name) {
            let earlier = database.tables.iter().find(|(it, _)| *it.sql_name == *reference.parent);
            let parents = earlier.map_or(rows.clone(), |(_, rows)| rows.parts());
            for row in rows.iter_mut().filter(|row| !reference.holds(row, &parents)) {
                *row = reference.redirect(row, (!parents.is_empty()).then(|| reference.key_of(choices.pick(&parents))));
            }
            rows.retain(|row| !row.holds_undefined());
        }
        if is_linked {
            link(table, &mut rows, &database, choices);
        }
        database.tables.push((table.clone(), Value::collection(Kind::Bag, rows)));
    }
    database
}

/// Gives most foreign keys that are not NULL a row to name.
fn link(table: &Table, rows: &mut [Value], earlier: &Database, choices: &mut Choices) {
    for link in &table.links {
        let found = earlier.tables.iter().find(|(it, _)| it.id == link.target);
        let (target, parents) = found.map_or((table, rows.to_vec()), |(it, rows)| (it, rows.parts()));
        for row in rows.iter_mut().filter(|_| !parents.is_empty()) {
            if choices.percent(7) {
                continue;
            }
            let parent = choices.pick(&parents);
            let cell = |(own, other): &(usize, usize)| {
                let (label, key) = (table.columns[*own].label(), parent.field(&target.columns[*other].label()));
                let cell = match (row.field(&label), key.stored().cloned()) {
                    (Value::Option(Some(_)), Some(key)) => key.some(),
                    (old @ Value::Option(_), _) | (old, None) => old,
                    (_, Some(key)) => key,
                };
                (label, cell)
            };
            *row = row.with(&Value::record(link.columns.iter().map(cell)));
        }
    }
}

fn rows(table: &Table, family: &Family, choices: &mut Choices) -> Vec<Value> {
    let (start, ty) = (choices.position(), as_seen(table));
    let candidates = several(choices, |choices, earlier| {
        if !earlier.is_empty() && !clash(table, &earlier[0], &earlier[0]) && choices.percent(25) {
            return choices.pick(earlier).clone();
        }
        let cells = table.fields().map(|(_, it)| (it.label(), cell(table, it, ty.field(&it.label()), family, choices)));
        Value::record(cells)
    });
    choices.close_span(start);
    let mut rows = Vec::new();
    for row in candidates {
        if !is_vetoed(table, &row) && !rows.iter().any(|other| clash(table, &row, other)) {
            rows.push(row);
        }
    }
    rows
}

/// A value that the column holds as it is.
fn cell(table: &Table, column: &Column, ty: &Type, family: &Family, choices: &mut Choices) -> Value {
    if column.reading == Reading::NumericAffinity && ty.same(&Type::Base(Base::Text)) {
        return Value::Text((*choices.pick(DAYS)).into());
    }
    // The first sample of each type suits every column, so this ends in a replay too.
    loop {
        if let Ok(kept) = column::kept(table, column, &value(ty, family, choices))
            && !kept.holds_undefined()
        {
            return kept;
        }
    }
}
