//! `… (deep) … ⇝ WITH nrc_deep1 AS NOT MATERIALIZED (deep) … (SELECT * FROM nrc_deep1) …`
//!
//! Keeps a statement within a parser's stack. SQLite puts such a query back in its place before it resolves names, so
//! the query still sees the columns around that place.

use super::Printer;
use super::fragments::with_all_arms;
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind, Statement};

/// What is deeper is moved. One more operator or SELECT around what stays, and the WITH, must fit in the room that is
/// left. Subqueries go first, since moving one costs nothing.
const SUBQUERY_DEPTH: usize = 42;
const EXPRESSION_DEPTH: usize = 56;

impl Printer<'_> {
    /// Returns whether every version of the engine can parse it.
    pub(super) fn shallow_statement(&mut self, statement: &Statement) -> bool {
        let fits = |this: &Self| this.dialect.parser.as_ref().is_none_or(|parser| !this.is_deeper(0, parser.room));
        self.statement(statement);
        // Most statements have nothing that nests, and need no measuring.
        let is_flat = !self.text.contains('(') && !self.text.contains("CASE");
        if self.refusal.is_some() || is_flat || fits(self) {
            return true;
        }
        self.text.clear();
        self.hoisted = Some(Vec::new());
        self.statement(statement);
        let (text, hoisted) = (std::mem::take(&mut self.text), self.hoisted.take().unwrap_or_default());
        self.list("WITH ", hoisted.iter().enumerate(), ", ", |this, (at, query)| {
            this.push(&format!("{} AS NOT MATERIALIZED {query}", name(at)));
        });
        self.push(&match text.strip_prefix("WITH ") {
            _ if hoisted.is_empty() => text,
            Some(rest) => format!(", {rest}"),
            None => format!(" {text}"),
        });
        fits(self)
    }

    /// Each of these takes what has been printed since `start`.
    pub(super) fn hoist_source(&mut self, start: usize) {
        if self.hoisted.is_some() && self.is_deeper(start, SUBQUERY_DEPTH) {
            self.hoist(start, str::to_owned, str::to_owned);
        }
    }

    pub(super) fn hoist_subquery(&mut self, start: usize) {
        if self.hoisted.is_some() && self.is_deeper(start, SUBQUERY_DEPTH) {
            self.hoist(start, str::to_owned, all_of);
        }
    }

    pub(super) fn hoist_expression(&mut self, start: usize, expr: &Expr) {
        if self.hoisted.is_some() && self.is_deeper(start, EXPRESSION_DEPTH) && can_move(expr) {
            self.hoist(start, |value| format!("(SELECT {value})"), all_of);
        }
    }

    fn hoist(&mut self, start: usize, query: fn(&str) -> String, mention: fn(&str) -> String) {
        let hoisted = self.hoisted.get_or_insert_default();
        hoisted.push(query(&self.text.split_off(start)));
        let mention = mention(&name(hoisted.len() - 1));
        self.push(&mention);
    }

    fn is_deeper(&self, start: usize, most: usize) -> bool {
        let parser = self.dialect.parser.as_ref();
        parser.is_some_and(|parser| (parser.depth)(&with_all_arms(&self.text[start..], &self.marks)) > most)
    }
}

fn name(position: usize) -> String {
    format!("nrc_deep{}", position + 1)
}

fn all_of(name: &str) -> String {
    format!("(SELECT * FROM {name})")
}

/// Whether it means the same as the only column of a subquery. A collation or a row would not come out of one.
fn can_move(expr: &Expr) -> bool {
    let is_aggregate = |kind: &Kind| match kind {
        Kind::Apply(Op::Extern(foreign), _) => foreign.bag.is_some(),
        _ => matches!(kind, Kind::Fold { .. } | Kind::Joined(..) | Kind::Window(..)),
    };
    let is_column = |kind: &Kind| {
        matches!(kind, Kind::Column(..) | Kind::Stored(..) | Kind::Listed(..) | Kind::Position(_) | Kind::Element(_))
    };
    // A subquery without outer columns runs once, and an `extern fn` may give another value each time.
    let would_run_once = holds(expr, |kind| matches!(kind, Kind::Apply(Op::Extern(_), _))) && !holds(expr, is_column);
    matches!(*expr.kind, Kind::Apply(..) | Kind::Coalesce(..) | Kind::InList(..) | Kind::In(..))
        && !holds(expr, is_aggregate)
        && !would_run_once
}

/// Outside its subqueries.
fn holds(expr: &Expr, is_sought: fn(&Kind) -> bool) -> bool {
    let any = |parts: &[Expr]| parts.iter().any(|part| holds(part, is_sought));
    is_sought(&expr.kind)
        || match &*expr.kind {
            Kind::Apply(_, parts) | Kind::Row(parts) | Kind::In(parts, _) => any(parts),
            Kind::InList(value, items) => holds(value, is_sought) || any(items),
            Kind::Coalesce(one, other) => holds(one, is_sought) || holds(other, is_sought),
            Kind::WithoutAffinity(value) | Kind::Under(value, _) => holds(value, is_sought),
            _ => false,
        }
}
