//! The constant part of a query: its SQL, and how its rows fit together.

use super::decode::Decoder;
use super::{Target, number, route, word};
use crate::ir::compiled::{Candidate, Compiled, Digits, Effect, Finer, Fragment, Parameter, Part, Switch, Variant};
use crate::ir::stored::{Family, Question};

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
    questions: &[Question],
    parameters: &TokenStream,
    Decoder { function, fields }: &Decoder,
) -> TokenStream {
    let runtime = target.runtime;
    let plan = |variant| plan(target, shape, compiled, variant, fields);
    let switches = compiled.switches.iter().map(|it| switch(runtime, it));
    let switches = quote!(&[#(#switches),*]);
    let call = if target.dialect.has_flat_shortcut
        && let [Variant { statements, effect: Effect::Read, fragments, .. }] = &compiled.variants[..]
        && fragments.is_empty()
        && let [sql] = &statements[..]
    {
        quote!(#runtime::__private::flat::<#runtime::marker::#shape, _>(#parameters, &[#sql], #fields, #function))
    } else {
        let plans = compiled.variants.iter().map(plan);
        let engine = word(target.dialect.marker);
        quote! {
            #runtime::__private::query::<#runtime::marker::#shape, #runtime::marker::#engine, _>(
                #parameters, #switches, &[#(#plans),*], #function
            )
        }
    };
    if questions.is_empty() {
        return call;
    }
    let wrong = questions.iter().map(|question| is_guessed_wrongly(runtime, question));
    let combinations = compiled.alternatives.iter().map(|(combination, _)| number(*combination));
    let plans = compiled.alternatives.iter().map(|(_, variants)| {
        let plans = variants.iter().map(plan);
        quote!(&[#(#plans),*])
    });
    let choice = quote!(const { #runtime::__private::alternative(&[#(#wrong),*], &[#(#combinations),*]) });
    quote!(#runtime::__private::unless(#call, #choice, #switches, &[#(#plans),*]))
}

fn is_guessed_wrongly(runtime: &TokenStream, question: &Question) -> TokenStream {
    let native = word(match question.family {
        Family::Json => "Jsonb",
        Family::Uuid => "Uuid",
    });
    let (ty, guess, private) = (route(runtime, &question.ty.route), question.guess(), quote!(#runtime::__private));
    quote!(#guess != #private::can_hold(<#ty as #private::Stored>::COLUMNS, #private::Storage::#native))
}

fn plan(target: Target, shape: &Ident, compiled: &Compiled, variant: &Variant, fields: &str) -> TokenStream {
    let (runtime, Variant { statements, parts, digits, unprepared, fragments: pieces, effect }) =
        (target.runtime, variant);
    let (sql, unprepared) = (joined(statements), unprepared.as_deref().unwrap_or_default());
    let sent_back = &parts[0].sent_back;
    let parts = parts.iter().filter(|part| parts.len() > 1 || !part.rounded.is_empty()).map(|it| part(runtime, it));
    let types = compiled.parameters.iter().filter(|_| target.dialect.types_parameters);
    let types = types.map(|it| parameter_type(target, it)).chain(digits.iter().map(|it| digits_type(runtime, *it)));
    let effect = match *effect {
        Effect::Read if !sent_back.is_empty() => {
            let keys = sent_back.iter().map(|key| positions(key));
            quote!(ReadByKeys(&[#(#keys),*]))
        }
        Effect::Read => quote!(Read),
        Effect::WriteOne if shape == "Count" => quote!(WriteOne),
        Effect::WriteOne | Effect::WriteMany => quote!(WriteMany),
        Effect::WriteInSteps { reported, must_agree } => {
            quote!(WriteInSteps { reported: #reported, must_agree: #must_agree })
        }
    };
    let pieces = pieces.iter().map(|it| fragments(runtime, it));
    quote!(#runtime::__private::Plan {
        sql: #sql,
        unprepared: #unprepared,
        statements: &[#(#statements),*],
        fragments: &[#(#pieces),*],
        parts: &[#(#parts),*],
        fields: #fields,
        parameters: &[#(#types),*],
        effect: #runtime::__private::Effect::#effect,
    })
}

fn fragments(runtime: &TokenStream, all: &[Fragment]) -> TokenStream {
    let all = all.iter().map(|fragment| match fragment {
        Fragment::Text(text) => quote!(Text(#text)),
        Fragment::Separator(words) => quote!(Separator(#words)),
        Fragment::Choice(test, arms) => {
            let (test, arms) = (switch(runtime, test), arms.iter().map(|arm| fragments(runtime, arm)));
            quote!(Choice(#test, &[#(#arms),*]))
        }
    });
    quote!(&[#(#runtime::__private::Fragment::#all),*])
}

fn switch(runtime: &TokenStream, switch: &Switch) -> TokenStream {
    let test = match switch {
        Switch::IsTrue(position) => quote!(IsTrue(#position)),
        Switch::IsSome(position) => quote!(IsSome(#position)),
        Switch::HasRows(position) => quote!(HasRows(#position)),
        Switch::IsOneOf(position, candidates) => {
            let candidates = candidates.iter().map(|candidate| match candidate {
                Candidate::Int(value) => quote!(Int(#value)),
                Candidate::Text(text) => {
                    let text = &**text;
                    quote!(Text(#text))
                }
                Candidate::Parameter(other) => quote!(Parameter(#other)),
            });
            quote!(IsOneOf(#position, &[#(#runtime::__private::Candidate::#candidates),*]))
        }
    };
    quote!(#runtime::__private::Switch::#test)
}

fn digits_type(runtime: &TokenStream, Digits { parameter, column, part }: Digits) -> TokenStream {
    let part = word(match part {
        Finer::Ceiling => "Ceiling",
        Finer::Nanos => "Nanos",
    });
    let (parameter, column) = (number(parameter), number(column));
    quote!(#runtime::__private::ParameterType::Digits(#parameter, #column, #runtime::__private::Finer::#part))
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

fn part(runtime: &TokenStream, Part { width, rounded, key, children, .. }: &Part) -> TokenStream {
    let (width, key, children) = (number(*width), positions(key), children.iter().map(|it| positions(it)));
    let rounded = positions(rounded);
    quote!(#runtime::__private::Part { width: #width, rounded: #rounded, key: #key, children: &[#(#children),*] })
}

fn positions(columns: &[usize]) -> TokenStream {
    let columns = columns.iter().copied().map(Literal::usize_unsuffixed);
    quote!(&[#(#columns),*])
}
