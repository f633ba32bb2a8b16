//! How names, paths and types are written. `schema!` and the queries share it.

mod types;

pub(crate) use types::type_expr;

use crate::error::{Result, fail};
use crate::ir::syntax::{Name, Path};
use crate::limits;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Token;
use syn::ext::IdentExt;
use syn::parse::ParseStream;

/// Items with commas between them, up to the end of the brackets. `no_comma` gives the error for anything else.
pub(crate) fn separated<T>(
    input: ParseStream,
    mut item: impl FnMut(ParseStream) -> Result<T>,
    no_comma: fn(ParseStream) -> Result<()>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
        if input.parse::<Option<Token![,]>>()?.is_none() && !input.is_empty() {
            no_comma(input)?;
        }
    }
    Ok(items)
}

/// syn buffers tokens recursively, so deep brackets must be refused before it sees them.
pub(crate) fn check_brackets(tokens: &TokenStream) -> Result<()> {
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > limits::NESTING => return too_deep(group.span_open()),
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    Ok(())
}

pub(crate) fn too_deep<T>(span: Span) -> Result<T> {
    let limit = limits::NESTING;
    fail(span, format!("this is nested too deeply: the limit is {limit} levels; name the inner parts with `let`"))
}

/// The next token, if it is an identifier or keyword.
pub(crate) fn next_word(input: ParseStream) -> Option<String> {
    input.cursor().ident().map(|(ident, _)| ident.to_string())
}

pub(crate) fn name_of(ident: &Ident) -> Name {
    let text = ident.to_string();
    Name { text: text.strip_prefix("r#").unwrap_or(&text).into(), span: ident.span() }
}

pub(crate) fn name(input: ParseStream) -> Result<Name> {
    match input.parse::<Ident>() {
        Ok(ident) => Ok(name_of(&ident)),
        Err(_) => match next_word(input) {
            Some(word) if !["_", "self", "Self", "super", "crate"].contains(&&*word) => {
                fail(input.span(), format!("`{word}` is a Rust keyword; as a name it is written `r#{word}`"))
            }
            _ => fail(input.span(), "expected a name"),
        },
    }
}

pub(crate) fn peek_path(input: ParseStream) -> bool {
    input.peek(syn::Ident)
        || input.peek(Token![::])
        || next_word(input).is_some_and(|word| ["crate", "self", "super", "Self", "$crate"].contains(&&*word))
}

pub(crate) fn path(input: ParseStream) -> Result<Path> {
    let mut tokens = TokenStream::new();
    let mut text = String::new();
    loop {
        refuse_turbofish(input)?;
        if input.peek(Token![::]) {
            input.parse::<Token![::]>()?.to_tokens(&mut tokens);
            text.push_str("::");
        }
        let ident = Ident::parse_any(input)?;
        let last = name_of(&ident);
        text.push_str(&last.text);
        ident.to_tokens(&mut tokens);
        if !input.peek(Token![::]) {
            return Ok(Path { tokens, text: text.into(), last });
        }
    }
}

pub(crate) fn refuse_turbofish(input: ParseStream) -> Result<()> {
    if input.peek(Token![::]) && input.peek3(Token![<]) {
        return fail(input.span(), "a query infers these types, so remove `::<…>`; a Rust expression goes in `#(…)`");
    }
    Ok(())
}
