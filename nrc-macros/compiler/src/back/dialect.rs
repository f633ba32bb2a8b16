//! What the passes and `variants` know of an engine. `lower` and `print` have dialects of their own.

use crate::ir::stored::StoredForm;
use crate::ir::types::Engine;

pub(super) struct Dialect {
    /// A subquery in FROM may mention the sources before it, and a limit may mention outer columns.
    pub has_lateral: bool,
    /// It makes a join of EXISTS by itself.
    pub joins_exists: bool,
    /// It may read a whole table once in place of many probes, if it is given a join.
    pub hashes_joins: bool,
    /// It finds by itself what an OR implies for one table of a join.
    pub splits_alternatives: bool,
    /// The parts of a nested result are one statement, and so can share a subquery.
    pub sends_parts_together: bool,
    /// SELECT DISTINCT takes any sort key, and not only those in its list.
    pub sorts_sets_freely: bool,
    /// An upsert fails by itself if its input repeats a key.
    pub refuses_repeated_keys: bool,
    /// Writers run side by side, so it locks rows, and a write may find a row changed since the statement began.
    pub locks_rows: bool,
    /// Each placeholder has a type, so the form of each Rust value must be known.
    pub types_parameters: bool,
    /// Its driver needs `Variant::unprepared`.
    pub hangs_on_unknown_types: bool,
    /// The build links the engine, which can say whether a statement is within its limits.
    pub is_rehearsed: bool,
    /// It has types for dates and times. Otherwise it computes on their text.
    pub has_time_types: bool,
    pub has_arrays: bool,
    /// It has a function that lists a range. Otherwise a recursion counts.
    pub has_series: bool,
    /// The form in which it looks into JSON.
    pub json: StoredForm,
    /// That of a column which names none.
    pub usual_collation: &'static str,
    /// A column takes values in any form, so those that are compared are looked at first.
    pub takes_any_form: bool,
}

const SQLITE: Dialect = Dialect {
    has_lateral: false,
    joins_exists: false,
    hashes_joins: false,
    splits_alternatives: false,
    sends_parts_together: false,
    sorts_sets_freely: true,
    refuses_repeated_keys: false,
    locks_rows: false,
    types_parameters: false,
    hangs_on_unknown_types: false,
    is_rehearsed: true,
    has_time_types: false,
    has_arrays: false,
    has_series: false,
    json: StoredForm::JsonText,
    usual_collation: "BINARY",
    takes_any_form: true,
};

const POSTGRES: Dialect = Dialect {
    has_lateral: true,
    joins_exists: true,
    hashes_joins: true,
    splits_alternatives: true,
    sends_parts_together: true,
    sorts_sets_freely: false,
    refuses_repeated_keys: true,
    locks_rows: true,
    types_parameters: true,
    hangs_on_unknown_types: true,
    is_rehearsed: false,
    has_time_types: true,
    has_arrays: true,
    has_series: true,
    json: StoredForm::Jsonb,
    usual_collation: "default",
    takes_any_form: false,
};

pub(super) fn of(engine: Engine) -> &'static Dialect {
    match engine {
        Engine::Sqlite => &SQLITE,
        Engine::Postgres => &POSTGRES,
    }
}
