//! What the tokens of a user's `macro_rules!` need before they can travel as text.

use crate::notation::type_expr;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use std::rc::Rc;
use syn::parse::Parser;

/// `$crate` is one token that no text parses to. Carried paths are only looked up, so any name will do.
const DOLLAR_CRATE: &str = "__nrc_crate";

pub(super) fn carried_path(text: &str) -> Rc<str> {
    text.replace("$crate", DOLLAR_CRATE).into()
}

pub(super) fn to_text(tokens: TokenStream) -> Rc<str> {
    let rename = |token| match token {
        TokenTree::Ident(ident) if ident == "$crate" => Ident::new(DOLLAR_CRATE, ident.span()).into(),
        other => other,
    };
    map_tokens(with_visible_groups(tokens), &rename).to_string().into()
}

/// Every token gets the span, so that an error in a function from elsewhere points at the name that brought it here.
pub(super) fn from_text(text: &str, span: Span) -> Option<TokenStream> {
    let respan = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    Some(map_tokens(text.parse().ok()?, &respan))
}

/// A fragment such as `$e:expr` arrives in invisible brackets, which both printing and rustc's parser drop, so that
/// `$e * 2` would lose its precedence. This makes them parentheses where they matter.
pub fn with_visible_groups(tokens: TokenStream) -> TokenStream {
    let reveal = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None && !is_atom(group.stream()) => {
            regroup(&group, Delimiter::Parenthesis, group.stream())
        }
        other => other,
    };
    map_tokens(tokens, &reveal)
}

/// At most one token, a path or a type.
fn is_atom(tokens: TokenStream) -> bool {
    let start: Vec<TokenTree> = tokens.clone().into_iter().take(2).collect();
    match &start[..] {
        [] | [_] => true,
        [TokenTree::Punct(punct), _] if punct.as_char() == '&' => false,
        [TokenTree::Punct(punct), _] if punct.as_char() == '\'' => true,
        _ => type_expr.parse2(tokens).is_ok(),
    }
}

/// Changes the tokens inside a group before the group itself.
fn map_tokens(tokens: TokenStream, change: &dyn Fn(TokenTree) -> TokenTree) -> TokenStream {
    let visit = |token| match token {
        TokenTree::Group(group) => change(regroup(&group, group.delimiter(), map_tokens(group.stream(), change))),
        other => change(other),
    };
    tokens.into_iter().map(visit).collect()
}

fn regroup(original: &Group, delimiter: Delimiter, stream: TokenStream) -> TokenTree {
    let mut group = Group::new(delimiter, stream);
    group.set_span(original.span());
    group.into()
}
