//! `EXISTS (… WHERE inner = outer) ⇝ outer IN (SELECT inner …)`, which runs the subquery once.
//!
//! An EXISTS that an index serves stays a probe, as the subquery may be far larger than the rows that ask. So this applies
//! where no index serves it, and costs one scan at most; and where an index picks the subquery's rows, another leads from
//! those to the outer rows, and the outer table would otherwise be scanned.

use super::correlation::may_stop_early;
use crate::back::walk::Context;
use crate::ir::calculus::Prim;
use crate::ir::normal::{Action, Block, Bound, Finish, Form, Op, Relation, Rewrite, Scalar, Shape, Source, Statement};
use std::collections::HashMap;

pub(in crate::back) fn introduce(statement: &mut Statement, context: &Context) {
    let mut membership =
        Membership { engine_joins: context.dialect.joins_exists, runs_once: false, done: HashMap::new() };
    if let Statement::Write(write) = statement
        && write.partners().is_none()
        && let Some(rows) = write.selected().filter(|rows| rows.filters.iter().any(|it| it.extent.has_subquery))
        && let Action::Update { filter, .. } | Action::Delete { filter } = &mut write.action
    {
        *filter = Scalar::all(membership.leading(rows, false).filters);
    }
    if statement.extent().has_subquery {
        membership.statement(statement);
    }
}

struct Membership {
    engine_joins: bool,
    /// Whether the enclosing block has one row at most, in the whole statement.
    runs_once: bool,
    done: HashMap<Relation, Relation>,
}

impl Rewrite for Membership {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery {
            return scalar.clone();
        }
        if let Some(split) = tested_rows(scalar).and_then(with_outer_tests_outside) {
            return self.scalar(&split);
        }
        let scalar = self.inside_scalar(scalar);
        let Some((rows, test)) = tested_rows(&scalar).and_then(|rows| Some((rows, Test::of(rows)?))) else {
            return scalar;
        };
        // Only `= ANY` tells an engine that joins by itself how long a list is.
        let is_list = test.inner.listed_column().is_some();
        let is_table = |source: &Source| source.table().is_some();
        let is_probe = rows.sources.iter().any(is_table) && rows.probe_order().is_some();
        let is_lookup = self.runs_once && rows.sources.iter().all(is_table);
        if is_list || !self.engine_joins && !is_probe && !is_lookup { test.written() } else { scalar }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let has_test = |block: &Block| block.filters.iter().any(|it| it.extent.has_subquery);
            let rewritten = if relation.derived().is_some_and(|it| it.blocks.iter().any(has_test)) {
                let stops_early = may_stop_early(relation);
                self.inside_relation(&relation.map_blocks(|block| self.leading(block, stops_early)))
            } else {
                self.inside_relation(relation)
            };
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let runs_once =
            block.scalars().any(|it| it.extent.has_subquery) && block.is_unique_on(&[]) && block.extent().is_closed();
        let enclosing = std::mem::replace(&mut self.runs_once, runs_once);
        let block = self.inside_block(block);
        self.runs_once = enclosing;
        block
    }
}

impl Membership {
    /// Rewrites a filter whose subquery can lead to the block's rows, unless something else does.
    fn leading(&self, mut block: Block, stops_early: bool) -> Block {
        if self.engine_joins || block.is_found_by_index() {
            return block;
        }
        let leads = |test: &Test| {
            let is_indexed = |value: &Scalar| block.varies(&value.extent) && value.is_indexed();
            let picks = test.inner.sources.iter().flat_map(|it| test.inner.indexed_bounds(it, |_| false));
            // The rows of one key, or those that refer to one row, are taken to be few.
            let is_few = |pick: &Bound| {
                test.inner.is_unique_on(&[]) || pick.subject.domain.stored().is_some_and(|it| it.refers_to.is_some())
            };
            let suits = |pick: Bound| match pick.is_equality {
                true => !stops_early || is_few(&pick),
                false => !stops_early && block.filters.len() == 1,
            };
            test.outer.iter().any(is_indexed) && test.inner.is_found_by_index() && picks.into_iter().any(suits)
        };
        let test = |filter: &Scalar| Test::of(tested_rows(filter)?).filter(leads);
        if let Some((at, test)) = block.filters.iter().enumerate().find_map(|(at, filter)| Some((at, test(filter)?))) {
            block.filters[at] = test.written();
            return block;
        }
        // An OR leads to the rows if each arm does, or is decided by Rust values.
        let leading_arm = |arm: &Scalar| {
            let alone = Block { filters: arm.conjuncts().to_vec(), ..block.clone() };
            let is_indexed = || block.sources.iter().any(|it| !alone.indexed_bounds(it, |_| false).is_empty());
            let parts = arm.conjuncts().iter().map(|part| test(part).map_or(part.clone(), Test::written));
            Some(Scalar::all(parts)).filter(|written| written != arm || arm.extent.is_closed() || is_indexed())
        };
        let with_leading_arms = |filter: &Scalar| {
            let arms = filter.operands_of(&Op::Prim(Prim::Or)).filter(|_| filter.extent.has_subquery)?;
            Some(Scalar::any(arms.iter().map(leading_arm).collect::<Option<Vec<_>>>()?))
        };
        let filters = block.filters.iter().map(|it| with_leading_arms(it).unwrap_or(it.clone())).collect();
        Block { filters, ..block }
    }
}

fn tested_rows(scalar: &Scalar) -> Option<&Block> {
    match (&scalar.form, scalar.subquery()?.select()?) {
        (Form::Exists(_), (rows, Finish::All)) => Some(rows),
        _ => None,
    }
}

/// SQLite would run a subquery on the outer rows alone again for each of these.
fn with_outer_tests_outside(rows: &Block) -> Option<Scalar> {
    let is_outer = |test: &Scalar| {
        test.extent.has_subquery && !test.extent.is_closed() && !test.extent.may_raise && !rows.varies(&test.extent)
    };
    let (outer, filters): (Vec<_>, Vec<_>) = rows.filters.iter().cloned().partition(is_outer);
    (!outer.is_empty())
        .then(|| Scalar::all(outer.iter().map(Scalar::holds).chain([Block { filters, ..rows.clone() }.has_rows()])))
}

/// Whether only equalities tie these rows of an EXISTS to the outer ones.
pub(super) fn is_convertible(rows: &Block) -> bool {
    Test::of(rows).is_some()
}

/// That some outer values are a row of a closed subquery.
struct Test {
    outer: Vec<Scalar>,
    inner: Block,
    matches_nulls: bool,
}

impl Test {
    fn of(block: &Block) -> Option<Test> {
        let mut inner = Block { sources: block.sources.clone(), ..Block::default() };
        let (mut outer, mut matches_nulls) = (Vec::new(), false);
        let is_local = |scalar: &Scalar| scalar.extent.free.iter().all(|alias| block.binds(*alias));
        for filter in &block.filters {
            if is_local(filter) {
                inner.filters.push(filter.clone());
                continue;
            }
            let (own, other) = filter.equated_both_ways().find(|(x, y)| is_local(x) && !block.varies(&y.extent))?;
            inner.outputs.push(own.clone());
            outer.push(other.clone());
            matches_nulls |= filter.matches_nulls();
        }
        let can_be_written = outer.len() == 1 || !outer.is_empty() && !matches_nulls;
        (can_be_written && inner.extent().is_closed()).then_some(Test { outer, inner, matches_nulls })
    }

    fn written(self) -> Scalar {
        let mut values = self.inner.clone();
        // A NULL matches nothing, and a column of optional references may be mostly NULL.
        let optional = self.inner.outputs.iter().filter(|it| it.domain.stored().is_some_and(|column| column.nullable));
        values.filters.extend(optional.map(Scalar::not_null));
        let found = Scalar::within(self.outer.clone(), values.finish(Finish::All)).holds();
        if !self.matches_nulls {
            return found;
        }
        Scalar::any([found, Scalar::all([self.outer[0].is_null(), holds_null(self.inner)])])
    }
}

fn holds_null(mut block: Block) -> Scalar {
    if let Some((Shape::Rows { holds_none: Some(holds_none), .. }, 1)) = block.listed_column() {
        return holds_none.clone();
    }
    block.filters.push(block.outputs[0].is_null());
    block.has_rows()
}
