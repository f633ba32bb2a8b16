//! `#[derive(QueryRecord)]`

use super::call::Call;
use super::carrier::{Named, refers};
use super::functions::want;
use crate::error::{Result, fail};
use crate::front::resolve::{Library, Uses, with_lifetimes};
use crate::ir::types::{Route, RustType};
use crate::notation::{name_of, type_expr};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::{Attribute, Data, DeriveInput, Fields, GenericArgument, PathArguments, Type};

/// Goes through the runtime, like every macro that may have to ask for other definitions.
pub fn derive_record(input: TokenStream) -> TokenStream {
    let forward = |item: DeriveInput| {
        let mut runtime = quote!(::nrc_runtime);
        for attribute in ours(&item.attrs) {
            attribute.parse_nested_meta(|meta| {
                if !meta.path.is_ident("crate") {
                    return Err(meta.error("expected `crate = path`"));
                }
                meta.value()?.parse().map(|path: syn::Path| runtime = path.into_token_stream())
            })?;
        }
        Ok(quote!(#runtime::__nrc_record! { #input }))
    };
    syn::parse2(input.clone()).and_then(forward).unwrap_or_else(syn::Error::into_compile_error)
}

pub(super) fn expand(call: &Call) -> TokenStream {
    let Ok(item) = syn::parse2::<DeriveInput>(call.input()) else { return TokenStream::new() };
    let is_public = matches!(item.vis, syn::Visibility::Public(_));
    let named = Named { visibility: item.vis.to_token_stream(), is_public, ..Named::public(item.ident.clone()) };
    // An empty bundle silences the queries that use it.
    let broken = || named.carrier(call.identity(), "", &[]);
    match call.broken_name() {
        Some(_) => broken(),
        None => define(call, &item, &named)
            .unwrap_or_else(|error| [error.into_compile_error(), broken()].into_iter().collect()),
    }
}

fn define(call: &Call, item: &DeriveInput, named: &Named) -> Result<TokenStream> {
    let Data::Struct(syn::DataStruct { fields: Fields::Named(fields), .. }) = &item.data else {
        return fail(
            item.ident.span(),
            "`QueryRecord` is derived for a struct with named fields; for one column, derive `ColumnType`",
        );
    };
    let lifetimes = item.generics.lifetimes().count();
    if lifetimes < item.generics.params.len() {
        return fail(
            item.ident.span(),
            "a query must know the type of each field, so a `QueryRecord` can be generic only in lifetimes",
        );
    }
    let own = with_lifetimes(&item.ident.to_token_stream(), lifetimes);
    let (mut source, mut wanted) = (TokenStream::new(), Vec::new());
    for field in &fields.named {
        let (name, ty) = (&field.ident, as_item_type(as_text(&field.ty), &own));
        let paths = Uses::of_type(&type_expr.parse2(ty.clone())?).types;
        for path in paths.into_iter().filter(|_| ours(&field.attrs).next().is_some()) {
            if path.last.text == name_of(&item.ident).text {
                return fail(path.last.span, "a record cannot hold itself");
            }
            if !call.has_asked(&path) {
                want(&mut wanted, &path);
            }
        }
        for attribute in ours(&field.attrs) {
            attribute.parse_nested_meta(|meta| {
                if meta.path.is_ident("record") { Ok(()) } else { Err(meta.error("expected `record`")) }
            })?;
        }
        source.extend(quote!(#name: #ty,));
    }
    if !wanted.is_empty() {
        return Ok(call.ask(&wanted));
    }
    let (mut library, id) = (Library::of(&call.answers)?, call.identity());
    let rust = RustType { name: name_of(&item.ident).text, route: Route::Written(own.clone()).into() };
    let position = library.define_record(rust, &quote!({ #source }), id)?;
    let bundle = library.bundle(position, lifetimes);
    let references =
        bundle.referred.iter().enumerate().map(|(number, route)| refers(&call.runtime, &own, number, route));
    Ok([named.carrier(id, &bundle.text, &call.directories)].into_iter().chain(references).collect())
}

fn ours(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("nrc"))
}

/// With `str` and slices in place of the smart pointers to them.
fn as_text(ty: &Type) -> TokenStream {
    let Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return ty.to_token_stream() };
    let Some((name, PathArguments::AngleBracketed(arguments))) =
        path.segments.last().map(|it| (&it.ident, &it.arguments))
    else {
        return ty.to_token_stream();
    };
    let Some(GenericArgument::Type(inner)) = arguments.args.last() else { return ty.to_token_stream() };
    let is_unsized = matches!(inner, Type::Slice(_)) || matches!(inner, Type::Path(it) if it.path.is_ident("str"));
    match &*name.to_string() {
        "Cow" | "Box" | "Rc" | "Arc" if is_unsized => inner.to_token_stream(),
        "Option" | "Vec" => {
            let inner = as_text(inner);
            quote!(#name<#inner>)
        }
        _ => ty.to_token_stream(),
    }
}

/// As it is written outside its struct: without `Self`, and with `'static` for each lifetime.
fn as_item_type(ty: TokenStream, own: &TokenStream) -> TokenStream {
    let mut is_lifetime = false;
    let restate = |token: TokenTree| {
        let follows_tick =
            std::mem::replace(&mut is_lifetime, matches!(&token, TokenTree::Punct(it) if it.as_char() == '\''));
        match token {
            TokenTree::Ident(name) if follows_tick => Ident::new("static", name.span()).into_token_stream(),
            TokenTree::Ident(name) if name == "Self" => own.clone(),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), as_item_type(group.stream(), own)).into_token_stream()
            }
            other => other.into(),
        }
    };
    ty.into_iter().flat_map(restate).collect()
}
