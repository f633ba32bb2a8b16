//! `SELECT (SELECT f(b.x) FROM q b WHERE b.n <= a.n) FROM q a ⇝ SELECT f(x) OVER (ORDER BY … ROWS UNBOUNDED PRECEDING)`
//!
//! Likewise for the last few rows, and for the row before or after. The window is computed in the pass that numbers the rows
//! of `q`, where each subquery would have read them all. It costs at most one more value for each of those rows.

use crate::back::walk::Context;
use crate::ir::calculus::{Aggregate, Prim};
use crate::ir::normal::{
    Aliases, Block, Finish, Fold, Form, Op, Order, Over, Relation, Rewrite, Scalar, Source, Substitution, Window,
};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::Base;

pub(in crate::back) fn find(mut block: Block, &Context { aliases, .. }: &Context) -> Block {
    for position in 0..block.sources.len() {
        let source = block.sources[position].clone();
        let has_subquery = || block.scalars().any(|it| it.extent.has_subquery);
        let Some(mut list) = List::of(&source, aliases).filter(|_| has_subquery()) else { continue };
        let rewritten = list.inside_block(&block);
        if list.input.outputs.len() > source.relation.columns.len() {
            block = rewritten;
            block.sources[position].relation = list.numbered().relation;
        }
    }
    block
}

/// Rows that are numbered twice in one order take one pass, unless a window of the second reads one of the first.
pub(in crate::back) fn merge(relation: Relation, &Context { aliases, .. }: &Context) -> Relation {
    merged(&relation, aliases).unwrap_or(relation)
}

fn merged(relation: &Relation, aliases: &Aliases) -> Option<Relation> {
    let (outer, Finish::Rank { at, partition, order, windows }) = relation.select()? else { return None };
    let source = outer.sole_source().filter(|_| outer.filters.is_empty() && partition.is_empty())?;
    let mut list = List::of(source, aliases)?;
    let key = |at: usize, key: &Order| (source.column(at), key.direction.clone());
    let own = list.order.iter().map(|it| key(it.at, it)).chain([key(list.at, &Order::ascending(0))]);
    if order.len() < list.order.len()
        || !order.iter().map(|it| (outer.outputs[it.at].clone(), it.direction.clone())).eq(own.take(order.len()))
    {
        return None;
    }
    let mut outputs = outer.outputs.clone();
    outputs[*at] = source.column(list.at);
    for window in windows {
        let inner = |list: &List, at: usize| {
            list.for_each_row(&Block::over(source.clone(), vec![outer.outputs[at].clone()]))?.outputs.pop()
        };
        let (operand, mut over) = (inner(&list, window.at)?, window.over.clone());
        match &mut over {
            Over::Frame { fold, preceding } => {
                for read in fold.filter.iter_mut().chain(preceding) {
                    *read = list.output(&inner(&list, *read)?);
                }
            }
            Over::Rank { keys, .. } if *keys > list.order.len() => return None,
            _ => {}
        }
        outputs[window.at] = list.window(operand, |at| match &over {
            Over::Frame { fold, preceding } => Over::Frame { fold: Fold { at, ..fold.clone() }, preceding: *preceding },
            other => other.clone(),
        });
    }
    Some(Block::over(list.numbered(), outputs).finish(Finish::All))
}

struct List<'a> {
    aliases: &'a Aliases,
    source: Source,
    /// Ranges over the rows that are numbered.
    input: Block,
    at: usize,
    order: Vec<Order>,
    windows: Vec<Window>,
}

impl Rewrite for List<'_> {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery || !scalar.extent.mentions(self.source.alias) {
            return scalar.clone();
        }
        let found = match (&scalar.form, scalar.subquery().and_then(Relation::select)) {
            _ if scalar.extent.may_raise => None,
            (Form::Only(_, 0), Some((rows, Finish::Total(folds)))) => self.aggregate(rows, &folds[0]),
            (Form::Only(_, at), Some((rows, Finish::Slice(slice))))
                if slice.offset.is_none() && slice.limit == Some(Scalar::int(1)) =>
            {
                self.neighbour(rows, *at)
            }
            (Form::Exists(_), Some((rows, Finish::All))) => {
                let ones = Block { outputs: vec![Scalar::int(1)], ..rows.clone() };
                self.aggregate(&ones, &Fold::new(0, Aggregate::Count))
                    .map(|it| it.compare(Comparison::Gt, &Scalar::int(0)))
            }
            _ => None,
        };
        found.unwrap_or_else(|| self.inside_scalar(scalar))
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        if relation.extent.mentions(self.source.alias) { self.inside_relation(relation) } else { relation.clone() }
    }

    fn block(&mut self, block: &Block) -> Block {
        if block.binds(self.source.alias) { block.clone() } else { self.inside_block(block) }
    }
}

impl<'a> List<'a> {
    fn of(source: &Source, aliases: &'a Aliases) -> Option<List<'a>> {
        let (input, Finish::Rank { at, partition, order, windows }) = source.relation.select()? else { return None };
        (partition.is_empty() && source.left_join.is_none()).then(|| List {
            aliases,
            source: source.clone(),
            input: input.refreshed(aliases),
            at: *at,
            order: order.clone(),
            windows: windows.clone(),
        })
    }

    fn numbered(&self) -> Source {
        let finish = Finish::Rank {
            at: self.at,
            partition: Vec::new(),
            order: self.order.clone(),
            windows: self.windows.clone(),
        };
        Source::new(self.source.alias, self.input.clone().finish(finish))
    }

    /// The places of the block's first source and of the current row, if that is the same list.
    fn places(&self, rows: &Block) -> Option<[Scalar; 2]> {
        let other = rows.sources.first().filter(|it| it.left_join.is_none() && it.relation == self.source.relation)?;
        Some([other.column(self.at), self.source.column(self.at)])
    }

    /// The block without that source, in terms of the rows that are numbered. It must need no more than those have.
    fn for_each_row(&self, rows: &Block) -> Option<Block> {
        let (other, finish) = (&rows.sources[0], &self.source.relation.derived()?.finish);
        let passed = (0..other.relation.columns.len()).filter(|at| !finish.is_window(*at)).collect::<Vec<_>>();
        let columns: Vec<Scalar> = passed.iter().map(|at| other.column(*at)).collect();
        let rest = Block { sources: rows.sources[1..].to_vec(), ..rows.clone() }.refreshed(self.aliases);
        let rest =
            Substitution::of_columns(columns.iter().zip(passed.iter().map(|at| self.input.outputs[*at].clone())))
                .inside_block(&rest);
        let is_known = |alias| self.input.binds(alias) || self.source.relation.extent.mentions(alias);
        rest.extent().free.into_iter().all(is_known).then_some(rest)
    }

    fn neighbour(&mut self, rows: &Block, at: usize) -> Option<Scalar> {
        let [there, here] = self.places(rows).filter(|_| rows.sources.len() == 1)?;
        let is_behind_by = |distance| rows.filters == [there.equals(&minus(&here, &Scalar::int(distance)))];
        let (over, distance) =
            [(Over::Previous, 1), (Over::Next, -1)].into_iter().find(|(_, distance)| is_behind_by(*distance))?;
        if rows.outputs[at] == there {
            let is_there = self.window(Scalar::int(1), |_| over.clone()).not_null();
            return Some(minus(&here, &Scalar::int(distance)).masked(&is_there));
        }
        let value = self.for_each_row(&Block::over(rows.sources[0].clone(), vec![rows.outputs[at].clone()]))?;
        Some(self.window(value.outputs[0].clone(), |_| over.clone()))
    }

    fn aggregate(&mut self, rows: &Block, total: &Fold) -> Option<Scalar> {
        let ([there, here], function) = (self.places(rows)?, total.function.standard()?);
        let mut rows = rows.clone();
        rows.filters.remove(rows.filters.iter().position(|it| *it == there.compare(Comparison::Le, &here))?);
        let width_of = |filter: &Scalar| match filter.operands_of(&Op::Prim(Prim::Compare(Comparison::Lt)))? {
            [distance, width]
                if *distance == minus(&here, &there)
                    && matches!(width.form, Form::Constant(_) | Form::Parameter(_)) =>
            {
                Some(width.clone())
            }
            _ => None,
        };
        let width =
            rows.filters.iter().position(|it| width_of(it).is_some()).and_then(|at| width_of(&rows.filters.remove(at)));
        let each = self.for_each_row(&rows)?;
        let (operand, function, filter) = match function {
            // PostgreSQL has no `min` of these.
            Aggregate::Min | Aggregate::Max
                if matches!(each.outputs[0].domain.base, Base::Bytes | Base::Other(StoredForm::Uuid)) =>
            {
                return None;
            }
            _ if each.sources.is_empty() => (each.outputs[0].clone(), function, Scalar::all(each.filters)),
            Aggregate::Avg => return None,
            // What each row is joined to is added up first.
            _ => {
                let own = Scalar::only(each.finish(Finish::Total(vec![total.clone()])), 0);
                (own, if function == Aggregate::Count { Aggregate::Sum } else { function }, Scalar::bool(true))
            }
        };
        let filter = (filter.as_bool() != Some(true)).then(|| self.output(&filter));
        let has_rows =
            width.as_ref().map_or(Scalar::bool(true), |it| it.compare(Comparison::Gt, &Scalar::int(0)).holds());
        let preceding =
            width.map(|it| self.output(&Scalar::choose(&has_rows, minus(&it, &Scalar::int(1)), Scalar::int(0))));
        let value =
            self.window(operand, |at| Over::Frame { fold: Fold { filter, ..Fold::new(at, function) }, preceding });
        let of_none = if matches!(function, Aggregate::Count | Aggregate::Sum) {
            Scalar::zero(&value.base())
        } else {
            Scalar::null(value.base())
        };
        Some(Scalar::choose(&has_rows, value, of_none))
    }

    /// The position of an output that no window takes the place of.
    fn output(&mut self, value: &Scalar) -> usize {
        let is_plain = |at: &usize| *at != self.at && self.windows.iter().all(|it| it.at != *at);
        let known = (0..self.input.outputs.len()).filter(is_plain).find(|at| self.input.outputs[*at] == *value);
        known.unwrap_or_else(|| self.input.append(value.clone()))
    }

    fn window(&mut self, operand: Scalar, over: impl Fn(usize) -> Over) -> Scalar {
        let earlier = self.windows.iter().find(|it| it.over == over(it.at) && self.input.outputs[it.at] == operand);
        let at = earlier.map(|it| it.at).unwrap_or_else(|| {
            let at = self.input.append(operand);
            self.windows.push(Window { at, over: over(at) });
            at
        });
        self.numbered().column(at)
    }
}

fn minus(a: &Scalar, b: &Scalar) -> Scalar {
    Scalar::prim(Prim::Arithmetic(Arithmetic::Sub), vec![a.clone(), b.clone()], Base::I64)
}
