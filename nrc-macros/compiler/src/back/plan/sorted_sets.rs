//! `SELECT * FROM (SELECT DISTINCT e FROM t) ORDER BY k LIMIT n ⇝ SELECT DISTINCT e FROM t ORDER BY k LIMIT n`
//!
//! The limit can then stop an index early. It applies where all of the set's columns are read, and nothing else uses
//! the set.

use crate::back::walk::Context;
use crate::ir::normal::{
    Action, Block, Finish, Form, Relation, Rewrite, Scalar, Slice, Statement, Substitution, free_columns,
    shared_subqueries,
};
use std::collections::{HashMap, HashSet};

pub(in crate::back) fn merge(statement: &mut Statement, context: &Context) {
    let mut has_sorted_set = false;
    statement.each_relation(&mut |relation| {
        has_sorted_set |= set_under_slice(relation).is_some();
        !has_sorted_set
    });
    if !has_sorted_set || !context.dialect.sorts_sets_freely {
        return;
    }
    let merger = |shared| Merger { shared, done: HashMap::new() };
    let Statement::Read(outputs) = statement else {
        let mut merger = merger(shared_subqueries(|mut enter| statement.each_relation(&mut enter)));
        merger.statement(statement);
        if let Statement::Write(write) = statement
            && let Action::Insert { columns, rows, .. } = &mut write.action
        {
            *rows = merger.merged(rows, 0..columns.len());
        }
        return;
    };
    for output in outputs {
        let mut merger = merger(shared_subqueries(|mut enter| output.rows.each_relation(&mut enter)));
        let rows = merger.relation(&output.rows);
        output.rows = merger.merged(&rows, 0..output.part.width);
    }
}

/// The slice, its block and the set's block, if the slice only passes a set's columns on.
fn set_under_slice(relation: &Relation) -> Option<(&Slice, &Block, &Block)> {
    let (block, Finish::Slice(slice)) = relation.select()? else { return None };
    let set = block.sole_source().filter(|_| block.filters.is_empty())?;
    let (rows, Finish::Distinct) = set.relation.select()? else { return None };
    let is_own = |output: &Scalar| output.as_column().is_some_and(|(alias, _)| alias == set.alias);
    block.outputs.iter().all(is_own).then_some((slice, block, rows))
}

struct Merger {
    shared: HashSet<Relation>,
    done: HashMap<Relation, Relation>,
}

impl Merger {
    /// `read` are the positions of the relation's columns that are read.
    fn merged(&self, relation: &Relation, read: impl IntoIterator<Item = usize>) -> Relation {
        let Some((slice, block, rows)) = set_under_slice(relation) else { return relation.clone() };
        let (set, read) = (&block.sources[0], Vec::from_iter(read.into_iter().map(|at| &block.outputs[at])));
        if self.shared.contains(&set.relation) || !set.columns().iter().all(|column| read.contains(&column)) {
            return relation.clone();
        }
        let outputs = Substitution::of(set.alias, rows.outputs.clone()).scalars(&block.outputs);
        Block { outputs, ..rows.clone() }.finish(Finish::Slice(Slice { is_of_set: true, ..slice.clone() }))
    }
}

impl Rewrite for Merger {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        match &scalar.form {
            Form::Only(relation, at) => {
                let relation = self.relation(relation);
                Scalar::only(self.merged(&relation, [*at]), *at)
            }
            _ if scalar.extent.has_subquery => self.inside_scalar(scalar),
            _ => scalar.clone(),
        }
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.inside_relation(relation);
            if self.shared.contains(relation) {
                self.shared.insert(rewritten.clone());
            }
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let mut block = self.inside_block(block);
        let read = free_columns(&[], &block.scalars().cloned().collect::<Vec<_>>());
        for source in &mut block.sources {
            let own = read.iter().filter_map(Scalar::as_column).filter(|(alias, _)| *alias == source.alias);
            source.relation = self.merged(&source.relation, own.map(|(_, at)| at));
        }
        block
    }
}
