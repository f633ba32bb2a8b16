//! Applies operators, computing what is constant: `c(c₁, …, cₙ) ⇝ ⟦c⟧(c₁, …, cₙ)`.

use super::{Finish, Fold, Form, Op, Scalar};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::Base;
use std::cmp::Ordering;

/// Repeated doubling must not make a literal without bound.
const LONGEST_FOLDED_TEXT: usize = 4096;

impl Scalar {
    pub fn apply(op: Op, operands: Vec<Scalar>, base: Base) -> Scalar {
        match op {
            Op::Prim(prim) => Scalar::prim(prim, operands, base),
            Op::IsNull => operands[0].is_null(),
            Op::Same => operands[0].same(&operands[1]),
            Op::InRange if base != Base::Decimal => operands[0].in_range(base),
            Op::Checked => operands[0].checked(),
            Op::Required => operands[0].required(),
            Op::Convert(_) | Op::Ceiling | Op::Precise if operands[0].is_null_constant() => operands[0].null_as(base),
            Op::Convert(from) if from != Base::Decimal => operands[0].in_form(&base),
            Op::Ceiling => operands[0].rounded_up(&base),
            Op::Calendar(_) | Op::Nanos | Op::Json(_) | Op::IsJsonArray | Op::Length | Op::Under(..) | Op::Spelt
                if let Some(null) = operands.iter().find(|it| it.is_null_constant()) =>
            {
                if matches!(op, Op::Json(_)) {
                    null.null_as(base)
                } else {
                    Scalar::undefined(base)
                }
            }
            Op::HasElement if operands.iter().any(Scalar::is_null_constant) => Scalar::bool(false),
            Op::Case if !operands.iter().any(|it| matches!(it.form, Form::Apply(Op::Raise(_), ..))) => {
                let (arms, otherwise) = operands.as_chunks::<2>();
                Scalar::case(arms.iter().cloned().map(Into::into).collect(), otherwise[0].clone())
            }
            _ => Scalar::node(op, operands, base),
        }
    }

    pub fn prim(prim: Prim, operands: Vec<Scalar>, base: Base) -> Scalar {
        match prim {
            Prim::And => return Scalar::all(operands),
            Prim::Or => return Scalar::any(operands),
            Prim::Not => return operands[0].not(),
            Prim::Holds => return operands[0].holds(),
            _ => {}
        }
        if operands.iter().any(Scalar::is_null_constant) {
            return Scalar::undefined(base);
        }
        if let Prim::Compare(comparison) = prim
            && let Some(test) = as_emptiness(comparison, &operands)
        {
            return test;
        }
        let constant = |operand: &Scalar| if let Form::Constant(it) = &operand.form { Some(it.clone()) } else { None };
        let constants: Option<Vec<Constant>> = operands.iter().map(constant).collect();
        match constants.and_then(|constants| compute(&prim, &constants, &base)) {
            Some(result) => Scalar::constant(result, base),
            None => Scalar::node(Op::Prim(prim), operands, base),
        }
    }

    /// This value, but an error if it overflowed. Operators that would hide an overflow take their operands so.
    pub fn checked(&self) -> Scalar {
        match self.base() {
            base @ Base::Int(_) if self.domain.computed => Scalar::node(Op::Checked, vec![self.clone()], base),
            _ => self.clone(),
        }
    }

    /// This value, but undefined if it overflowed.
    pub fn in_range(&self, base: Base) -> Scalar {
        match base {
            Base::Int(_) if self.domain.computed => Scalar::node(Op::InRange, vec![self.clone()], base),
            _ => self.clone(),
        }
    }
}

/// `count > 0` and its like need only the first row.
fn as_emptiness(comparison: Comparison, operands: &[Scalar]) -> Option<Scalar> {
    let (Form::Only(total, at), Some(bound @ (0 | 1))) = (&operands[0].form, operands[1].as_int()) else { return None };
    let (rows, Finish::Total(folds)) = total.select()? else { return None };
    let counts_rows = *folds == [Fold::new(*at, Aggregate::Count)] && !rows.outputs[*at].domain.nullable;
    // The count of a group's distinct values is found in the pass that finds the groups.
    let is_of_set = rows.sources.iter().any(|it| matches!(it.relation.select(), Some((_, Finish::Distinct))));
    let [none, one, more] = [0, 1, 2].map(|count| satisfies(count.cmp(&bound), comparison));
    (counts_rows && !is_of_set && none != one && one == more)
        .then(|| if one { rows.has_rows() } else { rows.has_rows().not() })
}

/// `None` leaves the work, or the failure, to the engine.
fn compute(prim: &Prim, operands: &[Constant], base: &Base) -> Option<Constant> {
    use Constant::{Bool, Float, Int, Text};
    let int =
        |value: Option<i64>| value.filter(|it| matches!(base, Base::Int(int) if int.holds((*it).into()))).map(Int);
    let float = |value: f64| (value.is_finite() && *base == Base::F64).then_some(Float(value.to_bits()));
    match (prim, operands) {
        (Prim::Compare(comparison), [a, b]) => Some(Bool(satisfies(order(a, b)?, *comparison))),
        (Prim::Arithmetic(operator), [Int(a), Int(b)]) => int(match operator {
            Arithmetic::Add => a.checked_add(*b),
            Arithmetic::Sub => a.checked_sub(*b),
            Arithmetic::Mul => a.checked_mul(*b),
            Arithmetic::Div => a.checked_div(*b),
            Arithmetic::Rem => a.checked_rem(*b),
        }),
        (Prim::Arithmetic(operator), [Float(a), Float(b)]) => {
            let (a, b) = (f64::from_bits(*a), f64::from_bits(*b));
            float([a + b, a - b, a * b, a / b, a % b][*operator as usize])
        }
        (Prim::Bits(operator), [Int(a), Int(b)]) => Some(Int([a & b, a | b, a ^ b][*operator as usize])),
        (Prim::Negate, [Int(a)]) => int(a.checked_neg()),
        (Prim::Negate, [Float(a)]) => Some(Float((-f64::from_bits(*a)).to_bits())),
        (Prim::Abs, [Int(a)]) => int(a.checked_abs()),
        (Prim::Cast, [Int(a)]) => int(Some(*a)).or_else(|| float(*a as f64)),
        (Prim::Least, [Int(a), Int(b)]) => Some(Int(*a.min(b))),
        (Prim::Greatest, [Int(a), Int(b)]) => Some(Int(*a.max(b))),
        (Prim::ToText, [Int(a)]) => Some(Text(a.to_string().into())),
        (Prim::Concat, [Text(a), Text(b)]) if a.len() + b.len() <= LONGEST_FOLDED_TEXT => {
            Some(Text(format!("{a}{b}").into()))
        }
        (Prim::Len, [Text(a)]) => int(a.len().try_into().ok()),
        (Prim::CountChars, [Text(a)]) => int(a.chars().count().try_into().ok()),
        (Prim::Lowercase, [Text(a)]) => Some(Text(a.to_ascii_lowercase().into())),
        (Prim::Uppercase, [Text(a)]) => Some(Text(a.to_ascii_uppercase().into())),
        _ => None,
    }
}

fn order(a: &Constant, b: &Constant) -> Option<Ordering> {
    match (a, b) {
        (Constant::Bool(a), Constant::Bool(b)) => Some(a.cmp(b)),
        (Constant::Int(a), Constant::Int(b)) => Some(a.cmp(b)),
        (Constant::Float(a), Constant::Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
        (Constant::Text(a), Constant::Text(b)) => Some(a.cmp(b)),
        (Constant::Bytes(a), Constant::Bytes(b)) => Some(a.cmp(b)),
        _ => None,
    }
}

fn satisfies(order: Ordering, comparison: Comparison) -> bool {
    [order.is_eq(), order.is_ne(), order.is_lt(), order.is_le(), order.is_gt(), order.is_ge()][comparison as usize]
}
