//! `a AND b OR a AND c ⇝ a AND (b OR c)`
//!
//! What all the arms of an OR require comes out of it, where a join or an index can use it. So does what each arm
//! requires of one table. No row is tested for more than twice what it was.

use crate::back::walk::Context;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Action, Alias, Block, Op, Scalar, Statement};

pub(in crate::back) fn factor(mut block: Block, context: &Context) -> Block {
    for conditions in block.sources.iter_mut().filter_map(|source| source.left_join.as_mut()) {
        factor_each(conditions);
    }
    factor_each(&mut block.filters);
    if block.sources.len() > 1 && !context.dialect.splits_alternatives {
        let joining = block.filters.iter().filter(|it| it.extent.free.len() > 1);
        let implied: Vec<Scalar> = joining
            .flat_map(|filter| filter.extent.free.iter().filter_map(|alias| implied_for(*alias, arms(filter)?)))
            .filter(|implied| block.varies(&implied.extent))
            .collect();
        block.filters.splice(0..0, implied);
    }
    block
}

pub(in crate::back) fn factor_in_write(statement: &mut Statement, _: &Context) {
    if let Statement::Write(write) = statement
        && let Action::Update { filter, .. } | Action::Delete { filter } = &mut write.action
    {
        let mut conditions = filter.conjuncts().to_vec();
        factor_each(&mut conditions);
        *filter = Scalar::all(conditions);
    }
}

fn arms(condition: &Scalar) -> Option<&[Scalar]> {
    let condition = condition.operands_of(&Op::Prim(Prim::Holds)).map_or(condition, |operands| &operands[0]);
    condition.operands_of(&Op::Prim(Prim::Or))
}

fn factor_each(conditions: &mut Vec<Scalar>) {
    if conditions.iter().any(|it| arms(it).is_some()) {
        *conditions = Scalar::all(conditions.iter().map(factored)).conjuncts().to_vec();
    }
}

fn factored(condition: &Scalar) -> Scalar {
    let Some(arms) = arms(condition).filter(|_| !condition.extent.may_raise) else { return condition.clone() };
    let arms: Vec<Scalar> = arms.iter().map(|arm| Scalar::all(arm.conjuncts().iter().map(factored))).collect();
    let is_in_all = |part: &&Scalar| arms[1..].iter().all(|arm| arm.conjuncts().iter().any(|it| is_same(it, part)));
    // Each arm may guard a call in its own way.
    let is_unguarded =
        |part: &&Scalar| !part.extent.calls_engine || arms.iter().all(|arm| arm.conjuncts().first() == Some(*part));
    let common: Vec<&Scalar> = arms[0].conjuncts().iter().filter(is_in_all).filter(is_unguarded).collect();
    let rest = |arm: &Scalar| {
        Scalar::all(arm.conjuncts().iter().filter(|it| !common.iter().any(|part| is_same(it, part))).cloned())
    };
    Scalar::all(common.iter().copied().cloned().chain([Scalar::any(arms.iter().map(rest))]))
}

fn is_same(a: &Scalar, b: &Scalar) -> bool {
    let is_mirrored =
        |([x, y], swapped): ([&Scalar; 2], _)| [y, x] == swapped && a.matches_nulls() == b.matches_nulls();
    a == b || a.equated().zip(b.equated()).is_some_and(is_mirrored)
}

/// That one of the values which the arms name for a column of this source is its value.
fn implied_for(alias: Alias, arms: &[Scalar]) -> Option<Scalar> {
    let picks = |part: &Scalar, column: &Scalar| {
        part.equated_both_ways()
            .any(|(own, value)| own == column && value.extent.depth == 0 && value.extent.is_closed())
    };
    let mut columns = arms[0].conjuncts().iter().flat_map(Scalar::equated_both_ways).map(|(own, _)| own);
    columns.find_map(|column| {
        column.as_column().filter(|(own, _)| *own == alias)?;
        let pick = |arm: &Scalar| arm.conjuncts().iter().find(|part| picks(part, column)).cloned();
        Some(Scalar::any(arms.iter().map(pick).collect::<Option<Vec<_>>>()?))
    })
}
