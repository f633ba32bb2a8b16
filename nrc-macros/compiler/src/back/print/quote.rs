//! The one place where names and literals are quoted.

use crate::ir::calculus::Constant;
use crate::ir::types::{Base, Engine};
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

/// What a dialect says about names and literals. It wraps text and bytes only through the functions here.
pub(super) struct Quoting {
    /// A name that is not quoted means its lower case.
    pub folds_names: bool,
    /// `None` if the engine cannot hold the value.
    pub literal: fn(&Constant, &Base) -> Option<String>,
}

pub fn name(name: &str, engine: Engine) -> Cow<'_, str> {
    super::dialect::of(engine).quoting.name(name)
}

impl Quoting {
    pub fn name<'n>(&self, name: &'n str) -> Cow<'n, str> {
        let lower = name.to_ascii_lowercase();
        let keeps_its_case = !self.folds_names || lower == name;
        if is_plain(name) && keeps_its_case && KEYWORDS.binary_search(&&*lower).is_err() {
            return name.into();
        }
        format!("\"{}\"", name.replace('"', "\"\"")).into()
    }

    /// Quotes only what is no plain word, since some functions, such as `coalesce`, are keywords.
    pub fn function(&self, path: &str) -> String {
        let part = |part| if is_plain(part) { Cow::from(part) } else { self.name(part) };
        path.split('.').map(part).collect::<Vec<_>>().join(".")
    }
}

pub fn text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// Means the same whatever PostgreSQL's `standard_conforming_strings` says.
pub(super) fn text_with_escapes(value: &str) -> String {
    if value.contains('\\') { format!("E{}", text(&value.replace('\\', "\\\\"))) } else { text(value) }
}

pub(super) fn blob(bytes: &[u8]) -> String {
    format!("x'{}'", hex(bytes))
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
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
