//! All that this stage knows of an engine: the parts of the runtime that serve it.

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
    /// A schema's `verify`, from the runtime's path, the function's docs and the description of the tables.
    pub verify: fn(&TokenStream, &TokenStream, &str) -> TokenStream,
}

const SQLITE: Dialect = Dialect {
    marker: "Sqlite",
    usual_storage: "Unknown",
    types_parameters: false,
    has_flat_shortcut: true,
    collates_any_column: true,
    verify: |runtime, doc, description| {
        quote! {
            #doc pub fn verify(conn: &#runtime::rusqlite::Connection) -> ::core::result::Result<(), #runtime::Error> {
                #runtime::__private::sqlite::verify(conn, #description)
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
    verify: |runtime, doc, description| {
        let (engine, result) =
            (quote!(#runtime::__private::postgres), quote!(::core::result::Result<(), #runtime::Error>));
        quote! {
            const __TABLES: &::core::primitive::str = #description;
            #doc pub fn verify<Via>(conn: &mut impl #engine::Client<Via>) -> #result {
                #engine::verify(conn, __TABLES)
            }
            #runtime::__nrc_if_tokio! {
                #doc pub async fn verify_async<Via>(conn: &impl #engine::AsyncClient<Via>) -> #result {
                    #engine::verify_async(conn, __TABLES).await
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
