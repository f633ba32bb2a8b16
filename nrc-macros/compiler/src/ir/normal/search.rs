//! Looking through a normal form.

use super::{Action, Alias, Extent, Finish, Form, Relation, Scalar, Statement};
use std::collections::HashSet;

/// The columns of enclosing sources that the relations and scalars read, each once.
pub(crate) fn free_columns(relations: &[Relation], scalars: &[Scalar]) -> Vec<Scalar> {
    #[derive(Default)]
    struct Search {
        bound: Vec<Alias>,
        seen: HashSet<Scalar>,
        found: Vec<Scalar>,
    }
    impl Search {
        fn reaches_out(&self, extent: &Extent) -> bool {
            extent.free.iter().any(|alias| !self.bound.contains(alias))
        }

        fn scalar(&mut self, scalar: &Scalar) {
            if !self.reaches_out(&scalar.extent) {
                return;
            }
            if scalar.as_column().is_some() && self.seen.insert(scalar.clone()) {
                self.found.push(scalar.clone());
            }
            scalar.operands().iter().for_each(|operand| self.scalar(operand));
            scalar.subquery().into_iter().for_each(|relation| self.relation(relation));
        }

        fn relation(&mut self, relation: &Relation) {
            let Some(derived) = relation.derived().filter(|_| self.reaches_out(&relation.extent)) else { return };
            if let Finish::Slice(slice) = &derived.finish {
                slice.counts().for_each(|count| self.scalar(count));
            }
            for block in &derived.blocks {
                let depth = self.bound.len();
                self.bound.extend(block.sources.iter().map(|source| source.alias));
                block.sources.iter().for_each(|source| self.relation(&source.relation));
                block.scalars().for_each(|scalar| self.scalar(scalar));
                self.bound.truncate(depth);
            }
        }
    }
    let mut search = Search::default();
    relations.iter().for_each(|relation| search.relation(relation));
    scalars.iter().for_each(|scalar| search.scalar(scalar));
    search.found
}

impl Scalar {
    pub fn operands(&self) -> &[Scalar] {
        if let Form::Apply(_, operands, _) | Form::In(operands, _) = &self.form { operands } else { &[] }
    }

    pub fn subquery(&self) -> Option<&Relation> {
        match &self.form {
            Form::Exists(relation) | Form::Only(relation, _) | Form::In(_, relation) => Some(relation),
            _ => None,
        }
    }

    /// Visits each use of a relation, outermost first, and looks inside those for which `enter` is true.
    pub(crate) fn each_relation(&self, enter: &mut impl FnMut(&Relation) -> bool) {
        if self.extent.has_subquery {
            self.operands().iter().for_each(|operand| operand.each_relation(enter));
            self.subquery().into_iter().for_each(|relation| relation.each_relation(enter));
        }
    }
}

impl Relation {
    /// Whether two readers should share one result, as the engine could not look into it for each of them anyway.
    pub(crate) fn is_worth_keeping(&self) -> bool {
        self.derived().is_some_and(|derived| match &derived.finish {
            Finish::All | Finish::Elements(_) => false,
            Finish::Slice(slice) => slice.limit.is_some(),
            Finish::Once | Finish::Distinct | Finish::Rank { .. } | Finish::Group { .. } | Finish::Total(_) => true,
            Finish::Recursion(_) | Finish::Locked(..) => true,
        })
    }

    pub(crate) fn each_relation(&self, enter: &mut impl FnMut(&Relation) -> bool) {
        let Some(derived) = self.derived().filter(|_| enter(self)) else { return };
        if let Finish::Slice(slice) = &derived.finish {
            slice.counts().for_each(|count| count.each_relation(enter));
        }
        for block in &derived.blocks {
            block.sources.iter().for_each(|source| source.relation.each_relation(enter));
            block.scalars().for_each(|scalar| scalar.each_relation(enter));
        }
    }
}

impl Statement {
    /// The relations and the scalars that nothing else in the statement holds.
    pub(crate) fn roots(&self) -> (Vec<&Relation>, Vec<&Scalar>) {
        let write = match self {
            Statement::Read(outputs) => return (outputs.iter().map(|output| &output.rows).collect(), Vec::new()),
            Statement::Write(write) => write,
        };
        let (rows, filter, changes) = match &write.action {
            Action::Insert { rows, conflict, .. } => {
                let update = conflict.as_ref().and_then(|it| it.update.as_ref());
                (Some(rows), update.map(|it| &it.filter), update.map(|it| &it.changes))
            }
            Action::Update { partners, filter, changes } => {
                (partners.as_ref().map(|it| &it.relation), Some(filter), Some(changes))
            }
            Action::Delete { filter } => (None, Some(filter), None),
        };
        let values = changes.into_iter().flatten().map(|(_, value)| value);
        let relations = rows.into_iter().chain(write.report.iter().map(|report| &report.rows));
        (relations.collect(), values.chain(filter).chain(write.returning.iter().flatten()).collect())
    }

    pub(crate) fn each_relation(&self, enter: &mut impl FnMut(&Relation) -> bool) {
        let (relations, scalars) = self.roots();
        relations.into_iter().for_each(|relation| relation.each_relation(enter));
        scalars.into_iter().for_each(|scalar| scalar.each_relation(enter));
    }

    /// Whether it has no subquery at all.
    pub(crate) fn is_flat(&self) -> bool {
        let (relations, scalars) = self.roots();
        let is_flat =
            |it: &&Relation| !it.extent.has_subquery && it.sources().all(|it| it.relation.derived().is_none());
        relations.iter().all(is_flat) && scalars.iter().all(|it| !it.extent.has_subquery)
    }

    pub(crate) fn extent(&self) -> Extent {
        let (relations, scalars) = self.roots();
        let mut extent = Extent::default();
        relations.iter().map(|it| &it.extent).chain(scalars.iter().map(|it| &it.extent)).for_each(|it| extent.add(it));
        extent
    }
}

/// A smaller subquery is written out at each use.
const SHARED_SIZE: u32 = 6;

/// The closed subqueries that are used more than once.
pub(crate) fn shared_subqueries(visit: impl FnOnce(&mut dyn FnMut(&Relation) -> bool)) -> HashSet<Relation> {
    let (mut seen, mut repeated) = (HashSet::new(), HashSet::new());
    visit(&mut |relation| {
        let is_large = relation.extent.expanded_size > SHARED_SIZE || relation.is_worth_keeping();
        let is_repeat = is_large && relation.extent.is_closed() && !seen.insert(relation.clone());
        repeated.extend(is_repeat.then(|| relation.clone()));
        !is_repeat
    });
    repeated
}
