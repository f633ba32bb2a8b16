//! The macros' entry points, which drive the stages.
//!
//! A macro that meets free names expands to a chain of their carriers, `A! { {B} {expand} call }`. Each appends its
//! bundle and calls the next, and the last calls this module again. So a name costs one level of rustc's recursion
//! limit, and the proc macro runs twice however many names there are.

mod call;
mod carrier;
mod functions;
mod linked;
mod query;
mod record;
mod schema;

pub use linked::{NoSqlite, Sqlite};
pub use record::derive_record;

use crate::error::catching_bugs;
use crate::front::parse::Form;
use call::Call;
use proc_macro2::{Span, TokenStream};

/// Expands a call of any of nrc-runtime's macros.
pub fn expand(input: TokenStream, sqlite: &dyn Sqlite) -> TokenStream {
    catching_bugs(|| dispatch(input, sqlite)).unwrap_or_else(|bug| bug.at(Span::call_site()).into_compile_error())
}

fn dispatch(input: TokenStream, sqlite: &dyn Sqlite) -> TokenStream {
    let Some(call) = Call::read(input) else {
        return syn::Error::new(Span::call_site(), "call this through nrc-runtime's macros").into_compile_error();
    };
    let form = match &*call.name.to_string() {
        "schema" => return schema::expand(&call, sqlite),
        "query_fn" => return functions::expand(&call),
        "record" => return record::expand(&call),
        "insert" => Form::Insert,
        "update" => Form::Update,
        "delete" => Form::Delete,
        _ => Form::Query,
    };
    query::expand(&call, form, sqlite).unwrap_or_else(|error| {
        let errors = error.into_compile_error();
        quote::quote!({ #errors })
    })
}
