//! How the elements of a recursion lie in its columns. Those must hold what any step gives, which depends on what they hold.

use super::forms::Forms;
use super::value::{Branch, Value};
use crate::error::bug;
use crate::ir::normal::{Alias, Block, Domain, Scalar, Source};
use crate::ir::types::{Base, Type};

pub(super) struct State<'a> {
    pub element: &'a Type,
    pub forms: &'a Forms<'a>,
    pub is_set: bool,
    pub domains: Vec<Domain>,
}

impl State<'_> {
    pub fn widths(&self) -> Vec<(Base, [bool; 3])> {
        self.domains.iter().map(|it| (it.base.clone(), [it.nullable, it.partial, it.computed])).collect()
    }

    /// The branches with their elements as outputs. The domains widen to hold those.
    pub fn lay_out(&mut self, branches: &[Branch]) -> Vec<Block> {
        let mut blocks: Vec<Block> = branches.iter().map(|branch| branch.rows.clone()).collect();
        for (block, Branch { element, .. }) in blocks.iter_mut().zip(branches) {
            let element = if self.is_set { element.comparable() } else { element.clone() };
            self.add(&element, self.element, &Scalar::bool(true), &mut block.outputs);
        }
        for at in 0..blocks[0].outputs.len() {
            // What the column holds already comes first, so that its form does not go back.
            let held = self.domains.get(at).map(|domain| Scalar::column(Alias(0), at, domain.clone()));
            let values =
                Scalar::alike(held.into_iter().chain(blocks.iter().map(|it| it.outputs[at].clone())).collect());
            blocks
                .iter_mut()
                .rev()
                .zip(values.iter().rev())
                .for_each(|(block, value)| block.outputs[at] = value.clone());
            self.domains.resize(self.domains.len().max(at + 1), Domain::total(Base::Unknown));
            self.domains[at] = Domain { origin: None, missing: false, ..Domain::of_any(&values) };
        }
        blocks
    }

    fn add(&self, value: &Value, ty: &Type, guard: &Scalar, columns: &mut Vec<Scalar>) {
        match ty {
            Type::Option(content) => {
                let is_some = Scalar::all([guard.clone(), value.is_some()]);
                columns.extend((content.base().is_none()).then(|| is_some.clone()));
                self.add(&value.content(), content, &is_some, columns);
            }
            Type::Record(_, fields) => {
                fields.iter().for_each(|(label, ty)| self.add(&value.field(label), ty, guard, columns))
            }
            _ => columns.extend(self.forms.of(ty).map(|base| match value {
                Value::Absent => Scalar::null(base),
                _ => value.scalar().masked(guard),
            })),
        }
    }

    pub fn value(&self, source: &Source) -> Value {
        self.read(self.element, &mut source.columns().into_iter())
    }

    fn read(&self, ty: &Type, columns: &mut impl Iterator<Item = Scalar>) -> Value {
        let mut next = || columns.next().unwrap_or_else(|| bug("a recursion lacks a column"));
        match ty {
            Type::Option(content) if content.base().is_some() => Value::nullable(next()),
            Type::Option(content) => Value::option(next(), self.read(content, columns)),
            Type::Record(_, fields) => {
                Value::Record(fields.iter().map(|(label, ty)| (label.clone(), self.read(ty, columns))).collect())
            }
            _ if ty.base().is_some() => Value::Scalar(next()),
            _ => Value::Absent,
        }
    }
}
