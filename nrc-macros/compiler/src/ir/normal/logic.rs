//! Builds conditions and branches, simplifying as it goes. Each rule holds in SQL's three-valued logic.

use super::{Block, Domain, Finish, Form, Op, Relation, Scalar, Shape, Substitution};
use crate::ir::calculus::Prim;
use crate::ir::compiled::Fault;
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;
use std::collections::HashSet;

/// A test of each of more constant rows than this stays a subquery, unless it makes an IN list.
const UNROLLED_ROWS: usize = 16;

impl Scalar {
    pub fn all(operands: impl IntoIterator<Item = Scalar>) -> Scalar {
        connective(Prim::And, true, operands)
    }

    pub fn any(operands: impl IntoIterator<Item = Scalar>) -> Scalar {
        connective(Prim::Or, false, operands)
    }

    pub fn conjuncts(&self) -> &[Scalar] {
        match self.as_bool() {
            Some(true) => &[],
            _ => self.operands_of(&Op::Prim(Prim::And)).unwrap_or(std::slice::from_ref(self)),
        }
    }

    /// This condition where the guard holds, and undefined elsewhere.
    pub fn defined_if(self, guard: Scalar) -> Scalar {
        Scalar::case(vec![(guard, self)], Scalar::undefined(Base::Bool))
    }

    /// The guard and the condition of `defined_if`.
    pub fn guarded(&self) -> Option<&[Scalar; 2]> {
        let (last, arm) = self.operands_of(&Op::Case)?.split_last()?;
        arm.try_into().ok().filter(|_| matches!(last.form, Form::Undefined(_)))
    }

    pub fn not(&self) -> Scalar {
        if let Some((guard, condition)) = self.as_required() {
            return condition.not().missing_unless(&guard);
        }
        if let Some([guard, condition]) = self.guarded() {
            return condition.not().defined_if(guard.clone());
        }
        match &self.form {
            Form::Apply(Op::Prim(Prim::Not), operands, _) => operands[0].clone(),
            Form::Apply(Op::Prim(Prim::Compare(comparison)), operands, _) => {
                use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
                let opposite = [Ne, Eq, Ge, Gt, Le, Lt][*comparison as usize];
                Scalar::node(Op::Prim(Prim::Compare(opposite)), operands.clone(), Base::Bool)
            }
            _ if self.is_null_constant() => self.clone(),
            _ => match self.as_bool() {
                Some(value) => Scalar::bool(!value),
                None => Scalar::node(Op::Prim(Prim::Not), vec![self.clone()], Base::Bool),
            },
        }
    }

    /// This condition, with undefined read as false.
    pub fn holds(&self) -> Scalar {
        match self.form {
            Form::Undefined(_) => Scalar::bool(false),
            _ if let Some((guard, condition)) = self.as_required() => Scalar::all([guard, condition]),
            _ if self.domain.partial => Scalar::node(Op::Prim(Prim::Holds), vec![self.clone()], Base::Bool),
            _ => self.clone(),
        }
    }

    pub fn is_null(&self) -> Scalar {
        if let Form::Apply(Op::Convert(_) | Op::Ceiling | Op::Precise | Op::Required, operands, _) = &self.form {
            return operands[0].is_null();
        }
        if let Some((guard, value)) = self.mask().filter(|(_, value)| value.as_column().is_some()) {
            return Scalar::all([guard.clone(), value.not_null()]).not();
        }
        if self.is_null_constant() || !self.domain.nullable {
            return Scalar::bool(self.is_null_constant());
        }
        Scalar::node(Op::IsNull, vec![self.clone()], Base::Bool)
    }

    pub fn not_null(&self) -> Scalar {
        self.is_null().not()
    }

    /// The `x` of `x IS NOT NULL`.
    pub fn tested_not_null(&self) -> Option<&Scalar> {
        self.operands_of(&Op::Prim(Prim::Not))?[0].operands_of(&Op::IsNull)?.first()
    }

    pub fn compare(&self, comparison: Comparison, other: &Scalar) -> Scalar {
        Scalar::prim(Prim::Compare(comparison), vec![self.clone(), other.clone()], Base::Bool)
    }

    pub fn equals(&self, other: &Scalar) -> Scalar {
        self.compare(Comparison::Eq, other)
    }

    pub fn same(&self, other: &Scalar) -> Scalar {
        match (self, other) {
            _ if self == other => Scalar::bool(true),
            (null, value) | (value, null) if null.is_null_constant() => value.is_null(),
            _ if !self.domain.nullable && !other.domain.nullable => self.equals(other),
            _ => Scalar::node(Op::Same, vec![self.clone(), other.clone()], Base::Bool),
        }
    }

    /// The two sides of an equality of either kind.
    pub fn equated(&self) -> Option<[&Scalar; 2]> {
        match &self.form {
            Form::Apply(Op::Same | Op::Prim(Prim::Compare(Comparison::Eq)), sides, _) => Some([&sides[0], &sides[1]]),
            _ => None,
        }
    }

    /// The two sides of an equality, as they stand and then swapped.
    pub fn equated_both_ways(&self) -> impl Iterator<Item = (&Scalar, &Scalar)> {
        self.equated().into_iter().flat_map(|[a, b]| [(a, b), (b, a)])
    }

    /// Whether this is an equality that two NULLs can satisfy.
    pub fn matches_nulls(&self) -> bool {
        self.operands_of(&Op::Same).is_some_and(|sides| sides.iter().all(|side| side.domain.nullable))
    }

    /// This as a filter, in a form that stays the same once its columns are those of a left join.
    pub fn as_condition(&self) -> Scalar {
        match self.operands_of(&Op::Same) {
            Some([a, b]) if !self.matches_nulls() => a.equals(b),
            _ => self.clone(),
        }
    }

    /// `if`, which is undefined where its condition is.
    pub fn choose(condition: &Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        if !condition.domain.partial {
            return Scalar::case(vec![(condition.clone(), then)], otherwise);
        }
        let undefined = Scalar::undefined(Domain::of_any([&then, &otherwise]).base);
        Scalar::case(vec![(condition.clone(), then), (condition.not(), otherwise)], undefined)
    }

    pub fn case(arms: Vec<(Scalar, Scalar)>, mut otherwise: Scalar) -> Scalar {
        let mut operands = Vec::new();
        for (condition, result) in arms {
            if condition.as_bool() == Some(true) {
                otherwise = result;
                break;
            } else if condition.as_bool().is_none() && !condition.is_null_constant() {
                let is_implied = |(guard, _): &(&Scalar, _)| condition.conjuncts().contains(guard);
                let result = result.mask().filter(is_implied).map_or(result.clone(), |(_, value)| value.clone());
                operands.extend([condition, result]);
            }
        }
        while operands.last() == Some(&otherwise) {
            operands.truncate(operands.len() - 2);
        }
        match &operands[..] {
            [] => return otherwise,
            // As connectives, conditions can use indexes.
            [condition, then] if !condition.domain.partial => match (then.as_bool(), otherwise.as_bool()) {
                (_, Some(false)) => return Scalar::all(operands),
                (_, Some(true)) => return Scalar::any([condition.not(), then.clone()]),
                (Some(true), _) => return Scalar::any([condition.clone(), otherwise]),
                (Some(false), _) => return Scalar::all([condition.not(), otherwise]),
                (None, None) => {}
            },
            _ => {}
        }
        operands.extend_from_slice(otherwise.operands_of(&Op::Case).unwrap_or(std::slice::from_ref(&otherwise)));
        let base = Domain::of_any(operands.iter().skip(1).step_by(2).chain(operands.last())).base;
        Scalar::node(Op::Case, operands, base)
    }

    /// This value where the guard holds, and NULL elsewhere.
    pub fn masked(&self, guard: &Scalar) -> Scalar {
        let guard = &guard.as_filter();
        let is_implied = |test: &Scalar| test.tested_not_null().is_some_and(|tested| self.is_strict_in(tested));
        if guard.conjuncts().iter().all(is_implied) {
            return self.clone();
        }
        Scalar::case(vec![(guard.clone(), self.clone())], Scalar::null(self.base()))
    }

    /// The test and the value of `CASE WHEN x IS NOT NULL THEN value END`, as a left join leaves it.
    fn mask(&self) -> Option<(&Scalar, &Scalar)> {
        let [guard, value, otherwise] = self.operands_of(&Op::Case)? else { return None };
        let is_mask = guard.tested_not_null().is_some_and(|it| it.as_column().is_some());
        (is_mask && matches!(otherwise.form, Form::Null(_))).then_some((guard, value))
    }

    /// Whether this is NULL whenever the operand is.
    pub fn is_strict_in(&self, operand: &Scalar) -> bool {
        match &self.form {
            _ if self == operand => true,
            Form::Apply(op, operands, _) => op.is_strict() && operands.iter().any(|it| it.is_strict_in(operand)),
            Form::Only(relation, _) => relation.is_empty_without(operand),
            _ => false,
        }
    }

    /// Whether this condition is not true where the operand is NULL.
    pub fn rejects_null(&self, operand: &Scalar) -> bool {
        match &self.form {
            Form::In(values, _) => values.iter().any(|it| it.is_strict_in(operand)),
            Form::Apply(Op::Prim(Prim::And | Prim::Holds) | Op::Required, parts, _) => {
                parts.iter().any(|it| it.rejects_null(operand))
            }
            Form::Apply(Op::Case, parts, _)
                if let [guard, value, otherwise] = &parts[..]
                    && otherwise.is_null_constant() =>
            {
                guard.rejects_null(operand) || value.rejects_null(operand)
            }
            Form::Apply(Op::Prim(Prim::Or), parts, _) => parts.iter().all(|it| it.rejects_null(operand)),
            Form::Apply(Op::Same, sides, _) => {
                (0..2).any(|at| sides[at].is_strict_in(operand) && !sides[1 - at].domain.nullable)
            }
            _ => self.tested_not_null().unwrap_or(self).is_strict_in(operand),
        }
    }

    /// This value, unless the condition holds; then the statement fails.
    pub fn failing_if(&self, condition: Scalar, fault: &Fault) -> Scalar {
        let raise = Scalar::node(Op::Raise(fault.clone()), Vec::new(), self.base());
        match condition.as_bool() {
            Some(false) => self.clone(),
            _ => Scalar::node(Op::Case, vec![condition.not(), self.clone(), raise], self.base()),
        }
    }

    pub fn exists(relation: Relation) -> Scalar {
        match relation.derived() {
            Some(query) if matches!(query.finish, Finish::All | Finish::Distinct) => {
                Scalar::any(query.blocks.iter().map(Block::has_rows))
            }
            _ => Scalar::new(Form::Exists(relation), Domain::total(Base::Bool)),
        }
    }
}

impl Op {
    /// Whether it gives NULL where any operand is.
    pub fn is_strict(&self) -> bool {
        match self {
            Op::Prim(prim) => !matches!(prim, Prim::And | Prim::Or | Prim::Holds),
            Op::InRange | Op::Checked | Op::Convert(_) | Op::Ceiling | Op::Precise | Op::Calendar(_) | Op::Nanos => {
                true
            }
            Op::Json(_) | Op::IsJsonArray | Op::Length | Op::Rebased | Op::Under(..) | Op::OwnType(_) => true,
            Op::Required | Op::Spelt => true,
            Op::Case | Op::IsNull | Op::Same | Op::Changes(_) | Op::MayHoldFloat | Op::Edge { .. } => false,
            Op::HasElement | Op::Includes(_) | Op::Series | Op::UnlessNumber | Op::Extern(_) | Op::Raise(_) => false,
        }
    }
}

impl Block {
    pub fn has_rows(&self) -> Scalar {
        let condition = Scalar::all(self.filters.iter().cloned());
        if self.sources.is_empty() || condition.as_bool() == Some(false) {
            return condition.holds();
        }
        if let Some(Shape::Rows { is_filled: true, .. }) = self.whole_source() {
            return Scalar::bool(true);
        }
        if let Some(test) = self.as_test_of_array() {
            return test;
        }
        if let Some(source) = self.sole_source()
            && let Shape::Values(rows) = &source.relation.shape
            && !condition.extent.has_subquery
            && (rows.len() <= UNROLLED_ROWS || condition.equated().is_some())
        {
            let holds_for = |row: &Vec<Scalar>| Substitution::of(source.alias, row.clone()).apply(&condition);
            return Scalar::any(rows.iter().map(holds_for)).holds();
        }
        let block = Block { outputs: Vec::new(), ..self.clone() };
        Scalar::new(Form::Exists(block.finish(Finish::All)), Domain::total(Base::Bool))
    }
}

fn connective(prim: Prim, unit: bool, operands: impl IntoIterator<Item = Scalar>) -> Scalar {
    let op = Op::Prim(prim);
    let mut kept = Vec::new();
    for operand in operands {
        match operand.as_bool() {
            Some(value) if value == unit => {}
            Some(_) => return operand,
            None => kept.extend_from_slice(operand.operands_of(&op).unwrap_or(std::slice::from_ref(&operand))),
        }
    }
    if kept.len() > 1 {
        let mut seen = HashSet::new();
        kept.retain(|operand| seen.insert(operand.clone()));
    }
    match kept.len() {
        0 => Scalar::bool(unit),
        1 => kept.remove(0),
        _ => Scalar::node(op, kept, Base::Bool),
    }
}
