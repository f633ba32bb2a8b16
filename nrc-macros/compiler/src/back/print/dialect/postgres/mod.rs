//! How PostgreSQL spells types, columns and Rust collections.

mod calendar;
mod calls;
mod conversions;
mod elements;
mod math;
mod operators;

use super::{Dialect, MoreColumns, Words};
use crate::back::print::Printer;
use crate::back::print::expressions::Level;
use crate::back::print::quote::{self, Quoting};
use crate::ir::calculus::Constant;
use crate::ir::compiled::Parameter;
use crate::ir::stored::{Clock, StoredForm};
use crate::ir::tables::{Column, Reading};
use crate::ir::types::{Base, Int};

pub(super) const DIALECT: Dialect = Dialect {
    quoting: Quoting { folds_names: true, literal },
    placeholder: |all, position, column| format!("${}", all[..position].iter().map(width).sum::<usize>() + column + 1),
    type_name,
    column,
    results_are_bare: false,
    byte_order: Some("C"),
    operator: operators::spell,
    aggregate: operators::aggregate,
    call: calls::call,
    elements: elements::rows,
    element_columns: ["n", "e"],
    rows,
    row_number: "n",
    hides_lists: false,
    defaults_take_conflict: true,
    parser: None,
    words: Words {
        not_same: "~0 IS DISTINCT FROM ~1",
        reads_first: "",
        end_of_from: "",
        no_limit: "",
        cross_join: " CROSS JOIN ",
        on_true: " ON TRUE",
        nulls: [" NULLS FIRST", " NULLS LAST"],
    },
};

fn width(parameter: &Parameter) -> usize {
    if let Parameter::Rows(columns) = parameter { columns.len() } else { 1 }
}

fn type_name(base: &Base) -> Option<String> {
    let name = match base {
        Base::Bool => "boolean",
        Base::Int(Int::U8 | Int::I8 | Int::I16) => "smallint",
        Base::Int(Int::U16 | Int::I32) => "integer",
        Base::Int(_) => "bigint",
        Base::F32 => "float4",
        Base::F64 => "float8",
        Base::Decimal => "numeric",
        Base::Text | Base::Collated(_) => "text",
        Base::Enum(name) => name,
        Base::Array(element) => return Some(type_name(element)? + "[]"),
        Base::Bytes => "bytea",
        Base::Other(form) => form.sql_type(),
        Base::Unknown => return None,
    };
    Some(name.to_owned())
}

fn literal(constant: &Constant, base: &Base) -> Option<String> {
    Some(match constant {
        Constant::Bool(value) => if *value { "TRUE" } else { "FALSE" }.to_owned(),
        Constant::Int(value) => value.to_string(),
        Constant::Float(bits) => match f64::from_bits(*bits) {
            value if value.is_finite() => format!("{value:?}::{}", type_name(base)?),
            value => format!("{}::{}", quote::text(&value.to_string()), type_name(base)?),
        },
        Constant::Decimal(digits) => format!("{digits}::numeric"),
        Constant::Text(text) if text.contains('\0') => return None,
        Constant::Text(text) if let Some(form @ (StoredForm::Date | StoredForm::Micros(_))) = base.form() => {
            let zone = if form == StoredForm::Micros(Clock::Timestamptz) { "+00" } else { "" };
            format!("{}::{}", quote::text(&format!("{text}{zone}")), form.sql_type())
        }
        Constant::Text(text) => quote::text_with_escapes(text),
        Constant::Bytes(bytes) => format!("{}::bytea", quote::text_with_escapes(&format!("\\x{}", quote::hex(bytes)))),
    })
}

fn column(printer: &mut Printer, alias: &str, column: &Column, base: &Base) -> Level {
    let is_collated = base.element().unwrap_or(base).is_text() && column.collation.is_some();
    // A cast to text would go under the COLLATE, and the column would no longer be recognised as a group's key.
    let (before, after) = match type_name(base).filter(|_| column.reading == Reading::Cast || is_collated) {
        // A cast would add `/32` to a single address.
        Some(_) if &*column.declared == "inet" => ("abbrev(", ")".to_owned()),
        Some(ty) => ("CAST(", format!(" AS {ty})")),
        None => ("", String::new()),
    };
    printer.push(before);
    printer.qualified(alias, &column.sql_name);
    printer.push(&after);
    printer.push(if is_collated { " COLLATE \"C\"" } else { "" });
    if is_collated { Level::Prefix } else { Level::Atom }
}

fn rows(printer: &mut Printer, position: usize, more: &MoreColumns, alias: &str) {
    let columns = 0..width(&printer.parameters[position]);
    printer.list("unnest(", columns.clone(), ", ", |this, column| this.parameter(position, column));
    printer.list(", ", more, ", ", |this, (_, digits)| this.digits(*digits));
    printer.push(") WITH ORDINALITY ");
    printer.name(alias);
    printer.list(" (", columns.chain(more.iter().map(|(at, _)| at - 1)), ", ", |this, it| this.push(&format!("c{it}")));
    printer.push(", n)");
}
