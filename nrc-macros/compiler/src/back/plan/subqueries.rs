//! What the passes share that move a subquery of one row into FROM.

use crate::ir::normal::{Aliases, Block, Finish, Form, Relation, Rewrite, Scalar, Source};
use crate::limits;
use std::collections::HashMap;

/// The block's own one-row subqueries that need no guard, each with the columns that are read.
pub(super) fn movable(block: &Block) -> Vec<(Relation, Vec<usize>)> {
    fn find(scalar: &Scalar, found: &mut Vec<(Relation, Vec<usize>)>) {
        match &scalar.form {
            Form::Only(relation, at) => match found.iter_mut().find(|(other, _)| other == relation) {
                Some((_, columns)) => columns.extend((!columns.contains(at)).then_some(*at)),
                None => found.push((relation.clone(), vec![*at])),
            },
            _ if scalar.extent.has_subquery => scalar.operands().iter().for_each(|operand| find(operand, found)),
            _ => {}
        }
    }
    let mut found = Vec::new();
    block.filters.iter().chain(&block.outputs).for_each(|scalar| find(scalar, &mut found));
    found.retain(|(relation, _)| !relation.extent.may_raise);
    found
}

pub(super) fn left_join(block: &mut Block, subquery: &Relation, aliases: &Aliases) {
    if block.sources.len() >= limits::JOINED_TABLES / 2 {
        return;
    }
    let (relation, folds) = match subquery.select() {
        // Lifting could not give a total its row where nothing matches, and a group has none there.
        Some((rows, Finish::Total(folds))) => {
            (rows.clone().finish(Finish::Group { keys: Vec::new(), folds: folds.clone() }), &folds[..])
        }
        _ => (subquery.clone(), &[][..]),
    };
    let name =
        subquery.select().filter(|_| folds.is_empty()).and_then(|(rows, _)| aliases.name(rows.sources.last()?.alias));
    let source = Source { alias: aliases.fresh(name), relation, left_join: Some(Vec::new()) };
    let column = |at| {
        let fold = folds.iter().find(|fold| fold.at == at);
        (
            Scalar::only(subquery.clone(), at),
            fold.map_or(source.column(at), |it| it.or_total_of_none(source.column(at))),
        )
    };
    let mut columns = Replace((0..subquery.columns.len()).map(column).collect());
    (block.filters, block.outputs) = (columns.conditions(&block.filters), columns.scalars(&block.outputs));
    block.sources.push(source);
}

/// Replaces whole subqueries, but not inside other subqueries.
pub(super) struct Replace(pub HashMap<Scalar, Scalar>);

impl Rewrite for Replace {
    fn scalar(&mut self, scalar: &Scalar) -> Scalar {
        match (self.0.get(scalar), &scalar.form) {
            (Some(replacement), _) => replacement.clone(),
            (None, Form::Apply(..)) if scalar.extent.has_subquery => self.inside_scalar(scalar),
            _ => scalar.clone(),
        }
    }
}
