//! What is inside JSON and arrays. `Printer::template` explains the holes.

use super::literal;
use crate::back::print::Printer;
use crate::back::print::expressions::Level;
use crate::back::print::operators::marker;
use crate::ir::compiled::Fault;
use crate::ir::native::JsonPart;
use crate::ir::normal::Op;
use crate::ir::normal::{Elements, Nulls};
use crate::ir::sql::Expr;
use crate::ir::sql::Kind;
use crate::ir::types::Base;

pub(super) fn json(part: JsonPart) -> &'static str {
    match part {
        JsonPart::Member => "(!0 -> CAST($1 AS text))",
        // By itself, `->` would count a negative position from the end, and take a scalar for its own first item.
        JsonPart::Item => {
            "CASE WHEN jsonb_typeof($0) = 'array' AND ~1 BETWEEN 0 AND 2147483647 \
             THEN !0 -> CAST(!1 % 2147483648 AS integer) END"
        }
        JsonPart::Text => "CASE WHEN jsonb_typeof($0) = 'string' THEN !0 #>> '{}' END",
        // One with a point is a float to serde_json.
        JsonPart::Integer => {
            "CASE WHEN jsonb_typeof($0) = 'number' AND !0 BETWEEN '-9223372036854775808' AND '9223372036854775807' \
             AND strpos(CAST($0 AS text), '.') = 0 THEN CAST($0 AS bigint) END"
        }
        JsonPart::Float => "CASE WHEN jsonb_typeof($0) = 'number' THEN CAST($0 AS float8) END",
        JsonPart::Bool => "CASE WHEN jsonb_typeof($0) = 'boolean' THEN !0 = 'true' END",
    }
}

pub(super) fn rows(printer: &mut Printer, array: &Expr, elements: &Elements, alias: &str) {
    let ty = super::type_name(&array.base).unwrap_or_default();
    let (element, function) = match (&elements.nulls, array.base.element()) {
        _ if matches!(*array.kind, Kind::Apply(Op::Series, _)) => (None, "$0".to_owned()),
        (_, None) => (None, "jsonb_array_elements(CASE WHEN jsonb_typeof($0) = 'array' THEN $0 END)".to_owned()),
        (nulls, Some(element)) => {
            let why = "an array has several dimensions, so it is no list; read its column as `String`";
            let raise = raise(&Fault::Unfit(why.into()), "!0", &ty);
            let element = if let Nulls::Fail(fault) = nulls { Some((fault, element)) } else { None };
            (element, format!("unnest(CASE WHEN array_ndims($0) > 1 THEN {raise} ELSE $0 END)"))
        }
    };
    if let Some((fault, element)) = element {
        let raise = raise(fault, "n", &super::type_name(element).unwrap_or_default());
        printer.push(&format!("LATERAL (SELECT coalesce(e, {raise}), n FROM "));
    }
    printer.template(&function, Level::Atom, std::slice::from_ref(array));
    printer.push(if element.is_some() { " WITH ORDINALITY nrc_items (e, n)) " } else { " WITH ORDINALITY " });
    printer.name(alias);
    printer.push(" (e, n)");
}

/// As it depends on the value, it cannot fail while the statement is planned. Being stable, it is dropped where unread.
fn raise(fault: &Fault, value: &str, ty: &str) -> String {
    let name = literal(&marker(fault), &Base::Text).unwrap_or_default();
    format!("CAST(current_setting({name} || left(CAST({value} AS text), 0)) AS {ty})")
}
