//! The one place where names and literals are quoted.

use crate::ir::calculus::Constant;
use crate::ir::types::{Base, Engine, Int};
use std::borrow::Cow;

/// The words that either engine does not take as a name everywhere, in order.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "abort", "action", "add", "after", "all", "alter", "always", "analyse", "analyze", "and", "any", "array", "as",
    "asc", "asymmetric", "attach", "authorization", "autoincrement", "before", "begin", "between", "binary", "both",
    "by", "cascade", "case", "cast", "check", "collate", "collation", "column", "commit", "concurrently", "conflict",
    "constraint", "create", "cross", "current", "current_catalog", "current_date", "current_role", "current_schema",
    "current_time", "current_timestamp", "current_user", "database", "default", "deferrable", "deferred", "delete",
    "desc", "detach", "distinct", "do", "drop", "each", "else", "end", "escape", "except", "exclude", "exclusive",
    "exists", "explain", "fail", "false", "fetch", "filter", "first", "following", "for", "foreign", "freeze", "from",
    "full", "generated", "glob", "grant", "group", "groups", "having", "if", "ignore", "ilike", "immediate", "in",
    "index", "indexed", "initially", "inner", "insert", "instead", "intersect", "into", "is", "isnull", "join", "key",
    "last", "lateral", "leading", "left", "like", "limit", "localtime", "localtimestamp", "match", "materialized",
    "natural", "no", "not", "nothing", "notnull", "null", "nulls", "of", "offset", "on", "only", "or", "order",
    "others", "outer", "over", "overlaps", "partition", "placing", "plan", "pragma", "preceding", "primary", "query",
    "raise", "range", "recursive", "references", "regexp", "reindex", "release", "rename", "replace", "restrict",
    "returning", "right", "rollback", "row", "rows", "savepoint", "select", "session_user", "set", "similar", "some",
    "symmetric", "system_user", "table", "tablesample", "temp", "temporary", "then", "ties", "to", "trailing",
    "transaction", "trigger", "true", "unbounded", "union", "unique", "update", "user", "using", "vacuum", "values",
    "variadic", "verbose", "view", "virtual", "when", "where", "window", "with", "within", "without",
];

fn is_plain(name: &str) -> bool {
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    starts_well && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

pub fn name(name: &str, engine: Engine) -> Cow<'_, str> {
    let lower = name.to_ascii_lowercase();
    let keeps_its_case = engine == Engine::Sqlite || lower == name;
    if is_plain(name) && keeps_its_case && KEYWORDS.binary_search(&&*lower).is_err() {
        return name.into();
    }
    format!("\"{}\"", name.replace('"', "\"\"")).into()
}

/// Quotes only what is no plain word, since some functions, such as `coalesce`, are keywords.
pub(super) fn function(path: &str, engine: Engine) -> String {
    let part = |part| if is_plain(part) { Cow::from(part) } else { name(part, engine) };
    path.split('.').map(part).collect::<Vec<_>>().join(".")
}

/// `None` if the engine cannot hold the value.
pub(super) fn literal(constant: &Constant, base: &Base, engine: Engine) -> Option<String> {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    Some(match (constant, engine) {
        // SQLite would read TRUE as a column of that name.
        (Constant::Bool(value), Engine::Sqlite) => u8::from(*value).to_string(),
        (Constant::Bool(value), Engine::Postgres) => if *value { "TRUE" } else { "FALSE" }.to_owned(),
        (Constant::Int(value), _) => value.to_string(),
        (Constant::Float(bits), Engine::Sqlite) => format!("{:?}", f64::from_bits(*bits)).replace("inf", "9e999"),
        (Constant::Float(bits), Engine::Postgres) => match f64::from_bits(*bits) {
            value if value.is_finite() => format!("{value:?}::{}", type_name(base)?),
            value => format!("'{value}'::{}", type_name(base)?),
        },
        (Constant::Decimal(_), Engine::Sqlite) => return None,
        (Constant::Decimal(digits), Engine::Postgres) => format!("{digits}::numeric"),
        (Constant::Text(text), Engine::Sqlite) if text.contains('\0') => {
            format!("CAST(x'{}' AS text)", hex(text.as_bytes()))
        }
        (Constant::Text(text), Engine::Postgres) if text.contains('\0') => return None,
        // This form means the same whatever `standard_conforming_strings` says.
        (Constant::Text(text), Engine::Postgres) if text.contains('\\') => {
            format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
        }
        (Constant::Text(text), _) => format!("'{}'", text.replace('\'', "''")),
        (Constant::Bytes(bytes), Engine::Sqlite) => format!("x'{}'", hex(bytes)),
        (Constant::Bytes(bytes), Engine::Postgres) => format!("E'\\\\x{}'::bytea", hex(bytes)),
    })
}

/// PostgreSQL's type for a base type.
pub(super) fn type_name(base: &Base) -> Option<&str> {
    Some(match base {
        Base::Bool => "boolean",
        Base::Int(Int::U8 | Int::I8 | Int::I16) => "smallint",
        Base::Int(Int::U16 | Int::I32) => "integer",
        Base::Int(_) => "bigint",
        Base::F32 => "float4",
        Base::F64 => "float8",
        Base::Decimal => "numeric",
        Base::Text => "text",
        Base::Bytes => "bytea",
        Base::Other(form) => form.sql_type(),
        Base::Unknown => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_sorted_for_the_search() {
        assert!(KEYWORDS.is_sorted());
    }

    #[test]
    fn names_are_quoted_where_they_need_it() {
        assert_eq!(name("TrackId", Engine::Sqlite), "TrackId");
        assert_eq!(name("TrackId", Engine::Postgres), "\"TrackId\"");
        assert_eq!(name("Order", Engine::Sqlite), "\"Order\"");
        assert_eq!(name("a\"b", Engine::Sqlite), "\"a\"\"b\"");
    }
}
