//! Short ways to write terms.

use crate::ir::calculus::{Constant, Prim, Ref, Term, Var};
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::{Base, Kind, Label, tuple};

pub(super) fn var(var: &Var) -> Ref {
    Term::Var(var.clone()).into()
}

pub(super) fn boolean(value: bool) -> Ref {
    Term::Constant(Constant::Bool(value), Base::Bool).into()
}

pub(super) fn integer(value: i64, base: Base) -> Ref {
    let constant = match base {
        Base::Decimal => Constant::Decimal(value.to_string().into()),
        Base::F32 | Base::F64 => Constant::Float((value as f64).to_bits()),
        _ => Constant::Int(value),
    };
    Term::Constant(constant, base).into()
}

pub(super) fn prim(prim: Prim, operands: impl Into<Vec<Ref>>, base: Base) -> Ref {
    Term::Prim(prim, operands.into(), base).into()
}

pub(super) fn test(operation: Prim, operands: impl Into<Vec<Ref>>) -> Ref {
    prim(operation, operands, Base::Bool)
}

pub(super) fn not(condition: Ref) -> Ref {
    test(Prim::Not, [condition])
}

/// `And` or `Or` of any number of conditions, as a balanced tree.
pub(super) fn combine(connective: &Prim, conditions: &[Ref]) -> Ref {
    match conditions {
        [] => boolean(*connective == Prim::And),
        [only] => only.clone(),
        _ => {
            let (left, right) = conditions.split_at(conditions.len() / 2);
            test(connective.clone(), [combine(connective, left), combine(connective, right)])
        }
    }
}

pub(super) fn equal(a: Ref, b: Ref) -> Ref {
    Term::Equal(a, b).into()
}

pub(super) fn branch(condition: Ref, then: Ref, otherwise: Ref) -> Ref {
    match &*condition {
        Term::Prim(Prim::Not, operands, _) => Term::If(operands[0].clone(), otherwise, then).into(),
        _ => Term::If(condition, then, otherwise).into(),
    }
}

pub(super) fn some(content: Ref) -> Ref {
    Term::Some(content).into()
}

pub(super) fn is_some(option: &Ref) -> Ref {
    Term::IsSome(option.clone()).into()
}

pub(super) fn payload(option: &Ref) -> Ref {
    Term::Payload(option.clone()).into()
}

pub(super) fn tuple_of(items: impl IntoIterator<Item = Ref>) -> Ref {
    Term::Record(tuple(items)).into()
}

pub(super) fn item(tuple: &Ref, index: usize) -> Ref {
    Term::Project(tuple.clone(), Label::Index(index)).into()
}

pub(super) fn with(bindings: Vec<(Var, Ref)>, body: Ref) -> Ref {
    if bindings.is_empty() { body } else { Term::Let(bindings, body).into() }
}

pub(super) fn singleton(kind: Kind, element: Ref) -> Ref {
    Term::Singleton(kind, element).into()
}

pub(super) fn only_if(condition: Ref, collection: Ref) -> Ref {
    Term::Where(condition, collection).into()
}

pub(super) fn each(kind: Kind, x: Var, source: Ref, element: Ref) -> Ref {
    Term::For(kind, x, source, singleton(kind, element)).into()
}

pub(super) fn compare(a: Ref, comparison: Comparison, b: Ref) -> Ref {
    test(Prim::Compare(comparison), [a, b])
}

pub(super) fn minus(a: Ref, b: Ref) -> Ref {
    prim(Prim::Arithmetic(Arithmetic::Sub), [a, b], Base::I64)
}

/// The same elements in another kind of collection. If they are a set's, they must be flat.
pub(super) fn rekind(collection: Ref, from: Kind, to: Kind) -> Ref {
    match (from, to) {
        _ if from == to => collection,
        (Kind::List, _) => rekind(Term::Unordered(collection).into(), Kind::Bag, to),
        (Kind::Set, _) => rekind(Term::Promote(collection).into(), Kind::Bag, to),
        (Kind::Bag, Kind::Set) => Term::Distinct(collection).into(),
        (Kind::Bag, _) => Term::Ordered(collection).into(),
    }
}
