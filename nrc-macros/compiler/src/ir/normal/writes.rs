//! Which rows a write changes, and what SQLite's cascades and triggers change meanwhile.

use super::{Action, Block, Changes, Conflict, Form, Op, Relation, Scalar, Source, Write, free_columns};
use crate::ir::calculus::Prim;
use crate::ir::tables::{Table, TableKind, Writing};

impl Write {
    /// The rows that an update or a delete changes, each with its partner.
    pub fn selected(&self) -> Option<Block> {
        let (Action::Update { filter, .. } | Action::Delete { filter }) = &self.action else { return None };
        let sources = [Source::new(self.row, Relation::table(&self.table))].into_iter().chain(self.partners().cloned());
        Some(Block { sources: sources.collect(), filters: filter.conjuncts().to_vec(), outputs: Vec::new() })
    }

    pub fn partners(&self) -> Option<&Source> {
        if let Action::Update { partners, .. } = &self.action { partners.as_ref() } else { None }
    }

    /// Whether a cascade or a trigger may change this table, or what this view shows, in the middle of the write.
    pub fn disturbs(&self, table: &Table) -> bool {
        let ripples = &self.table.ripples;
        let of_changes = |changes: &Changes| {
            let reached = ripples.update.iter().filter(|(cause, _)| changes.iter().any(|(at, _)| at == cause));
            reached.map(|(_, name)| name.clone()).collect::<Vec<_>>()
        };
        let reached = match &self.action {
            Action::Insert { conflict: Some(Conflict { update: Some(update), .. }), .. } => {
                [ripples.insert.clone(), of_changes(&update.changes)].concat()
            }
            Action::Insert { .. } => ripples.insert.clone(),
            Action::Update { changes, .. } => of_changes(changes),
            Action::Delete { .. } => ripples.delete.clone(),
        };
        reached.iter().any(|name| table.kind == TableKind::View || name.eq_ignore_ascii_case(&table.sql_name))
    }

    pub fn has_at_most_one_row(&self) -> bool {
        match &self.action {
            Action::Insert { rows, .. } => rows.has_at_most_one_row(),
            Action::Update { .. } | Action::Delete { .. } => self.selected().is_some_and(|rows| rows.is_unique_on(&[])),
        }
    }

    /// The columns that changing one row of an update may change in another, before its turn.
    pub fn disturbed_columns(&self) -> Vec<usize> {
        self.caused(&self.table.ripples.own_columns)
    }

    /// Whether an update must compute all its values before it stores one. It must not where a trigger changes a
    /// column that it sets: it would then overwrite what the trigger has done.
    pub fn must_read_first(&self) -> bool {
        let Action::Update { changes, .. } = &self.action else { return false };
        let (disturbed, triggered) = (self.disturbed_columns(), self.caused(&self.table.ripples.triggered_columns));
        let keeps_nulls = !self.table.ripples.may_clear_references;
        let mut values = Vec::new();
        for (at, value) in changes {
            let is_own = |it: &Scalar| it.as_column() == Some((self.row, *at));
            beyond_keeping(value, &is_own, keeps_nulls, &mut values);
        }
        let may_differ = |at: usize| disturbed.contains(&at) || self.table.columns[at].writing == Writing::Computed;
        let reads_disturbed = !disturbed.is_empty() && columns_in(&values).any(may_differ);
        self.partners().is_some()
            || values.iter().any(|value| value.extent.has_subquery)
            || reads_disturbed && !changes.iter().any(|(at, _)| triggered.contains(at))
    }

    pub fn returned_columns(&self) -> impl Iterator<Item = usize> {
        columns_in(self.returning.as_deref().unwrap_or_default())
    }

    fn caused(&self, pairs: &[(usize, usize)]) -> Vec<usize> {
        match &self.action {
            Action::Update { changes, .. } if !pairs.is_empty() && !self.has_at_most_one_row() => {
                pairs.iter().filter(|(cause, _)| changes.iter().any(|(at, _)| at == cause)).map(|(_, at)| *at).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The parts of a column's new value, less those that only keep the old one. What is kept must follow its cascade, as it
/// does in a column that is not set, so that is no reason to read first.
fn beyond_keeping(value: &Scalar, is_own: &dyn Fn(&Scalar) -> bool, keeps_nulls: bool, parts: &mut Vec<Scalar>) {
    match &value.form {
        _ if is_own(value) => {}
        Form::Apply(Op::IsNull, operands, _) if keeps_nulls && is_own(&operands[0]) => {}
        // A reference is no `bool`, so the column can stand among these operands only as the result of an arm.
        Form::Apply(Op::Case | Op::Prim(Prim::And | Prim::Or | Prim::Not), operands, _) => {
            operands.iter().for_each(|operand| beyond_keeping(operand, is_own, keeps_nulls, parts));
        }
        _ => parts.push(value.clone()),
    }
}

/// The positions of the columns of the written row that the values read.
fn columns_in(values: &[Scalar]) -> impl Iterator<Item = usize> + use<> {
    free_columns(&[], values).into_iter().filter_map(|column| Some(column.as_column()?.1))
}
