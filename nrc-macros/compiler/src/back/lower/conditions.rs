//! Conditions, in which NULL and false are the same. That allows the forms that indexes and hash joins need.

use super::scope::Lowering;
use super::tuples::leading_bound;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Form, Op, Scalar};
use crate::ir::sql::{Expr, Kind};

use crate::ir::syntax::Comparison;
use crate::ir::tables::{Column, Reading};

impl Lowering<'_> {
    pub fn conditions(&mut self, conjuncts: &[Scalar]) -> Vec<Expr> {
        let present: Vec<&Scalar> = conjuncts.iter().filter_map(Scalar::tested_not_null).collect();
        let strengthen = |conjunct: &Scalar| match conjunct.operands_of(&Op::Same) {
            Some([a, b]) if present.contains(&a) || present.contains(&b) => a.equals(b),
            _ => conjunct.clone(),
        };
        let conjuncts: Vec<Scalar> = conjuncts.iter().map(strengthen).collect();
        let is_implied = |test: &Scalar| {
            test.tested_not_null().is_some_and(|tested| {
                conjuncts.iter().any(|other| other.tested_not_null().is_none() && other.rejects_null(tested))
            })
        };
        conjuncts.iter().filter(|it| !is_implied(it)).flat_map(|conjunct| self.condition(conjunct)).collect()
    }

    fn condition(&mut self, condition: &Scalar) -> Vec<Expr> {
        if let Some((column, truth)) = condition.tested_letter() {
            return self.condition(&column.equals(&Scalar::bool(truth).in_form(&column.domain.base)));
        }
        if let Some(search) = self.collated_membership(condition, true) {
            return vec![Expr::condition(search)];
        }
        let Form::Apply(op, operands, _) = &condition.form else {
            let exact = self.expr(condition);
            return self.with_membership_hint(exact, condition);
        };
        let op = match op {
            Op::Prim(Prim::And | Prim::Holds) | Op::Required => return self.conditions(operands),
            Op::Case if matches!(&operands[..], [_, _, last] if last.is_null_constant()) => {
                return self.conditions(&operands[..2]);
            }
            Op::Prim(Prim::Or) => {
                let rows = self.row_comparison(condition);

                let helps = |bound: &Scalar| {
                    self.dialect.bounds_every_tuple || rows.is_none() && bound.operands().iter().any(Scalar::is_indexed)
                };
                let bound = self.conditions(leading_bound(condition).filter(helps).as_slice());
                let exact = rows.unwrap_or_else(|| self.disjunction(operands, true));
                return [bound, self.with_membership_hint(exact, condition)].concat();
            }
            _ if let Some(conditions) = (self.dialect.equality)(self, condition) => return conditions,
            Op::Same if !condition.matches_nulls() => compare(Comparison::Eq),
            Op::Same | Op::Prim(Prim::Compare(_) | Prim::StartsWith) => op.clone(),
            _ => return vec![self.expr(condition)],
        };
        let (sides, mut conditions) = (self.exprs(operands), self.period_hints(&op, operands));
        conditions.extend(self.index_hints(&op, &sides[0], &sides[1]));
        if let Some(mirrored) = mirror(&op) {
            conditions.extend(self.index_hints(&mirrored, &sides[1], &sides[0]));
        }
        let exact = apply(op, sides);
        conditions.push((self.dialect.in_own_type)(&exact).unwrap_or(exact));
        conditions
    }

    /// What `index_hints` does for `=`, for IN.
    fn with_membership_hint(&mut self, exact: Expr, condition: &Scalar) -> Vec<Expr> {
        if let Some(test) = (self.dialect.in_own_type)(&exact) {
            return vec![test];
        }
        let subject = match &*exact.kind {
            Kind::InList(subject, _) | Kind::InArray(subject, ..) => subject,
            Kind::In(subjects, _) if subjects.len() == 1 => &subjects[0],
            _ => return vec![exact],
        };
        let Some((bare, _)) = bare(subject).filter(|(_, column)| is_hidden(column)) else { return vec![exact] };
        let hint = match (&*exact.kind, condition.subquery()) {
            (Kind::InList(_, items), _) => Kind::InList(bare, items.clone()),
            (Kind::InArray(_, array), _) => Kind::InArray(bare, array.clone()),
            (_, Some(relation)) if self.dialect.mixes_collations => Kind::In(vec![bare], self.subquery(relation, 0..1)),
            _ => return vec![exact],
        };
        vec![Expr::condition(hint), exact]
    }

    /// `x = 1 OR x = 2 ⇝ x IN (1, 2)`
    pub fn disjunction(&mut self, operands: &[Scalar], is_condition: bool) -> Expr {
        let mut groups: Vec<Vec<&Scalar>> = Vec::new();
        for operand in operands {
            let subject = |it: &Scalar| listed(it).map(|(subject, _)| (subject.clone(), it.domain.nullable));
            match groups.last_mut().filter(|last| subject(operand).is_some() && subject(last[0]) == subject(operand)) {
                Some(group) => group.push(operand),
                None => groups.push(vec![operand]),
            }
        }
        let mut lower = |group: Vec<&Scalar>| match (&group[..], listed(group[0])) {
            ([first, _, ..], Some((subject, _))) => {
                let items = group.iter().filter_map(|it| listed(it)).map(|(_, item)| self.expr(item)).collect();
                let subject = self.expr(subject);
                let needs_false = subject.nullable && !first.domain.nullable && !is_condition;
                let found = Expr::condition(Kind::InList(subject, items));
                if needs_false { apply(Op::Prim(Prim::Holds), vec![found]) } else { found }
            }
            _ if is_condition => connect(Prim::And, self.condition(group[0])),
            _ => self.expr(group[0]),
        };
        connect(Prim::Or, groups.into_iter().map(&mut lower).collect())
    }

    /// Making a column compare as Rust would hides it from its index. These conditions on the bare column keep at
    /// least the same rows, and can use the index.
    fn index_hints(&self, op: &Op, side: &Expr, other: &Expr) -> Vec<Expr> {
        let Some((bare, column)) = bare(side) else { return Vec::new() };
        let hints = (self.dialect.index_hints)(op, column, other);
        hints.into_iter().map(|(op, bound)| apply(op, vec![bare.clone(), bound])).collect()
    }
}

/// The two sides of an equality with a constant or a parameter that is not NULL, that side last.
fn listed(equality: &Scalar) -> Option<(&Scalar, &Scalar)> {
    let [a, b] = equality.equated()?;
    let is_item = |item: &Scalar| item.extent.is_closed() && item.extent.depth == 0 && !item.domain.nullable;
    [(b, a), (a, b)]
        .into_iter()
        .find(|(subject, item)| is_item(item) && !is_item(subject))
        .or(is_item(a).then_some((b, a)))
}

pub(super) fn compare(comparison: Comparison) -> Op {
    Op::Prim(Prim::Compare(comparison))
}

/// The same test with its operands swapped.
fn mirror(op: &Op) -> Option<Op> {
    match op {
        Op::Same => Some(Op::Same),
        Op::Prim(Prim::Compare(comparison)) => Some(compare(comparison.mirrored())),
        _ => None,
    }
}

pub(super) fn apply(op: Op, operands: Vec<Expr>) -> Expr {
    Expr::condition(Kind::Apply(op, operands))
}

fn connect(connective: Prim, mut operands: Vec<Expr>) -> Expr {
    if operands.len() == 1 { operands.remove(0) } else { apply(Op::Prim(connective), operands) }
}

/// An indexed column as its index holds it.
pub(super) fn bare(side: &Expr) -> Option<(Expr, &Column)> {
    let Kind::Stored(alias, table, at) = &*side.kind else { return None };
    let column = &table.columns[*at];
    let bare = || Expr::new(Kind::Column(alias.clone(), column.sql_name.clone()), side.base.clone(), side.nullable);
    table.indexes.iter().any(|index| index.contains(&Some(*at))).then(|| (bare(), column))
}

/// Whether the column has to be compared under another collation or affinity than its own.
pub(super) fn is_hidden(column: &Column) -> bool {
    column.reading == Reading::NumericAffinity || column.reading == Reading::Plain && column.collation.is_some()
}

pub(super) fn is_equality(op: &Op) -> bool {
    *op == Op::Same || *op == compare(Comparison::Eq)
}
