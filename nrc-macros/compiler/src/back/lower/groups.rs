//! GROUP BY and aggregates.

use super::scope::Lowering;
use crate::error::bug;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{
    Alias, Block, Finish, Fold, Function, Op, Relation, Rewrite, Scalar, Source, Substitution, free_columns,
};
use crate::ir::sql::{Expr, Kind, Select};
use crate::ir::types::Base;
use std::collections::HashMap;

impl Lowering<'_> {
    /// Whether the block can be the SELECT list and the HAVING of the GROUP BY that it ranges over.
    pub fn merges_with(&self, block: &Block, source: &Source) -> bool {
        let Some((input, Finish::Group { keys, .. })) = source.relation.select() else { return false };
        // PostgreSQL would no longer recognise `a AND b` as a key inside `a AND b AND c`.
        let is_recognised = |key: &Scalar| key.as_column().is_some() || key.domain.base != Base::Bool;
        // Nor a key with a COLLATE inside an expression, where it may put a cast under that.
        let is_collated = |at: usize| input.outputs[at].domain.stored().is_some_and(|it| it.collation.is_some());
        let is_computed_with = |at: usize| {
            let computed: Vec<Scalar> = block.scalars().filter(|it| it.as_column().is_none()).cloned().collect();
            free_columns(&[], &computed).contains(&source.column(at))
        };
        let is_disguised = |at: usize| self.dialect.wants_keys_as_written && is_collated(at) && is_computed_with(at);
        keys.iter().all(|at| is_recognised(&input.outputs[*at]) && !is_disguised(*at))
            && !self.style.keeps_groups_apart
            && !self.sharing.is_shared(&source.relation)
            // The groups would be formed again for each outer row.
            && (!source.relation.extent.is_closed() || block.extent().is_closed())
            && !block.scalars().any(|scalar| in_subquery(scalar, source.alias))
    }

    /// Lowers a `Group` or a `Total`; `finish` makes the SELECT list from its keys and aggregates.
    pub fn grouped(
        &mut self,
        relation: &Relation,
        finish: impl FnOnce(&mut Self, HashMap<usize, Expr>) -> Select,
    ) -> Select {
        let (block, keys, folds) = match relation.select() {
            Some((block, Finish::Group { keys, folds })) => (block, Some(keys), &folds[..]),
            Some((block, Finish::Total(folds))) => (block, None, &folds[..]),
            _ => bug("an aggregate has no group"),
        };
        // SQL gives an aggregate of outer columns alone to the outer query. In a subquery they become inner columns.
        let is_outer = |fold: &Fold| {
            // A template may use its other arguments outside the aggregate.
            let folded = || fold.filter.into_iter().chain([fold.at]);
            let reads_outer = |at: usize| block.outputs[at].extent.free.iter().any(|alias| !block.binds(*alias));
            !folded().any(|at| surely_reads(&block.outputs[at], block))
                && folded().chain(fold.function.outputs()).any(reads_outer)
        };
        let is_hidden = |key: &Scalar| block.varies(&key.extent) && self.hides_outer_columns(block, key);
        let sorted = folds
            .iter()
            .flat_map(|fold| if let Function::Joined { order, .. } = &fold.function { &order[..] } else { &[] });
        let has_hidden_key =
            keys.into_iter().flatten().chain(sorted.map(|key| &key.at)).any(|at| is_hidden(&block.outputs[*at]));
        let block = if has_hidden_key || folds.iter().any(is_outer) {
            let source = Source::new(self.aliases.fresh(None), block.clone().finish(Finish::All));
            // An `extern fn`'s other arguments may have to be the same for all rows of a group.
            let is_argument =
                |at: usize| folds.iter().any(|fold| at != fold.at && fold.function.outputs().contains(&at));
            let mut by_keys = Substitution::of_columns(
                keys.into_iter().flatten().map(|at| (&block.outputs[*at], source.column(*at))),
            );
            let output = |(at, own): (usize, &Scalar)| {
                let argument = is_argument(at).then(|| by_keys.scalar(own));
                argument.filter(|it| !block.varies(&it.extent)).unwrap_or_else(|| source.column(at))
            };
            Block::over(source.clone(), block.outputs.iter().enumerate().map(output).collect())
        } else {
            block.refreshed(self.aliases)
        };
        self.over(&block, |this| {
            let mut columns = HashMap::new();
            columns.extend(keys.into_iter().flatten().map(|at| (*at, this.expr(&block.outputs[*at]))));
            for fold in folds {
                let domain = &relation.columns[fold.at];
                columns.insert(fold.at, Expr::new(this.fold(&block, fold), domain.base.clone(), domain.nullable));
            }
            let values: Vec<Scalar> = keys.into_iter().flatten().map(|at| block.outputs[*at].clone()).collect();
            let is_needed = |at: &&usize| {
                block.varies(&block.outputs[**at].extent)
                    && (this.dialect.wants_keys_as_written || !block.follows_from_key(&block.outputs[**at], &values))
            };
            let group = keys.map(|keys| keys.iter().filter(is_needed).map(|at| columns[at].clone()).collect());
            Select { group, ..finish(this, columns) }
        })
    }

    fn fold(&mut self, block: &Block, fold: &Fold) -> Kind {
        let operand = &block.outputs[fold.at];
        let function = match &fold.function {
            Function::Standard(function) => *function,
            Function::Array(order) => return Kind::Collect(self.expr(operand), self.keys(block, order)),
            Function::Joined { order, separator } => {
                return Kind::Joined(
                    [self.expr(operand), self.expr(&block.outputs[*separator])],
                    self.keys(block, order),
                );
            }
            Function::Extern { foreign, arguments, .. } => {
                self.check_names(foreign);
                let arguments = arguments.iter().map(|at| self.expr(&block.outputs[*at])).collect();
                return Kind::Apply(Op::Extern(foreign.clone()), arguments);
            }
        };
        let counts_rows = function == Aggregate::Count && !fold.distinct && operand.as_int().is_some();
        Kind::Fold {
            function,
            operand: (!counts_rows).then(|| self.expr(operand)),
            distinct: fold.distinct,
            in_order: self.repeats.needs_order(fold),
            filters: fold.filter.map_or(Vec::new(), |at| self.conditions(block.outputs[at].conjuncts())),
        }
    }
}

/// Whether its SQL will mention a row of the block. That of a subquery leaves out the columns that nothing reads.
fn surely_reads(scalar: &Scalar, block: &Block) -> bool {
    let filters = || scalar.subquery().and_then(Relation::select).into_iter().flat_map(|(rows, _)| &rows.filters);
    block.varies(&scalar.extent)
        && (!scalar.extent.has_subquery || scalar.operands().iter().chain(filters()).any(|it| surely_reads(it, block)))
}

/// Whether a subquery reads the alias, in which an aggregate or a window would be of other rows.
pub(super) fn in_subquery(scalar: &Scalar, alias: Alias) -> bool {
    let is_subquery = scalar.subquery().is_some() || scalar.needs_subquery();
    scalar.extent.mentions(alias) && (is_subquery || scalar.operands().iter().any(|it| in_subquery(it, alias)))
}
