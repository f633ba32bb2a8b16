//! The elements of an array, or of a JSON array, as rows.

use super::{Block, Domain, Finish, Op, Relation, Scalar, Source, Substitution};
use crate::ir::compiled::Fault;
use crate::ir::syntax::Comparison;
use crate::ir::types::Base;

/// A row for each element of the block's only output: its position, which keeps their order, and then the element. The
/// block has no source and no filter, and no pass gives it one. Both engines let it mention the sources before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Elements {
    pub base: Base,
    pub nulls: Nulls,
}

/// What becomes of an element that is NULL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Nulls {
    Never,
    AreNone,
    /// The statement fails if it reads one.
    Fail(Fault),
}

impl Elements {
    pub fn of(self, array: Scalar) -> Relation {
        Block { outputs: vec![array], ..Block::default() }.finish(Finish::Elements(self))
    }

    pub(super) fn columns(&self) -> Vec<Domain> {
        vec![
            Domain::total(Base::I64),
            Domain { nullable: self.nulls == Nulls::AreNone, ..Domain::total(self.base.clone()) },
        ]
    }
}

impl Relation {
    /// The array, if these are its elements.
    pub fn unnested(&self) -> Option<(&Scalar, &Elements)> {
        match self.select()? {
            (block, Finish::Elements(elements)) => Some((&block.outputs[0], elements)),
            _ => None,
        }
    }
}

impl Block {
    /// Its only source and that source's array, unless that is JSON.
    pub fn sole_array(&self) -> Option<(&Source, &Scalar)> {
        let source = self.sole_source()?;
        let (array, _) = source.relation.unnested()?;
        array.domain.base.element().map(|_| (source, array))
    }

    /// Whether it has any row, where the engine can tell from the array itself, and so use an index on that.
    pub(super) fn as_test_of_array(&self) -> Option<Scalar> {
        let (source, array) = self.sole_array()?;
        if self.filters.is_empty() {
            return Some(array.length().compare(Comparison::Gt, &Scalar::int(0)).holds());
        }
        let element = source.column(1);
        let (at, wanted) = self.filters.iter().enumerate().find_map(|(at, filter)| {
            let mut sides = filter.equated_both_ways().filter(|_| !filter.matches_nulls());
            Some((at, sides.find(|(own, other)| **own == element && !other.extent.mentions(source.alias))?.1))
        })?;
        let rest =
            Scalar::all(self.filters.iter().enumerate().filter(|(other, _)| *other != at).map(|(_, it)| it.clone()));
        if rest.extent.mentions(source.alias) && (rest.extent.has_subquery || !element.domain.is_exact()) {
            return None;
        }
        let rest = Substitution::of_columns([(&element, wanted.clone())]).apply(&rest);
        let has = Scalar::apply(Op::HasElement, vec![array.clone(), wanted.clone()], Base::Bool);
        (!rest.extent.mentions(source.alias)).then(|| Scalar::all([has, rest.holds()]))
    }
}

impl Scalar {
    pub fn length(&self) -> Scalar {
        Scalar::apply(Op::Length, vec![self.clone()], Base::I64)
    }
}
