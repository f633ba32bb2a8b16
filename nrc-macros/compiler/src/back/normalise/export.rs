//! Moves branches into a subquery, and restates their values in terms of its columns.

use super::value::{Branch, SortKey, Value, map_fields};
use crate::ir::normal::{Alias, Aliases, Block, Domain, Finish, Relation, Scalar, Source, Substitution};
use crate::ir::types::Base;
use std::collections::HashMap;

pub(super) struct Export {
    pub alias: Alias,
    pub blocks: Vec<Block>,
    /// Whether the subquery will be left-joined.
    optional: bool,
    positions: HashMap<Vec<Scalar>, usize>,
    /// For each branch, all its columns as the subquery's. Those that nothing reads are never printed.
    whole: Vec<Option<Substitution>>,
}

impl Export {
    pub fn new(branches: &[Branch], aliases: &Aliases) -> Export {
        let blocks: Vec<Block> = branches.iter().map(|branch| branch.rows.clone()).collect();
        let name = blocks[0].sources.last().and_then(|source| aliases.name(source.alias));
        let whole = vec![None; blocks.len()];
        Export { alias: aliases.fresh(name), blocks, optional: false, positions: HashMap::new(), whole }
    }

    pub fn optional(self) -> Export {
        Export { optional: true, ..self }
    }

    pub fn width(&self) -> usize {
        self.blocks[0].outputs.len()
    }

    /// The position of a column that holds one of these for each branch.
    pub fn position(&mut self, scalars: Vec<Scalar>) -> usize {
        let next = self.width();
        let blocks = &mut self.blocks;
        *self.positions.entry(scalars).or_insert_with_key(|scalars| {
            blocks.iter_mut().zip(scalars).for_each(|(block, scalar)| block.outputs.push(scalar.clone()));
            next
        })
    }

    pub fn column(&self, at: usize) -> Scalar {
        let domain = Domain::of_any(self.blocks.iter().map(|block| &block.outputs[at]));
        Scalar::column(self.alias, at, if self.optional { domain.or_null() } else { domain })
    }

    /// Exports one scalar from each branch, unless they are all one that can be computed outside.
    pub fn scalar(&mut self, scalars: Vec<Scalar>) -> Scalar {
        let first = &scalars[0];
        if scalars.iter().all(|it| it == first) && !self.blocks.iter().any(|block| block.varies(&first.extent)) {
            return first.clone();
        }
        let scalars = Scalar::alike(scalars);
        let base = Domain::of_any(&scalars).base;
        let typed = |scalar: Scalar| {
            if scalar.is_null_constant() && !scalar.domain.partial { Scalar::null(base.clone()) } else { scalar }
        };
        let at = self.position(scalars.into_iter().map(typed).collect());
        self.column(at)
    }

    /// Exports a scalar that only one branch has.
    pub fn scalar_of(&mut self, branch: usize, scalar: Scalar) -> Scalar {
        let mut scalars = vec![Scalar::null(Base::Unknown); self.blocks.len()];
        scalars[branch] = scalar;
        self.scalar(scalars)
    }

    /// The number of the branch that a row came from.
    pub fn tag(&mut self) -> Scalar {
        self.scalar((0..self.blocks.len()).map(Scalar::index).collect())
    }

    /// Lets the subquery keep the key of the only branch's rows.
    pub fn expose_identity(&mut self) {
        self.blocks[0].identity().into_iter().flatten().for_each(|column| _ = self.position(vec![column]));
    }

    /// A column that is NULL only where a left join found no row.
    pub fn marker(&mut self) -> Scalar {
        let block = &self.blocks[0];
        let is_marker = |output: &Scalar| output.as_column().is_some() && !output.domain.nullable;
        let identity = block.identity().unwrap_or_default();
        let marker = block.outputs.iter().chain(&identity).find(|it| is_marker(it)).cloned();
        let at = self.position(vec![marker.unwrap_or_else(|| Scalar::int(1))]);
        self.column(at)
    }

    /// Exports one value from each branch, computed inside. Equal flat values get equal columns.
    pub fn computed(&mut self, values: &[Value]) -> Value {
        self.guarded(values, &vec![Scalar::bool(true); values.len()])
    }

    fn guarded(&mut self, values: &[Value], guards: &[Scalar]) -> Value {
        let each = |part: &dyn Fn(&Value) -> Value| values.iter().map(part).collect::<Vec<_>>();
        match values.iter().find(|value| !matches!(value, Value::Absent)) {
            None => Value::Absent,
            Some(Value::Scalar(_)) => Value::Scalar(
                self.scalar(values.iter().zip(guards).map(|(it, guard)| it.scalar().masked(guard)).collect()),
            ),
            Some(Value::Record(fields)) => {
                Value::Record(map_fields(fields, |label, _| self.guarded(&each(&|it| it.field(label)), guards)))
            }
            Some(Value::Option(..)) => {
                let inner = values.iter().zip(guards).map(|(it, guard)| Scalar::all([guard.clone(), it.is_some()]));
                let inner: Vec<Scalar> = inner.collect();
                match self.guarded(&each(&Value::content), &inner) {
                    // One column could not tell `None` from what is missing.
                    Value::Scalar(column)
                        if !values.iter().any(|it| it.content().may_miss())
                            && guards.iter().all(|it| it.as_bool() == Some(true))
                            || !values.iter().any(Value::may_miss) =>
                    {
                        let presence = self.scalar(values.iter().map(|it| it.is_some().presence().0).collect());
                        Value::nullable(column).missing_unless(&presence)
                    }
                    content => Value::option(self.scalar(inner), content),
                }
            }
            Some(_) => {
                let restated: Vec<_> = values.iter().enumerate().map(|(at, value)| self.restated(at, value)).collect();
                Value::select(&self.tag(), &restated)
            }
        }
    }

    /// One branch's value, computed outside from that branch's columns.
    pub fn restated(&mut self, branch: usize, value: &Value) -> Value {
        let mut substitution = self.whole[branch].take().unwrap_or_else(|| {
            let columns: Vec<Scalar> = self.blocks[branch].sources.iter().flat_map(Source::readable_columns).collect();
            Substitution::of_columns(columns.iter().map(|column| (column, self.scalar_of(branch, column.clone()))))
        });
        let value = value.substitute(&mut substitution);
        self.whole[branch] = Some(substitution);
        value
    }

    /// The element of the only branch. Aggregates of a group stay beside it, where they can join its GROUP BY, and
    /// so do those of a window.
    pub fn element(&mut self, value: &Value) -> Value {
        let is_group = |source: &Source| matches!(source.relation.select(), Some((_, Finish::Group { .. })));
        let mut has_subquery = false;
        value.leaves(&mut |leaf| has_subquery |= leaf.extent.has_subquery);
        if self.blocks[0].sources.iter().any(|it| is_group(it) || it.is_numbered() && has_subquery) {
            self.computed(std::slice::from_ref(value))
        } else {
            self.restated(0, value)
        }
    }

    pub fn order(&mut self, branch: usize, keys: &[SortKey]) -> Vec<SortKey> {
        keys.iter().map(|(key, direction)| (self.scalar_of(branch, key.clone()), direction.clone())).collect()
    }

    pub fn source(self, finish: Finish) -> Source {
        let relation = Relation::derive(self.blocks, finish);
        Source { alias: self.alias, relation, left_join: self.optional.then(Vec::new) }
    }
}
