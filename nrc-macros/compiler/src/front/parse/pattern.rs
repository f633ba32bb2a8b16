//! Patterns.

use super::range::GUARD_INSTEAD;
use super::{Parser, Place, eat_word, name, node, path, path_of, peek_path, separated};
use crate::error::{Result, fail};
use crate::ir::syntax::{Expr, ExprKind, Path, Pattern, PatternKind};
use crate::ir::types::Base;
use syn::parse::ParseStream;
use syn::{Token, token};

impl Parser {
    /// A name, `_` or a tuple of these.
    pub(super) fn irrefutable_pattern(&mut self, input: ParseStream) -> Result<Pattern> {
        fn check(pattern: &Pattern) -> Result<()> {
            match &pattern.kind {
                PatternKind::Wild | PatternKind::Name(_) => Ok(()),
                PatternKind::Tuple(parts) => parts.iter().try_for_each(check),
                _ => fail(
                    pattern.span,
                    "only a name, `_` or a tuple can stand here; use `match` or `.flatten()` for an `Option`",
                ),
            }
        }
        let pattern = self.single_pattern(input)?;
        check(&pattern).map(|()| pattern)
    }

    pub(super) fn pattern(&mut self, input: ParseStream) -> Result<Pattern> {
        let span = input.span();
        input.parse::<Option<Token![|]>>()?;
        let mut choices = vec![self.single_pattern(input)?];
        while input.parse::<Option<Token![|]>>()?.is_some() {
            choices.push(self.single_pattern(input)?);
        }
        if choices.len() == 1 {
            return Ok(choices.remove(0));
        }
        let either = Pattern { kind: PatternKind::Either(choices), span };
        let mut names = Vec::new();
        either.names(&mut names);
        match names.first() {
            Some((_, span)) => fail(*span, "a pattern with `|` cannot bind names; write one arm for each case"),
            None => Ok(either),
        }
    }

    fn single_pattern(&mut self, input: ParseStream) -> Result<Pattern> {
        let span = input.span();
        let kind = if input.parse::<Option<Token![_]>>()?.is_some() {
            PatternKind::Wild
        } else if input.peek(token::Paren) {
            return self.bracketed_pattern(input);
        } else if eat_word(input, "None")? {
            super::refuse_turbofish(input)?;
            PatternKind::None
        } else if eat_word(input, "Some")? {
            super::refuse_turbofish(input)?;
            PatternKind::Some(Box::new(self.bracketed_pattern(input)?))
        } else if peek_constant(input) {
            let value = self.constant(input)?;
            if input.peek(Token![..]) { self.range(input, Some(value))? } else { PatternKind::Equal(Box::new(value)) }
        } else if input.peek(Token![..]) {
            self.range(input, None)?
        } else if input.peek(Token![&]) || input.peek(Token![mut]) || input.peek(Token![ref]) {
            return fail(span, "a query has no references or mutation; write the name alone");
        } else if peek_path(input)
            && let Some(variant) = path(&input.fork()).ok().as_ref().and_then(variant)
        {
            let span = path(input)?.last.span;
            if input.peek(token::Paren) || input.peek(token::Brace) {
                return fail(span, "a query matches only variants without fields");
            }
            PatternKind::Equal(Box::new(node(variant, span)?))
        } else {
            let name = name(input)?.text;
            if input.peek(Token![::]) || name.starts_with(char::is_uppercase) {
                return fail(
                    span,
                    "a variable's name starts in lower case; a variant is matched as `Type::Name`, and a constant as `#NAME`",
                );
            }
            if input.peek(Token![@]) || input.peek(Token![..]) {
                return fail(input.span(), GUARD_INSTEAD);
            }
            PatternKind::Name(name)
        };
        Ok(Pattern { kind, span })
    }

    pub(super) fn constant(&mut self, input: ParseStream) -> Result<Expr> {
        let span = input.span();
        let value = self.unary(input, Place::Head)?;
        let constant = if let ExprKind::Negate(inner) = &value.kind { inner } else { &value };
        if !matches!(constant.kind, ExprKind::Literal(_) | ExprKind::Host(_)) {
            return fail(span, "expected a literal or a Rust value");
        }
        Ok(value)
    }

    fn bracketed_pattern(&mut self, input: ParseStream) -> Result<Pattern> {
        let span = input.span();
        let inside;
        syn::parenthesized!(inside in input);
        let mut has_comma = false;
        let mut parts = separated(&inside, |input| {
            let part = self.pattern(input);
            has_comma |= input.peek(Token![,]);
            part
        })?;
        if parts.len() == 1 && !has_comma {
            return Ok(parts.remove(0));
        }
        let tuple = Pattern { kind: PatternKind::Tuple(parts), span };
        let mut names = Vec::new();
        tuple.names(&mut names);
        let mut seen = std::collections::HashSet::new();
        match names.iter().find(|(name, _)| !seen.insert(*name)) {
            Some((name, span)) => fail(*span, format!("`{name}` is bound twice in this pattern")),
            None => Ok(tuple),
        }
    }
}

pub(super) fn peek_constant(input: ParseStream) -> bool {
    input.peek(syn::Lit) || input.peek(Token![-]) || input.peek(Token![#])
}

/// The path as `Type::Name`, if both of those start with a capital and the type is none of the language's.
pub(super) fn variant(path: &Path) -> Option<ExprKind> {
    let owner = path.text.rsplit("::").nth(1).filter(|owner| *owner != "Option" && Base::named(owner).is_none())?;
    if ![owner, &path.last.text].iter().all(|name| name.starts_with(char::is_uppercase)) {
        return None;
    }
    let tokens: Vec<_> = path.tokens.clone().into_iter().collect();
    let ty = path_of(tokens[..tokens.len() - "::".len() - 1].iter().cloned().collect()).ok()?;
    Some(ExprKind::Variant(ty, path.last.clone()))
}
