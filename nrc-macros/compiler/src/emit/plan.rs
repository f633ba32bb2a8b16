//! The constant part of a query: its SQL, and how its rows fit together.

use super::decode::Decoder;
use super::{Target, number, word};
use crate::compiled::{Compiled, Effect, Parameter, Part, Switch, Variant};
use crate::types::Engine;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

pub(super) fn joined(statements: &[String]) -> String {
    statements.join(";\n")
}

/// The call that makes the `Query`.
pub(super) fn constructor(
    target: Target,
    shape: &Ident,
    compiled: &Compiled,
    parameters: &TokenStream,
    Decoder { function, fields }: &Decoder,
) -> TokenStream {
    let runtime = target.runtime;
    if let ([Variant { statements, .. }], Engine::Sqlite, Effect::Read) =
        (&compiled.variants[..], target.engine, compiled.effect)
        && let [sql] = &statements[..]
    {
        return quote!(#runtime::__private::flat::<#runtime::marker::#shape, _>(#parameters, &[#sql], #fields, #function));
    }
    let effect = word(match compiled.effect {
        Effect::Read => "Read",
        Effect::WriteOne if shape == "Count" => "WriteOne",
        Effect::WriteOne | Effect::WriteMany => "WriteMany",
    });
    let types = compiled.parameters.iter().filter(|_| target.engine == Engine::Postgres);
    let types: Vec<_> = types.map(|parameter| parameter_type(target, parameter)).collect();
    let plans = compiled.variants.iter().map(|Variant { statements, parts }| {
        let sql = joined(statements);
        let parts = parts.iter().filter(|part| parts.len() > 1 || !part.rounded.is_empty()).map(|it| part(runtime, it));
        quote!(#runtime::__private::Plan {
            sql: #sql,
            statements: &[#(#statements),*],
            parts: &[#(#parts),*],
            fields: #fields,
            parameters: &[#(#types),*],
            effect: #runtime::__private::Effect::#effect,
        })
    });
    let switches = compiled.switches.iter().map(|switch| {
        let (test, position) = match *switch {
            Switch::IsTrue(position) => (word("IsTrue"), number(position)),
            Switch::IsSome(position) => (word("IsSome"), number(position)),
            Switch::HasRows(position) => (word("HasRows"), number(position)),
        };
        quote!(#runtime::__private::Switch::#test(#position))
    });
    let engine = word(if target.engine == Engine::Sqlite { "Sqlite" } else { "Postgres" });
    quote! {
        #runtime::__private::query::<#runtime::marker::#shape, #runtime::marker::#engine, _>(
            #parameters, &[#(#switches),*], &[#(#plans),*], #function
        )
    }
}

fn parameter_type(target: Target, parameter: &Parameter) -> TokenStream {
    let runtime = target.runtime;
    match parameter {
        Parameter::Scalar(base) => {
            let storage = target.storage(base);
            quote!(#runtime::__private::ParameterType::Scalar(#storage))
        }
        Parameter::Rows(columns) => {
            let columns = columns.iter().map(|base| target.storage(base));
            quote!(#runtime::__private::ParameterType::Rows(&[#(#columns),*]))
        }
    }
}

fn part(runtime: &TokenStream, Part { width, rounded, key, children }: &Part) -> TokenStream {
    let columns = |positions: &Vec<usize>| {
        let positions = positions.iter().copied().map(Literal::usize_unsuffixed);
        quote!(&[#(#positions),*])
    };
    let (width, key, children) = (number(*width), columns(key), children.iter().map(columns));
    let rounded = columns(rounded);
    quote!(#runtime::__private::Part { width: #width, rounded: #rounded, key: #key, children: &[#(#children),*] })
}
