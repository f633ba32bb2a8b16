//! How PostgreSQL turns one stored form into another. `Printer::template` explains the holes.

use super::operators::OVERFLOW;
use super::type_name;
use crate::ir::stored::Clock;
use crate::ir::stored::StoredForm::{CanonicalJson, Date, Jsonb, Micros, Seconds, Uuid};
use crate::ir::types::Base;
use crate::ir::types::Base::{Array, Bool, Bytes, Collated, Decimal, Enum, Int, Other, Text};

pub(super) const PRECISE: &str = "extract(epoch FROM $0) + !2 * 0.000000001";

pub(super) fn convert(from: &Base, to: &Base) -> Option<String> {
    let is_json = |base: &Base| base.form().is_some_and(|form| form.is_json());
    let cast = || Some(format!("CAST($0 AS {})", type_name(to)?));
    Some(match (from, to) {
        (_, Other(CanonicalJson)) => canonical_json(),
        (_, Other(Jsonb)) => cast()?,
        (Text, Enum(_) | Array(_)) | (Enum(_) | Array(_), Text) => cast()?,
        (Array(from), Array(to)) if from.as_read() == **to || [from, to].iter().all(|it| it.is_text()) => cast()?,
        (Text, Collated(_)) | (Collated(_), Text) | (Other(Seconds(_)), Other(Seconds(_))) => "!0".to_owned(),
        _ if to.is_text() && (is_json(from) || is_json(to)) => cast()?,
        (Other(Micros(_)), Other(Seconds(_))) => "extract(epoch FROM $0)".to_owned(),
        (Other(Seconds(_)), Other(Micros(clock))) => time_of("floor(!0 * 1000000)", *clock),
        (Text, Other(Seconds(clock))) => seconds_of_text(*clock),
        (Other(Seconds(clock)), Text) => text_of_seconds(*clock),
        (Other(Date), Text) => format!(
            "CASE WHEN !0 NOT BETWEEN date '0001-01-01' AND date '9999-12-31' THEN CAST({} AS text) \
             ELSE to_char(CAST($0 AS timestamp), 'YYYY-MM-DD') END",
            OVERFLOW.replace("!0", "extract(epoch FROM $0)")
        ),
        (Text, Other(Date | Uuid)) | (Other(Uuid), Text) => cast()?,
        (Other(Uuid), Bytes) => "uuid_send($0)".to_owned(),
        (Text, Bytes) => "uuid_send(CAST($0 AS uuid))".to_owned(),
        (Bytes, Other(Uuid)) => "CAST(encode($0, 'hex') AS uuid)".to_owned(),
        (Bytes, Text) => "CAST(CAST(encode($0, 'hex') AS uuid) AS text)".to_owned(),
        (Bool, Int(_)) => "CAST($0 AS integer)".to_owned(),
        (Int(_), Bool) => "(!0 <> 0)".to_owned(),
        (Decimal, Text) => "CAST(trim_scale($0) AS text)".to_owned(),
        _ => return None,
    })
}

pub(super) fn ceiling(to: &Base) -> String {
    let clock = to.form().and_then(|form| form.clock()).unwrap_or(Clock::Timestamp);
    let time = time_of("ceil(!0 * 1000000)", clock);
    // The cast would wrap round to the start of the day.
    if clock == Clock::Time { format!("CASE WHEN !0 > 86399.999999 THEN time '24:00' ELSE {time} END") } else { time }
}

/// Multiplying an interval would go through a float, so the number goes through text.
fn time_of(microseconds: &str, clock: Clock) -> String {
    let interval = format!("CAST({microseconds} || ' microseconds' AS interval)");
    match clock {
        Clock::Time => format!("CAST({interval} AS time)"),
        Clock::Timestamp | Clock::Timestamptz => format!("({} 'epoch' + {interval})", Micros(clock).sql_type()),
    }
}

/// A leap second is made an error, as PostgreSQL would take it for the next second.
fn seconds_of_text(clock: Clock) -> String {
    let (ty, length) = if clock == Clock::Time { ("time", 8) } else { ("timestamp", 19) };
    format!(
        "(extract(epoch FROM CAST(replace(left($0, {length}), ':60', ':99') AS {ty})) + \
         CAST('0' || substr($0, {}) AS numeric))",
        length + 1
    )
}

/// With the fewest of 0, 3, 6 or 9 decimals. A time whose text would sort wrongly is an error.
fn text_of_seconds(clock: Clock) -> String {
    let (format, start, end): (_, i64, i64) = match clock {
        Clock::Time => ("HH24:MI:SS", 0, 86_400),
        Clock::Timestamp | Clock::Timestamptz => ("YYYY-MM-DD HH24:MI:SS", -62_135_596_800, 253_402_300_800),
    };
    format!(
        "CASE WHEN !0 < {start} OR !0 >= {end} THEN CAST({OVERFLOW} AS text) ELSE to_char({}, '{format}') || \
         regexp_replace('.' || lpad(CAST(trunc((!0 - floor($0)) * 1000000000) AS text), 9, '0'), \
         '([.]0{{9}}|0{{6}}|0{{3}})$', '') END",
        time_of("floor($0) * 1000000", Clock::Timestamp)
    )
}

/// A JSON string, as a pattern inside a literal with escapes.
const STRING: &str = r#""(?:[^"\\\\]|\\\\.)*""#;
/// serde_json reads a number as a float if it has a point or an exponent, is too large for an integer, or is `-0`.
const FLOAT: &str = "'[0-9][.eE]|[0-9]{19}|-0'";

pub(super) fn may_hold_float() -> String {
    format!("(regexp_replace(CAST($0 AS text), E'{STRING}', '', 'g') ~ {FLOAT})")
}

/// `jsonb` settles spacing, escapes and the order of keys, but keeps each number's digits. So each float is first
/// rounded as Rust reads it, and written with a point and no needless zeros.
fn canonical_json() -> String {
    let tokens = format!(r#"E'{STRING}|-?[0-9][-+.eE0-9]*|[^-"0-9]+'"#);
    format!(
        "CAST(CAST(CASE WHEN CAST($0 AS text) COLLATE \"C\" ~ {FLOAT} \
         THEN (SELECT string_agg(CASE WHEN token[1] !~ '^-?[0-9]' THEN token[1] \
         WHEN token[1] !~ '[.eE]|^-0' AND CAST(token[1] AS numeric) BETWEEN -9223372036854775808 AND 18446744073709551615 \
         THEN token[1] ELSE CAST(CAST(CAST(CAST(token[1] AS float8) AS text) AS numeric) + 0.0 AS text) END, '' ORDER BY place) \
         FROM (SELECT CAST($0 AS text) COLLATE \"C\") nrc_given (v), \
         regexp_matches(v, {tokens}, 'g') WITH ORDINALITY nrc_tokens (token, place)) \
         ELSE CAST($0 AS text) COLLATE \"C\" END AS jsonb) AS text)"
    )
}
