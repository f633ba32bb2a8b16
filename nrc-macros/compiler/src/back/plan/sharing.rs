//! `(SELECT k, f(a) FROM t GROUP BY k), (SELECT k, g(b) FROM t GROUP BY k) ⇝ one SELECT k, f(a), g(b), read twice`
//!
//! The groups of a collection that is used in several places are formed once. Each place formed all of them anyway.

use super::scans::would_capture;
use crate::back::walk::Context;
use crate::ir::normal::{Block, Finish, Fold, Relation, Rewrite, Scalar, Source, Statement, Substitution};
use std::collections::{HashMap, HashSet};

pub(in crate::back) fn share_groups(statement: &mut Statement, context: &Context) {
    match statement {
        Statement::Read(outputs) if !context.dialect.sends_parts_together && outputs.len() > 1 => {
            for output in outputs {
                if let Some(mut sharing) = Sharing::of(|mut enter| output.rows.each_relation(&mut enter)) {
                    output.rows = sharing.relation(&output.rows);
                }
            }
        }
        _ => {
            if let Some(mut sharing) = Sharing::of(|mut enter| statement.each_relation(&mut enter)) {
                sharing.statement(statement);
            }
        }
    }
}

/// A GROUP BY with the aggregates of all its uses.
struct Merged {
    rows: Block,
    keys: Vec<usize>,
    folds: Vec<Fold>,
    /// Each use, and where its columns are now.
    uses: Vec<(Relation, Vec<Option<usize>>)>,
}

impl Merged {
    fn admit(&mut self, relation: &Relation, rows: &Block, keys: &[usize], folds: &[Fold]) -> bool {
        if rows.sources.len() != self.rows.sources.len() || would_capture(rows, &self.rows) {
            return false;
        }
        let pairs = rows.sources.iter().zip(&self.rows.sources).map(|(theirs, ours)| (theirs.alias, ours.alias));
        let rows = Substitution::renaming(pairs).rebind(rows);
        let values = |rows: &Block, keys: &[usize]| Vec::from_iter(keys.iter().map(|at| rows.outputs[*at].clone()));
        let has_same_rows = rows.sources == self.rows.sources && rows.filters == self.rows.filters;
        if !has_same_rows || values(&rows, keys) != values(&self.rows, &self.keys) {
            return false;
        }
        let mut positions = vec![None; rows.outputs.len()];
        keys.iter().zip(&self.keys).for_each(|(theirs, ours)| positions[*theirs] = Some(*ours));
        for fold in folds {
            let filter = fold.filter.map(|at| self.rows.expose(&rows.outputs[at]));
            let like = |at| Fold { at, filter, ..fold.clone() };
            let is_same = |it: &&Fold| **it == like(it.at) && self.rows.outputs[it.at] == rows.outputs[fold.at];
            let earlier = self.folds.iter().find(is_same).map(|it| it.at);
            let at = earlier.unwrap_or_else(|| self.rows.append(rows.outputs[fold.at].clone()));
            self.folds.extend(earlier.is_none().then(|| like(at)));
            positions[fold.at] = Some(at);
        }
        self.uses.push((relation.clone(), positions));
        true
    }
}

struct Sharing {
    /// What each use becomes, and where its columns are.
    moves: HashMap<Relation, (Relation, Vec<Option<usize>>)>,
    done: HashMap<Relation, Relation>,
}

impl Sharing {
    fn of(visit: impl FnOnce(&mut dyn FnMut(&Relation) -> bool)) -> Option<Sharing> {
        let (mut merged, mut seen): (Vec<Merged>, _) = (Vec::new(), HashSet::new());
        visit(&mut |relation| {
            if !seen.insert(relation.clone()) {
                return false;
            }
            for groups in relation.sources().map(|source| &source.relation).filter(|it| it.extent.is_closed()) {
                let Some((rows, Finish::Group { keys, folds })) = groups.select() else { continue };
                let is_known = merged.iter().flat_map(|it| &it.uses).any(|(it, _)| it == groups);
                if !is_known
                    && !groups.extent.may_raise
                    && folds.iter().all(|fold| fold.function.standard().is_some())
                    && !merged.iter_mut().any(|it| it.admit(groups, rows, keys, folds))
                {
                    let uses = vec![(groups.clone(), (0..rows.outputs.len()).map(Some).collect())];
                    merged.push(Merged { rows: rows.clone(), keys: keys.clone(), folds: folds.clone(), uses });
                }
            }
            true
        });
        let mut moves = HashMap::new();
        for Merged { rows, keys, folds, uses } in merged.into_iter().filter(|it| it.uses.len() > 1) {
            let shared = rows.finish(Finish::Group { keys, folds });
            moves.extend(uses.into_iter().map(|(old, positions)| (old, (shared.clone(), positions))));
        }
        (!moves.is_empty()).then(|| Sharing { moves, done: HashMap::new() })
    }
}

impl Rewrite for Sharing {
    fn relation(&mut self, relation: &Relation) -> Relation {
        self.done.get(relation).cloned().unwrap_or_else(|| {
            let rewritten = self.inside_relation(relation);
            self.done.insert(relation.clone(), rewritten.clone());
            rewritten
        })
    }

    fn block(&mut self, block: &Block) -> Block {
        let mut block = block.clone();
        for at in 0..block.sources.len() {
            let old = block.sources[at].clone();
            let Some((shared, positions)) = self.moves.get(&old.relation) else { continue };
            let new = Source { relation: shared.clone(), ..old.clone() };
            let column = |(was, now): (usize, &Option<usize>)| {
                now.map_or(Scalar::null(old.column(was).base()), |at| new.column(at))
            };
            let columns = positions.iter().enumerate().map(column).collect();
            block = Substitution::of(old.alias, columns).inside_block(&block);
            block.sources[at].relation = shared.clone();
        }
        self.inside_block(&block)
    }
}
