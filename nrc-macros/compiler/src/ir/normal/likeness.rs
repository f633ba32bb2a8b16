//! A fingerprint that copies of a query share, whatever their aliases and the places of their columns.

use super::{Block, Form, Relation, Scalar, Shape};
use std::hash::{DefaultHasher, Hash, Hasher};

impl Block {
    pub fn likeness(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        block(self, &mut hasher);
        hasher.finish()
    }
}

fn block(block: &Block, hasher: &mut DefaultHasher) {
    block.sources.iter().for_each(|source| relation(&source.relation, hasher));
    block.scalars().for_each(|it| scalar(it, hasher));
}

/// Leaves out the outputs of a subquery, which has one for each column that might be read.
fn relation(relation: &Relation, hasher: &mut DefaultHasher) {
    match &relation.shape {
        Shape::Derived(derived) => {
            derived.blocks.iter().for_each(|it| block(&Block { outputs: Vec::new(), ..it.clone() }, hasher));
        }
        Shape::Table(table) => table.hash(hasher),
        Shape::Rows { parameter, .. } => parameter.hash(hasher),
        Shape::Values(rows) => rows.len().hash(hasher),
        Shape::Previous(_) => {}
    }
}

fn scalar(value: &Scalar, hasher: &mut DefaultHasher) {
    match &value.form {
        Form::Column(..) => value.domain.origin.hash(hasher),
        Form::Apply(op, ..) => op.hash(hasher),
        Form::Exists(inner) | Form::Only(inner, _) | Form::In(_, inner) => relation(inner, hasher),
        leaf => leaf.hash(hasher),
    }
    value.operands().iter().for_each(|operand| scalar(operand, hasher));
}
