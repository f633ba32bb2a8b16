//! Equality on an enum, a `citext` or a `char(n)`. These are compared as text, which their indexes do not hold.

use crate::back::lower::conditions::{apply, bare, compare};
use crate::ir::calculus::{Constant, Prim};
use crate::ir::normal::Op;
use crate::ir::sql::{Expr, Kind};
use crate::ir::syntax::Comparison;
use crate::ir::tables::{Column, Reading};
use crate::ir::types::Base;

/// What a column is tested against.
#[derive(Clone, Copy)]
enum Values<'a> {
    Items(&'a [Expr]),
    Array(&'a Expr),
}

pub(super) fn test(exact: &Expr) -> Option<Expr> {
    match &*exact.kind {
        Kind::Apply(op, sides) if *op == compare(Comparison::Eq) => [(0, 1), (1, 0)]
            .into_iter()
            .find_map(|(own, other)| restated(exact, &sides[own], Values::Items(&sides[other..=other]))),
        Kind::InList(subject, items) => restated(exact, subject, Values::Items(items)),
        Kind::InArray(subject, array) => restated(exact, subject, Values::Array(array)),
        _ => None,
    }
}

fn restated(exact: &Expr, subject: &Expr, values: Values) -> Option<Expr> {
    let (bare, column) = bare(subject).filter(|(_, column)| {
        column.reading == Reading::Cast
            && column.collation.is_none()
            && !matches!(subject.base, Base::Enum(_) | Base::Array(_))
    })?;
    let in_type = |value: &Expr, ty: &str| match &*value.kind {
        Kind::Stored(alias, ..) if is_same_type(subject, value) => {
            Expr::new(Kind::Column(alias.clone(), value.stored().unwrap_or(column).sql_name.clone()), Base::Text, true)
        }
        _ => Expr::new(Kind::Declared(value.clone(), ty.into()), Base::Text, true),
    };
    let test = match values {
        Values::Items([only]) => apply(compare(Comparison::Eq), vec![bare, in_type(only, &column.declared)]),
        Values::Items(items) => {
            Expr::condition(Kind::InList(bare, items.iter().map(|it| in_type(it, &column.declared)).collect()))
        }
        Values::Array(array) => Expr::condition(Kind::InArray(bare, in_type(array, &format!("{}[]", column.declared)))),
    };
    // Their own equality ignores case or padding, so it only narrows.
    if &*column.declared == "bpchar" || column.is_citext() {
        return subject.base.is_text().then(|| apply(Op::Prim(Prim::And), vec![test, exact.clone()]));
    }
    // Other text cannot be cast to an enum. The planner decides this CASE from the values, and then sees the index.
    let tests = tests_for_labels(subject, column, values).filter(|_| !column.labels.is_empty())?;
    Some(if tests.is_empty() {
        test
    } else {
        apply(Op::Case, vec![apply(Op::Prim(Prim::And), tests), test, exact.clone()])
    })
}

fn is_same_type(a: &Expr, b: &Expr) -> bool {
    let has_own_equality = |a: &Column, b: &Column| a.labels.is_empty() == b.labels.is_empty() && b.collation.is_none();
    a.stored().zip(b.stored()).is_some_and(|(a, b)| a.declared == b.declared && has_own_equality(a, b))
}

/// That the Rust values are labels. `None` if some value is not known to be one by the time of planning.
fn tests_for_labels(subject: &Expr, column: &Column, values: Values) -> Option<Vec<Expr>> {
    let labels = || {
        column
            .labels
            .iter()
            .map(|it| Expr::new(Kind::Constant(Constant::Text(it.clone())), Base::Text, false))
            .collect()
    };
    let items = match values {
        Values::Items(items) => items,
        Values::Array(array) => return Some(vec![Expr::condition(Kind::Within(array.clone(), labels()))]),
    };
    let mut tests = Vec::new();
    for item in items {
        match &*item.kind {
            Kind::Constant(Constant::Text(text)) if column.labels.contains(text) => {}
            Kind::Stored(..) if is_same_type(subject, item) => {}
            Kind::Parameter(_) => tests.push(Expr::condition(Kind::InList(item.clone(), labels()))),
            _ => return None,
        }
    }
    Some(tests)
}
