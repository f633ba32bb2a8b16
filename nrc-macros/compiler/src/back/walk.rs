//! Applies several passes in one walk over a statement.

use super::dialect::Dialect;
use crate::ir::normal::{Aliases, Block, Relation, Rewrite, Scalar, Statement};
use std::cell::Cell;
use std::collections::HashMap;

/// What a pass may use beside its input.
pub(super) struct Context<'a> {
    pub aliases: &'a Aliases,
    pub dialect: &'static Dialect,
    /// Lifting has met a lateral reference.
    pub has_lifted: Cell<bool>,
}

/// Where a pass acts: before or after the parts of a node are rewritten.
#[derive(Clone, Copy)]
pub(super) enum Hook {
    BeforeBlock(fn(Block, &Aliases) -> Block),
    AfterBlock(fn(Block, &Aliases) -> Block),
    /// Of a derived relation.
    AfterRelation(fn(Relation, &Aliases) -> Relation),
    /// Of a scalar that has a subquery.
    AfterScalar(fn(Scalar, &Aliases) -> Scalar),
}

pub(super) fn walk(statement: &mut Statement, hooks: &[Hook], context: &Context) {
    Walker { hooks, aliases: context.aliases, done: HashMap::new() }.statement(statement);
}

struct Walker<'a> {
    hooks: &'a [Hook],
    aliases: &'a Aliases,
    /// Keeps shared subqueries shared.
    done: HashMap<Relation, Relation>,
}

impl Rewrite for Walker<'_> {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery {
            return scalar.clone();
        }
        let scalar = self.inside_scalar(scalar);
        self.hooks
            .iter()
            .fold(scalar, |it, hook| if let Hook::AfterScalar(pass) = hook { pass(it, self.aliases) } else { it })
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        if relation.derived().is_none() {
            return relation.clone();
        }
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let inside = self.inside_relation(relation);
            let after =
                |it, hook: &Hook| if let Hook::AfterRelation(pass) = hook { pass(it, self.aliases) } else { it };
            let rewritten = self.hooks.iter().fold(inside, after);
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let aliases = self.aliases;
        let before = |it, hook: &Hook| if let Hook::BeforeBlock(pass) = hook { pass(it, aliases) } else { it };
        let after = |it, hook: &Hook| if let Hook::AfterBlock(pass) = hook { pass(it, aliases) } else { it };
        let inside = self.inside_block(&self.hooks.iter().fold(block.clone(), before));
        self.hooks.iter().fold(inside, after)
    }
}
