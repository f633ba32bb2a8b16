//! The tests of Rust values that decide a filter or a sort. Knowing their outcomes lets the engine use an index.

use crate::ir::calculus::{Constant, Prim};
use crate::ir::compiled::{Candidate, Switch};
use crate::ir::normal::{Action, Domain, Finish, Form, Op, Rewrite, Scalar, Shape, Statement};
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;
use std::collections::HashSet;

#[derive(Default)]
pub(super) struct Switches {
    pub all: Vec<Switch>,
    /// Those that choose between whole collections, which no fragment of a clause can do.
    pub of_shape: Vec<Switch>,
}

pub(super) fn in_statement(statement: &Statement) -> Switches {
    let mut found = Switches::default();
    if let Statement::Write(write) = statement
        && let Action::Update { filter, .. } | Action::Delete { filter } = &write.action
    {
        search(filter, true, &mut found.all);
    }
    let mut seen = HashSet::new();
    statement.each_relation(&mut |relation| {
        let Some(derived) = relation.derived().filter(|_| seen.insert(relation.clone())) else { return false };
        for block in &derived.blocks {
            for condition in block.sources.iter().flat_map(|source| source.conditions()).chain(&block.filters) {
                search(condition, true, &mut found.all);
                if condition.extent.is_closed() && derived.blocks.len() > 1 {
                    search(condition, true, &mut found.of_shape);
                }
            }
            let order = match &derived.finish {
                Finish::Slice(slice) => &slice.order[..],
                Finish::Rank { order, .. } => order,
                _ => &[],
            };
            order.iter().for_each(|key| search(&block.outputs[key.at], false, &mut found.all));
        }
        true
    });
    found
}

/// In a condition, or else in a sort key.
pub(super) fn first_in(scalar: &Scalar, is_condition: bool) -> Option<Switch> {
    let mut found = Vec::new();
    search(scalar, is_condition, &mut found);
    found.into_iter().next()
}

fn search(scalar: &Scalar, is_condition: bool, found: &mut Vec<Switch>) {
    let mut add = |switch| found.extend((!found.contains(&switch)).then_some(switch));
    match (&scalar.form, scalar.operands().first().map(|operand| &operand.form)) {
        (Form::Parameter(position), _) if is_condition => {
            if scalar.domain.nullable {
                add(Switch::IsSome(*position));
            }
            add(Switch::IsTrue(*position));
        }
        (Form::Apply(Op::IsNull, ..), Some(Form::Parameter(position))) => add(Switch::IsSome(*position)),
        (Form::Exists(_), _) => tested_list(scalar).into_iter().for_each(|list| add(Switch::HasRows(list))),
        _ if let Some(Equality { subject, is_nullable, candidate, .. }) = Equality::of(scalar) => {
            if is_nullable {
                add(Switch::IsSome(subject));
            }
            let is_own = |it: &&mut Switch| matches!(it, Switch::IsOneOf(at, _) if *at == subject);
            match found.iter_mut().find(is_own) {
                Some(Switch::IsOneOf(_, known)) => known.extend((!known.contains(&candidate)).then_some(candidate)),
                _ => found.push(Switch::IsOneOf(subject, vec![candidate])),
            }
        }
        (Form::Apply(op, operands, _), _) => {
            for (at, operand) in operands.iter().enumerate() {
                let is_test = *op == Op::Case && (is_condition || at % 2 == 0 && at + 1 < operands.len());
                let connects = matches!(op, Op::Prim(Prim::And | Prim::Or | Prim::Not | Prim::Holds));
                search(operand, is_test || connects, found);
            }
        }
        _ => {}
    }
}

/// The Rust collection of which this asks whether it has any row.
fn tested_list(test: &Scalar) -> Option<usize> {
    let Form::Exists(rows) = &test.form else { return None };
    let Shape::Rows { parameter, is_set: false, .. } = rows.select()?.0.whole_source()? else { return None };
    matches!(rows.select()?.1, Finish::All).then_some(*parameter)
}

/// A parameter beside a value that the runtime can compare it with, as the engine would.
struct Equality {
    subject: usize,
    is_nullable: bool,
    candidate: Candidate,
    is_denied: bool,
}

impl Equality {
    fn of(test: &Scalar) -> Option<Equality> {
        let Form::Apply(op @ (Op::Same | Op::Prim(Prim::Compare(Comparison::Eq | Comparison::Ne))), sides, _) =
            &test.form
        else {
            return None;
        };
        let is_plain = |side: &Scalar| matches!(side.domain.base, Base::Int(_) | Base::Bool | Base::Text);
        [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find_map(|(value, other)| {
            let Form::Parameter(subject) = value.form else { return None };
            let candidate = match &other.form {
                Form::Constant(Constant::Int(number)) => Candidate::Int(*number),
                Form::Constant(Constant::Bool(truth)) => Candidate::Int((*truth).into()),
                Form::Constant(Constant::Text(text)) => Candidate::Text(text.clone()),
                Form::Parameter(later) if *later > subject && !other.domain.nullable => Candidate::Parameter(*later),
                _ => return None,
            };
            let (is_nullable, is_denied) = (value.domain.nullable, *op == Op::Prim(Prim::Compare(Comparison::Ne)));
            (is_plain(value) && is_plain(other)).then_some(Equality { subject, is_nullable, candidate, is_denied })
        })
    }

    /// Its value, if the outcome of the switch decides that.
    fn given(&self, candidates: &[Candidate], outcome: usize) -> Option<bool> {
        let own = candidates.iter().position(|it| *it == self.candidate)? + 1;
        let is_constant = |at: usize| !matches!(candidates[at - 1], Candidate::Parameter(_));
        let is_equal = match outcome {
            0 if self.is_nullable => return None,
            _ if outcome == own => true,
            _ if outcome == 0 || own < outcome || is_constant(own) && is_constant(outcome) => false,
            // Two Rust values may be equal.
            _ => return None,
        };
        Some(is_equal != self.is_denied)
    }
}

/// Simplifies scalars for an outcome of a switch. It leaves their subqueries alone.
pub(super) struct Given<'a>(pub &'a Switch, pub usize);

impl Rewrite for Given<'_> {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        let (Given(switch, outcome), domain) = (&*self, &scalar.domain);
        match (switch, &scalar.form) {
            (Switch::IsSome(at), Form::Parameter(own)) if at == own && *outcome == 0 => Scalar::null(scalar.base()),
            (Switch::IsSome(at), Form::Parameter(own)) if at == own => {
                Scalar::parameter(*at, Domain { nullable: false, ..domain.clone() })
            }
            (Switch::IsTrue(at), Form::Parameter(own)) if at == own && (*outcome == 1 || !domain.nullable) => {
                Scalar::bool(*outcome == 1)
            }
            (Switch::HasRows(at), _) if tested_list(scalar) == Some(*at) => Scalar::bool(*outcome == 1),
            (Switch::IsOneOf(at, candidates), _)
                if let Some(equality) = Equality::of(scalar).filter(|it| it.subject == *at)
                    && let Some(value) = equality.given(candidates, *outcome) =>
            {
                Scalar::bool(value)
            }
            (_, Form::Apply(..)) => self.inside_scalar(scalar),
            _ => scalar.clone(),
        }
    }
}
