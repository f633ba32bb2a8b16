//! Bounds that keep the compiler within its stack and within about a second. `docs/limits.md` states them for users.

/// Brackets, closures and comprehensions inside one another in the source.
pub const NESTING: usize = 100;
/// The depth of a syntax tree, in which each link of a chain of operators or methods counts as a level.
pub const SYNTAX_DEPTH: usize = 300;
/// The depth of expressions once calls are inlined.
pub const INLINED_DEPTH: usize = 600;
/// The depth of the normaliser's recursion, in which a call or a clause counts as a few levels.
pub const EVALUATION_DEPTH: usize = 1_500;
/// The depth of a type.
pub const TYPE_DEPTH: usize = 100;
/// The steps that the type checker may take, and those that the normaliser may.
pub const WORK: usize = 400_000;
/// The nodes of a normal form, counting a shared subquery once.
pub const SIZE: u32 = 40_000;
/// The nodes of a normal form, counting a shared subquery at each use, as SQLite does.
pub const EXPANDED_SIZE: u32 = 100_000;
/// The depth of a normal form.
pub const NORMAL_DEPTH: u32 = 300;
/// The bytes of one statement.
pub const SQL_BYTES: usize = 1_000_000;
/// The tables in one join. This is SQLite's limit, and both engines are held to it.
pub const JOINED_TABLES: usize = 64;
/// The columns of one SELECT. PostgreSQL allows 1,664 and SQLite 2,000.
pub const COLUMNS: usize = 1_600;
/// The columns of each element of a Rust collection.
pub const LIST_COLUMNS: usize = 256;
/// The placeholders of one statement. SQLite allows 32,766.
pub const PARAMETERS: usize = 30_000;
/// The whole variants of a query. One with more choices is joined from fragments.
pub const VARIANTS: usize = 32;
/// The alternatives for one condition or sort key in those fragments.
pub const ARMS: usize = 256;
/// The facts about the user's types that a query leaves to rustc.
pub const QUESTIONS: usize = 32;
/// The variants for other answers to those than the guesses, though each single one has at least one.
pub const ALTERNATIVES: usize = 24;

pub(crate) fn too_large(what: &str, limit: impl std::fmt::Display) -> String {
    format!("this query is too large: it passes the limit of {limit} {what}; split it into smaller queries")
}
