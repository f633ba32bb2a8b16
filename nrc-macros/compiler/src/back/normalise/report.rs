//! Gives a write a query of its own for its count or its returned rows, where SQLite's would be wrong.

use super::Result;
use crate::error::Refusal;
use crate::ir::normal::{
    Action, Aliases, Block, Finish, Relation, Report, Rewrite, Scalar, Shape, Source, Substitution, Write, free_columns,
};
use crate::ir::tables::{TableKind, Writing};
use crate::ir::types::Base;

pub(super) fn with_report(mut write: Write, aliases: &Aliases) -> Result<Write> {
    let (rows, comes_first) = match write.table.kind {
        TableKind::Virtual => (read_back(&write)?, false),
        TableKind::Table | TableKind::View => (foreseen(&write), true),
    };
    if let Some(rows) = rows {
        write.returning = None;
        write.report = Some(Report { rows: rows.refreshed(aliases).finish(Finish::All), comes_first });
    }
    Ok(write)
}

/// SQLite runs cascades and triggers after each row. So it does not report a row that one of them has deleted, and
/// reports others, and the tables that `returning` reads, as they are by then.
fn foreseen(write: &Write) -> Option<Block> {
    let rows = write.selected().filter(|_| !write.table.ripples.may_skip_rows)?;
    let returned = write.returning.as_deref().unwrap_or_default();
    let mut reads_disturbed = false;
    for value in returned {
        value.each_relation(&mut |relation| {
            let mut shapes = relation.sources().map(|source| &source.relation.shape);
            reads_disturbed |= shapes.any(|shape| matches!(shape, Shape::Table(table) if write.disturbs(table)));
            true
        });
    }
    if !reads_disturbed && !write.disturbs_itself() {
        return None;
    }
    let Action::Update { changes, .. } = &write.action else {
        return Some(Block { outputs: returned.to_vec(), ..rows });
    };
    let is_foreseeable = |at: usize| write.table.columns[at].writing != Writing::Computed;
    (write.returning.is_some() && returned_columns(write).all(is_foreseeable)).then(|| {
        let old = rows.sources[0].columns();
        let mut as_written = Substitution::of_columns(changes.iter().map(|(at, value)| (&old[*at], value.clone())));
        Block { outputs: as_written.scalars(returned), ..rows }
    })
}

/// A virtual table returns what it was given and not what it stores, but an R*Tree numbers its rows and rounds their
/// coordinates.
fn read_back(write: &Write) -> Result<Option<Block>> {
    let (Action::Insert { columns, rows, .. }, Some(returned)) = (&write.action, &write.returning) else {
        return Ok(None);
    };
    let is_given =
        |at: usize| columns.iter().zip(&rows.columns).any(|(column, value)| *column == at && !value.nullable);
    let is_kept = |at: usize| at == 0 && is_given(at) || !write.table.columns[at].base().is_some_and(Base::is_number);
    if returned_columns(write).all(is_kept) {
        return Ok(None);
    }
    if !rows.has_at_most_one_row() || returned.iter().any(|value| value.extent.has_subquery) {
        let problem = "a virtual table does not say which numbers it has stored";
        return Err(Refusal(format!(
            "{problem}; insert one row and return only its columns, or query the table afterwards"
        )));
    }
    let stored = Source::new(write.row, Relation::table(&write.table));
    let engine_says = |name: &str| Scalar::call(name.into(), Vec::new(), Base::I64, false);
    let filters = vec![
        stored.column(0).equals(&engine_says("last_insert_rowid")),
        engine_says("changes").equals(&Scalar::int(1)),
    ];
    Ok(Some(Block { filters, ..Block::over(stored, returned.clone()) }))
}

fn returned_columns(write: &Write) -> impl Iterator<Item = usize> {
    let read = free_columns(&[], write.returning.as_deref().unwrap_or_default());
    read.into_iter().filter_map(|column| Some(column.as_column()?.1))
}
