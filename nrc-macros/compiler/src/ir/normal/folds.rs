//! Aggregates.

use super::{Block, Domain, Finish, Order, Scalar, Source};
use crate::ir::calculus::Aggregate;
use crate::ir::native::Foreign;
use crate::ir::types::Base;
use std::rc::Rc;

/// Makes column `at` an aggregate of output `at`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fold {
    pub at: usize,
    pub function: Function,
    /// The output that says which rows take part. Only a standard function has one.
    pub filter: Option<usize>,
    pub distinct: bool,
    /// For a sum or an average of floats, whose last bits depend on the order of its terms: the same in all its copies.
    pub likeness: Option<u64>,
}

/// Beside any but a standard one, a total counts its rows in the next column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// Of the values that are not NULL. A sum of nothing is 0.
    Standard(Aggregate),
    /// An array of all the values, in the order of other outputs.
    Array(Vec<Order>),
    /// All the texts as one, in the order of other outputs.
    Joined { order: Vec<Order>, separator: usize },
    Extern {
        foreign: Rc<Foreign>,
        /// The output for each parameter. Only the bag's differs from row to row.
        arguments: Vec<usize>,
        base: Base,
        /// A NULL from it is `None`, and not undefined.
        is_optional: bool,
    },
}

impl PartialEq<Aggregate> for Function {
    fn eq(&self, standard: &Aggregate) -> bool {
        *self == Function::Standard(*standard)
    }
}

impl Function {
    pub fn standard(&self) -> Option<Aggregate> {
        if let Function::Standard(aggregate) = self { Some(*aggregate) } else { None }
    }

    /// The outputs that it names itself.
    pub fn outputs(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.moved(|at| {
            found.push(at);
            at
        });
        found
    }

    /// The same function of outputs that have other positions.
    pub fn moved(&self, mut position: impl FnMut(usize) -> usize) -> Function {
        let mut moved = self.clone();
        match &mut moved {
            Function::Standard(_) => {}
            Function::Array(order) => order.iter_mut().for_each(|key| key.at = position(key.at)),
            Function::Joined { order, separator } => {
                order.iter_mut().map(|key| &mut key.at).chain([separator]).for_each(|at| *at = position(*at));
            }
            Function::Extern { arguments, .. } => arguments.iter_mut().for_each(|at| *at = position(*at)),
        }
        moved
    }
}

impl Fold {
    pub fn new(at: usize, function: Aggregate) -> Fold {
        Fold { at, function: Function::Standard(function), filter: None, distinct: false, likeness: None }
    }

    /// The aggregate of any number of the rows, given the left join of their group, which is missing where there are none.
    pub fn or_total_of_none(&self, rows: &Block, group: &Source) -> Scalar {
        let joined = group.column(self.at);
        match self.function.standard() {
            Some(Aggregate::Count | Aggregate::Sum) => {
                Scalar::choose(&joined.not_null(), joined.clone(), Scalar::zero(&joined.base()))
            }
            Some(Aggregate::Min | Aggregate::Max | Aggregate::Avg) => joined,
            None => {
                let without_row =
                    |it: &Scalar| if rows.varies(&it.extent) { Scalar::null(it.base()) } else { it.clone() };
                let outputs = rows.outputs.iter().map(without_row).collect();
                let none = Block { sources: Vec::new(), filters: vec![Scalar::bool(false)], outputs };
                Scalar::choose(&group.column(self.at + 1).not_null(), joined, none.total(self.function.clone()))
            }
        }
    }

    /// Turns the domain of the operand into that of the aggregate.
    pub(super) fn adjust(&self, domain: &mut Domain, has_rows: bool) {
        let nullable = domain.nullable || !has_rows || self.filter.is_some();
        let kept = Domain { computed: domain.computed, ..Domain::total(domain.base.clone()) };
        *domain = match (&self.function, &domain.base) {
            (Function::Standard(Aggregate::Count), _) => Domain::total(Base::I64),
            (Function::Standard(Aggregate::Sum), Base::Int(_)) => Domain { base: Base::I64, ..kept },
            (Function::Standard(Aggregate::Sum), _) => kept,
            (Function::Standard(Aggregate::Min | Aggregate::Max), _) => Domain { nullable, ..kept },
            (Function::Standard(Aggregate::Avg), _) => Domain { nullable, ..Domain::total(Base::F64) },
            (Function::Joined { .. }, _) => Domain::total(Base::Text),
            (Function::Array(_), element) => Domain::total(Base::Array(element.clone().into())),
            (Function::Extern { base, is_optional, .. }, _) => {
                Domain { partial: !is_optional, ..Domain::total(base.clone()).or_null() }
            }
        };
    }
}

impl Block {
    /// Such a function of its first output. The second is there to be counted.
    pub fn total(self, function: Function) -> Scalar {
        let folds = vec![Fold { function, ..Fold::new(0, Aggregate::Count) }, Fold::new(1, Aggregate::Count)];
        Scalar::only(self.finish(Finish::Total(folds)), 0)
    }
}
