//! `EXISTS (… WHERE inner = outer) ⇝ outer IN (SELECT inner …)`, which runs the subquery once.

use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Form, Relation, Rewrite, Scalar, Shape, Statement};
use std::collections::HashMap;

pub(in crate::back) fn introduce(statement: &mut Statement, context: &Context) {
    if statement.extent().has_subquery {
        let engine_joins = context.dialect.joins_exists;
        Membership { engine_joins, is_looked_up: false, done: HashMap::new() }.statement(statement);
    }
}

struct Membership {
    engine_joins: bool,
    /// Whether an index already leads the enclosing block to its rows.
    is_looked_up: bool,
    done: HashMap<Relation, Relation>,
}

impl Rewrite for Membership {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery {
            return scalar.clone();
        }
        let scalar = self.inside_scalar(scalar);
        match (&scalar.form, scalar.subquery().and_then(Relation::select)) {
            (Form::Exists(_), Some((block, Finish::All))) => self.as_membership(block).unwrap_or(scalar),
            _ => scalar,
        }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.inside_relation(relation);
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let enclosing = std::mem::replace(&mut self.is_looked_up, block.is_looked_up());
        let block = self.inside_block(block);
        self.is_looked_up = enclosing;
        block
    }
}

impl Membership {
    fn as_membership(&self, block: &Block) -> Option<Scalar> {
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
        if outer.is_empty() || !inner.extent().is_closed() || !self.pays(&inner, &outer) {
            return None;
        }
        let found = Scalar::within(outer.clone(), inner.clone().finish(Finish::All)).holds();
        match &outer[..] {
            _ if !matches_nulls => Some(found),
            [only] => Some(Scalar::any([found, Scalar::all([only.is_null(), holds_null(inner)])])),
            _ => None,
        }
    }

    fn pays(&self, inner: &Block, outer: &[Scalar]) -> bool {
        // Only `= ANY` tells such an engine how long a list is.
        if self.engine_joins {
            return inner.listed_column().is_some();
        }
        let drives_outer = outer.iter().any(Scalar::is_indexed) && !inner.filters.is_empty() && !self.is_looked_up;
        drives_outer || !inner.outputs.iter().any(Scalar::is_indexed)
    }
}

fn holds_null(mut block: Block) -> Scalar {
    if let Some((Shape::Rows { holds_none: Some(holds_none), .. }, 1)) = block.listed_column() {
        return holds_none.clone();
    }
    block.filters.push(block.outputs[0].is_null());
    block.has_rows()
}
