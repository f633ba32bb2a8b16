//! The macro that stands beside a table or function under the same name, and hands over its bundle.

use crate::emit;
use crate::ir::types::Route;
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

/// A table or function, as Rust sees it.
pub(super) struct Named {
    pub ident: Ident,
    pub visibility: TokenStream,
    pub is_public: bool,
    /// The `cfg` attributes that every one of its items needs.
    pub conditions: TokenStream,
}

impl Named {
    pub fn public(ident: Ident) -> Named {
        Named { ident, visibility: quote!(pub), is_public: true, conditions: TokenStream::new() }
    }

    /// `id` is unique in the crate, whose root holds every exported macro.
    pub fn carrier(&self, id: u64, bundle: &str, directories: &[TokenTree]) -> TokenStream {
        let Named { ident, visibility, conditions, .. } = self;
        let unique = format_ident!("__nrc_{id:x}", span = Span::call_site());
        let export = self.is_public.then(|| quote!(#[doc(hidden)] #[macro_export] #[allow(non_local_definitions)]));
        let (bundle, directories) =
            (Literal::string(bundle), (!directories.is_empty()).then(|| quote!([#(#directories)*])));
        quote! {
            #conditions #export
            macro_rules! #unique { ({$($next:tt)*} $($rest:tt)*) => { $($next)*! { $($rest)* #bundle #directories } } }
            #conditions #[doc(hidden)] #[allow(unused_imports)]
            #visibility use #unique as #ident;
        }
    }
}

/// Stands in for definitions that are wrong. Each name becomes an alias of `cause`, a type that has an error already
/// and about which rustc says no more, and a carrier with an empty bundle, which silences the queries that use it.
pub(super) fn stubs(names: &[Named], cause: &TokenStream, identity: u64) -> TokenStream {
    let broken = format_ident!("__NrcBroken{identity:x}");
    let stub = |(name, offset): (&Named, u64)| {
        let Named { ident, visibility, .. } = name;
        let carrier = name.carrier(identity.wrapping_add(offset), "", &[]);
        quote!(#[allow(warnings, missing_docs)] #visibility type #ident = #broken; #carrier)
    };
    let stubs = names.iter().zip(0..).map(stub);
    quote!(#[allow(warnings)] type #broken = #cause; #(#stubs)*)
}

/// Reports the first of the errors. `compile_error!` as a type would stand for `()`, so it goes inside a projection.
pub(super) fn erroneous_type(runtime: &TokenStream, error: syn::Error) -> TokenStream {
    let error = error.into_iter().next().map(syn::Error::into_compile_error);
    quote!(<[(); #error] as #runtime::__private::Is>::Type)
}

/// Lets generated code reach a type through `owner`. Stated as a bound, the type may be more private than its owner.
pub(super) fn refers(runtime: &TokenStream, owner: &TokenStream, number: usize, route: &Route) -> TokenStream {
    let bound = match route {
        Route::Referred(source, number) => {
            let (source, number) = (emit::route(runtime, source), Literal::usize_unsuffixed(*number));
            quote!(#source: #runtime::__private::Refers<#number, Type = __T>)
        }
        _ => {
            let ty = emit::route(runtime, route);
            quote!(#ty: #runtime::__private::Is<Type = __T>)
        }
    };
    let number = Literal::usize_unsuffixed(number);
    quote! {
        #[doc(hidden)] #[allow(private_bounds, deprecated)]
        impl<__T> #runtime::__private::Refers<#number> for #owner where #bound { type Type = __T; }
    }
}
