//! The variants of the user's enums: as values, as positions, and as claims for rustc.

use super::{local, near, number, relocated, route, word};
use crate::ir::names::ident;
use crate::ir::syntax::{Host, Name};
use crate::ir::types::{Route, RustType};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::rc::Rc;

/// A path under which the type has its variants, and the statements that must come first. `decode` says why an alias needs
/// those.
fn named(runtime: &TokenStream, ty: &Route) -> (TokenStream, TokenStream) {
    let (path, alias) = (route(runtime, ty), word("__Enum"));
    match ty {
        Route::Written(_) => (path, TokenStream::new()),
        _ => (
            quote!(#alias),
            quote!(type #alias = <#path as #runtime::__private::Is>::Type; let _ = ::core::mem::size_of::<#alias>();),
        ),
    }
}

pub(super) fn constant(runtime: &TokenStream, (ty, name): &(RustType, Name)) -> Host {
    let ((path, first), variant) = (named(runtime, &ty.route), ident(&name.text, near(name.span)));
    let tokens = if first.is_empty() { quote!(#path::#variant) } else { quote!({ #first #path::#variant }) };
    Host { tokens, ty: None, span: name.span }
}

/// An `i64` for the value that `reference` refers to.
pub(super) fn position(
    runtime: &TokenStream,
    reference: &TokenStream,
    ty: &Route,
    names: &[Rc<str>],
    span: Span,
) -> TokenStream {
    let ((path, first), value) = (named(runtime, ty), local("value"));
    let (variants, positions) = (names.iter().map(|name| ident(name, span)), (0..names.len()).map(number));
    quote!({
        #first
        let #value: &#path = #reference;
        #[allow(unreachable_patterns)]
        let #value: i64 = match *#value { #(#path::#variants => #positions,)* _ => -1 };
        #value
    })
}

/// The variant at the position that `read` gives. `otherwise` stands for any other.
pub(super) fn at_position(
    runtime: &TokenStream,
    read: &TokenStream,
    ty: &Route,
    names: &[Rc<str>],
    otherwise: &TokenStream,
) -> TokenStream {
    let ((path, first), variants, positions) =
        (named(runtime, ty), names.iter().map(|name| word(name)), (0..names.len()).map(number));
    quote!({ #first match #read { #(#positions => #path::#variants,)* _ => #otherwise } })
}

/// A statement that compiles only if the enum has these variants, and no others if it `is_whole`.
pub(super) fn claim(runtime: &TokenStream, ty: &Route, names: &[Rc<str>], is_whole: bool, span: Span) -> TokenStream {
    let ((path, first), value, variants) = (named(runtime, ty), local("value"), names.iter().map(|name| word(name)));
    let check = match is_whole {
        true => quote!(let _ = |#value: &#path| match *#value { #(#path::#variants)|* => () };),
        // An associated constant may be another name of a variant.
        false if names.len() > 1 && names.iter().any(|name| !name.contains(char::is_lowercase)) => {
            let own = |(at, name): (usize, &Rc<str>)| {
                let (name, earlier) = (word(name), names[..at].iter().map(|it| word(it)));
                quote!(#(&& !::core::matches!(#path::#name, #path::#earlier))*)
            };
            let are_distinct = names.iter().enumerate().map(own);
            quote!(const { ::core::assert!(true #(#are_distinct)*, "two of these names are one variant; write the variant's own") };)
        }
        false => quote!(#(let _ = #path::#variants;)*),
    };
    relocated(quote!({ #first #check }), span)
}
