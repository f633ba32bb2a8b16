//! Relations as SELECTs. Each selects only the columns that something reads.

use super::join_order::must_be_looked_up;
use super::scope::{Binding, Columns, Lowering, Wanted, want};
use super::windows::without_moving_bounds;
use crate::error::bug;

use crate::ir::compiled::Digits;
use crate::ir::normal::{Block, Finish, Form, Relation, Scalar, Shape, Source};
use crate::ir::sql::{Expr, From, Join, Query, Select};
use crate::ir::syntax::Direction;
use crate::ir::tables::TableKind;

/// A join that is no larger than this may be copied for each term of a union in it.
const FLATTENED_SIZE: u32 = 200;

impl Lowering<'_> {
    /// The first columns of a relation, unnamed.
    pub fn output(&mut self, relation: &Relation, width: usize) -> Query {
        if let Some((block, Finish::All)) = relation.select().filter(|(block, _)| block.filters.is_empty())
            && let Some((total, columns)) = bare_totals(block)
        {
            return self.query(total, &columns.into_iter().map(|at| (at, None)).collect());
        }
        self.query(relation, &(0..width).map(|at| (at, None)).collect())
    }

    pub fn query(&mut self, relation: &Relation, wanted: &Wanted) -> Query {
        let mut query = Query::default();
        let Some(derived) = relation.derived() else { bug("a table stands where a query should") };
        if let Finish::Recursion(duplicates) = derived.finish {
            return self.recursion(relation, &derived.blocks, duplicates, wanted);
        }
        if let Finish::Locked(slice, locking) = &derived.finish {
            return self.locked(&derived.blocks[0], slice, locking, wanted);
        }
        let mut wanted = wanted.clone();
        if relation.drops_duplicates() {
            query.distinct = true;
            for at in 0..relation.columns.len() {
                let is_same = |read: usize| {
                    read == at
                        || derived.finish != Finish::Distinct
                            && derived.blocks[0].outputs[read] == derived.blocks[0].outputs[at]
                };
                if !wanted.iter().any(|(read, _)| is_same(*read)) {
                    want(&mut wanted, relation, at);
                }
            }
        }
        for at in self.sorted_outputs(relation, &wanted) {
            want(&mut wanted, relation, at);
        }
        // Only an aggregate in its list makes a SELECT give one row.
        if let (Finish::Total(folds), []) = (&derived.finish, &wanted[..]) {
            wanted.push((folds[0].at, None));
        }
        for block in &derived.blocks {
            let select = match &derived.finish {
                Finish::Group { .. } | Finish::Total(_) => self.grouped(relation, |_, columns| Select {
                    columns: wanted.iter().map(|(at, name)| (columns[at].clone(), name.clone())).collect(),
                    ..Select::default()
                }),
                finish => self.select(relation, block, finish, &wanted, &mut query.order),
            };
            query.selects.push(select);
        }
        if let Finish::Slice(slice) = &derived.finish {
            query.limit = slice.limit.as_ref().map(|limit| self.expr(limit));
            query.offset = slice.offset.as_ref().map(|offset| self.expr(offset));
        }
        // Neither engine merges a subquery that has an OFFSET.
        if derived.finish == Finish::Once {
            query.offset = Some(self.expr(&Scalar::int(0)));
        }
        query
    }

    fn select(
        &mut self,
        relation: &Relation,
        block: &Block,
        finish: &Finish,
        wanted: &Wanted,
        order: &mut Vec<(Expr, Direction)>,
    ) -> Select {
        let mut columns = |this: &mut Self| {
            if let Finish::Slice(slice) = finish {
                *order = this.sort_keys(block, slice, wanted);
            }
            let column = |(at, name): &(usize, _)| match finish {
                Finish::Rank { .. } => (this.numbered_column(relation, *at), Option::clone(name)),
                _ => (this.expr(&block.outputs[*at]), Option::clone(name)),
            };
            wanted.iter().map(column).collect()
        };
        if let Some(numbered) = self.merged_window(block, finish) {
            let keys =
                if let Finish::Slice(slice) = finish { [&slice.order[..], &slice.ties].concat() } else { Vec::new() };
            let read = wanted
                .iter()
                .map(|(at, _)| *at)
                .chain(keys.iter().map(|key| key.at))
                .map(|at| block.outputs[at].clone());
            return self.over_window(numbered, &read.collect::<Vec<_>>(), |this| Select {
                columns: columns(this),
                ..Select::default()
            });
        }
        let Some(groups) = block.sole_source().filter(|source| self.merges_with(block, source)) else {
            return self.over(block, |this| Select { columns: columns(this), ..Select::default() });
        };
        self.grouped(&groups.relation, |this, merged| {
            this.scope.push(Binding { alias: groups.alias, name: "".into(), columns: Columns::Merged(merged) });
            let select = Select {
                columns: columns(this),
                having: this.chosen_conditions(&block.filters, &Self::conditions),
                ..Select::default()
            };
            this.scope.pop();
            select
        })
    }

    /// Adds FROM and WHERE to what `select` makes with the block's sources in scope.
    pub fn over(&mut self, block: &Block, select: impl FnOnce(&mut Self) -> Select) -> Select {
        let guarded = self.dialect.keeps_stale_windows.then(|| without_moving_bounds(block)).flatten();
        let block = guarded.as_ref().unwrap_or(block);
        for source in &block.sources {
            let name = self.alias_name(source.alias, &source.relation);
            self.scope.push(Binding { alias: source.alias, name, columns: self.columns(source) });
        }
        let mut select = select(self);
        let mut placed: Vec<Vec<Scalar>> = vec![Vec::new(); block.sources.len()];
        let mut filters = Vec::new();
        for filter in &block.filters {
            let mut joined =
                block.sources.iter().enumerate().filter(|(_, source)| filter.extent.mentions(source.alias));
            match (joined.next(), joined.next_back()) {
                (Some(_), Some((last, source))) if source.left_join.is_none() => placed[last].push(filter.clone()),
                _ => filters.push(filter.clone()),
            }
        }
        let is_open = |source: &Source| source.relation.derived().is_none_or(|it| it.finish == Finish::All);
        let is_inner =
            |alias| block.sources.iter().any(|it| it.alias == alias && it.left_join.is_none() && is_open(it));
        let inner = |this: &mut Self, conditions: &[Scalar]| this.with_searches(conditions, is_inner, Self::conditions);
        let on = |(source, placed): (&Source, Vec<Scalar>)| match &source.left_join {
            Some(on) => self.chosen_conditions(on, &|this, on| {
                let takes = |alias| alias == source.alias && is_open(source);
                this.with_searches(on, takes, |this, on| (this.dialect.left_join)(this, source, on))
            }),
            None => self.chosen_conditions(&placed, &inner),
        };
        let joins: Vec<Vec<Expr>> = block.sources.iter().zip(placed).map(on).collect();
        select.filters = self.chosen_conditions(&filters, &inner);

        // Last to first, since a lateral subquery reads columns of the sources before it.
        for (source, on) in block.sources.iter().zip(joins).rev() {
            let Some(Binding { name, columns, .. }) = self.scope.pop() else { bug("a source has left its scope") };
            let from = self.source(block, source, columns);
            let is_looked_up = self.dialect.guesses_sizes && must_be_looked_up(block, source);
            select.from.insert(0, Join { from, name, is_left: source.left_join.is_some(), is_looked_up, on });
        }
        select
    }

    pub fn columns(&self, source: &Source) -> Columns {
        match &source.relation.shape {
            Shape::Table(_) if let Some(copy) = self.repeats.copy_of(source) => {
                let mut all = Vec::new();
                (0..copy.columns.len())
                    .filter(|at| source.relation.is_readable(*at))
                    .for_each(|at| drop(want(&mut all, copy, at)));
                Columns::Subquery(copy.clone(), all)
            }
            Shape::Table(table) => match self.frozen {
                Some(write)
                    if write.table.sql_name == table.sql_name
                        || table.kind == TableKind::View
                        || write.disturbs(table)
                            && (write.table.ripples.may_alter_updates || !write.has_at_most_one_row()) =>
                {
                    let original = Source::new(source.alias, source.relation.clone());
                    Columns::Subquery(Block::over(original.clone(), original.columns()).finish(Finish::All), Vec::new())
                }
                _ => Columns::Table(table.clone()),
            },
            Shape::Rows { .. } => Columns::Rows(Vec::new()),
            Shape::Values(_) => Columns::Values,
            Shape::Previous(_) => Columns::Previous,
            Shape::Derived(_) if source.relation.unnested().is_some() => Columns::Elements,
            Shape::Derived(_) => Columns::Subquery(source.relation.clone(), self.sharing.columns_of(&source.relation)),
        }
    }

    pub fn source(&mut self, block: &Block, source: &Source, columns: Columns) -> From {
        match (&source.relation.shape, columns) {
            (Shape::Table(_), Columns::Subquery(copy, wanted)) if self.frozen.is_some() => self.snapshot(&copy, wanted),
            (Shape::Table(_), Columns::Subquery(copy, wanted)) => From::Common(self.common(&copy, wanted, true)),
            (_, Columns::Subquery(union, wanted))
                if self.dialect.copies_joins_into_unions && would_multiply(block, source) =>
            {
                From::Common(self.common(&union, wanted, true))
            }
            (_, Columns::Subquery(relation, wanted)) if self.sharing.is_shared(&relation) => {
                From::Common(self.common(&relation, wanted, false))
            }
            (_, Columns::Subquery(relation, mut wanted)) => {
                wanted.sort();
                From::Query { query: self.query(&relation, &wanted), is_lateral: block.varies(&relation.extent) }
            }
            (Shape::Table(table), _) => From::Table(table.clone()),
            (Shape::Rows { parameter, digits, .. }, columns) => {
                let is_read = |at: &usize| matches!(&columns, Columns::Rows(read) if read.contains(at));
                let places = (source.relation.columns.len() - digits.len()..).zip(digits).filter(|(at, _)| is_read(at));
                let digits = places.map(|(at, &(column, part))| (at, Digits { parameter: *parameter, column, part }));
                From::Rows(*parameter, digits.collect())
            }
            (Shape::Previous(_), _) => From::Common(
                self.recursions.last().cloned().unwrap_or_else(|| bug("a step stands outside its recursion")),
            ),
            (Shape::Values(rows), _) => From::Values(rows.iter().map(|row| self.exprs(row)).collect()),
            _ if let Some((array, elements)) = source.relation.unnested() => {
                From::Elements(self.expr(array), elements.clone())
            }
            (Shape::Derived(_), _) => bug("a subquery has no columns"),
        }
    }

    /// A relation inside an expression, which reads these of its columns.
    pub fn subquery(&mut self, relation: &Relation, columns: impl Iterator<Item = usize>) -> Query {
        let is_plain = relation.derived().is_some_and(|derived| derived.finish != Finish::Distinct);
        let wanted: Wanted = columns.map(|at| (at, None)).collect();
        if is_plain && !self.sharing.is_shared(relation) && self.sorted_outputs(relation, &wanted).is_empty() {
            return self.query(relation, &wanted);
        }
        // A set selects all its columns, a slice may select its keys, and what is shared is read by its name.
        self.enclosed(relation, wanted.into_iter().map(|(at, _)| at))
    }

    /// The same, with the relation in a FROM.
    pub fn enclosed(&mut self, relation: &Relation, columns: impl Iterator<Item = usize>) -> Query {
        let source = Source::new(self.aliases.fresh(None), relation.clone());
        let outputs: Vec<Scalar> = columns.map(|at| source.column(at)).collect();
        let wanted = (0..outputs.len()).map(|at| (at, None)).collect();
        self.query(&Block::over(source, outputs).finish(Finish::All), &wanted)
    }
}

/// The aggregating query and its columns, if the block only passes them on.
fn bare_totals(block: &Block) -> Option<(&Relation, Vec<usize>)> {
    let (total, columns) = match (block.sole_source(), &block.outputs[..]) {
        (Some(source), outputs) => {
            (&source.relation, outputs.iter().map(|it| Some(it.as_column()?.1)).collect::<Option<_>>()?)
        }
        (None, [only]) if block.sources.is_empty() => match &only.form {
            Form::Only(total, at) => (total, vec![*at]),
            _ => return None,
        },
        _ => return None,
    };
    matches!(total.select(), Some((_, Finish::Total(_)))).then_some((total, columns))
}

/// SQLite flattens a UNION ALL into a join by copying the rest of the join for each of its terms.
fn would_multiply(block: &Block, source: &Source) -> bool {
    let is_union =
        |it: &Source| it.relation.derived().is_some_and(|it| it.finish == Finish::All && it.blocks.len() > 1);
    let unions = block.sources.iter().filter(|it| is_union(it)).count();
    let is_costly = unions > 2 || block.sources.len() > 1 && block.extent().expanded_size > FLATTENED_SIZE;
    is_union(source) && source.relation.extent.is_closed() && is_costly
}
