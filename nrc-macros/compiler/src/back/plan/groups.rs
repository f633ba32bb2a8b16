//! `SELECT k, (SELECT f(x) FROM t WHERE t.k = g.k) FROM (SELECT k FROM t GROUP BY k) g ⇝ SELECT k, f(x) FROM t GROUP BY k`
//!
//! The aggregates of a group's members are then computed in the scan that finds the groups.

use super::correlation::may_stop_early;
use crate::back::walk::Context;
use crate::ir::calculus::{Aggregate, Prim};
use crate::ir::normal::{
    Alias, Aliases, Block, Finish, Fold, Form, Relation, Rewrite, Scalar, Source, Substitution, free_columns,
};
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::types::Base;

pub(in crate::back) fn fold_aggregates(relation: Relation, &Context { aliases, .. }: &Context) -> Relation {
    if !relation.sources().any(|source| matches!(source.relation.select(), Some((_, Finish::Group { .. })))) {
        return relation;
    }
    let stops_early = may_stop_early(&relation);
    relation.map_blocks(|block| fold_in(block, stops_early, aliases))
}

/// In a join, an index can find the members of just the groups that are used: those of a page, or those of one row each.
fn is_better_probed(block: &Block, groups: &Source, stops_early: bool) -> bool {
    let Some((input, Finish::Group { keys, .. })) = groups.relation.select() else { return false };
    let keys: Vec<Scalar> = keys.iter().map(|at| input.outputs[*at].clone()).collect();
    let is_tested = block.filters.iter().any(|it| it.extent.has_subquery && it.extent.mentions(groups.alias));
    (block.sources.len() > 1 || input.is_unique_on(&keys))
        && matches!(&keys[..], [key] if key.is_indexed())
        && input
            .sources
            .iter()
            .flat_map(|members| members.relation.sources())
            .map(Source::table)
            .map(|it| it.is_some())
            .eq([true])
        && (stops_early && !is_tested || input.is_unique_on(&keys))
}

fn fold_in(mut block: Block, stops_early: bool, aliases: &Aliases) -> Block {
    for at in (0..block.sources.len()).rev() {
        let source = block.sources[at].clone();
        let Some((input, Finish::Group { keys, .. })) = source.relation.select() else { continue };
        if is_better_probed(&block, &source, stops_early) {
            continue;
        }
        let (input, keys) = (input.refreshed(aliases), keys.clone());
        let mut groups = Groups { aliases, source, input, keys, folds: Vec::new(), joined: Vec::new() };
        block = groups.inside_block(&block);
        block.sources[at].relation = groups.grouped();
        block.sources.splice(at + 1..at + 1, groups.joined);
    }
    block
}

struct Groups<'a> {
    aliases: &'a Aliases,
    source: Source,
    /// Ranges over the rows that are grouped.
    input: Block,
    keys: Vec<usize>,
    folds: Vec<Fold>,
    /// A GROUP BY of its own for each aggregate that joins the members to more tables.
    joined: Vec<Source>,
}

impl Rewrite for Groups<'_> {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        if !scalar.extent.has_subquery || !self.reaches(&scalar.extent.free) {
            return scalar.clone();
        }
        let scalar = self.inside_scalar(scalar);
        let folded = match (&scalar.form, scalar.subquery().and_then(Relation::select)) {
            (Form::Only(..), Some((block, Finish::Total(folds)))) => self.aggregate(block, folds),
            (Form::Exists(_), Some((block, Finish::All))) => self.members(block).and_then(|it| self.any(&it)),
            _ => None,
        };
        folded.unwrap_or(scalar)
    }

    fn relation(&mut self, relation: &Relation) -> Relation {
        if self.reaches(&relation.extent.free) { self.inside_relation(relation) } else { relation.clone() }
    }
}

impl Groups<'_> {
    fn reaches(&self, free: &[Alias]) -> bool {
        free.contains(&self.source.alias)
    }

    fn grouped(&self) -> Relation {
        self.input.clone().finish(Finish::Group { keys: self.keys.clone(), folds: self.folds.clone() })
    }

    /// If the block ranges over one group's members and depends on nothing else, the same block over all the groups.
    fn members(&self, block: &Block) -> Option<Block> {
        let first = block
            .sources
            .first()
            .filter(|it| it.left_join.is_none() && it.relation == self.input.sources[0].relation)?;
        let mut block = block.clone();
        for at in &self.keys {
            let (member, key) = (first.column(*at), self.source.column(*at));
            block.filters.remove(block.filters.iter().position(|it| it.equated() == Some([&member, &key]))?);
        }
        let keys: Vec<Scalar> = self.keys.iter().map(|at| first.column(*at)).collect();
        let block = Substitution::of(self.source.alias, keys).inside_block(&block);
        let outer = free_columns(&[block.clone().finish(Finish::All)], &[]);
        let is_fixed = |alias: &Alias| self.source.relation.extent.mentions(*alias);
        outer.iter().flat_map(|column| &column.extent.free).all(is_fixed).then_some(block)
    }

    fn aggregate(&mut self, block: &Block, folds: &[Fold]) -> Option<Scalar> {
        let total = &folds[0];
        if let Some(members) = self.members(block) {
            let joined = |this: &mut Self| total.or_total_of_none(block, &this.join(&members, folds));
            return self.fold(&members, total, false).or_else(|| Some(joined(self)));
        }
        let set = block.sole_source().filter(|_| block.filters.is_empty() && total.function.standard().is_some())?;
        let (values, Finish::Distinct) = set.relation.select()? else { return None };
        let mut members = self.members(values).filter(|members| members.outputs.len() == 1)?;
        if total.function != Aggregate::Count {
            return (block.outputs[0] == set.column(0)).then(|| self.fold(&members, total, true))?;
        }
        // SQL does not count NULL among the distinct values.
        let values = self.fold(&members, total, true)?;
        members.filters.push(members.outputs[0].is_null());
        if members.is_void() {
            return Some(values);
        }
        let none = Scalar::choose(&self.any(&members)?, Scalar::int(1), Scalar::int(0));
        Some(Scalar::prim(Prim::Arithmetic(Arithmetic::Add), vec![values, none], Base::I64))
    }

    fn any(&mut self, members: &Block) -> Option<Scalar> {
        let ones = Block { outputs: vec![Scalar::int(1)], ..members.clone() };
        Some(self.fold(&ones, &Fold::new(0, Aggregate::Count), false)?.compare(Comparison::Gt, &Scalar::int(0)))
    }

    fn fold(&mut self, members: &Block, total: &Fold, distinct: bool) -> Option<Scalar> {
        let renamed = [(members.sole_source()?.alias, self.input.sources[0].alias)];
        let Block { filters, outputs, .. } = Substitution::renaming(renamed).rebind(members);
        if total.function.standard().is_none() {
            return filters.is_empty().then(|| self.fold_whole(total, &outputs));
        }
        let filter = (!filters.is_empty()).then(|| self.input.expose(&Scalar::all(filters)));
        let like = |at| Fold { at, filter, distinct, ..total.clone() };
        let earlier = self.folds.iter().find(|it| **it == like(it.at) && self.input.outputs[it.at] == outputs[0]);
        let at = earlier.map(|fold| fold.at).unwrap_or_else(|| {
            let at = self.input.append(outputs[0].clone());
            self.folds.push(like(at));
            at
        });
        Some(Source::new(self.source.alias, self.grouped()).column(at))
    }

    /// For a function that takes no FILTER, and may read other outputs beside its own.
    fn fold_whole(&mut self, total: &Fold, outputs: &[Scalar]) -> Scalar {
        let at = self.input.append(outputs[0].clone());
        let function =
            total.function.moved(|read| if read == 0 { at } else { self.input.append(outputs[read].clone()) });
        self.folds.push(Fold { at, function, ..total.clone() });
        Source::new(self.source.alias, self.grouped()).column(at)
    }

    fn join(&mut self, members: &Block, folds: &[Fold]) -> Source {
        let mut block = members.clone();
        let keys: Vec<usize> = self.keys.iter().map(|at| block.append(members.sources[0].column(*at))).collect();
        let relation = block.finish(Finish::Group { keys: keys.clone(), folds: folds.to_vec() });
        let mut source = Source { alias: self.aliases.fresh(None), relation, left_join: Some(Vec::new()) };
        let conditions =
            keys.iter().zip(&self.keys).map(|(own, key)| source.column(*own).same(&self.source.column(*key)));
        source.left_join = Some(conditions.collect());
        self.joined.push(source.clone());
        source
    }
}
