//! Builds a result's Rust value from the runtime's `Row`, in the layout that `compiled` states.

use super::field_spans::FieldSpans;
use super::variants;
use super::{Target, local, near, number, route, word};
use crate::ir::names::ident;
use crate::ir::syntax::Program;
use crate::ir::types::{Base, Label, Route, Struct, Type};
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use std::cell::LazyCell;

pub(super) struct Decoder {
    /// An expression that coerces to a function from a row to an `Option`.
    pub function: TokenStream,
    /// The runtime's `Plan::fields`.
    pub fields: String,
}

/// `element` is the type of each row, if there are any. Where it `is_whole_option`, a `None` counts as no row.
pub(super) fn decoder(target: Target, program: &Program, element: Option<&Type>, is_whole_option: bool) -> Decoder {
    let runtime = target.runtime;
    let Some(element) = element else {
        return Decoder { function: quote!(|_| #runtime::__private::Some(())), fields: String::new() };
    };
    let spans = &LazyCell::new(|| FieldSpans::of(program));
    let mut writer = Writer {
        target,
        spans: &|name, field| spans.get(name, field),
        items: TokenStream::new(),
        records: vec![],
        aliases: 0,
    };
    let function = if is_whole_option {
        let (row, value) = (local("row"), writer.value(element, false));
        quote!(|#row| #value)
    } else {
        writer.function(element, false)
    };
    let mut parts = vec![vec![]];
    paths(element, "", 0, &mut parts);
    let fields = parts.iter().map(|columns| columns.join(",")).collect::<Vec<_>>().join(";");
    let items = writer.items;
    Decoder { function: if items.is_empty() { function } else { quote!({ #items #function }) }, fields }
}

/// Reads a type that takes one column.
pub(super) fn column(target: Target, base: &Base, user_type: Option<&TokenStream>, is_optional: bool) -> TokenStream {
    let (row, prefix) = (local("row"), if is_optional { "optional_" } else { "" });
    if let Some(ty) = user_type {
        let (method, storage) = (word(&format!("{prefix}user")), target.storage(base));
        let check = (!is_optional).then(|| quote!(?));
        return quote!(#row.#method::<#ty>(#storage) #check);
    }
    let name = match base {
        Base::Bool | Base::Int(_) | Base::F32 | Base::F64 => base.rust_name(),
        Base::Decimal => "decimal",
        Base::Bytes => "bytes",
        _ => "text",
    };
    let method = word(&format!("{prefix}{name}"));
    quote!(#row.#method())
}

/// Reads an array whose elements have this type and base, or are `Option`s of it. `line` is its column's in `schema!`.
pub(super) fn array(
    target: Target,
    ty: &TokenStream,
    base: &Base,
    has_options: bool,
    is_optional: bool,
    line: &str,
) -> TokenStream {
    let (row, element, storage) = (local("row"), target.optional(ty.clone(), has_options), target.storage(base));
    let check = (!is_optional).then(|| quote!(?));
    quote!(#row.array::<#ty, #element>(#storage, #is_optional, #line) #check)
}

struct Writer<'a> {
    target: Target<'a>,
    /// Where the query gives a field of a user's struct.
    spans: &'a dyn Fn(&str, &str) -> proc_macro2::Span,
    /// The structs and aliases that the function needs.
    items: TokenStream,
    /// The sorted fields of each struct.
    records: Vec<Vec<Label>>,
    aliases: usize,
}

impl Writer<'_> {
    /// `is_inferred` says that a user's struct fixes the type, which matters where there are no values to go by.
    fn function(&mut self, ty: &Type, is_inferred: bool) -> TokenStream {
        let runtime = self.target.runtime;
        if let Some(table) = self.whole_row(ty) {
            return quote!(<#table as #runtime::__private::TableRow>::decode);
        }
        let value = self.value(ty, is_inferred);
        let row = local(if reads_row(ty) { "row" } else { "unused" });
        quote!(|#row| #runtime::__private::Some(#value))
    }

    fn value(&mut self, ty: &Type, is_inferred: bool) -> TokenStream {
        let (runtime, row) = (self.target.runtime, local("row"));
        let (content, is_optional) = if let Type::Option(content) = ty { (&**content, true) } else { (ty, false) };
        match content {
            Type::Base(base) => column(self.target, base, None, is_optional),
            _ if let Some((element, line)) = content.as_array() => {
                let (single, has_options) =
                    if let Type::Option(single) = element { (&**single, true) } else { (element, false) };
                let base = single.base().unwrap_or(&Base::Unknown);
                let ty =
                    if let Type::User(rust, _) = single { route(runtime, &rust.route) } else { self.target.base(base) };
                array(self.target, &ty, base, has_options, is_optional, line)
            }
            Type::User(rust, base) if let Route::Variants { of, names, .. } = &*rust.route => {
                let (read, position) = (column(self.target, base, None, is_optional), local("position"));
                let variant =
                    |read: &TokenStream| variants::at_position(runtime, read, of, names, &quote!(#row.void()?));
                if !is_optional {
                    return variant(&read);
                }
                let (some, none, variant) =
                    (quote!(#runtime::__private::Some), quote!(#runtime::__private::None), variant(&quote!(#position)));
                quote!(match #read { #some(#position) => #some(#variant), #none => #none })
            }
            Type::User(rust, base) => column(self.target, base, Some(&route(runtime, &rust.route)), is_optional),
            _ if is_optional => {
                let mut parts = vec![vec![]];
                let (collections, value) = (paths(content, "", 0, &mut parts), self.value(content, is_inferred));
                let (columns, collections) = (number(parts[0].len()), number(collections));
                quote! {
                    if #row.is_some(#columns, #collections) { #runtime::__private::Some(#value) } else { #runtime::__private::None }
                }
            }
            Type::Collection(_, element) => {
                let function = self.function(element, is_inferred);
                quote!(#row.list(&#function))
            }
            Type::Record(Some(name), fields) => match self.whole_row(ty) {
                Some(table) => quote!(<#table as #runtime::__private::TableRow>::decode(#row)?),
                None => self.named(name, fields),
            },
            Type::Record(None, fields) if matches!(fields.first(), Some((Label::Name(_), _))) => self.record(fields),
            Type::Record(None, fields) => {
                let values = fields.iter().map(|(_, ty)| self.value(ty, is_inferred));
                quote!((#(#values,)*))
            }
            _ if is_inferred => quote!(#row.void()?),
            _ => quote!(#row.void::<()>()?),
        }
    }

    /// The struct of a table, if the record is laid out as that table's own decoder expects.
    fn whole_row(&self, ty: &Type) -> Option<TokenStream> {
        let Type::Record(Some(Struct { rust, table: Some(table) }), fields) = ty else { return None };
        let columns = table.fields().filter(|(_, column)| column.base().is_some());
        let expected = columns.map(|(_, column)| (column.label(), column.optional, true));
        let found = fields.iter().map(|(label, ty)| match ty {
            Type::Option(content) => (label.clone(), true, content.base().is_some()),
            _ => (label.clone(), false, ty.base().is_some()),
        });
        expected.eq(found).then(|| route(self.target.runtime, &rust.route))
    }

    fn named(&mut self, name: &Struct, fields: &[(Label, Type)]) -> TokenStream {
        let mut path = route(self.target.runtime, &name.rust.route);
        let mut preamble = None;
        // A struct literal cannot start with `<`, and its type must be known at once. A `Refers` is only solved at
        // the next call, so one is made first; `Is` then reads the solution.
        if let Route::Referred(..) = *name.rust.route {
            let alias = word(&format!("__Struct{}", self.aliases));
            self.aliases += 1;
            let runtime = self.target.runtime;
            self.items.extend(quote!(type #alias = <#path as #runtime::__private::Is>::Type;));
            preamble = Some(quote!(let _ = ::core::mem::size_of::<#alias>();));
            path = quote!(#alias);
        }
        let fields = fields.iter().map(|(label, ty)| {
            let label = label.to_string();
            let span = near((self.spans)(&name.rust.name, &label));
            let (field, value) = (ident(&label, span), super::relocated(self.value(ty, true), span));
            quote_spanned!(span=> #field: #value)
        });
        let literal = quote!(#path { #(#fields),* });
        preamble.map_or(literal.clone(), |preamble| quote!({ #preamble #literal }))
    }

    fn record(&mut self, fields: &[(Label, Type)]) -> TokenStream {
        let labels: Vec<_> = fields.iter().map(|(label, _)| label.to_string()).collect();
        let names: Vec<_> = labels.iter().map(|label| word(label)).collect();
        let mut shape: Vec<_> = fields.iter().map(|(label, _)| label.clone()).collect();
        shape.sort();
        let known = self.records.iter().position(|other| *other == shape);
        let name = word(&format!("__Record{}", known.unwrap_or(self.records.len())));
        if known.is_none() {
            self.records.push(shape);
            self.items.extend(record_struct(self.target.runtime, &name, &names, &labels));
        }
        let values = fields.iter().map(|(_, ty)| self.value(ty, false));
        quote!(#name { #(#names: #values),* })
    }
}

/// It is generic over its fields, so that it has each trait only where they do.
fn record_struct(runtime: &TokenStream, name: &Ident, fields: &[Ident], labels: &[String]) -> TokenStream {
    let types: Vec<_> = (0..fields.len()).map(|position| word(&format!("T{position}"))).collect();
    let names = format!("Record {}", labels.join(" "));
    let mut items = quote! {
        struct #name<#(#types),*> { #(pub #fields: #types),* }
        #runtime::__nrc_traits!(#name<#(#types)*> [] #names #(#fields)*);
    };
    if cfg!(feature = "serde") {
        let count = number(fields.len());
        items.extend(quote!(#runtime::__nrc_serialize!(#name<#(#types)*> #count #(#fields #labels)*);));
    }
    items
}

fn reads_row(ty: &Type) -> bool {
    !matches!(ty, Type::Record(_, fields) if !fields.iter().any(|(_, ty)| reads_row(ty)))
}

/// Adds the path of each column to its part, and gives the number of collections directly in the type.
fn paths(ty: &Type, path: &str, part: usize, parts: &mut Vec<Vec<String>>) -> usize {
    match ty {
        Type::Base(_) | Type::User(..) | Type::Option(_) => {
            parts[part].push(path.to_owned());
            if ty.inner().base().is_none() { paths(ty.inner(), path, part, parts) } else { 0 }
        }
        Type::Record(_, fields) => {
            let dot = if path.is_empty() { "" } else { "." };
            fields.iter().map(|(label, ty)| paths(ty, &format!("{path}{dot}{label}"), part, parts)).sum()
        }
        Type::Collection(_, element) => {
            parts.push(vec![]);
            paths(element, path, parts.len() - 1, parts);
            1
        }
        Type::Function(..) | Type::Void => 0,
    }
}
