//! The inside of a schema's module: a struct and a decoder for each table, and `verify`.

use super::{Target, decode, local, near, number, relocated, word};
use crate::ir::declaration::Declaration;
use crate::ir::declaration::Mapped;
use crate::ir::syntax::TypeExpr;
use crate::ir::tables::{Column, ColumnType, Table, TableKind};
use crate::ir::types::Base;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

pub fn rows(runtime: &TokenStream, declaration: &Declaration, tables: &[Mapped]) -> TokenStream {
    let target = Target::new(runtime, declaration.engine);
    let mut seen = vec!["Debug".to_owned(), "Clone".to_owned(), "PartialEq".to_owned()];
    let derives: Vec<_> = (declaration.derives.iter())
        .filter(|path| {
            let name = path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
            let is_new = !seen.contains(&name);
            // Two crates may each have a derive of one name, such as `Serialize`.
            seen.extend(path.get_ident().map(ToString::to_string));
            is_new
        })
        .collect();
    let derive = (!derives.is_empty()).then(|| quote!(#[derive(#(#derives),*)]));
    let mut items = quote!(
        #[allow(unused_imports)]
        use super::*;
    );
    items.extend(tables.iter().map(|table| row_struct(target, declaration, table, derive.as_ref())));
    items.extend(verify(target, tables));
    items
}

fn row_struct(target: Target, declaration: &Declaration, mapped: &Mapped, derive: Option<&TokenStream>) -> TokenStream {
    let (runtime, table, name) = (target.runtime, &mapped.table, word(&mapped.table.name));
    let (mut declared, mut reads, mut fields, mut user_types, mut checks) = (vec![], vec![], vec![], vec![], vec![]);
    let mut names = table.name.to_string();
    for (position, column) in table.fields() {
        let Some(base) = column.base() else { continue };
        let (field, user_type) = (word(&column.field), mapped.user_types.get(&position));
        let ty = target.optional(user_type.cloned().unwrap_or_else(|| target.base(base)), column.optional);
        let doc = format!("The column {:?}.", column.sql_name);
        declared.push(quote!(#[doc = #doc] pub #field: #ty));
        let mut read = decode::column(target, base, user_type, column.optional);
        if let (Some(ty), ColumnType::User(type_name, base)) = (user_type, &column.ty) {
            let position = number(position);
            checks.push(quote!(impl #runtime::__private::Refers<#position> for #name { type Type = #ty; }));
            let span = override_span(declaration, table, column, type_name);
            let why = format!(
                "`{}.{}` has the SQL type `{}`, which cannot hold what `{type_name}` stores",
                table.name, column.field, column.declared
            );
            let storage = target.storage(base);
            let fits = relocated(
                quote!(#runtime::__private::can_hold(<#ty as #runtime::__private::Stored>::COLUMNS, #storage)),
                span,
            );
            checks.push(quote_spanned!(span=> const _: () = ::core::assert!(#fits, "{}", #why);));
            read = relocated(read, span);
            user_types.push(ty);
        }
        reads.push(read);
        names.extend([" ", &column.field]);
        fields.push(field);
    }
    let doc = format!("A row of {:?}.", table.sql_name);
    let row = local("row");
    quote! {
        #[doc = #doc] #derive pub struct #name { #(#declared),* }
        #runtime::__nrc_traits!(#name< > [#(#user_types,)*] #names #(#fields)*);
        impl #runtime::__private::TableRow for #name {
            #[inline]
            fn decode(#row: &mut #runtime::__private::Row<'_>) -> #runtime::__private::Option<Self> {
                #runtime::__private::Some(Self { #(#fields: #reads),* })
            }
        }
        #(#checks)*
    }
}

/// Where an override gave the column the type of this name.
fn override_span(declaration: &Declaration, table: &Table, column: &Column, name: &str) -> Span {
    let written = declaration.overrides.iter().filter_map(|line| {
        let ty = line.ty.as_ref()?;
        let (TypeExpr::Path(path) | TypeExpr::Generic(path)) =
            (if let TypeExpr::Option(inner) = ty { inner } else { ty })
        else {
            return None;
        };
        let selected = &line.column.as_ref()?.name.text;
        (*path.last.text == *name)
            .then_some((*selected == column.field && line.table.name.text == table.name, path.last.span))
    });
    near(written.max_by_key(|(is_exact, _)| *is_exact).map_or(Span::call_site(), |(_, span)| span))
}

fn verify(target: Target, tables: &[Mapped]) -> TokenStream {
    let doc = quote! {
        /// Compares a live database with this schema.
        ///
        /// # Errors
        ///
        /// Of the kind `SchemaMismatch`, with a line for each difference; or if the database cannot be read.
    };
    (target.dialect.verify)(target.runtime, &doc, &describe(target, tables))
}

/// The tables as the runtime's `verify` module reads them: words that each end in NUL, with a count before each list.
fn describe(target: Target, tables: &[Mapped]) -> String {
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
        }
        let keys =
            table.keys.iter().map(|key| key.columns.iter().map(|(at, _)| &table.columns[*at]).collect::<Vec<_>>());
        let keys: Vec<_> = keys.filter(|key| !key.iter().any(|column| is_hidden_rowid(column))).collect();
        write(&[&keys.len().to_string()]);
        for key in keys {
            write(&[&key.len().to_string()]);
            write(&key.iter().map(|column| &*column.sql_name).collect::<Vec<_>>());
        }
        write(&[&table.keys.iter().any(|key| key.holds_in_queries).to_string()]);
    }
    text
}
