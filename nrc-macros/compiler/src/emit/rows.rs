//! The types inside a schema's module: a struct and a decoder for each table, and the enums.

use super::{Target, decode, enums, local, near, number, relocated, word};
use crate::ir::declaration::{Attributes, Declaration, Mapped, MappedEnum};
use crate::ir::native::Temporal;
use crate::ir::tables::{Column, ColumnType, Reading, Table};
use crate::ir::types::Base;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use std::collections::HashMap;

pub fn rows(runtime: &TokenStream, declaration: &Declaration, tables: &[Mapped], enums: &[MappedEnum]) -> TokenStream {
    let target = Target::new(runtime, declaration.engine);
    let mut items = quote!(
        #[allow(unused_imports)]
        use super::*;
    );
    items.extend(tables.iter().map(|table| row_struct(target, table, &declaration.derives)));
    items.extend(link_targets(runtime, tables));
    items.extend(enums.iter().map(|defined| enums::definition(runtime, defined, &declaration.derives)));
    items
}

/// Lets generated code reach the struct of a referenced table, which the user need not import.
fn link_targets(runtime: &TokenStream, tables: &[Mapped]) -> TokenStream {
    let names: HashMap<u64, &str> = tables.iter().map(|it| (it.table.id, &*it.table.name)).collect();
    let mut items = TokenStream::new();
    for Mapped { table, .. } in tables {
        for (at, link) in table.links.iter().enumerate() {
            let (name, slot, target) = (word(&table.name), number(table.link_slot(at)), word(names[&link.target]));
            items.extend(quote!(impl #runtime::__private::Refers<#slot> for #name { type Type = #target; }));
        }
    }
    items
}

/// A type's attributes: one `derive` of all but the traits that it has anyway, then the rest, which may need that. Also
/// the names of those derives.
pub(super) fn attributes(given: &[&str], shared: &[TokenStream], own: &Attributes) -> (TokenStream, Vec<String>) {
    let (mut derives, others) = ([shared, &own.derives].concat(), &own.others);
    let last = |path: &TokenStream| path.clone().into_iter().last().map(|name| name.to_string()).unwrap_or_default();
    let mut seen: Vec<String> = given.iter().map(ToString::to_string).collect();
    derives.retain(|path| {
        // Two crates may each have a derive of one name, such as `Serialize`.
        let whole = path.to_string();
        let is_new = !seen.contains(&last(path)) && !seen.contains(&whole);
        seen.push(whole);
        is_new
    });
    let derive = (!derives.is_empty()).then(|| quote!(#[derive(#(#derives),*)]));
    (quote!(#derive #others), derives.iter().map(last).collect())
}

fn row_struct(target: Target, mapped: &Mapped, derives: &[TokenStream]) -> TokenStream {
    let (runtime, table, name) = (target.runtime, &mapped.table, word(&mapped.table.name));
    let (mut declared, mut reads, mut fields, mut user_types, mut checks) = (vec![], vec![], vec![], vec![], vec![]);
    let mut names = table.name.to_string();
    for (position, column) in table.fields() {
        let single = column.element.as_deref().unwrap_or(column);
        let Some(base) = single.base() else { continue };
        let (field, user_type) = (word(&column.field), mapped.user_types.get(&position));
        let value = user_type.cloned().unwrap_or_else(|| target.base(base));
        let (ty, mut read) = match &column.element {
            Some(element) => {
                let read =
                    decode::array(target, &value, base, element.optional, column.optional, &table.line(position));
                let element = target.optional(value, element.optional);
                (quote!(#runtime::__private::Vec<#element>), read)
            }
            None => (value, decode::column(target, base, user_type, column.optional)),
        };
        let (ty, doc) = (target.optional(ty, column.optional), format!("The column {:?}.", column.sql_name));
        let attributes = mapped.field_attributes.get(&position);
        declared.push(quote!(#[doc = #doc] #attributes pub #field: #ty));
        if let Some(ty) = user_type {
            let (span, position) =
                (near(mapped.type_spans.get(&position).copied().unwrap_or(Span::call_site())), number(position));
            checks.push(quote!(impl #runtime::__private::Refers<#position> for #name { type Type = #ty; }));
            checks.push(holds_its_type(target, table, single, ty, span));
            read = relocated(read, span);
            user_types.push(ty);
        }
        reads.push(read);
        names.extend([" ", &column.field]);
        fields.push(field);
    }
    let doc = format!("A row of {:?}.", table.sql_name);
    let (row, (attributes, _)) =
        (local("row"), attributes(&["Debug", "Clone", "PartialEq"], derives, &mapped.attributes));
    quote! {
        #[doc = #doc] #attributes pub struct #name { #(#declared),* }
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

/// An item that compiles only if the column can hold the user's type.
fn holds_its_type(target: Target, table: &Table, column: &Column, ty: &TokenStream, span: Span) -> TokenStream {
    let ColumnType::User(name, base) = &column.ty else { return TokenStream::new() };
    let (runtime, subject) = (target.runtime, format!("{}.{}", table.name, column.field));
    let held = column.converted_from.map_or(base.clone(), Base::Other);
    let why = match held.form().filter(|form| form.is_declared()) {
        Some(form) => format!("`{subject}` is `stored {}`, which is no form of what `{name}` stores", form.sql_type()),
        None => {
            let is_count = base.is_number() && Temporal::named(name) == Some(Temporal::DateTime);
            let advice = if is_count {
                "; for a count since 1970, add `stored unix_seconds` or `stored unix_millis`"
            } else {
                ""
            };
            format!(
                "`{subject}` has the SQL type `{}`, which cannot hold what `{name}` stores{advice}",
                column.declared
            )
        }
    };
    // Its affinity leaves both text and integers as they are.
    let takes_integers = column.reading == Reading::NumericAffinity && held == Base::Text;
    let storages = [held].into_iter().chain(takes_integers.then_some(Base::I64)).map(|base| target.storage(&base));
    let fits = quote!(#(#runtime::__private::can_hold(<#ty as #runtime::__private::Stored>::COLUMNS, #storages))||*);
    let fits = relocated(fits, span);
    quote_spanned!(span=> const _: () = ::core::assert!(#fits, "{}", #why);)
}
