//! `query_fn!`

use super::call::Call;
use super::carrier::{Named, erroneous_type, refers, stubs};
use crate::emit;
use crate::error::Result;
use crate::front::resolve::{Bundle, Library, in_dependency_order};
use crate::front::{check, parse};
use crate::ir::checked::{Failure, Obligation};
use crate::ir::syntax::{Function, Path};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

pub(super) fn expand(call: &Call) -> TokenStream {
    let cause = match call.broken_name() {
        Some(name) => name.clone(),
        None => match define(call) {
            Ok(items) => return items,
            Err(error) => erroneous_type(&call.runtime, error),
        },
    };
    stubs(&apparent_names(call.input()), &cause, call.identity())
}

fn define(call: &Call) -> Result<TokenStream> {
    let items = in_dependency_order(parse::functions(call.input())?)?;
    let mut wanted = Vec::new();
    items
        .iter()
        .flat_map(|item| &item.foreign)
        .filter(|path| !call.has_asked(path))
        .for_each(|path| want(&mut wanted, path));
    if !wanted.is_empty() {
        return Ok(call.ask(&wanted));
    }

    let annotations: Vec<Path> = items.iter().flat_map(|item| &item.uses.types).cloned().collect();
    let mut library = Library::of(&call.answers)?;
    let mut defined = Vec::new();
    let identity = call.identity();
    for (item, offset) in items.into_iter().zip(0..) {
        let (marker, id) = (Marker::of(&item.function), identity.wrapping_add(offset));
        let position = library.define(item, id);
        library.follow_keys(&[], &call.directory_texts);
        match check::function(position, &library.definitions) {
            Ok(obligations) => defined.push((marker, id, position, obligations)),
            // Going on finds the tables of the other functions in the same round.
            Err(Failure::NeedsTable(path)) => {
                call.check_askable(&path, annotations.iter())?;
                want(&mut wanted, &path);
            }
            Err(Failure::Error(error)) if wanted.is_empty() => return Err(error),
            Err(Failure::Error(_)) => break,
        }
    }
    if !wanted.is_empty() {
        return Ok(call.ask(&wanted));
    }
    let items = defined
        .into_iter()
        .map(|(marker, id, position, obligations)| marker.items(call, id, &library.bundle(position, 0), &obligations));
    Ok(items.collect())
}

pub(super) fn want(wanted: &mut Vec<Path>, path: &Path) {
    if wanted.iter().all(|known| known.text != path.text) {
        wanted.push(path.clone());
    }
}

/// An empty enum of the function's name. It holds the doc comments, and leads to the types that the function uses.
struct Marker {
    named: Named,
    attributes: TokenStream,
}

impl Marker {
    fn of(function: &Function) -> Marker {
        let Function { attributes, visibility, ident, .. } = function;
        let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        let named = Named {
            ident: ident.clone(),
            visibility: visibility.to_token_stream(),
            is_public: matches!(visibility, syn::Visibility::Public(_)),
            conditions: quote!(#(#conditions)*),
        };
        Marker { named, attributes: quote!(#(#attributes)*) }
    }

    fn items(&self, call: &Call, id: u64, bundle: &Bundle, obligations: &[Obligation]) -> TokenStream {
        let runtime = &call.runtime;
        let Marker { named: Named { ident, visibility, conditions, .. }, attributes } = self;
        let mut items = quote! {
            #attributes
            #[allow(non_camel_case_types, dead_code, missing_copy_implementations, missing_debug_implementations)]
            #visibility enum #ident {}
        };
        items.extend(self.named.carrier(id, &bundle.text, &call.directories));
        for (number, route) in bundle.referred.iter().enumerate() {
            let reference = refers(runtime, &ident.to_token_stream(), number, route);
            items.extend(quote!(#conditions #reference));
        }
        if !obligations.is_empty() {
            let statements = emit::obligations(runtime, obligations);
            items.extend(quote!(#conditions const _: fn() = || { #statements };));
        }
        items
    }
}

/// The name after each `fn` of a block that may not parse.
fn apparent_names(input: TokenStream) -> Vec<Named> {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let mut names: Vec<Named> = Vec::new();
    for pair in tokens.windows(2) {
        if let [TokenTree::Ident(keyword), name] = pair
            && keyword == "fn"
            && let Ok(ident) = syn::parse2::<proc_macro2::Ident>(name.clone().into())
            && names.iter().all(|known| known.ident != ident)
        {
            names.push(Named::public(ident));
        }
    }
    names
}
