//! `SELECT … FROM p; SELECT … FROM (SELECT DISTINCT k FROM p) JOIN c ⇝ SELECT … FROM p; SELECT … FROM its keys JOIN c`
//!
//! The parents of a nested result are found once, and not again for each nested collection. Where the parts are one
//! statement, they share a subquery. Otherwise the runtime sends the parents' keys back. It costs a copy of the parents,
//! so it applies only where finding them takes more than a lookup.

use super::layers::Layers;
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Output, Relation, Rewrite, Scalar, Source, Statement};
use crate::limits;
use std::collections::HashMap;

pub(in crate::back) fn find_once(statement: &mut Statement, context: &Context) {
    let Statement::Read(outputs) = statement else { return };
    let Some((Output { rows, part }, children @ [_, ..])) = outputs.split_first_mut() else { return };
    let original = rows.clone();
    let Some((parents, finish)) = original.select().filter(|(parents, _)| is_costly(parents)) else { return };
    let mut replace = |keys_of: &mut dyn FnMut(&[usize]) -> Option<Relation>| {
        let mut domains = Domains { parents, keys_of, done: HashMap::new() };
        children.iter_mut().for_each(|child| child.rows = domains.relation(&child.rows));
    };
    if context.dialect.sends_parts_together {
        let shared = Layers::of(parents, |_| true, |_| false).stacked(Finish::Once, |_| Vec::new(), context.aliases);
        replace(&mut |key| {
            *rows = shared.clone().finish(finish.clone());
            let outputs = key.iter().map(|at| shared.outputs[*at].clone()).collect();
            Some(Block { outputs, ..shared.clone() }.finish(Finish::Distinct))
        });
    } else if let Some(first_free) = context.free_parameter {
        replace(&mut |key| {
            if key.iter().any(|at| *at >= part.width) || key.len() > limits::LIST_COLUMNS {
                return None;
            }
            let sent = &mut part.sent_back;
            let position = sent.iter().position(|it| it == key).unwrap_or(sent.len());
            sent.extend((position == sent.len()).then(|| key.to_vec()));
            let values: Vec<Scalar> = key.iter().map(|at| parents.outputs[*at].clone()).collect();
            let list = Source::new(context.aliases.fresh(None), Relation::sent_back(first_free + position, &values));
            let outputs = list.columns().split_off(1);
            Some(Block::over(list, outputs).finish(Finish::All))
        });
    }
}

fn is_costly(parents: &Block) -> bool {
    let is_derived = |source: &Source| source.relation.derived().is_some();
    let is_whole = parents.filters.is_empty() && parents.sources.len() < 2;
    let is_lookup = || parents.is_found_by_index() && !parents.filters.iter().any(|it| it.extent.has_subquery);
    parents.sources.iter().any(is_derived) && !is_every_group(parents) || !is_whole && !is_lookup()
}

/// The members of all the groups are all the rows, which `domains` finds.
fn is_every_group(parents: &Block) -> bool {
    let groups = parents.sole_source().filter(|_| parents.filters.is_empty());
    groups.is_some_and(|it| matches!(it.relation.select(), Some((_, Finish::Group { .. } | Finish::Distinct))))
}

/// Replaces each set of the parents' keys.
struct Domains<'a> {
    parents: &'a Block,
    /// Given the positions of the parents' outputs that it has.
    keys_of: &'a mut dyn FnMut(&[usize]) -> Option<Relation>,
    done: HashMap<Relation, Relation>,
}

impl Domains<'_> {
    fn replaced(&mut self, relation: &Relation) -> Option<Relation> {
        let (rows, Finish::Distinct) = relation.select()? else { return None };
        if rows.sources != self.parents.sources || rows.filters != self.parents.filters || rows.outputs.is_empty() {
            return None;
        }
        let position = |value: &Scalar| self.parents.outputs.iter().position(|it| it == value);
        let key: Vec<usize> = rows.outputs.iter().map(position).collect::<Option<_>>()?;
        (self.keys_of)(&key)
    }
}

impl Rewrite for Domains<'_> {
    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.replaced(relation).unwrap_or_else(|| self.inside_relation(relation));
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }
}
