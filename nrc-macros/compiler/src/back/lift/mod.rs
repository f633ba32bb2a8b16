//! `FROM o, LATERAL (SELECT e FROM t WHERE c(o.k)) x ⇝ FROM o JOIN (SELECT e, d.k FROM keys d, t WHERE c(d.k)) x ON x.k = o.k`
//!
//! A lateral reference is one from a subquery in FROM to the sources beside it. The subquery is computed for all the
//! values of the outer columns at once, and joined back on them. Without LATERAL, all such references must go; with it,
//! only those go that would scan a table for each outer row.

mod domain;
mod slices;

use crate::back::walk::Context;
use crate::ir::normal::{
    Alias, Aliases, Block, Finish, Order, Relation, Rewrite, Scalar, Source, Statement, Substitution, free_columns,
};
use domain::Domain;
use std::collections::HashMap;

pub(super) fn lift(statement: &mut Statement, context: &Context) {
    let Context { aliases, dialect, has_lifted } = context;
    let mut lifter = Lifter { has_lateral: dialect.has_lateral, aliases, changed: false, done: HashMap::new() };
    lifter.statement(statement);
    has_lifted.set(lifter.changed);
}

struct Lifter<'a> {
    has_lateral: bool,
    aliases: &'a Aliases,
    changed: bool,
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
        let mut block = block.clone();
        let mut lifted = Vec::new();
        for at in 0..block.sources.len() {
            if block.varies(&block.sources[at].relation.extent) {
                self.changed = true;
                self.lift_source(&mut block, at, &lifted);
                lifted.push(block.sources[at].alias);
            }
        }
        self.inside_block(&block)
    }
}

impl Lifter<'_> {
    fn lift_source(&self, block: &mut Block, at: usize, lifted: &[Alias]) {
        let relation = block.sources[at].relation.clone();
        let blocks = relation.derived().map_or(&[][..], |derived| &derived.blocks);
        let mut outer = free_columns(&[Relation::derive(blocks.to_vec(), Finish::All)], &[]);
        outer.retain(|column| block.varies(&column.extent));
        // Where an index serves the correlation, looking up each outer value beats reading the whole table.
        let equated: Option<Vec<Keyed>> = blocks.iter().map(|inner| by_equalities(inner, &outer)).collect();
        let scanned = equated.filter(|all| !all.iter().flat_map(|(_, keys)| keys).any(Scalar::is_indexed));
        let keyed = match scanned {
            Some(keyed) if self.has_lateral => keyed,
            None if self.has_lateral || slices::look_up(block, at, self.aliases) => return,
            scanned => {
                let domain = Domain::of(block, at, &outer, lifted);
                scanned.filter(|_| !domain.is_restricted()).unwrap_or_else(|| domain.prepend(blocks, self.aliases))
            }
        };
        slices::rank(block, at);
        join_back(block, at, keyed, &outer);
    }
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
    is_closed.then(|| (Substitution::of_columns(outer.iter().zip(keys.clone())).inside_block(&block), keys))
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
