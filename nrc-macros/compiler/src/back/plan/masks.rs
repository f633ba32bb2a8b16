//! `CASE WHEN t.id IS NOT NULL THEN t.name END ⇝ t.name`, where `t` is left-joined and `t.id` is NULL only if no row is
//! found. All of `t`'s columns are NULL then anyway, and a bare column can use its index.

use crate::back::walk::Context;
use crate::ir::normal::{Alias, Block, Op, Relation, Rewrite, Scalar, Shape, Source, Statement};
use std::collections::HashMap;

pub(in crate::back) fn drop_needless(statement: &mut Statement, _: &Context) {
    let mut has_left_join = false;
    statement.each_relation(&mut |relation| {
        has_left_join |= relation.sources().any(|source| source.left_join.is_some());
        !has_left_join
    });
    if has_left_join {
        Unmask { joined: Vec::new(), done: HashMap::new() }.statement(statement);
    }
}

struct Unmask {
    /// The left-joined sources in scope.
    joined: Vec<Source>,
    done: HashMap<Relation, Relation>,
}

impl Unmask {
    fn source(&self, alias: Alias) -> Option<&Source> {
        self.joined.iter().rfind(|source| source.alias == alias)
    }

    fn bare_column<'s>(&self, scalar: &'s Scalar) -> Option<&'s Scalar> {
        let [test, value, otherwise] = scalar.operands_of(&Op::Case)? else { return None };
        let ((alias, marker), (own, _)) = (test.tested_not_null()?.as_column()?, value.as_column()?);
        let relation = &self.source(alias)?.relation;
        let marks_row =
            matches!(relation.shape, Shape::Table(_) | Shape::Derived(_)) && !relation.columns[marker].nullable;
        (alias == own && marks_row && otherwise.is_null_constant()).then_some(value)
    }
}

impl Rewrite for Unmask {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        let may_hold_mask =
            scalar.extent.has_subquery || scalar.extent.free.iter().any(|it| self.source(*it).is_some());
        match self.bare_column(scalar) {
            Some(column) => column.clone(),
            None if may_hold_mask => self.inside_scalar(scalar),
            None => scalar.clone(),
        }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.inside_relation(relation);
            if relation.extent.is_closed() {
                self.done.insert(relation.clone(), rewritten.clone());
            }
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let outer = self.joined.clone();
        self.joined.retain(|source| !block.binds(source.alias));
        self.joined.extend(block.sources.iter().filter(|source| source.left_join.is_some()).cloned());
        let block = self.inside_block(block);
        self.joined = outer;
        block
    }
}
