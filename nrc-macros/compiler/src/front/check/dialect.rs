//! All that this stage knows of an engine: what it lacks.

use crate::ir::types::Engine;

pub(super) const WITHOUT_TABLES: Engine = Engine::Sqlite;

/// For each kind of value, the error if the engine cannot hold it.
pub(super) struct Lacks {
    pub decimals: Option<&'static str>,
    pub nul_in_text: Option<&'static str>,
    /// In the elements of a Rust collection.
    pub lists: Option<&'static str>,
    /// A test of its own for two rows in one upsert that share a key.
    pub test_of_repeats: bool,
}

pub(super) fn of(engine: Engine) -> Lacks {
    match engine {
        Engine::Sqlite => Lacks {
            decimals: Some("SQLite has no `Decimal`; use `f64` or an integer"),
            nul_in_text: None,
            test_of_repeats: true,
            lists: Some("a Rust collection cannot hold collections; pass a flat one of `(parent, child)` pairs"),
        },
        Engine::Postgres => Lacks {
            decimals: None,
            lists: None,
            test_of_repeats: false,
            nul_in_text: Some("PostgreSQL's text cannot hold a NUL character; remove it, or use bytes: `b\"…\"`"),
        },
    }
}
