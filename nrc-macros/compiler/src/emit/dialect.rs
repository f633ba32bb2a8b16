//! All that this stage knows of an engine: the parts of the runtime that serve it.

use super::word;
use crate::ir::types::Engine;
use proc_macro2::TokenStream;
use quote::quote;

pub(super) struct Dialect {
    /// Its type in the runtime's `marker`.
    pub marker: &'static str,
    /// The runtime's `Storage` for a user's type where no column says.
    pub usual_storage: &'static str,
    /// A plan lists the types of its parameters.
    pub types_parameters: bool,
    /// The runtime's `flat` makes its queries.
    pub has_flat_shortcut: bool,
    /// A column that holds no text may have a collation too, which has no bearing on queries.
    pub collates_any_column: bool,
    /// A schema's `verify` or `verify_data`, from the runtime's path, its docs, its name, and what it passes to the runtime.
    pub verifier: fn(&TokenStream, &TokenStream, &str, &TokenStream) -> TokenStream,
}

const SQLITE: Dialect = Dialect {
    marker: "Sqlite",
    usual_storage: "Unknown",
    types_parameters: false,
    has_flat_shortcut: true,
    collates_any_column: true,
    verifier: |runtime, doc, name, arguments| {
        let name = word(name);
        quote! {
            #doc pub fn #name(conn: &#runtime::rusqlite::Connection) -> ::core::result::Result<(), #runtime::Error> {
                #runtime::__private::sqlite::#name(conn, #arguments)
            }
        }
    },
};

const POSTGRES: Dialect = Dialect {
    marker: "Postgres",
    usual_storage: "Native",
    types_parameters: true,
    has_flat_shortcut: false,
    collates_any_column: false,
    verifier: |runtime, doc, name, arguments| {
        let (name, name_async) = (word(name), word(&format!("{name}_async")));
        let (engine, result) =
            (quote!(#runtime::__private::postgres), quote!(::core::result::Result<(), #runtime::Error>));
        quote! {
            #doc pub fn #name<Via>(conn: &mut impl #engine::Client<Via>) -> #result {
                #engine::#name(conn, #arguments)
            }
            #runtime::__nrc_if_tokio! {
                #doc pub async fn #name_async<Via>(conn: &impl #engine::AsyncClient<Via>) -> #result {
                    #engine::#name_async(conn, #arguments).await
                }
            }
        }
    },
};

pub(super) fn of(engine: Engine) -> &'static Dialect {
    match engine {
        Engine::Sqlite => &SQLITE,
        Engine::Postgres => &POSTGRES,
    }
}
