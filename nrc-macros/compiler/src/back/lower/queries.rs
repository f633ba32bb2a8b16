//! Relations as SELECTs. Each selects only the columns that something reads.

use super::join_order::must_be_looked_up;
use super::scope::{Binding, Columns, Lowering, Wanted, want};
use crate::error::bug;
use crate::ir::calculus::Aggregate;
use crate::ir::compiled::Digits;
use crate::ir::normal::{Alias, Block, Finish, Fold, Form, Order, Relation, Scalar, Shape, Slice, Source};
use crate::ir::sql::{Expr, From, Join, Kind, Query, Select};
use crate::ir::syntax::Direction;
use crate::ir::tables::TableKind;
use crate::ir::types::Base;
use std::collections::HashMap;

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
                finish => self.select(block, finish, &wanted, &mut query.order),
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
                Finish::Rank { at: rank, partition, order } if rank == at => {
                    let varying = partition.iter().filter(|key| block.varies(&block.outputs[key.at].extent));
                    let partition =
                        varying.map(|key| (this.expr(&block.outputs[key.at]), key.direction.clone())).collect();
                    let rank = Kind::Rank { partition, order: this.keys(block, order) };
                    (Expr::new(rank, Base::I64, false), Option::clone(name))
                }
                _ => (this.expr(&block.outputs[*at]), Option::clone(name)),
            };
            wanted.iter().map(column).collect()
        };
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

    /// Whether the block can be the SELECT list and the HAVING of the GROUP BY that it ranges over.
    fn merges_with(&self, block: &Block, source: &Source) -> bool {
        fn in_subquery(scalar: &Scalar, alias: Alias) -> bool {
            let is_subquery = scalar.subquery().is_some() || scalar.needs_subquery();
            scalar.extent.mentions(alias) && (is_subquery || scalar.operands().iter().any(|it| in_subquery(it, alias)))
        }
        let Some((input, Finish::Group { keys, .. })) = source.relation.select() else { return false };
        // PostgreSQL would no longer recognise `a AND b` as a key inside `a AND b AND c`.
        let is_recognised = |key: &Scalar| key.as_column().is_some() || key.domain.base != Base::Bool;
        keys.iter().all(|at| is_recognised(&input.outputs[*at]))
            && !self.sharing.is_shared(&source.relation)
            && !block.scalars().any(|scalar| in_subquery(scalar, source.alias))
    }

    /// Lowers a `Group` or a `Total`; `finish` makes the SELECT list from its keys and aggregates.
    fn grouped(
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
            let mut extents = fold.filter.into_iter().chain([fold.at]).map(|at| &block.outputs[at].extent);
            !extents.clone().any(|it| block.varies(it)) && extents.any(|it| !it.is_closed())
        };
        let block = if folds.iter().any(is_outer) {
            let source = Source::new(self.aliases.fresh(None), block.clone().finish(Finish::All));
            Block::over(source.clone(), source.columns())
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
            let is_needed = |at: &&usize| {
                block.varies(&block.outputs[**at].extent)
                    && (this.dialect.wants_keys_as_written || !follows_from_key(&block, keys, **at))
            };
            let group = keys.map(|keys| keys.iter().filter(is_needed).map(|at| columns[at].clone()).collect());
            Select { group, ..finish(this, columns) }
        })
    }

    fn fold(&mut self, block: &Block, fold: &Fold) -> Kind {
        let operand = &block.outputs[fold.at];
        let counts_rows = fold.function == Aggregate::Count && !fold.distinct && operand.as_int().is_some();
        Kind::Fold {
            function: fold.function,
            operand: (!counts_rows).then(|| self.expr(operand)),
            distinct: fold.distinct,
            in_order: self.repeats.needs_order(fold),
            filters: fold.filter.map_or(Vec::new(), |at| self.conditions(block.outputs[at].conjuncts())),
        }
    }

    /// A key with a subquery names the output that has it, or the subquery would run again.
    fn sort_keys(&mut self, block: &Block, slice: &Slice, wanted: &Wanted) -> Vec<(Expr, Direction)> {
        let mut keys = Vec::new();
        for key in slice.order.iter().chain(&slice.ties) {
            let value = &block.outputs[key.at];
            let can_name =
                self.dialect.reruns_sort_keys && value.extent.has_subquery && key.direction.collation.is_none();
            match wanted
                .iter()
                .position(|(at, _)| can_name && block.varies(&value.extent) && block.outputs[*at] == *value)
            {
                Some(at) => keys.push((self.expr(&Scalar::index(at + 1)), key.direction.clone())),
                None => keys.extend(self.keys(block, [key])),
            }
        }
        keys
    }

    /// Leaves out the keys that are the same in every row, as SQL would read an integer as a position.
    fn keys<'o>(&mut self, block: &Block, keys: impl IntoIterator<Item = &'o Order>) -> Vec<(Expr, Direction)> {
        let varying = |this: &mut Self, key: &[Scalar]| match key[0].negated_column() {
            _ if !block.varies(&key[0].extent) => Vec::new(),
            Some(column) => vec![Expr::new(Kind::Reversed(this.expr(column)), column.base(), false)],
            None => this.exprs(key),
        };
        let lower =
            |key: &Order| Some((self.chosen_key(&block.outputs[key.at], &varying).pop()?, key.direction.clone()));
        keys.into_iter().filter_map(lower).collect()
    }

    /// Adds FROM and WHERE to what `select` makes with the block's sources in scope.
    fn over(&mut self, block: &Block, select: impl FnOnce(&mut Self) -> Select) -> Select {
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

    fn columns(&self, source: &Source) -> Columns {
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
            Shape::Derived(_) => Columns::Subquery(source.relation.clone(), self.sharing.columns_of(&source.relation)),
        }
    }

    fn source(&mut self, block: &Block, source: &Source, columns: Columns) -> From {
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
            (Shape::Values(rows), _) => From::Values(rows.iter().map(|row| self.exprs(row)).collect()),
            (Shape::Derived(_), _) => bug("a subquery has no columns"),
        }
    }

    /// A relation inside an expression, which reads these of its columns.
    pub fn subquery(&mut self, relation: &Relation, columns: impl Iterator<Item = usize>) -> Query {
        let mut wanted: Wanted = columns.map(|at| (at, None)).collect();
        let is_plain = relation.derived().is_some_and(|derived| derived.finish != Finish::Distinct);
        if is_plain && !self.sharing.is_shared(relation) {
            return self.query(relation, &wanted);
        }
        // A set selects all its columns, and what is shared is read by its name.
        let source = Source::new(self.aliases.fresh(None), relation.clone());
        let block = Block::over(source.clone(), wanted.iter().map(|(at, _)| source.column(*at)).collect());
        wanted.iter_mut().enumerate().for_each(|(position, (at, _))| *at = position);
        self.query(&block.finish(Finish::All), &wanted)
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

/// Whether this key of a group is a column of a table whose own key is among the others.
fn follows_from_key(block: &Block, keys: Option<&Vec<usize>>, at: usize) -> bool {
    let column = &block.outputs[at];
    let source = block.sources.iter().find(|it| column.as_column().is_some_and(|(alias, _)| alias == it.alias));
    let is_key = |part: &Scalar| keys.into_iter().flatten().any(|at| block.outputs[*at] == *part);
    let identity = source.filter(|it| it.table().is_some()).and_then(Source::identity);
    identity.is_some_and(|identity| !identity.contains(column) && identity.iter().all(is_key))
}
