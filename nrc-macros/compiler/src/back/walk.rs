//! Applies several passes in one walk over a statement.

use super::dialect::Dialect;
use crate::ir::normal::{Aliases, Block, Finish, Relation, Rewrite, Scalar, Statement};
use std::cell::Cell;
use std::collections::HashMap;

/// What a pass may use beside its input.
pub(super) struct Context<'a> {
    pub aliases: &'a Aliases,
    pub dialect: &'static Dialect,
    /// The position after the last parameter, unless each statement must run by itself on those alone.
    pub free_parameter: Option<usize>,
    /// Lifting has met a lateral reference.
    pub has_lifted: Cell<bool>,
}

/// Where a pass acts: before or after the parts of a node are rewritten.
#[derive(Clone, Copy)]
pub(super) enum Hook {
    BeforeBlock(fn(Block, &Context) -> Block),
    AfterBlock(fn(Block, &Context) -> Block),
    /// Of a derived relation.
    BeforeRelation(fn(Relation, &Context) -> Relation),
    AfterRelation(fn(Relation, &Context) -> Relation),
    /// Of a scalar that has a subquery.
    AfterScalar(fn(Scalar, &Context) -> Scalar),
}

pub(super) fn walk(statement: &mut Statement, hooks: &[Hook], context: &Context) {
    Walker { hooks, context, done: HashMap::new() }.statement(statement);
}

struct Walker<'a> {
    hooks: &'a [Hook],
    context: &'a Context<'a>,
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
            .fold(scalar, |it, hook| if let Hook::AfterScalar(pass) = hook { pass(it, self.context) } else { it })
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        if relation.derived().is_none() {
            return relation.clone();
        }
        if let Some((array, elements)) = relation.unnested() {
            return elements.clone().of(self.scalar(array));
        }
        // Its tables must stay in its own FROM.
        if let Some((block, finish @ Finish::Locked(..))) = relation.select() {
            return self.inside_block(block).finish(finish.clone());
        }
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let context = self.context;
            let before = |it, hook: &Hook| if let Hook::BeforeRelation(pass) = hook { pass(it, context) } else { it };
            let inside = self.inside_relation(&self.hooks.iter().fold(relation.clone(), before));
            let after =
                |it, hook: &Hook| if let Hook::AfterRelation(pass) = hook { pass(it, self.context) } else { it };
            let rewritten = self.hooks.iter().fold(inside, after);
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let context = self.context;
        let before = |it, hook: &Hook| if let Hook::BeforeBlock(pass) = hook { pass(it, context) } else { it };
        let after = |it, hook: &Hook| if let Hook::AfterBlock(pass) = hook { pass(it, context) } else { it };
        let inside = self.inside_block(&self.hooks.iter().fold(block.clone(), before));
        self.hooks.iter().fold(inside, after)
    }
}
