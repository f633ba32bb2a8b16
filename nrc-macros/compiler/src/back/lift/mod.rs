//! `FROM o, LATERAL (SELECT e FROM t WHERE c(o.k)) x ⇝ FROM o JOIN (SELECT e, d.k FROM keys d, t WHERE c(d.k)) x ON x.k = o.k`
//!
//! A lateral reference is one from a subquery in FROM to the sources beside it. The subquery is computed for all the
//! values of the outer columns at once, and joined back on them. Without LATERAL, all such references must go; with it,
//! only those go that would scan a table for each outer row, or repeat one run for many. This is Neumann and Kemper's
//! unnesting, with the distinct outer values as their domain.

pub(super) mod domain;
mod equalities;
mod inwards;
pub(super) mod slices;

use crate::back::plan::correlation::{Correlation, correlation, may_stop_early};
use crate::back::plan::layers::{Layers, can_be_layered, rows_before};
use crate::back::walk::Context;
use crate::ir::normal::{
    Alias, Aliases, Block, Finish, Order, Relation, Rewrite, Scalar, Source, Statement, free_columns,
};
use domain::Domain;
use equalities::by_equalities;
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
        while let Some(at) = block.sources.iter().position(|it| is_lateral(&block, it) && !lifted.contains(&it.alias)) {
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
        let found = correlation(&source.relation, &outer_rows);
        let is_scanned = matches!(found, Correlation::Scan | Correlation::Loose);
        let correlation = match found {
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
        // The rows that a recursion has found cannot be a domain. Lowering refuses what is left, unless it has LATERAL.
        if Domain::of(block, at, &outer_columns(block, at), lifted).rows().previous().is_some() {
            if let Some((keyed, outer)) = by_equalities(block, at).filter(|_| !self.has_lateral) {
                slices::rank(block, at);
                join_back(block, at, keyed, &outer);
            }
            return;
        }
        // One run would stand for outer values that are equal but not the same, unless it only compares them.
        let can_share_a_run = outer_columns(block, at).iter().all(|it| it.domain.is_exact())
            || is_scanned && by_equalities(block, at).is_some();
        if self.has_lateral && !can_share_a_run {
            return;
        }
        if correlation == Correlation::Probe
            && !is_scanned
            && let Some(moved) = inwards::moved(block, at, &outer_columns(block, at), self.aliases)
        {
            *block = moved;
            return;
        }
        if correlation == Correlation::Peers && slices::can_look_up(&source.relation) {
            // One lookup for each distinct value, once this is lifted.
            let slice = Source::new(self.aliases.like(source.alias), source.relation.clone());
            block.sources[at].relation = Block::over(slice.clone(), slice.columns()).finish(Finish::Once);
        }
        let at = if stops_early { at } else { self.share_outer_rows(block, at, lifted) };
        let (keyed, outer) = match is_scanned.then(|| by_equalities(block, at)).flatten() {
            // One scan serves all the outer values. Joined to them, it might be repeated for each.
            Some((keyed, outer)) => {
                let domain = Some(Domain::of(block, at, &outer, lifted)).filter(|it| it.is_picked() && !stops_early);
                let restrict =
                    |rows: Keyed| domain.iter().fold(rows, |rows, domain| domain.restrict(rows, self.aliases));
                (keyed.into_iter().map(restrict).collect(), outer)
            }
            None => {
                let (outer, relation) = (outer_columns(block, at), &block.sources[at].relation);
                let blocks = relation.derived().map_or(&[][..], |derived| &derived.blocks);
                let domain = Domain::of(block, at, &outer, lifted);
                let keyed = if relation.is_recursive() { Domain::carry } else { Domain::prepend };
                (keyed(&domain, blocks, self.aliases), outer)
            }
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

/// The elements of an array come from a function, which any engine lets see the sources before it.
fn is_lateral(block: &Block, source: &Source) -> bool {
    block.varies(&source.relation.extent) && source.relation.unnested().is_none()
}

/// The columns of the block's other sources that the rows of this one depend on.
fn outer_columns(block: &Block, at: usize) -> Vec<Scalar> {
    let blocks = block.sources[at].relation.derived().map_or(Vec::new(), |derived| derived.blocks.clone());
    let mut outer = free_columns(&[Relation::derive(blocks, Finish::All)], &[]);
    outer.retain(|column| block.varies(&column.extent));
    outer
}

/// Gives the source these blocks, finishes the rows of each key apart, and joins on the keys.
fn join_back(block: &mut Block, at: usize, keyed: Vec<Keyed>, outer: &[Scalar]) {
    let source = &mut block.sources[at];
    let Some(derived) = source.relation.derived() else { return };
    let width = source.relation.columns.len();
    let positions = width..width + outer.len();
    let (mut finish, is_recursive) = (derived.finish.clone(), source.relation.is_recursive());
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
    // A recursion would have to carry each of these through every step.
    let is_needed = |(_, column): &(usize, &Scalar)| !is_recursive || !block.follows_from_key(column, outer);
    let conditions = positions
        .zip(outer)
        .filter(is_needed)
        .map(|(own, column)| block.sources[at].column(own).same(column))
        .collect();
    require(block, at, conditions);
}

/// Keeps only the rows of a source that meet the conditions.
fn require(block: &mut Block, at: usize, conditions: Vec<Scalar>) {
    block.sources[at].left_join.as_mut().unwrap_or(&mut block.filters).extend(conditions);
}
