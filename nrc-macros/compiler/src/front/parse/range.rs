//! Range patterns.

use super::Parser;
use super::pattern::peek_constant;
use crate::error::{Result, fail};
use crate::ir::syntax::{Comparison, Expr, ExprKind, Literal, PatternKind};
use std::cmp::Ordering;
use syn::Token;
use syn::parse::ParseStream;

pub(super) const GUARD_INSTEAD: &str =
    "a range pattern has only number literals, and no name; write a guard, as in `n if low <= n && n < high`";

impl Parser {
    /// The rest of a range, from its dots.
    pub(super) fn range(&mut self, input: ParseStream, low: Option<Expr>) -> Result<PatternKind> {
        let span = input.span();
        if input.peek(Token![...]) {
            return fail(span, "write `..=` for `...`");
        }
        let is_closed = input.parse::<Option<Token![..=]>>()?.is_some();
        if !is_closed {
            input.parse::<Token![..]>()?;
        }
        if input.peek(syn::Ident) {
            return fail(input.span(), GUARD_INSTEAD);
        }
        let high = (is_closed || peek_constant(input)).then(|| self.constant(input)).transpose()?;
        let below = if is_closed { Comparison::Le } else { Comparison::Lt };
        match (low.as_ref().map(Bound::of).transpose()?, high.as_ref().map(Bound::of).transpose()?) {
            (None, None) => return fail(span, "a tuple pattern has no `..`; write `_` for each other item"),
            (Some(low), Some(high)) if low.order(high).is_some_and(|it| it.is_gt() || it.is_eq() && !is_closed) => {
                return fail(span, "this range is empty; write `low..=high`, with the lesser number first");
            }
            _ => {}
        }
        let bounds = [(Comparison::Ge, low), (below, high)];
        Ok(PatternKind::Range(bounds.into_iter().filter_map(|(test, bound)| Some((test, bound?))).collect()))
    }
}

/// One end of a range.
#[derive(Clone, Copy)]
enum Bound {
    Int(i128),
    Float(f64),
}

impl Bound {
    fn of(bound: &Expr) -> Result<Bound> {
        match &bound.kind {
            ExprKind::Literal(Literal::Int(value, _)) => Ok(Bound::Int(*value)),
            ExprKind::Literal(Literal::Float(digits, _)) if let Ok(value) = digits.parse() => Ok(Bound::Float(value)),
            ExprKind::Negate(inner) if let Bound::Float(value) = Bound::of(inner)? => Ok(Bound::Float(-value)),
            _ => fail(bound.span, GUARD_INSTEAD),
        }
    }

    /// An integer and a float have none, and are left to the checker.
    fn order(self, other: Bound) -> Option<Ordering> {
        match (self, other) {
            (Bound::Int(a), Bound::Int(b)) => Some(a.cmp(&b)),
            (Bound::Float(a), Bound::Float(b)) => a.partial_cmp(&b),
            _ => None,
        }
    }
}
