//! Dates and JSON, by the functions that the runtime gives a connection. `Printer::template` explains the holes.

use crate::ir::native::{Calendar, JsonPart, Period};
use crate::ir::stored::TimeForm;
use crate::ir::types::Base;

pub(super) fn calendar(operation: Calendar) -> String {
    match operation {
        Calendar::Part(part) => format!("nrc_time_part($0, '{}')", part.name()),
        Calendar::Start(period) => format!("nrc_time_start($0, '{}')", period.name()),
        Calendar::Shift(unit) => format!("nrc_time_add($0, $1, '{}')", unit.name()),
        Calendar::Elapsed => "nrc_time_between($0, $1)".to_owned(),
    }
}

pub(super) fn edge(period: Period, is_end: bool, column: &Base) -> String {
    let form = column.time_form().map_or("", TimeForm::name);
    format!("nrc_time_edge($0, '{}', {}, '{form}')", period.name(), u8::from(is_end))
}

pub(super) fn json(part: JsonPart) -> &'static str {
    match part {
        JsonPart::Member => "nrc_json_member($0, $1)",
        JsonPart::Item => "nrc_json_item($0, $1)",
        JsonPart::Text => "nrc_json_text($0)",
        JsonPart::Integer => "nrc_json_integer($0)",
        JsonPart::Float => "nrc_json_float($0)",
        JsonPart::Bool => "nrc_json_bool($0)",
    }
}
