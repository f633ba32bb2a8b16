//! How SQLite turns one stored form into another. `Printer::template` explains the holes.

use crate::ir::stored::StoredForm::{CanonicalJson, Letters, SimpleUuid, Time, UpperUuid, VagueUuid};
use crate::ir::stored::TimeForm;
use crate::ir::types::Base::{self, Bool, Bytes, Collated, Int, Other, Text};

pub(super) fn convert(from: &Base, to: &Base) -> Option<String> {
    Some(match (from, to) {
        (_, Other(CanonicalJson)) => "nrc_json($0)".to_owned(),
        (Other(Time(TimeForm::MixedTimeOfDay)), Text) => "nrc_time_of_day_from($0, 'mixed')".to_owned(),
        (Other(Time(form)), Text) => format!("nrc_time_from($0, '{}')", form.name()),
        (_, Other(Time(TimeForm::Computed))) => "('@' || !0)".to_owned(),
        (_, Other(Time(form))) => format!("nrc_time_floor($0, '{}')", form.name()),
        // Any other value stays one that no `bool` is read from.
        (Other(Letters), _) => "CASE $0 WHEN 't' THEN 1 WHEN 'f' THEN 0 ELSE CAST($0 AS blob) END".to_owned(),
        (_, Other(Letters)) => "CASE $0 WHEN 1 THEN 't' WHEN 0 THEN 'f' ELSE $0 END".to_owned(),
        (Other(UpperUuid), Text) => "lower($0)".to_owned(),
        (Text, Other(UpperUuid)) => "upper($0)".to_owned(),
        (Other(SimpleUuid), Text) => format!("CASE WHEN length($0) = 32 THEN {} ELSE $0 END", with_hyphens("$0")),
        (Text, Other(SimpleUuid)) => "replace($0, '-', '')".to_owned(),
        (Bytes, Text) => format!("CASE WHEN typeof($0) = 'blob' THEN lower({}) ELSE $0 END", with_hyphens("hex($0)")),
        (Other(VagueUuid), Text) => format!(
            "lower(CASE WHEN typeof($0) = 'blob' THEN {} WHEN length($0) = 32 THEN {} ELSE $0 END)",
            with_hyphens("hex($0)"),
            with_hyphens("$0")
        ),
        // Text that is no UUID must not become NULL. As it is, it equals no UUID, and reading it is an error.
        (Text, Bytes | Other(VagueUuid)) => "coalesce(unhex($0, '-'), $0)".to_owned(),
        (Other(_), _) | (_, Other(_)) | (Bool, Int(_)) | (Int(_), Bool) => "!0".to_owned(),
        // A column such as a DATETIME counts as text, and may hold a type that stores an integer.
        (Text, Int(_) | Bool | Collated(_)) | (Int(_) | Bool | Collated(_), Text) => "!0".to_owned(),
        _ => return None,
    })
}

pub(super) fn ceiling(to: &Base) -> String {
    format!("nrc_time_ceil($0, '{}')", to.time_form().map_or("", TimeForm::name))
}

fn with_hyphens(digits: &str) -> String {
    let parts = [9, 13, 17, 21].map(|start| format!("substr({digits}, {start})"));
    format!("printf('%.8s-%.4s-%.4s-%.4s-%s', {digits}, {})", parts.join(", "))
}
