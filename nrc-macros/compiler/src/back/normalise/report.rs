//! Gives a write a query of its own for its count or its returned rows, where SQLite's would be wrong.

use super::Result;
use crate::error::Refusal;
use crate::ir::calculus::{Constant, Prim};
use crate::ir::compiled::Fault;
use crate::ir::native::Foreign;
use crate::ir::normal::{
    Action, Aliases, Block, Changes, Finish, Relation, Report, Rewrite, Scalar, Shape, Source, Substitution, Write,
};
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::tables::{TableKind, Writing};
use crate::ir::types::{Base, Int};

pub(super) fn with_report(mut write: Write, aliases: &Aliases) -> Result<Write> {
    leave_kept_columns_to_cascades(&mut write);
    let (rows, comes_first) = match (&write.action, write.table.kind) {
        (Action::Insert { .. }, TableKind::Virtual) => (read_back(&mut write)?, false),
        (Action::Insert { .. }, _) => (None, true),
        (Action::Update { changes, .. }, _) => (foreseen_update(&write, changes), true),
        (Action::Delete { .. }, _) => (foreseen_delete(&write), true),
    };
    if rows.is_some() {
        write.returning = None;
    }
    let must_agree = moves_own_rows(&write);
    if let Some(rows) = rows.or_else(|| write.selected().filter(|_| must_agree)) {
        write.report = Some(Report { rows: rows.refreshed(aliases).finish(Finish::All), comes_first, must_agree });
    }
    Ok(write)
}

/// An update that reads first would write the old value of `column = column` over what a cascade has stored there.
fn leave_kept_columns_to_cascades(write: &mut Write) {
    let (row, disturbed, reads_first) = (write.row, write.disturbed_columns(), write.must_read_first());
    let is_kept = |(at, value): &(usize, Scalar)| disturbed.contains(at) && value.as_column() == Some((row, *at));
    if let Action::Update { changes, .. } = &mut write.action
        && reads_first
        && !changes.iter().all(is_kept)
    {
        changes.retain(|change| !is_kept(change));
    }
}

/// SQLite runs cascades and triggers after each row. So it does not report a row that one of them has deleted, and
/// reports others, and the tables that `returning` reads, as they are by then.
fn foreseen_delete(write: &Write) -> Option<Block> {
    let is_needed = returns_from_disturbed(write) || write.disturbs(&write.table) && !write.has_at_most_one_row();
    let rows = write.selected().filter(|_| is_needed && !write.table.ripples.may_skip_deletes)?;
    Some(Block { outputs: write.returning.clone().unwrap_or_default(), ..rows })
}

/// The same for an update, as far as the rows that it stores can be told beforehand.
fn foreseen_update(write: &Write, changes: &Changes) -> Option<Block> {
    let disturbed = write.disturbed_columns();
    let is_needed = returns_from_disturbed(write) || write.returned_columns().any(|at| disturbed.contains(&at));
    // An `extern fn` should be pure, but one that tells the time must not be asked twice.
    let is_foreseeable = !write.table.ripples.may_alter_updates
        && write.returned_columns().all(|at| write.table.columns[at].writing != Writing::Computed)
        && !changes.iter().any(|(at, value)| value.extent.calls_engine && write.returned_columns().any(|it| it == *at));
    let rows = write.selected().filter(|_| is_needed && is_foreseeable)?;
    let old = rows.sources[0].columns();
    let mut as_written = Substitution::of_columns(changes.iter().map(|(at, value)| (&old[*at], value.clone())));
    Some(Block { outputs: as_written.scalars(write.returning.as_deref().unwrap_or_default()), ..rows })
}

/// Whether a cascade may change the key by which SQLite finds a row whose turn is still to come.
fn moves_own_rows(write: &Write) -> bool {
    let disturbed = write.disturbed_columns();
    write.table.keys.first().is_some_and(|key| key.columns.iter().any(|(at, _)| disturbed.contains(at)))
}

fn returns_from_disturbed(write: &Write) -> bool {
    let mut found = false;
    for value in write.returning.iter().flatten() {
        value.each_relation(&mut |relation| {
            found |=
                relation.sources().any(|it| matches!(&it.relation.shape, Shape::Table(table) if write.disturbs(table)));
            !found
        });
    }
    found
}

/// A virtual table returns what it was given and not what it stores, but an R*Tree numbers its rows and keeps 32 bits
/// of each coordinate. One row is read back. Of several, a number is returned only if it is stored as it was given.
fn read_back(write: &mut Write) -> Result<Option<Block>> {
    let (Action::Insert { columns, rows, .. }, Some(returned)) = (&write.action, &write.returning) else {
        return Ok(None);
    };
    let stored = Source::new(write.row, Relation::table(&write.table));
    let numbers: Vec<usize> =
        write.returned_columns().filter(|at| stored.column(*at).domain.base.is_number()).collect();
    if numbers.is_empty() {
        return Ok(None);
    }
    if rows.has_at_most_one_row() && !returned.iter().any(|value| value.extent.has_subquery) {
        let engine_says = |name: &str| Scalar::call(Foreign::named(name), Vec::new(), Base::I64, false);
        let is_new = stored.column(0).equals(&engine_says("last_insert_rowid"));
        let filters = vec![is_new, engine_says("changes").equals(&Scalar::int(1))];
        return Ok(Some(Block { filters, ..Block::over(stored, returned.clone()) }));
    }
    if !numbers.iter().all(|at| columns.contains(at)) {
        let problem = "a virtual table does not say which numbers it gives to several rows";
        return Err(Refusal(format!("{problem}; give them yourself, insert one row at a time, or query the table")));
    }
    let checked = |(at, column): (usize, &Scalar)| {
        let is_kept = if at == 0 { column.not_null() } else { fits_32_bits(column).holds() };
        column.failing_if(is_kept.not(), &Fault::Value(write.table.columns[at].field.clone()))
    };
    let read: Vec<Scalar> = numbers.iter().map(|at| stored.column(*at)).collect();
    let pairs = numbers.iter().zip(&read).map(|(at, column)| (column, checked((*at, column))));
    write.returning = Some(Substitution::of_columns(pairs).scalars(returned));
    Ok(None)
}

fn fits_32_bits(number: &Scalar) -> Scalar {
    let float = |value: f64| Scalar::constant(Constant::Float(value.to_bits()), Base::F64);
    let compute = |operator, a: &Scalar, b: &Scalar| {
        Scalar::prim(Prim::Arithmetic(operator), vec![a.clone(), b.clone()], Base::F64)
    };
    if !number.domain.base.is_float() {
        return Scalar::prim(Prim::Cast, vec![number.clone()], Base::Int(Int::I32)).equals(number);
    }
    // Veltkamp's splitting rounds a float to its first 24 bits.
    let scaled = compute(Arithmetic::Mul, number, &float(f64::from((1 << 29) + 1)));
    let rounded = compute(Arithmetic::Sub, &scaled, &compute(Arithmetic::Sub, &scaled, number));
    let size = Scalar::prim(Prim::Abs, vec![number.clone()], Base::F64);
    let is_normal = [(Comparison::Ge, f32::MIN_POSITIVE), (Comparison::Le, f32::MAX)];
    let is_normal = Scalar::all(is_normal.map(|(comparison, bound)| size.compare(comparison, &float(bound.into()))));
    Scalar::any([number.equals(&float(0.0)), Scalar::all([is_normal, rounded.equals(number)])])
}
