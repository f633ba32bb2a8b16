//! Conditions, in which NULL and false are the same. That allows the forms that indexes and hash joins need.

use super::scope::Lowering;
use super::tuples::leading_bound;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::normal::{Form, Op, Scalar, Source};
use crate::ir::sql::{Expr, Kind};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::Comparison;
use crate::ir::tables::{Column, Reading};
use crate::ir::types::{Base, Engine};

impl Lowering<'_> {
    pub fn conditions(&mut self, conjuncts: &[Scalar]) -> Vec<Expr> {
        let present: Vec<&Scalar> = conjuncts.iter().filter_map(Scalar::tested_not_null).collect();
        let strengthen = |conjunct: &Scalar| match conjunct.operands_of(&Op::Same) {
            Some([a, b]) if present.contains(&a) || present.contains(&b) => a.equals(b),
            _ => conjunct.clone(),
        };
        let conjuncts: Vec<Scalar> = conjuncts.iter().map(strengthen).collect();
        let is_implied = |test: &Scalar| {
            test.tested_not_null().is_some_and(|tested| conjuncts.iter().any(|other| other.is_strict_in(tested)))
        };
        conjuncts.iter().filter(|it| !is_implied(it)).flat_map(|conjunct| self.condition(conjunct)).collect()
    }

    fn condition(&mut self, condition: &Scalar) -> Vec<Expr> {
        let Form::Apply(op, operands, _) = &condition.form else {
            let exact = self.expr(condition);
            return self.with_membership_hint(exact, condition);
        };
        let op = match op {
            Op::Prim(Prim::And | Prim::Holds) => return self.conditions(operands),
            Op::Case if let Some(both) = condition.guarded() => return self.conditions(both),
            Op::Prim(Prim::Or) => {
                let rows = self.row_comparison(condition);
                // PostgreSQL neither prunes partitions by a comparison of rows, nor sends one to a shard.
                let helps = |bound: &Scalar| {
                    self.engine == Engine::Postgres || rows.is_none() && bound.operands().iter().any(Scalar::is_indexed)
                };
                let bound = self.conditions(leading_bound(condition).filter(helps).as_slice());
                let exact = rows.unwrap_or_else(|| self.disjunction(operands, true));
                return [bound, self.with_membership_hint(exact, condition)].concat();
            }
            Op::Same | Op::Prim(Prim::Compare(Comparison::Eq)) if let Some(hint) = jsonb_hint(condition) => {
                return vec![self.expr(&hint), self.expr(condition)];
            }
            Op::Same if !condition.matches_nulls() => compare(Comparison::Eq),
            Op::Same if self.engine == Engine::Postgres => return self.null_safe_equality(&operands[0], &operands[1]),
            Op::Same | Op::Prim(Prim::Compare(_) | Prim::StartsWith) => op.clone(),
            _ => return vec![self.expr(condition)],
        };
        let sides = self.exprs(operands);
        let mut conditions = self.index_hints(&op, &sides[0], &sides[1]);
        if let Some(mirrored) = mirror(&op) {
            conditions.extend(self.index_hints(&mirrored, &sides[1], &sides[0]));
        }
        conditions.push(apply(op, sides));
        conditions
    }

    /// The conditions of a left join. SQLite indexes a subquery's computed column only for values with no affinity.
    pub fn left_join_conditions(&mut self, source: &Source, conditions: &[Scalar]) -> Vec<Expr> {
        let has_affinity = |it: &Scalar| it.domain.stored().is_some_and(|column| column.reading == Reading::Plain);
        let is_own = |it: &Scalar| it.extent.mentions(source.alias);
        let is_key = |(own, other): &(&Scalar, &Scalar)| {
            is_own(own) && own.as_column().is_some() && !has_affinity(own) && !is_own(other) && has_affinity(other)
        };
        let (mut keys, mut rest) = (Vec::new(), Vec::new());
        for condition in conditions {
            let sides = condition.equated_both_ways().find(is_key);
            match sides.filter(|_| self.engine == Engine::Sqlite && source.relation.derived().is_some()) {
                Some((own, other)) => {
                    let op = if condition.matches_nulls() { Op::Same } else { compare(Comparison::Eq) };
                    let plain = Expr::new(Kind::WithoutAffinity(self.expr(other)), other.base(), true);
                    keys.push(apply(op, vec![self.expr(own), plain]));
                }
                None => rest.push(condition.clone()),
            }
        }
        [self.conditions(&rest), keys].concat()
    }

    /// Whether a bare column can be compared with this. PostgreSQL fails where two columns' collations differ.
    fn takes_collation(&self, other: &Expr) -> bool {
        self.engine == Engine::Sqlite || matches!(*other.kind, Kind::Constant(_) | Kind::Parameter(_))
    }

    /// What `index_hints` does for `=`, for IN.
    fn with_membership_hint(&mut self, exact: Expr, condition: &Scalar) -> Vec<Expr> {
        let subject = match &*exact.kind {
            Kind::InList(subject, _) | Kind::InArray(subject, ..) => subject,
            Kind::In(subjects, _) if subjects.len() == 1 => &subjects[0],
            _ => return vec![exact],
        };
        let Some((bare, _)) = bare(subject).filter(|(_, column)| is_hidden(column)) else { return vec![exact] };
        let hint = match (&*exact.kind, condition.subquery()) {
            (Kind::InList(_, items), _) => Kind::InList(bare, items.clone()),
            (Kind::InArray(_, position, column), _) => Kind::InArray(bare, *position, *column),
            (_, Some(relation)) if self.engine == Engine::Sqlite => Kind::In(vec![bare], self.subquery(relation, 0..1)),
            _ => return vec![exact],
        };
        vec![Expr::condition(hint), exact]
    }

    /// IS NOT DISTINCT FROM can use neither an index nor a hash join. Each gets a form of its own.
    fn null_safe_equality(&mut self, a: &Scalar, b: &Scalar) -> Vec<Expr> {
        let is_join = !a.extent.is_closed() && !b.extent.is_closed();
        let mut forms = Vec::new();
        if is_join {
            forms.push(Expr::condition(Kind::HashEqual(self.expr(a), self.expr(b))));
        }
        if !is_join || a.is_indexed() || b.is_indexed() {
            forms.push(self.disjunction(&[a.equals(b), Scalar::all([a.is_null(), b.is_null()])], true));
        }
        forms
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
        let hint = |op: Op, bound: Expr| apply(op, vec![bare.clone(), bound]);
        // No UTF-8 holds this byte, so it makes text that is no number and follows all text with the same start.
        let beyond = || {
            let last = Expr::new(Kind::Constant(Constant::Bytes([0xff].into())), Base::Bytes, false);
            Expr::new(Kind::Apply(Op::Prim(Prim::Concat), vec![other.clone(), last]), Base::Text, true)
        };
        let is_equality = *op == Op::Same || *op == compare(Comparison::Eq);
        let (is_collated, is_numeric) = (column.collation.is_some(), column.reading == Reading::NumericAffinity);
        match (self.engine, op) {
            (Engine::Postgres, _)
                if is_equality && column.reading == Reading::Cast && is_like_text(&column.declared) =>
            {
                let declared = Kind::Declared(other.clone(), column.declared.clone());
                vec![hint(op.clone(), Expr::new(declared, Base::Text, true))]
            }
            _ if is_equality && is_hidden(column) && self.takes_collation(other) => {
                vec![hint(op.clone(), other.clone())]
            }
            (Engine::Sqlite, Op::Prim(Prim::StartsWith)) if !is_collated => {
                vec![hint(compare(Comparison::Ge), other.clone()), hint(compare(Comparison::Lt), beyond())]
            }
            (_, Op::Prim(Prim::Compare(comparison))) if is_numeric && !is_collated && side.base == Base::Text => {
                match comparison {
                    Comparison::Gt | Comparison::Ge => vec![hint(op.clone(), other.clone())],
                    Comparison::Lt | Comparison::Le => vec![hint(compare(Comparison::Lt), beyond())],
                    Comparison::Eq | Comparison::Ne => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }
}

/// A condition for the index of a `jsonb` column that is equated with a Rust value. PostgreSQL's equality holds wherever
/// serde_json's does, unless a float has more digits than Rust reads.
fn jsonb_hint(equality: &Scalar) -> Option<Scalar> {
    let jsonb = Base::Other(StoredForm::Jsonb);
    let raw = |side: &Scalar| Some(side.operands_of(&Op::Convert(jsonb.clone()))?[0].clone());
    let mut sides = equality.equated_both_ways().filter_map(|(a, b)| raw(a).zip(raw(b)));
    let (column, value) = sides.find(|(column, value)| column.is_indexed() && value.extent.is_closed())?;
    let may_hold_float = Scalar::apply(Op::MayHoldFloat, vec![value.clone()], Base::Bool);
    (!equality.matches_nulls()).then(|| Scalar::any([column.equals(&value), may_hold_float]))
}

/// Whether any text can be cast to the type.
fn is_like_text(declared: &str) -> bool {
    declared == "bpchar" || declared.ends_with("citext")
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
fn bare(side: &Expr) -> Option<(Expr, &Column)> {
    let (Kind::Stored(alias, ..), column) = (&*side.kind, side.stored().filter(|column| column.indexed)?) else {
        return None;
    };
    Some((Expr::new(Kind::Column(alias.clone(), column.sql_name.clone()), side.base.clone(), side.nullable), column))
}

/// Whether the column has to be compared under another collation or affinity than its own.
fn is_hidden(column: &Column) -> bool {
    column.reading == Reading::NumericAffinity || column.reading == Reading::Plain && column.collation.is_some()
}
