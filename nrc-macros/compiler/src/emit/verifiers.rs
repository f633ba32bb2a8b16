//! A schema's `verify` and `verify_data`.

use super::Target;
use crate::ir::declaration::{Mapped, MappedEnum};
use crate::ir::tables::{Column, TableKind};
use crate::ir::types::{Base, Engine};
use proc_macro2::TokenStream;
use quote::quote;

/// `scans` has the query that reads each table whole, where one can.
pub fn verifiers(
    runtime: &TokenStream,
    engine: Engine,
    tables: &[Mapped],
    enums: &[MappedEnum],
    scans: &[Option<String>],
) -> TokenStream {
    let target = Target::new(runtime, engine);
    let (described, (data, readers)) = (describe(target, tables, enums), describe_data(target, tables, scans));
    let schema_doc = quote! {
        /// Compares a live database with this schema.
        ///
        /// # Errors
        ///
        /// Of the kind `SchemaMismatch`, with a line for each difference; or if the database cannot be read.
    };
    let data_doc = quote! {
        /// Reads every row, and checks that each value is one of its column's Rust type, in the declared form.
        ///
        /// # Errors
        ///
        /// Of the kind `SchemaMismatch`, with a line for each column that has others; or if the database cannot be read.
    };
    let verify = (target.dialect.verifier)(runtime, &schema_doc, "verify", &quote!(__TABLES));
    let verify_data = (target.dialect.verifier)(runtime, &data_doc, "verify_data", &quote!(__DATA, __READERS));
    quote! {
        const __TABLES: &::core::primitive::str = #described;
        const __DATA: &::core::primitive::str = #data;
        const __READERS: &[#runtime::__private::Reader] = &[#(#readers),*];
        #verify #verify_data
    }
}

/// For each table its query and its columns, in words as below, and the readers that those name by position.
fn describe_data(target: Target, tables: &[Mapped], scans: &[Option<String>]) -> (String, Vec<TokenStream>) {
    let (runtime, mut text, mut readers) = (target.runtime, String::new(), Vec::<(String, TokenStream)>::new());
    let mut write = |words: &[&str]| text.extend(words.iter().flat_map(|word| [word, "\0"]));
    write(&[&scans.iter().flatten().count().to_string()]);
    for (Mapped { table, user_types, .. }, scan) in tables.iter().zip(scans) {
        let Some(scan) = scan else { continue };
        let columns: Vec<_> = table.fields().filter(|(_, column)| column.base().is_some()).collect();
        write(&[&table.name, scan, &columns.len().to_string()]);
        for (at, column) in columns {
            let single = column.element.as_deref().unwrap_or(column);
            let (held, user_type) = (single.held().unwrap_or(Base::Unknown), user_types.get(&at));
            let key = format!(
                "{held:?} {}",
                user_type.map_or(single.base().map_or("", Base::rust_name).to_owned(), ToString::to_string)
            );
            let reader = readers.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
                let ty = user_type.cloned().unwrap_or_else(|| target.base(single.base().unwrap_or(&held)));
                let storage = target.storage(&held);
                readers.push((key, quote!(#runtime::__private::Reader::of::<#ty>(#storage))));
                readers.len() - 1
            });
            let elements = column.element.as_ref().map_or(String::new(), |element| element.optional.to_string());
            write(&[&table.line(at), &column.optional.to_string(), &elements, &reader.to_string()]);
        }
    }
    (text, readers.into_iter().map(|(_, reader)| reader).collect())
}

/// The tables as the runtime's `verify` module reads them: words that each end in NUL, with a count before each list.
fn describe(target: Target, tables: &[Mapped], enums: &[MappedEnum]) -> String {
    let mut text = String::new();
    let mut write = |words: &[&str]| text.extend(words.iter().flat_map(|word| [word, "\0"]));
    let tables: Vec<_> = tables.iter().map(|it| &it.table).filter(|table| !table.columns.is_empty()).collect();
    write(&[&tables.len().to_string()]);
    for table in tables {
        let is_hidden_rowid = |column: &Column| column.field.is_empty() && column.base().is_some();
        let columns: Vec<_> = table.columns.iter().filter(|column| !is_hidden_rowid(column)).collect();
        let (namespace, is_view) = (table.namespace.as_deref().unwrap_or_default(), table.kind == TableKind::View);
        write(&[namespace, &table.sql_name, &is_view.to_string(), &columns.len().to_string()]);
        for column in columns {
            let ignores_collation = target.dialect.collates_any_column && column.base() != Some(&Base::Text);
            let collation = column.collation.as_deref().unwrap_or(if ignores_collation { "unknown" } else { "" });
            write(&[&column.sql_name, &column.declared, &column.nullable.to_string(), collation]);
            let single = column.element.as_deref().unwrap_or(column);
            let own =
                enums.iter().find(|it| it.declared == single.declared && matches!(single.base(), Some(Base::Enum(_))));
            let labels: Vec<&str> = own.iter().flat_map(|it| &it.variants).map(|(label, _)| &**label).collect();
            write(&[&labels.len().to_string()]);
            write(&labels);
        }
        let keys = table.keys.iter().filter(|key| key.holds_in_queries || !table.has_unsure_keys);
        let keys = keys.map(|key| key.columns.iter().map(|(at, _)| &table.columns[*at]).collect::<Vec<_>>());
        let keys: Vec<_> = keys.filter(|key| !key.iter().any(|column| is_hidden_rowid(column))).collect();
        write(&[&keys.len().to_string()]);
        for key in keys {
            write(&[&key.len().to_string()]);
            write(&key.iter().map(|column| &*column.sql_name).collect::<Vec<_>>());
        }
        write(&[&table.keys.iter().any(|key| key.holds_in_queries).to_string(), &table.has_unsure_keys.to_string()]);
        let unsure: Vec<&str> = table.unsure_columns.iter().map(|at| &*table.columns[*at].sql_name).collect();
        write(&[&unsure.len().to_string()]);
        write(&unsure);
    }
    text
}
