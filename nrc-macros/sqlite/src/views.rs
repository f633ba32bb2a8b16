//! Corrects the types that SQLite invents for a view's columns.
//!
//! It says BLOB where the arms of a UNION may differ, and NUM for a date whose first arm is a constant. So each arm is
//! asked by itself. Temporary tables stand in for what has been learnt of the tables and views that it reads.

use crate::arms::{self, MOST_CHOICES};
use crate::catalog::column_type;
use crate::collations;
use crate::scratch::with_stand_ins;
use crate::statements::{tokens, unquote};
use nrc_compiler::back::print::quote;
use nrc_compiler::ir::tables::{Column, ColumnType, Reading, Table, TableKind, TypeOrigin};
use nrc_compiler::ir::types::{Base, Engine};
use rusqlite::{Connection, Result};
use std::collections::HashSet;

/// The stand-ins' types. Both have the affinity of what they stand for.
const UNTYPED: &str = "UNTYPED_BLOB";
const MIXED: &str = "MIXED_BLOB";

/// What one arm gives a column.
#[derive(Clone, PartialEq)]
enum Held {
    Null,
    Typed(Base),
    /// It is a table's column of no known type.
    Anything,
    Computed,
}

pub(crate) fn correct(scratch: &Connection, tables: &mut [Table]) -> Result<()> {
    let views = doubtful_views(scratch, tables)?;
    if views.is_empty() {
        return Ok(());
    }
    let has_collations = !collations::naming_any(scratch)?.is_empty();
    scratch.execute_batch(&format!("SAVEPOINT nrc_views; {}", arms::SETUP))?;
    for table in tables.iter().filter(|table| table.kind == TableKind::Table) {
        if table.fields().any(|(_, column)| column.declared.is_empty()) {
            stand_in(scratch, table);
        }
    }
    for (at, sql) in views {
        let view = &mut tables[at];
        let choices = arms::choices(scratch, &sql);
        let mut arms: Vec<Option<Vec<Held>>> = choices.iter().map(|query| held(scratch, query).ok()).collect();
        arms.extend((choices.len() == MOST_CHOICES).then_some(None));
        if arms.iter().all(Option::is_none) {
            continue;
        }
        for (position, column) in view.columns.iter_mut().enumerate() {
            let of_arm = |arm: &Option<Vec<Held>>| arm.as_ref()?.get(position).cloned();
            let held = arms.iter().map(|arm| of_arm(arm).unwrap_or(Held::Computed)).filter(|it| *it != Held::Null);
            correct_column(column, &held.collect::<Vec<_>>());
            if has_collations && (column.type_origin == TypeOrigin::Invented || column.base() == Some(&Base::Text)) {
                column.collation = Some("unknown".into());
            }
        }
        stand_in(scratch, view);
    }
    scratch.execute_batch("ROLLBACK TO nrc_views; RELEASE nrc_views")
}

/// A type stays wherever some arm may have a value of it.
fn correct_column(column: &mut Column, held: &[Held]) {
    let has = |test: fn(&Base) -> bool| held.iter().any(|it| matches!(it, Held::Typed(base) if test(base)));
    let is_wrong = !held.contains(&Held::Anything)
        && match &*column.declared {
            "BLOB" => !has(|base| *base == Base::Bytes),
            "NUM" => has(|base| *base == Base::Text) && !has(|base| *base != Base::Text),
            _ => false,
        };
    let differs = |it: &Held| matches!(it, Held::Typed(base) if column.base().is_some_and(|own| own != base));
    if is_wrong || held.iter().any(differs) || &*column.declared == "BLOB" && held.contains(&Held::Anything) {
        column.type_origin = TypeOrigin::Invented;
    }
    if !is_wrong {
        return;
    }
    column.type_names.clear();
    // A comparison may be moved into an arm that has a date's affinity.
    column.reading = Reading::NumericAffinity;
    if held.iter().all(|it| *it == Held::Typed(Base::Text)) {
        (column.ty, column.type_origin) = (ColumnType::Base(Base::Text), TypeOrigin::Derived);
    } else {
        column.ty = ColumnType::Unusable("comes from a UNION whose parts need not have one type".into());
    }
}

fn held(scratch: &Connection, query: &str) -> Result<Vec<Held>> {
    scratch.execute_batch(&format!("DROP VIEW IF EXISTS temp.nrc_choice; CREATE TEMP VIEW nrc_choice AS {query}"))?;
    let of_type = |declared: String| match (&*declared, column_type(&declared, TableKind::View).0) {
        ("NOTHING_BUT_NULL", _) => Held::Null,
        ("" | MIXED, _) => Held::Computed,
        (UNTYPED | "NUM", _) | (_, ColumnType::Unusable(_) | ColumnType::User(..)) => Held::Anything,
        (_, ColumnType::Base(base)) => Held::Typed(base),
    };
    with_stand_ins(scratch, || {
        let mut statement = scratch.prepare("SELECT type FROM pragma_table_xinfo('nrc_choice')")?;
        statement.query_map([], |row| row.get(0).map(of_type))?.collect()
    })
}

fn stand_in(scratch: &Connection, table: &Table) {
    let definition = |(_, column): (usize, &Column)| {
        let declared = match (&*column.declared, column.base()) {
            ("", _) if table.kind == TableKind::Table => UNTYPED,
            ("" | "BLOB" | "NUM", None) => MIXED,
            ("BLOB" | "NUM", Some(Base::Text)) => "TEXT",
            ("BLOB", _) if column.type_origin == TypeOrigin::Invented => UNTYPED,
            (declared, _) => declared,
        };
        format!("{} '{}'", quote::name(&column.sql_name, Engine::Sqlite), declared.replace('\'', "''"))
    };
    let (name, columns) =
        (quote::name(&table.sql_name, Engine::Sqlite), Vec::from_iter(table.fields().map(definition)));
    // Where a script has left a temporary table of this name, SQLite's own types must do.
    drop(scratch.execute_batch(&format!("CREATE TEMP TABLE {name} ({})", columns.join(", "))));
}

/// The position and the definition of each, after those that it reads.
fn doubtful_views(scratch: &Connection, tables: &[Table]) -> Result<Vec<(usize, String)>> {
    let mut definition = scratch.prepare("SELECT sql FROM sqlite_schema WHERE type = 'view' AND name = ?1")?;
    let mut waiting: Vec<(usize, String, HashSet<String>)> = Vec::new();
    for (at, view) in tables.iter().enumerate().filter(|(_, it)| it.kind == TableKind::View && it.problem.is_none()) {
        let Ok(sql) = definition.query_row([&*view.sql_name], |row| row.get::<_, String>(0)) else { continue };
        if arms::has_compound(&sql) || view.columns.iter().any(|column| ["BLOB", "NUM"].contains(&&*column.declared)) {
            let words = tokens(&sql).map(|(_, token)| unquote(token).to_ascii_lowercase()).collect();
            waiting.push((at, sql, words));
        }
    }
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let names = Vec::from_iter(waiting.iter().map(|(at, ..)| (*at, tables[*at].sql_name.to_ascii_lowercase())));
        let is_ready = |(own, _, words): &(usize, String, HashSet<String>)| {
            !names.iter().any(|(other, name)| other != own && words.contains(name))
        };
        // A column that is called as a view is can make a circle.
        let (at, sql, _) = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
        ordered.push((at, sql));
    }
    Ok(ordered)
}
