//! All that this stage knows of an engine: which values it cannot hold.

use crate::ir::types::Engine;

pub(super) const WITHOUT_TABLES: Engine = Engine::Sqlite;

/// The error for each, if the engine lacks it.
pub(super) struct Lacks {
    pub decimals: Option<&'static str>,
    pub nul_in_text: Option<&'static str>,
    /// In the elements of a Rust collection.
    pub lists: Option<&'static str>,
}

pub(super) fn of(engine: Engine) -> Lacks {
    match engine {
        Engine::Sqlite => Lacks {
            decimals: Some("SQLite has no `Decimal`; use `f64` or an integer"),
            nul_in_text: None,
            lists: Some("a Rust collection cannot hold collections; pass a flat one of `(parent, child)` pairs"),
        },
        Engine::Postgres => Lacks {
            decimals: None,
            lists: None,
            nul_in_text: Some("PostgreSQL's text cannot hold a NUL character; remove it, or use bytes: `b\"…\"`"),
        },
    }
}
