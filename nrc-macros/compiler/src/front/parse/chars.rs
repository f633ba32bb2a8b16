//! `text.chars().skip(a).take(n).collect()`. A character is no value, so the chain is read as a whole.

use super::{Parser, name, node};
use crate::error::{Result, fail};
use crate::ir::syntax::{Expr, ExprKind, Method};
use proc_macro2::{Delimiter, Span};
use syn::Token;
use syn::parse::ParseStream;

pub(super) const USAGE: &str =
    "`chars()` is followed by any of `.skip(n)` and `.take(n)`, and then by `.collect()` or `.count()`";

/// From the brackets after `chars`. Anything else may be a foreign key of that name.
pub(super) fn opens_chain(input: ParseStream) -> bool {
    let after_dot = input.cursor().group(Delimiter::Parenthesis).and_then(|(.., rest)| rest.punct());
    after_dot.and_then(|(_, rest)| rest.ident()).is_some_and(|(word, rest)| {
        word == "collect"
            || ["skip", "take", "count"].iter().any(|it| word == it) && rest.group(Delimiter::Parenthesis).is_some()
    })
}

impl Parser {
    /// From the brackets after `chars`.
    pub(super) fn chars(&mut self, input: ParseStream, mut text: Expr, mut span: Span) -> Result<Expr> {
        let (mut is_open, mut is_cut) = (self.arguments(input)?.is_empty(), false);
        while is_open && !input.peek(Token![..]) && input.parse::<Option<Token![.]>>()?.is_some() {
            let word = name(input)?;
            span = word.span;
            if &*word.text == "collect" && input.parse::<Option<Token![::]>>()?.is_some() {
                input.parse::<Token![<]>()?;
                is_open = &*name(input)?.text == "String" && input.parse::<Token![>]>().is_ok();
            }
            if !is_open || !input.peek(syn::token::Paren) {
                break;
            }
            let mut operands = self.arguments(input)?;
            let method = match (&*word.text, operands.len()) {
                ("collect", 0) if is_cut => return Ok(text),
                ("count", 0) => Method::CountChars,
                ("skip", 1) => Method::SkipChars,
                ("take", 1) => Method::TakeChars,
                _ => break,
            };
            operands.insert(0, text);
            (text, is_cut) = (node(ExprKind::Method(method, operands), span)?, true);
            if method == Method::CountChars {
                return Ok(text);
            }
        }
        fail(span, USAGE)
    }
}
