//! The expressions that operators combine.

use super::{Parser, Place, eat_word, mistakes, name, node, path, peek_path, peek_word, separated, type_expr};
use crate::error::{Result, fail};
use crate::ir::syntax::{Arm, Binding, Expr, ExprKind, Literal, Name, Param, Path, Pattern, PatternKind, TypeExpr};
use crate::ir::types::{Base, Label};
use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser as _};
use syn::{Lit, Token, token};

const OPENING_WORDS: [&str; 8] = ["true", "false", "move", "for", "where", "yield", "if", "match"];

impl Parser {
    pub(super) fn primary(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        let span = input.span();
        // A `macro_rules!` fragment arrives in invisible brackets, and is one operand.
        if input.peek(token::Group) {
            let TokenTree::Group(group) = input.parse()? else { return mistakes::no_expression(input) };
            return (|inside: ParseStream| self.enclosed(inside)).parse2(group.stream());
        }
        // Most operands are names, and each `peek` is slow in a macro that is not optimised.
        if input.cursor().ident().is_some_and(|(word, _)| !OPENING_WORDS.contains(&&*word.to_string())) {
            self.worded(input, place)
        } else if input.peek(Token![#]) {
            self.host(input)
        } else if input.peek(Lit) {
            node(ExprKind::Literal(literal(input)?), span)
        } else if input.peek(token::Paren) {
            self.parenthesised(input)
        } else if input.peek(token::Bracket) {
            let inside;
            syn::bracketed!(inside in input);
            node(ExprKind::List(separated(&inside, |input| self.expr(input))?), span)
        } else if input.peek(token::Brace) {
            self.braces(input)
        } else if input.peek(Token![|]) || input.peek(Token![move]) {
            self.closure(input, place)
        } else if input.peek(Token![for]) || input.peek(Token![where]) || input.peek(Token![yield]) {
            self.comprehension(input, place, false)
        } else if input.peek(Token![if]) {
            self.conditional(input)
        } else if input.peek(Token![match]) {
            self.matching(input)
        } else {
            self.worded(input, place)
        }
    }

    /// An operand that starts with no bracket, literal or keyword.
    fn worded(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        if peek_word(input, "set") && input.peek2(token::Brace) && (place != Place::Head || opens_set(input)) {
            self.set(input)
        } else if peek_word(input, "None") && input.peek2(Token![::]) {
            let span = input.span();
            node(typed_none(input)?, span)
        } else if peek_path(input) {
            mistakes::foreign_opening(input, place)?;
            self.named(input, place)
        } else {
            mistakes::no_expression(input)
        }
    }

    /// All that stands between two brackets.
    fn enclosed(&mut self, inside: ParseStream) -> Result<Expr> {
        let expr = self.block_body(inside)?;
        mistakes::expect_end(inside)?;
        Ok(expr)
    }

    /// Any number of `let`s, then an expression.
    pub(super) fn block_body(&mut self, input: ParseStream) -> Result<Expr> {
        let bindings = self.bindings(input)?;
        let body = self.expr(input)?;
        let span = body.span;
        if bindings.is_empty() { Ok(body) } else { node(ExprKind::Let(bindings, Box::new(body)), span) }
    }

    pub(super) fn bindings(&mut self, input: ParseStream) -> Result<Vec<Binding>> {
        let mut bindings = Vec::new();
        while input.peek(Token![let]) {
            bindings.push(self.binding(input)?);
        }
        Ok(bindings)
    }

    pub(super) fn binding(&mut self, input: ParseStream) -> Result<Binding> {
        input.parse::<Token![let]>()?;
        let Param { pattern, ty } = self.param(input)?;
        input.parse::<Token![=]>()?;
        let value = self.expr(input)?;
        if next_is_clause(input) {
            return fail(input.span(), "expected `;` to end the `let` before this");
        }
        mistakes::expect(input, input.parse::<Option<Token![;]>>()?.is_some(), "`;`")?;
        Ok(Binding { pattern, ty, value })
    }

    pub(super) fn param(&mut self, input: ParseStream) -> Result<Param> {
        let pattern = self.irrefutable_pattern(input)?;
        let ty = input.parse::<Option<Token![:]>>()?.map(|_| type_expr(input)).transpose()?;
        Ok(Param { pattern, ty })
    }

    fn parenthesised(&mut self, input: ParseStream) -> Result<Expr> {
        let span = input.span();
        let inside;
        syn::parenthesized!(inside in input);
        let mut items = Vec::new();
        if !inside.is_empty() {
            let first = self.block_body(&inside)?;
            if inside.parse::<Option<Token![,]>>()?.is_none() {
                return mistakes::expect_end(&inside).map(|()| first);
            }
            items.push(first);
            items.extend(separated(&inside, |input| self.expr(input))?);
        }
        node(ExprKind::Tuple(items), span)
    }

    /// A block, or a record if a `:` or `,` follows its first item.
    pub(super) fn braces(&mut self, input: ParseStream) -> Result<Expr> {
        let span = input.span();
        let inside;
        syn::braced!(inside in input);
        if inside.is_empty() || peek_labelled(&inside) || peek_assigned(&inside) || inside.peek(Token![..]) {
            return node(self.record(None, &inside, Vec::new())?, span);
        }
        let first = self.block_body(&inside)?;
        if inside.parse::<Option<Token![,]>>()?.is_none() {
            return mistakes::expect_end(&inside).map(|()| first);
        }
        node(self.record(None, &inside, vec![shorthand(first)?])?, span)
    }

    /// The rest of its fields, and its `..base`.
    fn record(&mut self, path: Option<Path>, input: ParseStream, mut fields: Vec<(Name, Expr)>) -> Result<ExprKind> {
        let mut base = None;
        separated(input, |input| {
            if peek_assigned(input) {
                return fail(input.span(), "a field is written `name: value`");
            }
            if let Some(dots) = input.parse::<Option<Token![..]>>()? {
                if !input.is_empty() {
                    base = Some(Box::new(self.expr(input)?));
                }
                if base.is_none() || !input.is_empty() {
                    return fail(
                        dots.spans[0],
                        "`..` comes last, once, with the record that has the other fields: `{ id: 1, ..row }`",
                    );
                }
            } else if peek_labelled(input) {
                let label = name(input)?;
                input.parse::<Token![:]>()?;
                fields.push((label, self.expr(input)?));
            } else {
                fields.push(shorthand(self.expr(input)?)?);
            }
            Ok(())
        })?;
        let mut seen = std::collections::HashSet::new();
        if let Some((Name { text, span }, _)) = fields.iter().find(|(name, _)| !seen.insert(name.text.clone())) {
            return fail(
                *span,
                format!("the field `{text}` is given twice; name one of them, as in `other_{text}: …`"),
            );
        }
        Ok(ExprKind::Record(path, fields, base))
    }

    fn named(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        let path = path(input)?;
        let span = path.last.span;
        let kind = match &*path.text {
            "None" => ExprKind::None(None),
            "Some" if input.peek(token::Paren) => match <[Expr; 1]>::try_from(self.arguments(input)?) {
                Ok([value]) => ExprKind::Some(Box::new(value)),
                Err(_) => return fail(span, "`Some` takes one value"),
            },
            "Some" => {
                let param = Param { pattern: Pattern { kind: PatternKind::Name(path.text.clone()), span }, ty: None };
                let body = node(ExprKind::Some(Box::new(node(ExprKind::Path(path), span)?)), span)?;
                ExprKind::Closure(vec![param], None, Box::new(body))
            }
            "Reverse" | "cmp::Reverse" | "std::cmp::Reverse" | "core::cmp::Reverse" if input.peek(token::Paren) => {
                match <[Expr; 1]>::try_from(self.arguments(input)?) {
                    Ok([key]) => ExprKind::Reverse(Box::new(key)),
                    Err(_) => return fail(span, "`Reverse` takes one key; several are a tuple, `Reverse((a, b))`"),
                }
            }
            _ if input.peek(Token![!]) && !input.peek(Token![!=]) => {
                return fail(span, format!("a Rust macro is a Rust value: write `#({}!(…))`", path.text));
            }
            _ if input.peek(token::Brace) && place == Place::Elsewhere => return self.struct_literal(input, path),
            _ if !input.peek(token::Paren)
                && let Some(variant) = super::pattern::variant(&path) =>
            {
                variant
            }
            _ => ExprKind::Path(path),
        };
        node(kind, span)
    }

    fn struct_literal(&mut self, input: ParseStream, path: Path) -> Result<Expr> {
        let inside;
        syn::braced!(inside in input);
        let span = path.last.span;
        node(self.record(Some(path), &inside, Vec::new())?, span)
    }

    fn closure(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        input.parse::<Option<Token![move]>>()?;
        let span = input.parse::<Token![|]>()?.span;
        let mut params = Vec::new();
        while input.parse::<Option<Token![|]>>()?.is_none() {
            params.push(self.param(input)?);
            if !input.peek(Token![|]) {
                input.parse::<Token![,]>()?;
            }
        }
        let result = input.parse::<Option<Token![->]>>()?.map(|_| type_expr(input)).transpose()?;
        node(ExprKind::Closure(params, result, Box::new(self.expr_in(input, place)?)), span)
    }

    fn conditional(&mut self, input: ParseStream) -> Result<Expr> {
        let span = input.parse::<Token![if]>()?.span;
        let mut pattern = None;
        if input.parse::<Option<Token![let]>>()?.is_some() {
            pattern = Some(self.pattern(input)?);
            input.parse::<Token![=]>()?;
        }
        let (head, guard) =
            if pattern.is_some() { self.value_and_guard(input)? } else { (self.expr_in(input, Place::Head)?, None) };
        mistakes::expect(input, input.peek(token::Brace), "`{`, as in `if condition { a } else { b }`")?;
        let then = self.braces(input)?;
        if input.parse::<Option<Token![else]>>()?.is_none() {
            return fail(span, "this `if` needs an `else`; to keep only some rows, use `where`");
        }
        let otherwise = if input.peek(Token![if]) {
            self.nested(span, |parser| parser.conditional(input))?
        } else {
            self.braces(input)?
        };
        let Some(pattern) = pattern else { return node(ExprKind::If(Box::new([head, then, otherwise])), span) };
        let rest = Arm { pattern: Pattern { kind: PatternKind::Wild, span }, guard: None, body: otherwise };
        node(ExprKind::Match(Box::new(head), vec![Arm { pattern, guard, body: then }, rest]), span)
    }

    fn matching(&mut self, input: ParseStream) -> Result<Expr> {
        let span = input.parse::<Token![match]>()?.span;
        let head = self.expr_in(input, Place::Head)?;
        let inside;
        syn::braced!(inside in input);
        let mut arms = Vec::new();
        while !inside.is_empty() {
            let pattern = self.pattern(&inside)?;
            let guard = inside.parse::<Option<Token![if]>>()?.map(|_| self.expr(&inside)).transpose()?;
            inside.parse::<Token![=>]>()?;
            // As in Rust, an arm that is a block needs no comma.
            let is_block = inside.peek(token::Brace) && (!inside.peek2(Token![.]) || inside.peek2(Token![..]));
            let body = if is_block { self.braces(&inside)? } else { self.expr(&inside)? };
            let has_comma = inside.parse::<Option<Token![,]>>()?.is_some();
            mistakes::expect(&inside, has_comma || is_block || inside.is_empty(), "`,`")?;
            arms.push(Arm { pattern, guard, body });
        }
        node(ExprKind::Match(Box::new(head), arms), span)
    }

    fn set(&mut self, input: ParseStream) -> Result<Expr> {
        eat_word(input, "set")?;
        let inside;
        syn::braced!(inside in input);
        if !next_is_clause(&inside) {
            return fail(
                inside.span(),
                "expected `for`, as in `set { for … yield … }`; a set of values is `[a, b].distinct()`",
            );
        }
        let set = self.comprehension(&inside, Place::Elsewhere, true)?;
        mistakes::expect_end(&inside).map(|()| set)
    }
}

/// `None::<T>`
fn typed_none(input: ParseStream) -> Result<ExprKind> {
    eat_word(input, "None")?;
    input.parse::<Token![::]>()?;
    input.parse::<Token![<]>()?;
    let content = type_expr(input)?;
    input.parse::<Token![>]>()?;
    Ok(ExprKind::None((!matches!(content, TypeExpr::Infer)).then(|| Box::new(content))))
}

fn next_is_clause(input: ParseStream) -> bool {
    input.peek(Token![for]) || input.peek(Token![where]) || input.peek(Token![let]) || input.peek(Token![yield])
}

/// In the head of an `if` or `match`, `set` may be a variable and the braces its body.
fn opens_set(input: ParseStream) -> bool {
    let braces = input.cursor().ident().and_then(|(_, rest)| rest.group(Delimiter::Brace));
    braces.is_some_and(|(inside, _, after)| {
        inside.ident().is_some_and(|(word, _)| ["for", "where", "let", "yield"].iter().any(|clause| word == clause))
            && after.ident().is_none_or(|(word, _)| word != "else")
    })
}

fn peek_labelled(input: ParseStream) -> bool {
    input.cursor().ident().is_some() && input.peek2(Token![:]) && !input.peek2(Token![::])
}

fn peek_assigned(input: ParseStream) -> bool {
    input.peek(syn::Ident) && input.peek2(Token![=]) && !input.peek2(Token![==])
}

fn shorthand(value: Expr) -> Result<(Name, Expr)> {
    let text = match &value.kind {
        ExprKind::Field(_, Label::Name(name)) => name.clone(),
        ExprKind::Path(path) if path.text == path.last.text => path.text.clone(),
        _ => return fail(value.span, "this field needs a name: write `name: value`"),
    };
    Ok((Name { text, span: value.span }, value))
}

fn literal(input: ParseStream) -> Result<Literal> {
    let lit = input.parse::<Lit>()?;
    let suffix = match lit.suffix() {
        "" => None,
        name => match Base::named(name).filter(Base::is_number) {
            Some(base) => Some(base),
            None => return fail(lit.span(), format!("a query has no literals of type `{name}`")),
        },
    };
    Ok(match &lit {
        Lit::Bool(it) => Literal::Bool(it.value),
        Lit::Int(it) if suffix.as_ref().is_some_and(Base::is_float) => {
            Literal::Float(it.base10_digits().into(), suffix)
        }
        Lit::Int(it) => Literal::Int(it.base10_parse()?, suffix),
        Lit::Float(it) if suffix.as_ref().is_none_or(Base::is_float) => {
            Literal::Float(it.base10_digits().into(), suffix)
        }
        Lit::Str(it) => Literal::Text(it.value().into()),
        Lit::ByteStr(it) => Literal::Bytes(it.value().into()),
        Lit::Char(it) => {
            return fail(lit.span(), format!("text goes in double quotes: write {:?}", it.value().to_string()));
        }
        // rustc has reported `'text'`, and a second error would add nothing.
        _ if lit.to_token_stream().to_string().starts_with('\'') => Literal::Text("".into()),
        _ => return fail(lit.span(), "a query's literals are numbers, booleans, \"text\" and b\"bytes\""),
    })
}
