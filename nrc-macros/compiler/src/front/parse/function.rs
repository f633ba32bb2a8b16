//! The items of `query_fn!`.

use super::template::template;
use super::{Parser, check_brackets, name_of, separated, type_expr};
use crate::error::{Result, fail};
use crate::ir::native::{Foreign, Spelling};
use crate::ir::syntax::{Body, Function, Param, Pattern, PatternKind, TypeExpr};
use crate::ir::types::Kind;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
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
    let mut parser = Parser { hosts: None, keys: Vec::new(), nesting: 0 };
    let attributes = input.call(syn::Attribute::parse_outer)?;
    let (spellings, attributes): (Vec<_>, Vec<_>) =
        attributes.into_iter().partition(|it| it.path().is_ident("sql_name") || it.path().is_ident("sql"));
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
    let body = match (is_extern, spellings.first()) {
        (false, None) => Body::Expr(parser.braces(input)?),
        (false, Some(spelling)) => {
            let message = format!("`{}` is for an `extern fn`", spelling.path().to_token_stream());
            return Err(syn::Error::new_spanned(spelling, message));
        }
        (true, _) => {
            input.parse::<Token![;]>()?;
            Body::Extern(foreign(&ident, &params, &spellings)?.into())
        }
    };
    let item = tokens_between(start, input.cursor());
    Ok(Function {
        attributes,
        visibility,
        ident,
        params,
        result,
        body,
        keys: parser.keys,
        source: quote!(#(#spellings)* #item),
    })
}

fn foreign(ident: &Ident, params: &[Param], spellings: &[syn::Attribute]) -> Result<Foreign> {
    let mut bags = (0..params.len()).filter(|at| matches!(params[*at].ty, Some(TypeExpr::Collection(Kind::Bag, _))));
    let bag = bags.next();
    if let Some(second) = bags.next() {
        return fail(
            params[second].pattern.span,
            "an aggregate takes one `Bag`: nothing would pair the elements of two",
        );
    }
    let template_at = spellings.iter().position(|it| it.path().is_ident("sql"));
    if let Some(second) = spellings.get(1).filter(|_| template_at.is_some()) {
        return Err(syn::Error::new_spanned(second, "give either one `sql` or `sql_name`"));
    }
    let Some(attribute) = spellings.first() else {
        return Ok(Foreign { spelling: Spelling::Name(name_of(ident).text), bag });
    };
    let given = syn::parse2::<syn::LitStr>(attribute.meta.require_name_value()?.value.to_token_stream())?;
    let name = |param| {
        if let &Param { pattern: Pattern { kind: PatternKind::Name(ref name), .. }, .. } = param {
            &**name
        } else {
            "_"
        }
    };
    let spelling = match template_at {
        Some(_) => Spelling::Template(template(&given, &params.iter().map(name).collect::<Vec<_>>(), bag.is_some())?),
        None => Spelling::Name(given.value().into()),
    };
    Ok(Foreign { spelling, bag })
}

fn tokens_between(mut cursor: Cursor, end: Cursor) -> TokenStream {
    let mut tokens = TokenStream::new();
    while let Some((token, rest)) = cursor.token_tree().filter(|_| cursor < end) {
        tokens.extend([token]);
        cursor = rest;
    }
    tokens
}
