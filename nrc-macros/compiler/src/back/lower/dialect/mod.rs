//! All that lowering knows of an engine.

mod postgres;
mod sqlite;

use super::scope::Lowering;
use crate::ir::normal::{Block, Op, Scalar, Source, Write};
use crate::ir::sql::{Expr, Name};
use crate::ir::tables::Column;
use crate::ir::types::Engine;

/// Tests of a bare column, each with the value to test it against.
type Hints = Vec<(Op, Expr)>;

pub(super) struct Dialect {
    /// A nested result is one statement, since only that reads one snapshot.
    pub sends_parts_together: bool,
    /// A Rust collection is an array for each column.
    pub has_arrays: bool,
    /// It takes a key of a GROUP BY only as it is written there.
    pub wants_keys_as_written: bool,
    /// It flattens a UNION ALL into a join by copying the rest of the join for each of its terms.
    pub copies_joins_into_unions: bool,
    /// It can only guess how many rows a subquery has, and takes CROSS JOIN as an order to keep.
    pub guesses_sizes: bool,
    /// It looks the rows of `(a, b) IN (…)` up in an index only if that subquery has no ORDER BY of its own.
    pub hides_sorted_rows: bool,
    /// A subquery in FROM may mention the sources before it.
    pub has_lateral: bool,
    /// It wants one type and one collation, such as this, in all the blocks of a recursion.
    pub recursions_collate_by: Option<&'static str>,
    pub orders_text_by_bytes: bool,
    /// It does not notice that a subquery in ORDER BY is also an output.
    pub reruns_sort_keys: bool,
    /// ORDER BY and GROUP BY may mention the columns of an outer query. SQLite's may only since 3.52.
    pub keys_see_outer_columns: bool,
    /// Two columns of different collations can be compared.
    pub mixes_collations: bool,
    /// It needs a bound on the first item beside any comparison of tuples, to prune partitions or send it to a shard.
    pub bounds_every_tuple: bool,
    /// It evaluates RETURNING and DO UPDATE once it has begun to change rows.
    pub reads_while_writing: bool,
    pub returning_knows_alias: bool,
    /// A default has to be cast to its column's type to meet a value.
    pub types_defaults: bool,
    /// It ends a window early at a bound on its numbers, and may keep those rows though an outer row has moved the bound.
    pub keeps_stale_windows: bool,
    /// The times before and after all others, if some years have no edge of their own.
    pub infinities: [Option<&'static str>; 2],
    /// The conditions for an equality, if it needs a form of its own.
    pub equality: fn(&mut Lowering, &Scalar) -> Option<Vec<Expr>>,
    /// What follows for an indexed column from its being tested so against the value.
    pub index_hints: fn(&Op, &Column, &Expr) -> Hints,
    /// The same test of a column that is read as text, in the type that its index has.
    pub in_own_type: fn(&Expr) -> Option<Expr>,
    pub left_join: fn(&mut Lowering, &Source, &[Scalar]) -> Vec<Expr>,
    /// Whether the engine might not test the condition again, for a row that another write has changed meanwhile.
    pub is_lost_in_recheck: fn(&Scalar) -> bool,
    /// The conditions of an update or a delete, given the rows that it selects and their name.
    pub selection: fn(&mut Lowering, &Write, &Block, &Name) -> Vec<Expr>,
}

pub(super) fn of(engine: Engine) -> &'static Dialect {
    match engine {
        Engine::Sqlite => &sqlite::DIALECT,
        Engine::Postgres => &postgres::DIALECT,
    }
}
