//! Owns the tests and examples of the workspace, and runs the manual's examples as doctests.

#[cfg(feature = "postgres")]
pub mod scratch;

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    functions: "../../docs/functions.md",
    getting_started: "../../docs/getting-started.md",
    language: "../../docs/language.md",
    limits: "../../docs/limits.md",
    readme: "../../README.md",
    running: "../../docs/running.md",
    schemas: "../../docs/schemas.md",
    sql_idioms: "../../docs/sql-idioms.md",
    types: "../../docs/types.md",
    writes: "../../docs/writes.md",
}

#[cfg(feature = "postgres")]
pages! { postgres: "../../docs/postgres.md", }
