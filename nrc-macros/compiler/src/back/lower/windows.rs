//! Row numbers and other window functions.

use super::groups::in_subquery;
use super::scope::{Binding, Columns, Lowering};
use crate::error::bug;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Block, Finish, Over, Relation, Scalar, Source, free_columns};
use crate::ir::sql::{Call, Expr, Frame, Kind, Select};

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
