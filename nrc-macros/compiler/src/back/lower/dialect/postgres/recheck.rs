//! Makes PostgreSQL test a write's whole condition again, once it has waited for a row that another write changed.
//!
//! It would make NOT EXISTS an anti-join, and then only recall that the old row had no partner. Under `IS TRUE` or an
//! OR it stays a subquery, which runs again for the new row.

use crate::back::lower::conditions::{apply, compare};
use crate::back::lower::scope::Lowering;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Block, Form, Op, Relation, Scalar, Source, Write, free_columns};
use crate::ir::sql::{Expr, From, Join, Kind, Name, Query, Select};
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;

impl Lowering<'_> {
    /// `row` is the name of the row that is written.
    pub fn rechecked(&mut self, write: &Write, selected: &Block, row: &Name) -> Vec<Expr> {
        let is_anti_join = |it: &Scalar| it.extent.mentions(write.row) && !denied(it).is_empty();
        let (guards, others): (Vec<_>, Vec<_>) = selected.filters.iter().cloned().partition(is_anti_join);
        let mut conditions = self.conditions(&others);
        for guard in guards {
            if write.partners().is_some() || selected.is_unique_on(&[]) || denied(&guard).into_iter().all(is_probe) {
                conditions.push(self.as_subplan(&guard));
            } else {
                let test = self.expr(&guard);
                // As a subquery it might scan a table for each row. So the join stays, and only a new row runs that.
                let is_old = self.is_unchanged(selected, &guard).unwrap_or_else(|| self.is_in_snapshot(write, row));
                conditions.extend(self.conditions(&[guard]));
                conditions.push(apply(Op::Prim(Prim::Or), vec![is_old, test]));
            }
        }
        conditions
    }

    pub fn as_subplan(&mut self, condition: &Scalar) -> Expr {
        apply(Op::Prim(Prim::Holds), vec![self.expr(condition)])
    }

    /// Whether the statement's snapshot has the row with the same values in the columns that the guard reads.
    fn is_unchanged(&mut self, selected: &Block, guard: &Scalar) -> Option<Expr> {
        let columns = [selected.identity()?, free_columns(&[], std::slice::from_ref(guard))].concat();
        let seen = Source::new(self.aliases.fresh(Some("seen".into())), selected.sources[0].relation.clone());
        let filters = columns.iter().map(|column| Some(seen.column(column.as_column()?.1).same(column)));
        let rows = Block { filters: filters.collect::<Option<_>>()?, ..Block::over(seen, Vec::new()) };
        Some(self.expr(&rows.has_rows()))
    }

    /// For a table without a key. It needs the right to read the whole table.
    fn is_in_snapshot(&self, write: &Write, row: &Name) -> Expr {
        let seen = self.alias_name(self.aliases.fresh(Some("seen".into())), &Relation::table(&write.table));
        let is_same = |column: &str| {
            let side = |of: &Name| Expr::new(Kind::Column(of.clone(), column.into()), Base::Unknown, false);
            apply(compare(Comparison::Eq), vec![side(&seen), side(row)])
        };
        let filters = vec![is_same("ctid"), is_same("tableoid")];
        let from = vec![Join::inner(From::Table(write.table.clone()), seen)];
        Expr::condition(Kind::Exists(Query::of(Select { from, filters, ..Select::default() })))
    }
}

/// The subqueries of a condition that could become anti-joins.
pub(super) fn denied(condition: &Scalar) -> Vec<&Relation> {
    match &condition.form {
        Form::Apply(Op::Prim(Prim::Not), operands, _) => operands[0].subquery().into_iter().collect(),
        Form::Apply(Op::Prim(Prim::And | Prim::Holds) | Op::Case, operands, _) => {
            operands.iter().flat_map(denied).collect()
        }
        Form::Exists(rows) => rows.select().iter().flat_map(|(block, _)| &block.filters).flat_map(denied).collect(),
        _ => Vec::new(),
    }
}

fn is_probe(subquery: &Relation) -> bool {
    let leads_from_outside = |rows: &Block| {
        let mut equalities = rows.filters.iter().flat_map(Scalar::equated_both_ways);
        equalities.any(|(own, other)| {
            own.is_indexed() && rows.varies(&own.extent) && !rows.varies(&other.extent) && !other.extent.is_closed()
        })
    };
    subquery.select().is_some_and(|(rows, _)| leads_from_outside(rows))
}
