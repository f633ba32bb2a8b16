//! How a block uses its subqueries, and the means to move one into its FROM.

use crate::ir::calculus::Prim;
use crate::ir::normal::{Aliases, Block, Derived, Finish, Form, Op, Relation, Rewrite, Scalar, Source};
use crate::limits;
use std::collections::HashMap;

/// A subquery of one row, or an EXISTS, whose value the rows of a block decide.
pub(super) struct Subquery {
    pub relation: Relation,
    /// One for each of its columns that is read.
    pub values: Vec<Scalar>,
    /// How often the engine would run it for one row.
    pub runs: usize,
    /// No `if` spares a row from it.
    pub is_always_run: bool,
    pub is_in_filter: bool,
    /// It is a filter by itself.
    pub is_required: bool,
}

impl Subquery {
    pub fn is_test(&self) -> bool {
        matches!(self.values[0].form, Form::Exists(_))
    }
}

#[derive(Clone, Copy)]
struct Place {
    runs: usize,
    is_guarded: bool,
    is_in_filter: bool,
}

/// Those of its filters, and of the outputs at these positions. One that may fail on purpose must stay where it is.
pub(super) fn subqueries(block: &Block, outputs: impl IntoIterator<Item = usize>) -> Vec<Subquery> {
    let mut search = Search { block, inside: Vec::new(), found: Vec::new() };
    let place = Place { runs: 1, is_guarded: false, is_in_filter: true };
    // Lowering drops a test for NULL that another condition makes needless.
    let is_needless = |test: &Scalar| {
        let implies = |other: &Scalar, tested| other.tested_not_null().is_none() && other.rejects_null(tested);
        test.tested_not_null().is_some_and(|tested| block.filters.iter().any(|other| implies(other, tested)))
    };
    let filters = block.filters.iter().filter(|it| it.extent.has_subquery && !is_needless(it));
    filters.for_each(|filter| search.scalar(filter, place));
    outputs.into_iter().for_each(|at| search.scalar(&block.outputs[at], Place { is_in_filter: false, ..place }));
    search.found
}

pub(super) fn has_subqueries(relation: &Relation) -> bool {
    relation.derived().is_some_and(|it| it.blocks.iter().flat_map(Block::scalars).any(|it| it.extent.has_subquery))
}

pub(super) fn all_subqueries(block: &Block) -> Vec<Subquery> {
    subqueries(block, 0..block.outputs.len())
}

struct Search<'a> {
    block: &'a Block,
    /// The blocks of the subqueries that the search has entered.
    inside: Vec<&'a Block>,
    found: Vec<Subquery>,
}

impl<'a> Search<'a> {
    fn scalar(&mut self, scalar: &'a Scalar, place: Place) {
        if !scalar.extent.has_subquery {
            return;
        }
        let guarded = Place { is_guarded: true, ..place };
        match &scalar.form {
            Form::Apply(Op::Case, operands, _) => {
                // It is written as `coalesce`.
                let first = usize::from(operands[0].tested_not_null() == Some(&operands[1]));
                self.scalar(&operands[first], place);
                operands[first + 1..].iter().for_each(|operand| self.scalar(operand, guarded));
            }
            Form::Apply(Op::Prim(Prim::And | Prim::Or), operands, _) => {
                self.scalar(&operands[0], place);
                operands[1..].iter().for_each(|operand| self.scalar(operand, guarded));
            }
            // Their SQL repeats the operand.
            Form::Apply(Op::Checked | Op::InRange | Op::Prim(Prim::Round | Prim::Floor | Prim::Ceil), operands, _) => {
                self.scalar(&operands[0], Place { runs: 2, ..place });
            }
            Form::Exists(relation) | Form::Only(relation, _) => self.subquery(scalar, relation, place),
            _ => scalar.operands().iter().for_each(|operand| self.scalar(operand, place)),
        }
    }

    fn subquery(&mut self, value: &Scalar, relation: &'a Relation, place: Place) {
        let Some(Derived { blocks, .. }) = relation.derived() else { return };
        let is_decided_here = !self.inside.iter().any(|inner| inner.varies(&relation.extent))
            && (self.inside.is_empty() || self.block.varies(&relation.extent));
        if is_decided_here && !relation.extent.may_raise {
            self.note(value, relation, place);
        }
        if !self.block.varies(&relation.extent) {
            return;
        }
        for inner in blocks.iter().filter(|inner| !inner.sources.iter().any(|it| self.block.binds(it.alias))) {
            self.inside.push(inner);
            inner.scalars().for_each(|scalar| self.scalar(scalar, Place { runs: 2, ..place }));
            self.inside.pop();
        }
    }

    fn note(&mut self, value: &Scalar, relation: &Relation, place: Place) {
        let is_test = matches!(value.form, Form::Exists(_));
        let at = self.found.iter().position(|it| it.relation == *relation && it.is_test() == is_test);
        let at = at.unwrap_or_else(|| {
            let (relation, values) = (relation.clone(), vec![value.clone()]);
            let is_required = self.block.filters.contains(value);
            self.found.push(Subquery {
                relation,
                values,
                runs: 0,
                is_always_run: false,
                is_in_filter: false,
                is_required,
            });
            self.found.len() - 1
        });
        let found = &mut self.found[at];
        found.values.extend((!found.values.contains(value)).then(|| value.clone()));
        found.runs += place.runs;
        found.is_always_run |= !place.is_guarded;
        found.is_in_filter |= place.is_in_filter;
    }
}

/// Whether the block can take one more source, and lifting a few more after that. A step of a recursion cannot always lift one.
pub(super) fn has_room(block: &Block) -> bool {
    block.sources.len() < limits::JOINED_TABLES / 2 && block.previous().is_none()
}

/// Joins the subquery to the block, laterally, and reads its values from there.
pub(super) fn left_join(block: &mut Block, subquery: &Subquery, aliases: &Aliases) {
    if has_room(block) {
        join_anyway(block, &subquery.relation, aliases);
    }
}

pub(super) fn join_anyway(block: &mut Block, subquery: &Relation, aliases: &Aliases) {
    let Some((rows, finish)) = subquery.select() else { return };
    let (relation, folds) = match finish {
        // Lifting could not give a total its row where nothing matches, and a group has none there.
        Finish::Total(folds) => {
            (rows.clone().finish(Finish::Group { keys: Vec::new(), folds: folds.clone() }), &folds[..])
        }
        _ => (subquery.clone(), &[][..]),
    };
    let name = rows.sources.last().filter(|_| folds.is_empty()).and_then(|last| aliases.name(last.alias));
    let source = Source { alias: aliases.fresh(name), relation, left_join: Some(Vec::new()) };
    let column = |at| {
        let fold = folds.iter().find(|fold| fold.at == at);
        let value = fold.map_or(source.column(at), |it| it.or_total_of_none(rows, &source));
        (Scalar::only(subquery.clone(), at), value)
    };
    Replace::of((0..subquery.columns.len()).map(column)).in_results(block);
    block.sources.push(source);
}

/// Replaces whole subqueries, also inside others.
pub(super) struct Replace(HashMap<Scalar, Scalar>);

impl Replace {
    pub fn of(pairs: impl IntoIterator<Item = (Scalar, Scalar)>) -> Replace {
        Replace(pairs.into_iter().collect())
    }

    /// In the filters and outputs, which see all the block's sources.
    pub fn in_results(&mut self, block: &mut Block) {
        (block.filters, block.outputs) = (self.conditions(&block.filters), self.scalars(&block.outputs));
    }
}

impl Rewrite for Replace {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        match self.0.get(scalar) {
            Some(replacement) => replacement.clone(),
            None if scalar.extent.has_subquery => self.inside_scalar(scalar),
            None => scalar.clone(),
        }
    }

    /// What is closed must stay so, to be shared, unless it is a mere lookup. In a FROM, a replacement would be one more lateral reference.
    fn relation(&mut self, relation: &Relation) -> Relation {
        if relation.extent.is_closed() && !(relation.extent.has_subquery && relation.is_lookup()) {
            return relation.clone();
        }
        relation.map_blocks(|mut block| {
            // Where an alias is bound again, the same text means something else.
            if !self.0.keys().any(|subquery| block.varies(&subquery.extent)) {
                self.in_results(&mut block);
            }
            block
        })
    }
}
