//! The last stage: Rust tokens that bind values, name the SQL and decode rows.
//!
//! rustc's time follows the tokens emitted, so whatever can be a function of the runtime is one.

mod bind;
mod column_type;
mod decode;
mod dialect;
mod enums;
mod field_spans;
mod looks;
mod plan;
mod rows;
mod variants;
mod verifiers;

pub use column_type::column_type;
pub use rows::rows;
pub use verifiers::verifiers;

use crate::error::bug;
use crate::ir::checked::{Checked, Claim, Obligation};
use crate::ir::compiled::{Compiled, Rows};
use crate::ir::names::ident;
use crate::ir::stored::{Clock, StoredForm};
use crate::ir::syntax::{Program, Statement};
use crate::ir::types::{Base, Engine, Library, Route, RustType, Type};
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// An expression whose value is a `Query`. `runtime` is the path of nrc-runtime.
pub fn query(runtime: &TokenStream, program: &Program, checked: &Checked, compiled: &Compiled) -> TokenStream {
    let target = Target::new(runtime, checked.engine);
    let (shape, element, is_whole_option) = match (&program.statement, &checked.program.result) {
        (_, None) => ("Count", None, false),
        (Statement::Write(_), Some(row)) => ("Returning", Some(row), false),
        (Statement::Query(_), Some(result)) => match Rows::of(result) {
            (Rows::Many, row) => ("Many", Some(row), false),
            (Rows::AtMostOne, row) => ("AtMostOne", Some(row), false),
            (Rows::One, row @ Type::Option(_)) => ("AtMostOne", Some(row), true),
            (Rows::One, row) => ("One", Some(row), false),
        },
    };
    let constants: Vec<_> = checked.constants.iter().map(|it| variants::constant(runtime, it)).collect();
    let hosts: Vec<_> = program.hosts.iter().chain(&constants).collect();
    let parameters = bind::parameters(target, &hosts, &checked.program.hosts, &compiled.counts);
    let decoder = decode::decoder(target, program, element, is_whole_option);
    let call = plan::constructor(target, &word(shape), compiled, &checked.program.questions, &parameters, &decoder);
    let call = looks::with_looks(target, call, &compiled.looks, &checked.rows);
    match &checked.obligations[..] {
        [] => call,
        claims => {
            let checks = obligations(runtime, claims);
            quote!({ #checks #call })
        }
    }
}

/// A string literal.
pub fn sql(statements: &[String]) -> TokenStream {
    Literal::string(&plan::joined(statements)).into_token_stream()
}

/// Statements that compile only if the claims hold.
pub fn obligations(runtime: &TokenStream, obligations: &[Obligation]) -> TokenStream {
    let check = |Obligation { claim, span }: &Obligation| {
        let route = |ty: &RustType| route(runtime, &ty.route);
        let (ty, bound, function) = match claim {
            Claim::Same(_, b) if let Route::Variants { of, names, is_whole } = &*b.route => {
                return variants::claim(runtime, of, names, *is_whole, *span);
            }
            Claim::Same(a, b) => {
                let other = route(b);
                (route(a), quote!(#runtime::__private::SameAs<#other>), "check")
            }
            Claim::Equatable(ty) => (route(ty), quote!(::core::cmp::PartialEq), "eq"),
            Claim::Ordered(ty) => (route(ty), quote!(#runtime::__private::Ordered), "check"),
        };
        let function = word(function);
        relocated(quote!(let _ = <#ty as #bound>::#function;), *span)
    };
    obligations.iter().map(check).collect()
}

/// The type that a route leads to.
pub(crate) fn route(runtime: &TokenStream, to: &Route) -> TokenStream {
    match to {
        Route::Written(tokens) => tokens.clone(),
        Route::Confirmed(ty, kind) => {
            let (ty, bound) = (
                route(runtime, ty),
                word(match kind {
                    Library::Temporal(kind) => ["IsDate", "IsDateTime", "IsTimeOfDay"][*kind as usize],
                    Library::Json => "IsJson",
                }),
            );
            quote!(<#ty as #runtime::__private::#bound>::Type)
        }
        Route::DateOf(ty) => {
            let ty = route(runtime, ty);
            quote!(<#ty as #runtime::__private::IsDateTime>::Date)
        }
        Route::Variants { of, .. } => route(runtime, of),
        Route::Array(..) => bug("an array is named, and not read by its elements"),
        Route::Referred(owner, slot) => {
            let (owner, slot) = (route(runtime, owner), number(*slot));
            quote!(<#owner as #runtime::__private::Refers<#slot>>::Type)
        }
    }
}

/// Where the generated code runs.
#[derive(Clone, Copy)]
struct Target<'a> {
    runtime: &'a TokenStream,
    dialect: &'static dialect::Dialect,
}

impl<'a> Target<'a> {
    fn new(runtime: &'a TokenStream, engine: Engine) -> Target<'a> {
        Target { runtime, dialect: dialect::of(engine) }
    }

    fn base(self, base: &Base) -> TokenStream {
        let runtime = self.runtime;
        match base {
            Base::Bool | Base::Int(_) | Base::F32 | Base::F64 => word(base.rust_name()).into_token_stream(),
            Base::Decimal => quote!(#runtime::Decimal),
            Base::Bytes => quote!(#runtime::__private::Bytes),
            // Any but text is only ever the storage of another type.
            _ => quote!(#runtime::__private::String),
        }
    }

    fn optional(self, ty: TokenStream, is_optional: bool) -> TokenStream {
        let runtime = self.runtime;
        if is_optional { quote!(#runtime::__private::Option<#ty>) } else { ty }
    }

    /// The runtime's `Storage`.
    fn storage(self, base: &Base) -> TokenStream {
        let name = match base {
            Base::Bool => "Bool",
            Base::Int(_) => "Integer",
            Base::F32 => "F32",
            Base::F64 => "F64",
            Base::Decimal => "Decimal",
            Base::Text => "Text",
            Base::Bytes | Base::Other(StoredForm::VagueUuid) => "Bytes",
            Base::Other(StoredForm::Micros(Clock::Timestamp)) => "Timestamp",
            Base::Other(StoredForm::Micros(Clock::Timestamptz)) => "Timestamptz",
            Base::Other(StoredForm::Micros(Clock::Time)) => "Time",
            Base::Other(StoredForm::Seconds(_)) => "Decimal",
            Base::Other(StoredForm::Date) => "Date",
            Base::Other(StoredForm::Uuid) => "Uuid",
            Base::Other(StoredForm::Jsonb) => "Jsonb",
            Base::Other(StoredForm::Json | StoredForm::JsonText | StoredForm::CanonicalJson) => "Text",
            Base::Other(StoredForm::Time(form)) => &format!("{form:?}"),
            Base::Other(StoredForm::UpperUuid) => "Upper",
            Base::Other(StoredForm::SimpleUuid) => "Simple",
            Base::Other(StoredForm::Letters) => "Letters",
            Base::Enum(_) => "Label",
            Base::Array(_) | Base::Collated(_) => "Text",
            Base::Unknown => self.dialect.usual_storage,
        };
        let (runtime, name) = (self.runtime, word(name));
        quote!(#runtime::__private::Storage::#name)
    }
}

fn word(name: &str) -> Ident {
    ident(name, Span::call_site())
}

/// A variable that the user's code can neither see nor shadow. Constants ignore hygiene, hence the underscores.
fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// Errors point at `span`, while lints still know that a macro wrote the code.
fn near(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// The same tokens, which errors place at `span`.
fn relocated(tokens: TokenStream, span: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        let moved = token.span().located_at(span);
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), relocated(group.stream(), span)).into();
        }
        token.set_span(moved);
        token
    };
    tokens.into_iter().map(relocate).collect()
}
