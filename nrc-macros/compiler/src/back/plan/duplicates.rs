//! `SELECT DISTINCT … FROM (SELECT DISTINCT e FROM t) ⇝ SELECT DISTINCT … FROM t`, and likewise under EXISTS.
//!
//! This is the paper's `δ(ι M) ⇝ M`: where duplicates do not count, a set that is ranged over need not drop its own. It
//! applies to a set that depends on the rows beside it, which would otherwise have to be lifted. A left join that
//! nothing reads goes too, as it only makes duplicates. Either saves a step, and leaves the engine the same joins or fewer.
//!
//! There a `walk` may also drop the rows that it has found before, of which a graph can have exponentially many.

use super::joins::merge_sources;
use crate::back::walk::Context;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{Aliases, Block, Finish, Form, Relation, Scalar};
use crate::ir::normal::{Domain, Duplicates, Fold, Source};

pub(in crate::back) fn keep_under_distinct(relation: Relation, &Context { aliases, .. }: &Context) -> Relation {
    let is_set = relation.derived().is_some_and(|derived| derived.finish == Finish::Distinct);
    let is_extreme = |fold: &Fold| fold.function == Aggregate::Min || fold.function == Aggregate::Max;
    match relation.select() {
        _ if is_set => with_open_sets(&relation, aliases),
        Some((_, Finish::Group { folds, .. } | Finish::Total(folds)))
            if folds.iter().all(is_extreme) && relation.sources().any(is_walk) =>
        {
            relation.map_blocks(without_repeated_steps)
        }
        _ => relation,
    }
}

pub(in crate::back) fn keep_under_exists(scalar: Scalar, &Context { aliases, .. }: &Context) -> Scalar {
    match &scalar.form {
        Form::Exists(relation) if matches!(relation.select(), Some((_, Finish::All))) => {
            Scalar::exists(with_open_sets(relation, aliases))
        }
        _ => scalar,
    }
}

fn with_open_sets(relation: &Relation, aliases: &Aliases) -> Relation {
    relation.map_blocks(|block| without_repeated_steps(without_idle_joins(merge_sources(block, true, aliases))))
}

fn without_idle_joins(mut block: Block) -> Block {
    for at in (0..block.sources.len()).rev() {
        if block.sources[at].left_join.is_some() {
            let mut rest = block.clone();
            let alias = rest.sources.remove(at).alias;
            if !rest.extent().mentions(alias) {
                block = rest;
            }
        }
    }
    block
}

/// Of values that are the same where they are equal.
fn is_walk(source: &Source) -> bool {
    source.relation.derived().is_some_and(|it| it.finish == Finish::Recursion(Duplicates::Kept))
        && source.relation.columns.iter().all(Domain::is_exact)
}

fn without_repeated_steps(mut block: Block) -> Block {
    for source in block.sources.iter_mut().filter(|source| is_walk(source)) {
        let blocks = source.relation.derived().map_or(Vec::new(), |derived| derived.blocks.clone());
        source.relation = Relation::derive(blocks, Finish::Recursion(Duplicates::Ignored));
    }
    block
}
