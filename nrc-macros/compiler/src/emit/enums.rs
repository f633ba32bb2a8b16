//! The Rust enum for one of PostgreSQL's.

use super::rows::attributes;
use super::{local, near, word};
use crate::ir::declaration::MappedEnum;
use crate::ir::names::ident;
use proc_macro2::TokenStream;
use quote::quote;

const DERIVED: [&str; 8] = ["Clone", "Copy", "Debug", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

/// It has the derives of the row structs too, which would need them of it.
pub(super) fn definition(runtime: &TokenStream, defined: &MappedEnum, derives: &[TokenStream]) -> TokenStream {
    let (name, text) = (ident(&defined.name.text, near(defined.name.span)), &*defined.name.text);
    let (attributes, derived) = attributes(&DERIVED, derives, &defined.attributes);
    let default = derived.iter().any(|name| name == "Default").then(|| quote!(#[default]));
    let (labels, variants): (Vec<&str>, Vec<_>) =
        defined.variants.iter().map(|(label, name)| (&**label, word(name))).unzip();
    let docs = labels.iter().map(|label| format!("The label {label:?}."));
    let (doc, standard) = (format!("The enum {}, in the database's order.", defined.declared), DERIVED.map(word));
    let [storage, into, cell] = ["storage", "into", "cell"].map(local);
    let private = quote!(#runtime::__private);
    quote! {
        #[doc = #doc] #[derive(#(::core::prelude::v1::#standard),*)] #attributes #[allow(non_camel_case_types)]
        pub enum #name { #default #(#[doc = #docs] #variants),* }
        impl #runtime::StoredInOrder for #name {}
        impl #private::Stored for #name {
            const COLUMNS: &'static [#private::Storage] = &[#private::Storage::Label];
            fn encode(&self, #storage: #private::Storage, #into: &mut #private::Parameters) -> ::core::result::Result<(), #private::Cause> {
                #private::put_label(match self { #(Self::#variants => #labels),* }, #storage, #into)
            }
            fn decode(#cell: #private::Cell<'_>, _: #private::Storage) -> ::core::result::Result<Self, #private::Unfit> {
                #private::read_label(#cell, #text, &[#((#labels, Self::#variants)),*])
            }
        }
    }
}
