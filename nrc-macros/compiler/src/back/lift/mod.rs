//! `FROM o, LATERAL (SELECT e FROM t WHERE c(o.k)) x ⇝ FROM o JOIN (SELECT e, d.k FROM keys d, t WHERE c(d.k)) x ON x.k = o.k`
//!
//! A lateral reference is one from a subquery in FROM to the sources beside it. The subquery is computed for all the
//! values of the outer columns at once, and joined back on them. Without LATERAL, all such references must go; with it,
//! only those go that would scan a table for each outer row, or repeat one run for many. This is Neumann and Kemper's
//! unnesting, with the distinct outer values as their domain.

pub(super) mod domain;
pub(super) mod slices;

use crate::back::plan::correlation::{Correlation, correlation, may_stop_early};
use crate::back::plan::layers::{Layers, can_be_layered, rows_before};
use crate::back::walk::Context;
use crate::ir::normal::{
    Alias, Aliases, Block, Finish, Order, Relation, Rewrite, Scalar, Source, Statement, Substitution, free_columns,
};
use domain::Domain;
use std::collections::HashMap;

pub(super) fn lift(statement: &mut Statement, context: &Context) {
    let Context { aliases, dialect, has_lifted, .. } = context;
    let mut lifter =
        Lifter { has_lateral: dialect.has_lateral, aliases, changed: false, stops_early: false, done: HashMap::new() };
    lifter.statement(statement);
    has_lifted.set(lifter.changed);
}

struct Lifter<'a> {
    has_lateral: bool,
    aliases: &'a Aliases,
    changed: bool,
    /// Of the relation whose block comes next.
    stops_early: bool,
    done: HashMap<Relation, Relation>,
}

/// A block, and what stands in it for each outer column.
type Keyed = (Block, Vec<Scalar>);

impl Rewrite for Lifter<'_> {
    fn relation(&mut self, relation: &Relation) -> Relation {
        // The caller refuses a query that has grown too large; going on would only waste the stack.
        if relation.derived().is_none() || relation.extent.check().is_err() {
            return relation.clone();
        }
        self.done.get(relation).cloned().unwrap_or_else(|| {
            self.stops_early = may_stop_early(relation);
            let lifted = if !self.has_lateral && slices::has_correlated_count(relation) {
                let source = Source::new(self.aliases.fresh(None), relation.clone());
                let mut block = Block::over(source.clone(), source.columns());
                slices::rank(&mut block, 0);
                self.inside_relation(&block.finish(Finish::All))
            } else {
                self.inside_relation(relation)
            };
            self.done.insert(relation.clone(), lifted.clone());
            lifted
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let (mut block, stops_early) = (block.clone(), self.stops_early);
        let mut lifted = Vec::new();
        while let Some(at) =
            block.sources.iter().position(|it| block.varies(&it.relation.extent) && !lifted.contains(&it.alias))
        {
            self.changed = true;
            let alias = block.sources[at].alias;
            self.lift_source(&mut block, at, &lifted, stops_early);
            lifted.push(alias);
        }
        self.inside_block(&block)
    }
}

impl Lifter<'_> {
    fn lift_source(&self, block: &mut Block, at: usize, lifted: &[Alias], stops_early: bool) {
        let source = block.sources[at].clone();
        let outer_rows = rows_before(block, at);
        let runs_once = outer_rows.is_unique_on(&[]) && outer_rows.extent().is_closed();
        let correlation = match correlation(&source.relation, &outer_rows) {
            Correlation::Peers if stops_early => Correlation::Probe,
            _ if runs_once => Correlation::Probe,
            other => other,
        };
        let stays_correlated = matches!(correlation, Correlation::Probe | Correlation::Loose);
        // Where nothing matches, a total still has a row, which no join could give it.
        let is_kept = self.has_lateral && (stays_correlated || source.relation.has_one_row());
        if is_kept || stays_correlated && slices::look_up(block, at, self.aliases) {
            return;
        }
        // One run would stand for outer values that are equal but not the same, unless it only compares them.
        let outer = outer_columns(block, at);
        let is_only_compared = |inner: &Block| !source.relation.is_probe() && by_equalities(inner, &outer).is_some();
        let can_share_a_run = outer.iter().all(|it| it.domain.is_exact())
            || source.relation.derived().is_some_and(|it| it.blocks.iter().all(is_only_compared));
        if self.has_lateral && !can_share_a_run {
            return;
        }
        if correlation == Correlation::Peers && slices::can_look_up(&source.relation) {
            // One lookup for each distinct value, once this is lifted.
            let slice = Source::new(self.aliases.like(source.alias), source.relation.clone());
            block.sources[at].relation = Block::over(slice.clone(), slice.columns()).finish(Finish::Once);
        }
        let at = if stops_early { at } else { self.share_outer_rows(block, at, lifted) };
        let (relation, outer) = (block.sources[at].relation.clone(), outer_columns(block, at));
        let blocks = relation.derived().map_or(&[][..], |derived| &derived.blocks);
        let domain = Domain::of(block, at, &outer, lifted);
        let equated: Option<Vec<Keyed>> = blocks.iter().map(|inner| by_equalities(inner, &outer)).collect();
        let keyed = match equated.filter(|_| !source.relation.is_probe()) {
            // One scan serves all the outer values. Joined to them, it might be repeated for each.
            Some(scanned) if domain.is_picked() && !stops_early => {
                scanned.into_iter().map(|keyed| domain.restrict(keyed, self.aliases)).collect()
            }
            Some(scanned) => scanned,
            None => domain.prepend(blocks, self.aliases),
        };
        slices::rank(block, at);
        join_back(block, at, keyed, &outer);
    }

    /// Where a scan picks the outer rows, makes them a subquery that the domain shares. Gives the source's new position.
    fn share_outer_rows(&self, block: &mut Block, at: usize, lifted: &[Alias]) -> usize {
        let domain = Domain::of(block, at, &outer_columns(block, at), lifted);
        let (rows, alias) = (domain.rows(), block.sources[at].alias);
        let is_plain = rows.sources.iter().all(|it| it.table().is_some() && it.left_join.is_none());
        if is_plain && domain.is_picked() && !rows.is_found_by_index() && can_be_layered(rows) {
            *block =
                Layers::of(block, |it| rows.binds(it), |_| false).stacked(Finish::Once, |_| Vec::new(), self.aliases);
        }
        block.sources.iter().position(|it| it.alias == alias).unwrap_or(at)
    }
}

/// The columns of the block's other sources that the rows of this one depend on.
fn outer_columns(block: &Block, at: usize) -> Vec<Scalar> {
    let blocks = block.sources[at].relation.derived().map_or(Vec::new(), |derived| derived.blocks.clone());
    let mut outer = free_columns(&[Relation::derive(blocks, Finish::All)], &[]);
    outer.retain(|column| block.varies(&column.extent));
    outer
}

/// `SELECT e FROM t WHERE t.k = outer ⇝ SELECT e, t.k FROM t`, if every outer column is equated with an inner value.
fn by_equalities(block: &Block, outer: &[Scalar]) -> Option<Keyed> {
    let is_inner = |free: &[Alias]| !outer.iter().any(|column| free.iter().any(|alias| column.extent.mentions(*alias)));
    let sources = Block { sources: block.sources.clone(), ..Block::default() };
    if !is_inner(&sources.extent().free) {
        return None;
    }
    let mut block = block.clone();
    let mut keys = Vec::new();
    for column in outer {
        let (filter, key) = block.filters.iter_mut().find_map(|filter| {
            let (_, key) = filter.equated_both_ways().find(|(x, y)| *x == column && is_inner(&y.extent.free))?;
            let key = key.clone();
            Some((filter, key))
        })?;
        // The join back lets NULL match NULL, which this equality may not have done.
        let admits_null = column.domain.nullable && !filter.matches_nulls();
        *filter = if admits_null { key.not_null() } else { Scalar::bool(true) };
        keys.push(key);
    }
    // Any other use of an outer column would now be one of the inner value, perhaps under a binder of its alias.
    let is_closed = block.scalars().all(|scalar| is_inner(&scalar.extent.free) || !scalar.extent.has_subquery);
    let read = free_columns(&[], &block.scalars().cloned().collect::<Vec<_>>());
    let stands_for_it = outer.iter().all(|column| column.domain.is_exact() || !read.contains(column));
    (is_closed && stands_for_it)
        .then(|| (Substitution::of_columns(outer.iter().zip(keys.clone())).inside_block(&block), keys))
}

/// Gives the source these blocks, finishes the rows of each key apart, and joins on the keys.
fn join_back(block: &mut Block, at: usize, keyed: Vec<Keyed>, outer: &[Scalar]) {
    let source = &mut block.sources[at];
    let Some(derived) = source.relation.derived() else { return };
    let width = source.relation.columns.len();
    let positions = width..width + outer.len();
    let mut finish = derived.finish.clone();
    match &mut finish {
        Finish::Rank { partition, .. } => partition.extend(positions.clone().map(Order::ascending)),
        Finish::Group { keys, .. } => keys.extend(positions.clone()),
        _ => {}
    }
    let with_keys = |(mut inner, keys): Keyed| {
        // A slice has just gained a column for its rank.
        inner.outputs.resize(width, Scalar::int(0));
        inner.outputs.extend(keys);
        inner
    };
    source.relation = Relation::derive(keyed.into_iter().map(with_keys).collect(), finish);
    let conditions = positions.zip(outer).map(|(at, column)| source.column(at).same(column)).collect();
    require(block, at, conditions);
}

/// Keeps only the rows of a source that meet the conditions.
fn require(block: &mut Block, at: usize, conditions: Vec<Scalar>) {
    block.sources[at].left_join.as_mut().unwrap_or(&mut block.filters).extend(conditions);
}
