//! Procedural macros of nrc. Depend on nrc-runtime, which re-exports them.

use proc_macro::TokenStream;

/// Implements `ColumnType` for a newtype, or for an enum without fields.
#[proc_macro_derive(ColumnType, attributes(nrc))]
pub fn column_type(input: TokenStream) -> TokenStream {
    nrc_compiler::emit::column_type(input.into()).into()
}

/// The body of each of nrc-runtime's function-like macros.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    nrc_compiler::expand::expand(input.into()).into()
}
