//! Row numbers and other window functions.

use super::groups::in_subquery;
use super::scope::{Binding, Columns, Lowering};
use crate::error::bug;
use crate::ir::calculus::Aggregate;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Block, Finish, Over, Relation, Scalar, Source, free_columns};
use crate::ir::normal::{Form, Op};
use crate::ir::sql::{Call, Expr, Frame, Kind, Select};
use crate::ir::syntax::Arithmetic;
use crate::ir::types::Base;

impl Lowering<'_> {
    /// A column of numbered rows, with the sources of their block in scope.
    pub fn numbered_column(&mut self, relation: &Relation, column: usize) -> Expr {
        let Some((block, Finish::Rank { at, partition, order, windows })) = relation.select() else {
            bug("a window has no rows")
        };
        let (operand, mut order) = (&block.outputs[column], &order[..]);
        let call = match windows.iter().find(|window| window.at == column).map(|window| &window.over) {
            None if column == *at => Call::Named("row_number", None),
            None => return self.expr(operand),
            Some(Over::Rank { keys, is_dense }) => {
                order = &order[..*keys];
                Call::Named(if *is_dense { "dense_rank" } else { "rank" }, None)
            }
            Some(Over::Previous) => Call::Named("lag", Some(self.expr(operand))),
            Some(Over::Next) => Call::Named("lead", Some(self.expr(operand))),
            Some(Over::Frame { fold, preceding }) => {
                let function = fold.function.standard().unwrap_or_else(|| bug("a frame has no standard aggregate"));
                Call::Fold {
                    function,
                    operand: (function != Aggregate::Count).then(|| self.expr(operand)),
                    filters: fold.filter.map_or(Vec::new(), |at| self.conditions(block.outputs[at].conjuncts())),
                    preceding: preceding.map(|at| self.expr(&block.outputs[at])),
                }
            }
        };
        let varying = partition.iter().filter(|key| block.varies(&block.outputs[key.at].extent));
        let partition = varying.map(|key| (self.expr(&block.outputs[key.at]), key.direction.clone())).collect();
        let domain = &relation.columns[column];
        Expr::new(
            Kind::Window(call, Frame { partition, order: self.keys(block, order) }),
            domain.base.clone(),
            domain.nullable,
        )
    }

    /// The numbered rows that the block ranges over, if it can be their own SELECT list. The engine then sees that they are
    /// in order already.
    pub fn merged_window<'b>(&self, block: &'b Block, finish: &Finish) -> Option<&'b Source> {
        let source = block.sole_source().filter(|it| it.is_numbered() && block.filters.is_empty())?;
        let (input, numbering) = source.relation.select()?;
        // SQL would read a constant sort key as a position.
        let varies = |column: &Scalar| {
            column.as_column().is_some_and(|(_, at)| numbering.is_window(at) || input.varies(&input.outputs[at].extent))
        };
        let is_plain = match finish {
            Finish::Slice(slice) => {
                !slice.is_of_set && slice.order.iter().chain(&slice.ties).all(|key| varies(&block.outputs[key.at]))
            }
            _ => *finish == Finish::All,
        };
        let is_alone =
            !self.style.keeps_groups_apart && !self.sharing.is_shared(&source.relation) && block.extent().is_closed();
        (is_plain && is_alone && !block.outputs.iter().any(|it| in_subquery(it, source.alias))).then_some(source)
    }

    /// Lowers such rows; `select` makes the SELECT list, which reads no more than these values.
    pub fn over_window(
        &mut self,
        source: &Source,
        values: &[Scalar],
        select: impl FnOnce(&mut Self) -> Select,
    ) -> Select {
        let Some((input, _)) = source.relation.select() else { bug("a window has no rows") };
        self.over(input, |this| {
            let read = free_columns(&[], values).into_iter().filter_map(|it| it.as_column()).map(|(_, at)| at);
            let merged = read.map(|at| (at, this.numbered_column(&source.relation, at))).collect();
            this.scope.push(Binding { alias: source.alias, name: "".into(), columns: Columns::Merged(merged) });
            let select = select(this);
            this.scope.pop();
            select
        })
    }
}

/// A correlated block, with `n + 0` for each number of a window that it compares with another column.
pub(super) fn without_moving_bounds(block: &Block) -> Option<Block> {
    let is_bound = |test: &Scalar| {
        matches!(&test.form, Form::Apply(Op::Prim(Prim::Compare(_)), sides, _)
            if sides.iter().all(|it| !it.extent.is_closed()) && sides.iter().any(|it| counts_rows(block, it)))
    };
    if !block.scalars().any(is_bound) || block.extent().is_closed() {
        return None;
    }
    let hidden = |side: &Scalar| match counts_rows(block, side) {
        true => Scalar::prim(Prim::Arithmetic(Arithmetic::Add), vec![side.clone(), Scalar::int(0)], side.base()),
        false => side.clone(),
    };
    let mut guarded = block.clone();
    let joins = guarded.sources.iter_mut().filter_map(|source| source.left_join.as_mut());
    for test in joins.chain([&mut guarded.filters]).flatten().filter(|test| is_bound(test)) {
        if let Form::Apply(op, sides, base) = &test.form {
            *test = Scalar::apply(op.clone(), sides.iter().map(hidden).collect(), base.clone());
        }
    }
    Some(guarded)
}

/// Whether the value is an integer that a window gives, in a source of the block or below.
fn counts_rows(block: &Block, value: &Scalar) -> bool {
    let Some((alias, at)) = value.as_column().filter(|_| value.domain.base == Base::I64) else { return false };
    let source = block.sources.iter().find(|source| source.alias == alias);
    source.and_then(|source| source.relation.derived()).is_some_and(|rows| {
        rows.finish.is_window(at)
            || rows.blocks.iter().any(|inner| inner.outputs.get(at).is_some_and(|it| counts_rows(inner, it)))
    })
}
