//! Operators, calls and projections, with Rust's precedence.

use super::chars;
use super::{Parser, Place, mistakes, name, node, separated, type_expr};
use crate::error::{Result, fail};
use crate::ir::syntax::{Arithmetic, Bits, Comparison, Expr, ExprKind, Literal, Operator, TypeExpr};
use crate::ir::types::Label;
use proc_macro2::{Spacing, TokenTree};
use syn::parse::ParseStream;
use syn::{Token, token};

const CONJUNCTION: u8 = 2;
const COMPARISON: u8 = 3;
/// Tighter than in Rust, so that `x in a..b && c` needs no brackets.
const RANGE: u8 = 4;

/// The binary operator that comes next, with its precedence and its number of tokens.
fn peek_operator(input: ParseStream) -> Result<Option<(Operator, u8, usize)>> {
    let Some((first, rest)) = input.cursor().punct() else {
        return Ok(input.peek(Token![in]).then_some((Operator::In, COMPARISON, 1)));
    };
    let second = rest.punct().filter(|_| first.spacing() == Spacing::Joint).map(|(second, _)| second.as_char());
    let compare = |comparison, tokens| (Operator::Compare(comparison), COMPARISON, tokens);
    Ok(Some(match (first.as_char(), second) {
        ('|', Some('|')) => (Operator::Or, 1, 2),
        ('&', Some('&')) => (Operator::And, CONJUNCTION, 2),
        ('=', Some('=')) => compare(Comparison::Eq, 2),
        ('!', Some('=')) => compare(Comparison::Ne, 2),
        ('.', Some('.')) if input.peek(Token![...]) => return fail(first.span(), "write `..=` for `...`"),
        ('.', Some('.')) if input.peek(Token![..=]) => (Operator::Range { is_closed: true }, RANGE, 3),
        ('.', Some('.')) => (Operator::Range { is_closed: false }, RANGE, 2),
        ('<', Some('>')) => return fail(first.span(), "write `!=` for `<>`"),
        ('<', Some('=')) => compare(Comparison::Le, 2),
        ('>', Some('=')) => compare(Comparison::Ge, 2),
        ('<', _) => compare(Comparison::Lt, 1),
        ('>', _) => compare(Comparison::Gt, 1),
        ('+' | '-' | '*' | '/' | '%' | '&' | '|' | '^', Some('=')) => return Ok(None),
        ('|', _) => (Operator::Bits(Bits::Or), 5, 1),
        ('^', _) => (Operator::Bits(Bits::Xor), 6, 1),
        ('&', _) => (Operator::Bits(Bits::And), 7, 1),
        ('+', _) => (Operator::Arithmetic(Arithmetic::Add), 8, 1),
        ('-', _) => (Operator::Arithmetic(Arithmetic::Sub), 8, 1),
        ('*', _) => (Operator::Arithmetic(Arithmetic::Mul), 9, 1),
        ('/', _) => (Operator::Arithmetic(Arithmetic::Div), 9, 1),
        ('%', _) => (Operator::Arithmetic(Arithmetic::Rem), 9, 1),
        _ => return Ok(None),
    }))
}

/// Why a comparison cannot follow this one.
fn chained(comparison: &Expr) -> &'static str {
    match if let ExprKind::Binary(_, sides) = &comparison.kind { &sides[1].kind } else { &comparison.kind } {
        ExprKind::Binary(Operator::Bits(Bits::And), _) => "comparisons do not chain; write `&&` for `&`",
        ExprKind::Binary(Operator::Bits(Bits::Or), _) => "comparisons do not chain; write `||` for `|`",
        _ => "comparisons do not chain; write `a < b && b < c`",
    }
}

impl Parser {
    pub(super) fn expr(&mut self, input: ParseStream) -> Result<Expr> {
        self.expr_in(input, Place::Elsewhere)
    }

    pub(super) fn expr_in(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        self.nested(input.span(), |parser| parser.binary(input, place, 0))
    }

    /// What follows `if let pattern =`: the value, and the conditions that `&&` adds.
    pub(super) fn value_and_guard(&mut self, input: ParseStream) -> Result<(Expr, Option<Expr>)> {
        self.nested(input.span(), |parser| {
            let value = parser.binary(input, Place::Head, COMPARISON)?;
            let and = input.parse::<Option<Token![&&]>>()?;
            let guard = and.map(|_| parser.binary(input, Place::Head, CONJUNCTION)).transpose()?;
            if input.peek(Token![||]) {
                return fail(
                    input.span(),
                    "after `if let`, `||` goes in parentheses: `if let Some(x) = y && (a || b)`",
                );
            }
            Ok((value, guard))
        })
    }

    fn binary(&mut self, input: ParseStream, place: Place, weakest: u8) -> Result<Expr> {
        let mut left = self.cast(input, place)?;
        let mut previous = 0;
        while let Some((operator, precedence, tokens)) = peek_operator(input)?.filter(|next| next.1 >= weakest) {
            let span = input.span();
            if precedence == COMPARISON && previous == COMPARISON {
                return fail(span, chained(&left));
            }
            for _ in 0..tokens {
                input.parse::<TokenTree>()?;
            }
            if precedence == RANGE {
                mistakes::expect_range_end(input, span)?;
            }
            let right = self.binary(input, place, precedence + 1)?;
            left = node(ExprKind::Binary(operator, Box::new([left, right])), span)?;
            previous = precedence;
        }
        Ok(left)
    }

    fn cast(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        let mut operand = self.unary(input, place)?;
        while let Some(keyword) = input.parse::<Option<Token![as]>>()? {
            let span = input.span();
            match type_expr(input) {
                Ok(TypeExpr::Base(base)) if base.is_number() => {
                    operand = node(ExprKind::Cast(Box::new(operand), base), keyword.span)?;
                }
                _ => return fail(span, "`as` converts to a number type; to name a result, write `{ name: value }`"),
            }
        }
        Ok(operand)
    }

    pub(super) fn unary(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        let span = input.span();
        let negate = input.peek(Token![-]);
        if input.peek(token::Group) || !negate && !input.peek(Token![!]) {
            return self.postfix(input, place);
        }
        input.parse::<TokenTree>()?;
        let operand = self.nested(span, |parser| parser.unary(input, place))?;
        let kind = match operand.kind {
            // A signed literal, so that the least integer can be written.
            ExprKind::Literal(Literal::Int(value, suffix)) if negate => ExprKind::Literal(Literal::Int(-value, suffix)),
            _ if negate => ExprKind::Negate(Box::new(operand)),
            _ => ExprKind::Not(Box::new(operand)),
        };
        node(kind, span)
    }

    fn postfix(&mut self, input: ParseStream, place: Place) -> Result<Expr> {
        let mut expr = self.primary(input, place)?;
        loop {
            if input.peek(token::Paren) {
                let span = expr.span;
                expr = node(ExprKind::Call(Box::new(expr), self.arguments(input)?), span)?;
            } else if input.peek(token::Bracket) {
                return fail(input.span(), "a query has no indexing; write `.first()` or `.skip(n).first()`");
            } else if input.peek(Token![.]) && !input.peek(Token![..]) {
                input.parse::<Token![.]>()?;
                expr = self.member(input, expr)?;
            } else {
                return Ok(expr);
            }
        }
    }

    /// What follows a dot.
    fn member(&mut self, input: ParseStream, mut receiver: Expr) -> Result<Expr> {
        let span = input.span();
        if input.cursor().ident().is_none() && input.peek(syn::Lit) {
            // `pair.0.1` arrives as the one literal `0.1`.
            for digits in input.parse::<proc_macro2::Literal>()?.to_string().split('.') {
                let Ok(index) = digits.parse() else { return fail(span, "expected a field name or a position") };
                receiver = node(ExprKind::Field(Box::new(receiver), Label::Index(index)), span)?;
            }
            return Ok(receiver);
        }
        if input.peek(Token![*]) {
            return fail(span, "the variable alone is the whole row; remove `.*`");
        }
        let member = name(input)?;
        if &*member.text == "chars" && chars::opens_chain(input) {
            return self.chars(input, receiver, span);
        }
        super::refuse_turbofish(input)?;
        if !input.peek(token::Paren) {
            return node(ExprKind::Field(Box::new(receiver), Label::Name(member.text)), span);
        }
        let mut operands = self.arguments(input)?;
        self.keys.extend(operands.is_empty().then(|| member.text.clone()));
        let is_children = &*member.text == "of" || member.text.starts_with("of_");
        let method = match mistakes::method(&member.text, operands.len(), span) {
            Ok(method) => method,
            // Only the checker can tell whether it is a foreign key.
            Err(_) if operands.is_empty() => return node(ExprKind::Parent(Box::new(receiver), member), span),
            Err(_) if is_children && operands.len() == 1 => {
                return node(ExprKind::Children(Box::new([receiver, operands.remove(0)]), member), span);
            }
            Err(error) => return Err(error),
        };
        operands.insert(0, receiver);
        node(ExprKind::Method(method, operands), span)
    }

    pub(super) fn arguments(&mut self, input: ParseStream) -> Result<Vec<Expr>> {
        let inside;
        syn::parenthesized!(inside in input);
        if inside.peek(Token![*]) && inside.cursor().punct().is_some_and(|(_, rest)| rest.eof()) {
            return fail(inside.span(), "count the rows of a collection with `xs.count()`");
        }
        separated(&inside, |input| self.expr(input))
    }
}
