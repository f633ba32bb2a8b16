//! All that this stage knows of an engine, beside its reader.

mod postgres;
mod sqlite;

use super::SqliteReader;
use super::source::Source;
use crate::ir::tables::{Column, Database, Reading, Table};
use crate::ir::types::{Base, Engine};

pub(super) struct Dialect {
    engine: Engine,
    /// What `schema!` calls it.
    name: &'static str,
    pub read: fn(&Source, &dyn SqliteReader) -> Result<Database, String>,
    /// Has a column of the table read as the last type, not as the one before it. Says whether its values allow that.
    pub retype: fn(&Table, &mut Column, Option<&Base>, &Base) -> bool,
    /// How a column that has no type of its own holds a user's type.
    pub storage_of_untyped: fn(&mut Column) -> Base,
    /// How a column is compared that holds a form which follows `stored`, or why it cannot hold it.
    pub takes_form: fn(&Table, &Column, &Base) -> Result<Reading, &'static str>,
    /// Whether a column that is read as `f64` is compared as that too, so that two of its keys may become one.
    pub rounds_before_comparing: bool,
    /// Whether a column of any declared type can be read as text.
    pub has_text_for_all: bool,
}

const ALL: [&Dialect; 2] = [&sqlite::DIALECT, &postgres::DIALECT];

pub(super) fn of(engine: Engine) -> &'static Dialect {
    ALL.into_iter()
        .find(|dialect| dialect.engine == engine)
        .unwrap_or_else(|| crate::error::bug("an engine has no reader"))
}

pub(super) fn engine_named(name: &str) -> Option<Engine> {
    ALL.into_iter().find(|dialect| dialect.name == name).map(|dialect| dialect.engine)
}

pub(super) fn choices() -> String {
    ALL.map(|dialect| format!("`{}(\"path\")`", dialect.name)).join(" or ")
}
