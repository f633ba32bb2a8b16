//! Rewrites normal forms into those that a person would write. Each pass keeps the rows, and only changes the cost.

mod domains;
mod finish;
mod groups;
pub(crate) mod joins;
mod membership;
mod narrowing;
mod subqueries;
mod switches;
mod ties;
mod totals;

pub(crate) use switches::switches;

use crate::ir::normal::{Aliases, Block, Finish, Form, Relation, Rewrite, Scalar, Statement};
use crate::ir::types::Engine;
use std::collections::HashMap;

/// What comes before lifting, since it needs the normaliser's shapes or makes lateral references.
pub(crate) fn arrange(statement: &mut Statement, aliases: &Aliases) {
    Simplify { aliases, is_first: true, done: HashMap::new() }.statement(statement);
}

/// What comes after lifting.
pub(crate) fn polish(statement: &mut Statement, was_lifted: bool, engine: Engine, aliases: &Aliases) {
    if was_lifted {
        Simplify { aliases, is_first: false, done: HashMap::new() }.statement(statement);
    }
    ties::drop_needless(statement);
    if statement.extent().has_subquery {
        membership::introduce(statement, engine);
    }
}

struct Simplify<'a> {
    aliases: &'a Aliases,
    is_first: bool,
    done: HashMap<Relation, Relation>,
}

impl Simplify<'_> {
    /// Where duplicates do not count, the sets that a block ranges over need not drop theirs: `δ(ι M) ⇝ M`.
    fn ignoring_duplicates(&self, relation: &Relation) -> Relation {
        let Some(derived) = relation.derived() else { return relation.clone() };
        let blocks = derived.blocks.iter().map(|block| joins::merge_sources(block.clone(), true, self.aliases));
        Relation::derive(blocks.collect(), derived.finish.clone())
    }

    fn without_repeated_work(&self, relation: &Relation) -> Relation {
        let may_gain = |block: &Block| {
            block.sources.iter().any(|it| it.relation.derived().is_some())
                || block.scalars().any(|it| it.extent.has_subquery)
        };
        let Some(derived) = relation.derived().filter(|it| it.blocks.iter().any(may_gain)) else {
            return relation.clone();
        };
        // A limit or an EXISTS may leave most of the rows unread.
        let stops_early = match &derived.finish {
            Finish::Slice(slice) => slice.limit.is_some(),
            _ => relation.columns.is_empty(),
        };
        let improve = |block: &Block| {
            let block = narrowing::narrow_groups(block.clone(), self.aliases);
            if stops_early { block } else { subqueries::join_repeated(block, self.aliases) }
        };
        Relation::derive(derived.blocks.iter().map(improve).collect(), derived.finish.clone())
    }
}

impl Rewrite for Simplify<'_> {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery {
            return scalar.clone();
        }
        let scalar = self.inside_scalar(scalar);
        match &scalar.form {
            Form::Exists(relation) if matches!(relation.select(), Some((_, Finish::All))) => {
                Scalar::exists(self.ignoring_duplicates(relation))
            }
            _ => scalar,
        }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        let Some(derived) = relation.derived() else { return relation.clone() };
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let mut simple = self.inside_relation(relation);
            if derived.finish == Finish::Distinct {
                simple = self.ignoring_duplicates(&simple);
            }
            if self.is_first {
                simple = self.without_repeated_work(&simple);
            }
            let simple = finish::simplify(simple, self.aliases);
            self.done.insert(relation.clone(), simple.clone());
            simple
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let block = if self.is_first {
            let block = self.inside_block(&groups::fold_aggregates(block, self.aliases));
            subqueries::join_firsts(totals::share_scans(block, self.aliases), self.aliases)
        } else {
            self.inside_block(block)
        };
        domains::drop_implied(joins::merge_sources(block, false, self.aliases), self.aliases)
    }
}

/// Replaces whole subqueries, but not inside other subqueries.
struct Replace(HashMap<Scalar, Scalar>);

impl Rewrite for Replace {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        match (self.0.get(scalar), &scalar.form) {
            (Some(replacement), _) => replacement.clone(),
            (None, Form::Apply(..)) if scalar.extent.has_subquery => self.inside_scalar(scalar),
            _ => scalar.clone(),
        }
    }
}
