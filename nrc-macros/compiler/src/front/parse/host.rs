//! Rust values: `#x`, `#(expr)` and `#(expr: Type)`.

use super::{Parser, node, type_expr};
use crate::error::{Result, fail};
use crate::ir::syntax::{Expr, ExprKind, Host};
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use syn::Token;
use syn::parse::{ParseStream, Parser as _};

impl Parser {
    pub(super) fn host(&mut self, input: ParseStream) -> Result<Expr> {
        let hash = input.parse::<Token![#]>()?.span;
        let Some(hosts) = &mut self.hosts else {
            return fail(
                hash,
                "a `query_fn!` function cannot use Rust values; take a parameter, and pass `#value` at the call",
            );
        };
        let host = match input.parse::<Option<TokenTree>>()? {
            Some(TokenTree::Group(group))
                if group.delimiter() == Delimiter::Parenthesis && !group.stream().is_empty() =>
            {
                annotated_host(group.stream(), group.span())?
            }
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
                Host { span: group.span(), tokens: group.stream(), ty: None }
            }
            Some(token @ (TokenTree::Ident(_) | TokenTree::Literal(_))) => {
                if token.to_string() == "self" && input.peek(Token![.]) {
                    return fail(token.span(), "a field of `self` is written `#(self.field)`");
                }
                Host { span: token.span(), tokens: token.into(), ty: None }
            }
            _ => return fail(hash, "a Rust value is written `#name`, `#(expr)` or `#(expr: Type)`"),
        };
        let span = host.span;
        hosts.push(host);
        node(ExprKind::Host(hosts.len() - 1), span)
    }
}

/// Splits `expr: Type` at its first `:` that is neither half of a `::` nor among a closure's parameters.
fn annotated_host(stream: TokenStream, span: Span) -> Result<Host> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let colon = |at: usize| match tokens.get(at) {
        Some(TokenTree::Punct(punct)) if punct.as_char() == ':' => Some(punct.spacing()),
        _ => None,
    };
    let is_lone = |at: usize| {
        colon(at).is_some_and(|spacing| spacing == Spacing::Alone || colon(at + 1).is_none())
            && colon(at - 1) != Some(Spacing::Joint)
    };
    let split = (1..tokens.len()).find(|at| is_lone(*at));
    let ty = split.map(|at| type_expr.parse2(tokens[at + 1..].iter().cloned().collect())).transpose()?;
    Ok(Host { tokens: tokens[..split.unwrap_or(tokens.len())].iter().cloned().collect(), ty, span })
}
