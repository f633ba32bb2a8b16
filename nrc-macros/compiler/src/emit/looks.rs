//! The columns that a connection looks at before it first runs a query.

use super::{Target, route};
use crate::error::bug;
use crate::ir::compiled::Looks;
use crate::ir::tables::ColumnType;
use crate::ir::types::{Base, Route, RustType};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::HashMap;

/// `rows` has the struct of each table, by its id.
pub(super) fn with_looks(
    target: Target,
    query: TokenStream,
    looks: &Looks,
    rows: &HashMap<u64, RustType>,
) -> TokenStream {
    if looks.columns.is_empty() && looks.lock.is_empty() {
        return query;
    }
    let (runtime, lock) = (target.runtime, &looks.lock);
    let columns = looks.columns.iter().map(|(table, at, sql)| {
        let (column, line) = (&table.columns[*at], table.line(*at));
        let row = rows.get(&table.id).unwrap_or_else(|| bug("a table has no struct"));
        let ty = match &column.ty {
            ColumnType::User(..) => route(runtime, &Route::Referred(row.route.clone(), *at)),
            _ => target.base(&Base::Bool),
        };
        let storage = target.storage(&column.held().unwrap_or(Base::Unknown));
        quote!(#runtime::__private::Look { line: #line, sql: #sql, storage: #storage, kinds: <#ty as #runtime::__private::Stored>::COLUMNS })
    });
    quote!(#runtime::__private::looking(#query, &#runtime::__private::Looks { lock: #lock, columns: &[#(#columns),*] }))
}
