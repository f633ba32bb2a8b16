//! Procedural macros of nrc. Depend on nrc-runtime, which re-exports them.

#[cfg(not(feature = "sqlite"))]
use nrc_compiler::NoSqlite as Sqlite;
#[cfg(feature = "sqlite")]
use nrc_compiler_sqlite::Linked as Sqlite;
use proc_macro::TokenStream;

/// Implements `ColumnType` for a newtype, or for an enum without fields.
///
/// A newtype is stored as its field, which must be `Clone`. An enum is stored as its discriminant if any variant has one
/// written, and otherwise as the variant's name. `StoredInOrder` comes with an integer enum, and with a newtype whose
/// field has it.
///
/// | Attribute | Effect |
/// |---|---|
/// | `#[nrc(integer)]`, `#[nrc(text)]` | Chooses how an enum is stored. |
/// | `#[nrc(rename = "text")]` on a variant | Stores this text. |
/// | `#[nrc(rename_all = "snake_case")]` | Also `lowercase`, `UPPERCASE`, `SCREAMING_SNAKE_CASE` and `kebab-case`. |
/// | `#[nrc(crate = path)]` | The name of nrc-runtime, if the dependency is renamed. |
#[proc_macro_derive(ColumnType, attributes(nrc))]
pub fn column_type(input: TokenStream) -> TokenStream {
    nrc_compiler::emit::column_type(input.into()).into()
}

/// Shows a struct's fields to the macros, which then take it as they take a table's row.
///
/// | Attribute | Effect |
/// |---|---|
/// | `#[nrc(record)]` on a field | Shows the fields of the structs or rows in that field, too. |
/// | `#[nrc(crate = path)]` | The name of nrc-runtime, if the dependency is renamed. |
#[proc_macro_derive(QueryRecord, attributes(nrc))]
pub fn query_record(input: TokenStream) -> TokenStream {
    nrc_compiler::expand::derive_record(input.into()).into()
}

/// The body of each of nrc-runtime's function-like macros.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    nrc_compiler::expand::expand(input.into(), &Sqlite).into()
}
