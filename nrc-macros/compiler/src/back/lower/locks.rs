//! A locked slice is a MATERIALIZED query of the WITH. Anywhere else PostgreSQL might run it again, and lock more rows.

use super::scope::{Lowering, Wanted};
use super::writes::is_computed_first;
use crate::error::Refusal;
use crate::ir::normal::{Block, Locking, Scalar, Shape, Slice};
use crate::ir::sql::{Common, Expr, From, Join, Kind, Name, Query, Select};
use std::collections::BTreeSet;

impl Lowering<'_> {
    pub fn locked(&mut self, block: &Block, slice: &Slice, locking: &Locking, wanted: &Wanted) -> Query {
        let name: Name = format!("nrc_locked{}", locking.id + 1).into();
        let column_name = |at: usize| Name::from(format!("c{at}"));
        // Each use adds the columns that it reads, to the first copy that was met.
        let (first, read) = self.locked.entry(locking.id).or_insert_with(|| (block.clone(), BTreeSet::new()));
        read.extend(wanted.iter().map(|(at, _)| *at));
        let (first, read): (Block, Wanted) =
            (first.clone(), read.iter().map(|at| (*at, Some(column_name(*at)))).collect());
        let (scope, known) = (std::mem::take(&mut self.scope), self.with.len());
        let query = self.locking(&first, slice, locking, &read);
        self.scope = scope;
        match self.with.iter().position(|common| common.name == name) {
            Some(at) => {
                self.with[at].query = query;
                // What it has newly named must come before it.
                let added = self.with.len() - known;
                self.with[at..].rotate_right(added);
            }
            None => self.with.push(Common { name: name.clone(), query, materialised: Some(true) }),
        }
        let column = |(at, alias): &(usize, Option<Name>)| {
            let value = &block.outputs[*at];
            (Expr::new(Kind::Column(name.clone(), column_name(*at)), value.base(), true), alias.clone())
        };
        // The engine computes, and so locks, only the rows that something asks for.
        let filters = (slice.limit != Some(Scalar::int(1))).then(|| is_computed_first(&name)).into_iter().collect();
        let from = vec![Join::inner(From::Common(name.clone()), name.clone())];
        Query::of(Select { columns: wanted.iter().map(column).collect(), from, filters, ..Select::default() })
    }

    fn locking(&mut self, block: &Block, slice: &Slice, locking: &Locking, read: &Wanted) -> Query {
        let (guards, filters): (Vec<_>, Vec<_>) =
            block.filters.iter().cloned().partition(self.dialect.is_lost_in_recheck);
        let (mut query, mut rechecked) = (Query::default(), Vec::new());
        let mut select = self.over(&Block { filters, ..block.clone() }, |this| {
            rechecked = guards.iter().map(|guard| this.as_subplan(guard)).collect();
            query.order = this.sort_keys(block, slice, read);
            for (at, lock) in &locking.rows {
                let alias = block.outputs[*at].as_column().map(|(alias, _)| alias);
                let source = block.sources.iter().find(|it| Some(it.alias) == alias && it.left_join.is_none());
                let table = source.filter(|source| matches!(source.relation.shape, Shape::Table(_)));
                match table.and_then(|table| this.scope.iter().rfind(|it| it.alias == table.alias)) {
                    Some(binding) => query.locks.push((binding.name.clone(), *lock)),
                    None => {
                        this.refusal =
                            Some(Refusal("`lock` cannot be kept on these rows; lock them in a simpler query".into()))
                    }
                }
            }
            let columns = read.iter().map(|(at, name)| (this.expr(&block.outputs[*at]), name.clone())).collect();
            Select { columns, ..Select::default() }
        });
        select.filters.extend(rechecked);
        query.selects.push(select);
        query.limit = slice.limit.as_ref().map(|limit| self.expr(limit));
        query.offset = slice.offset.as_ref().map(|offset| self.expr(offset));
        query
    }
}
