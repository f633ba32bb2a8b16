//! The items of `query_fn!`.

use super::{Parser, check_brackets, name_of, separated, type_expr};
use crate::error::{Result, fail};
use crate::ir::syntax::{Body, Function};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Token;
use syn::buffer::Cursor;
use syn::parse::{ParseStream, Parser as _};

pub fn functions(tokens: TokenStream) -> Result<Vec<Function>> {
    check_brackets(&tokens)?;
    let parse = |input: ParseStream| {
        let mut functions = Vec::new();
        while !input.is_empty() {
            functions.push(function(input)?);
        }
        Ok(functions)
    };
    parse.parse2(tokens)
}

fn function(input: ParseStream) -> Result<Function> {
    let mut parser = Parser { hosts: None, nesting: 0 };
    let attributes = input.call(syn::Attribute::parse_outer)?;
    let (renames, attributes): (Vec<_>, Vec<_>) = attributes.into_iter().partition(|it| it.path().is_ident("sql_name"));
    let visibility = input.parse()?;
    let start = input.cursor();
    let is_extern = input.parse::<Option<Token![extern]>>()?.is_some();
    input.parse::<Token![fn]>()?;
    let ident: Ident = input.parse()?;
    if input.peek(Token![<]) {
        return fail(input.span(), "a query function has no type parameters; a parameter without a type is generic");
    }
    let inside;
    syn::parenthesized!(inside in input);
    let params = separated(&inside, |input| parser.param(input))?;
    let result = input.parse::<Option<Token![->]>>()?.map(|_| type_expr(input)).transpose()?;
    let body = match (is_extern, renames.first()) {
        (false, None) => Body::Expr(parser.braces(input)?),
        (false, Some(rename)) => return Err(syn::Error::new_spanned(rename, "`sql_name` is for an `extern fn`")),
        (true, rename) => {
            input.parse::<Token![;]>()?;
            Body::Extern(match rename.map(|rename| rename.meta.require_name_value()).transpose()? {
                Some(syn::MetaNameValue { value, .. }) => syn::parse2::<syn::LitStr>(quote!(#value))?.value().into(),
                None => name_of(&ident).text,
            })
        }
    };
    let item = tokens_between(start, input.cursor());
    Ok(Function { attributes, visibility, ident, params, result, body, source: quote!(#(#renames)* #item) })
}

fn tokens_between(mut cursor: Cursor, end: Cursor) -> TokenStream {
    let mut tokens = TokenStream::new();
    while let Some((token, rest)) = cursor.token_tree().filter(|_| cursor < end) {
        tokens.extend([token]);
        cursor = rest;
    }
    tokens
}
