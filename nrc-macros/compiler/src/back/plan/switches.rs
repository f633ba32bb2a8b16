//! Finds the parameters that decide a filter or a sort. Knowing them lets the engine use an index.

use crate::ir::calculus::Prim;
use crate::ir::compiled::Switch;
use crate::ir::normal::{Action, Finish, Form, Op, Scalar, Shape, Statement};
use crate::limits;
use std::collections::HashSet;

pub(in crate::back) fn switches(statement: &Statement) -> Vec<Switch> {
    let mut found = Vec::new();
    if let Statement::Write(write) = statement
        && let Action::Update { filter, .. } | Action::Delete { filter } = &write.action
    {
        search(filter, true, &mut found);
    }
    let mut seen = HashSet::new();
    statement.each_relation(&mut |relation| {
        let Some(derived) = relation.derived().filter(|_| seen.insert(relation.clone())) else { return false };
        for block in &derived.blocks {
            let joins = block.sources.iter().flat_map(|source| source.conditions());
            joins.chain(&block.filters).for_each(|condition| search(condition, true, &mut found));
            if let Finish::Slice(slice) = &derived.finish {
                slice.order.iter().for_each(|key| search(&block.outputs[key.at], false, &mut found));
            }
        }
        true
    });
    found.truncate(limits::SWITCHES);
    found
}

fn search(scalar: &Scalar, is_condition: bool, found: &mut Vec<Switch>) {
    let switch = match (&scalar.form, scalar.operands().first().map(|operand| &operand.form)) {
        (Form::Parameter(position), _) if is_condition => Switch::IsTrue(*position),
        (Form::Apply(Op::IsNull, ..), Some(Form::Parameter(position))) => Switch::IsSome(*position),
        (Form::Exists(rows), _) => match rows.select().and_then(|(block, _)| block.whole_source()) {
            Some(Shape::Rows { parameter, .. }) => Switch::HasRows(*parameter),
            _ => return,
        },
        (Form::Apply(op, operands, _), _) => {
            for (at, operand) in operands.iter().enumerate() {
                let is_test = *op == Op::Case && (is_condition || at % 2 == 0 && at + 1 < operands.len());
                let connects = matches!(op, Op::Prim(Prim::And | Prim::Or | Prim::Not | Prim::Holds));
                search(operand, is_test || connects, found);
            }
            return;
        }
        _ => return,
    };
    if !found.contains(&switch) {
        found.push(switch);
    }
}
