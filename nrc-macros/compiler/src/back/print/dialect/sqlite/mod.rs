//! How SQLite spells columns, calls and Rust collections.

mod conversions;
mod native;
mod operators;
mod parser;

use super::{Dialect, MoreColumns, Parser, Words};
use crate::back::print::Printer;
use crate::back::print::expressions::Level;
use crate::back::print::quote::{self, Quoting};
use crate::ir::calculus::Constant;
use crate::ir::native::Foreign;
use crate::ir::normal::Elements;
use crate::ir::sql::Expr;
use crate::ir::tables::Column;
use crate::ir::types::Base;

pub(super) const DIALECT: Dialect = Dialect {
    quoting: Quoting { folds_names: false, literal },
    placeholder: |_, position, _| format!("?{}", position + 1),
    type_name: |_| None,
    column,
    results_are_bare: true,
    byte_order: None,
    operator: operators::spell,
    aggregate: operators::aggregate,
    call,
    elements,
    element_columns: ["key", "value"],
    rows,
    row_number: "rowid",
    hides_lists: true,
    defaults_take_conflict: false,
    parser: Some(Parser { depth: parser::depth, room: parser::ROOM }),
    words: Words {
        not_same: "~0 IS NOT ~1",
        reads_first: " FROM (SELECT 1)",
        end_of_from: " WHERE 1",
        no_limit: " LIMIT -1",
        // It takes CROSS JOIN as an order to keep.
        cross_join: " JOIN ",
        on_true: "",
        nulls: ["", ""],
    },
};

fn literal(constant: &Constant, _: &Base) -> Option<String> {
    Some(match constant {
        // It would read TRUE as a column of that name.
        Constant::Bool(value) => u8::from(*value).to_string(),
        Constant::Int(value) => value.to_string(),
        Constant::Float(bits) => format!("{:?}", f64::from_bits(*bits)).replace("inf", "9e999"),
        Constant::Decimal(_) => return None,
        Constant::Text(text) if text.contains('\0') => format!("CAST({} AS text)", quote::blob(text.as_bytes())),
        Constant::Text(text) => quote::text(text),
        Constant::Bytes(bytes) => quote::blob(bytes),
    })
}

fn column(printer: &mut Printer, alias: &str, column: &Column, _: &Base) -> Level {
    printer.qualified(alias, &column.sql_name);
    if column.collation.is_none() {
        return Level::Atom;
    }
    printer.push(" COLLATE BINARY");
    Level::Prefix
}

fn call(printer: &mut Printer, foreign: &Foreign, arguments: &[Expr], _: &Base) -> Level {
    // An index on the call, and a full-text search, need the bare column.
    printer.foreign(
        foreign,
        arguments,
        |this, it| if may_be_integer(it) { this.cast(it, "real") } else { this.result(it) },
    );
    Level::Atom
}

/// The only arrays here are JSON's.
fn elements(printer: &mut Printer, json: &Expr, _: &Elements, alias: &str) {
    printer.template("json_each(nrc_json_items($0)) ", Level::Atom, std::slice::from_ref(json));
    printer.name(alias);
}

fn rows(printer: &mut Printer, position: usize, _: &MoreColumns, alias: &str) {
    printer.push("nrc_rows(");
    printer.parameter(position, 0);
    printer.push(") ");
    printer.name(alias);
}

/// Whether this is a float that SQLite may hold as an integer.
fn may_be_integer(float: &Expr) -> bool {
    let has_real_affinity = |declared: String| ["REAL", "FLOA", "DOUB"].iter().any(|it| declared.contains(it));
    let is_stored_as_real = float.stored().is_some_and(|it| has_real_affinity(it.declared.to_ascii_uppercase()));
    float.base == Base::F64 && !operators::is_real(float) && !is_stored_as_real
}
