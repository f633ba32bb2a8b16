//! Learns what else a write to each table changes. SQLite's authorizer hears of every cascade and trigger while the
//! write is prepared.

use crate::scratch::{authorize, with_stand_ins};
use crate::statements::tokens;
use nrc_compiler::back::print::quote;
use nrc_compiler::ir::tables::{Ripples, Table, TableKind, Writing};
use nrc_compiler::ir::types::Engine;
use rusqlite::hooks::{AuthAction, Authorization};
use rusqlite::{Connection, Result};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

/// The tables that have a trigger, or that a foreign key with an action refers to.
const CAUSES: &str = "SELECT tbl_name FROM sqlite_schema WHERE type = 'trigger'
    UNION SELECT k.\"table\" FROM sqlite_schema s JOIN pragma_foreign_key_list(s.name) k
    WHERE s.type = 'table' AND s.sql NOT LIKE 'CREATE VIRTUAL%'
    AND (k.on_update NOT IN ('NO ACTION', 'RESTRICT') OR k.on_delete NOT IN ('NO ACTION', 'RESTRICT'))";

/// A write that the authorizer has heard of.
struct Change {
    table: String,
    column: Option<String>,
    is_triggered: bool,
}

pub(crate) fn add(scratch: &mut Connection, tables: &mut [Table]) -> Result<()> {
    let causes: Vec<String> = scratch.prepare(CAUSES)?.query_map([], |row| row.get(0))?.collect::<Result<_>>()?;
    scratch.execute_batch("PRAGMA foreign_keys = ON")?;
    let (tell, heard) = channel();
    authorize(scratch, move |context| {
        let (table, column) = match context.action {
            AuthAction::Insert { table_name } | AuthAction::Delete { table_name } => (table_name, None),
            AuthAction::Update { table_name, column_name } => (table_name, Some(column_name.to_owned())),
            _ => return Authorization::Allow,
        };
        let _ = tell.send(Change { table: table.to_owned(), column, is_triggered: context.accessor.is_some() });
        Authorization::Allow
    });
    for table in tables.iter_mut().filter(|table| table.kind == TableKind::Table) {
        if causes.iter().any(|cause| cause.eq_ignore_ascii_case(&table.sql_name)) {
            table.ripples = ripples(table, &definitions(scratch, table)?, |write| reached(scratch, &heard, write));
        }
    }
    Ok(())
}

fn ripples(table: &Table, definitions: &[String], reached: impl Fn(&str) -> Vec<Change>) -> Ripples {
    let quoted = |name| quote::name(name, Engine::Sqlite);
    let name = quoted(&table.sql_name);
    let has = |phrases: &[&str]| definitions.iter().any(|sql| phrases.iter().all(|phrase| sql.contains(phrase)));
    let mut ripples = Ripples {
        insert: tables_of(&reached(&format!("INSERT INTO {name} DEFAULT VALUES"))),
        delete: tables_of(&reached(&format!("DELETE FROM {name}"))),
        may_skip_deletes: has(&["DELETEON", "RAISE(IGNORE"]),
        may_alter_updates: has(&["UPDATEO", "RAISE(IGNORE"])
            || has(&["ONCONFLICTIGNORE"])
            || has(&["ONCONFLICTREPLACE"]),
        may_clear_references: has(&["ONUPDATESET"]),
        ..Ripples::default()
    };
    for (cause, column) in table.fields().filter(|(_, column)| column.writing != Writing::Computed) {
        let changes = reached(&format!("UPDATE {name} SET {} = 0", quoted(&column.sql_name)));
        ripples.update.extend(tables_of(&changes).into_iter().map(|other| (cause, other)));
        for change in changes.iter().filter(|change| change.table.eq_ignore_ascii_case(&table.sql_name)) {
            let changed = table.columns.iter().position(|it| Some(&*it.sql_name) == change.column.as_deref());
            ripples.own_columns.extend(changed.map(|changed| (cause, changed)));
            ripples.triggered_columns.extend(changed.filter(|_| change.is_triggered).map(|changed| (cause, changed)));
            ripples.may_alter_updates |= change.is_triggered;
        }
    }
    ripples
}

/// Of the table and its triggers, in upper case and without white space or comments.
fn definitions(scratch: &Connection, table: &Table) -> Result<Vec<String>> {
    let sql = "SELECT sql FROM sqlite_schema WHERE tbl_name = ?1 COLLATE NOCASE AND type IN ('table', 'trigger')";
    let squeezed = |row: &rusqlite::Row| {
        Ok(tokens(&row.get::<_, String>(0)?).map(|(_, token)| token.to_ascii_uppercase()).collect())
    };
    scratch.prepare_cached(sql)?.query_map([&*table.sql_name], squeezed)?.collect()
}

/// What a write changes after its own first mention. One that cannot be prepared will not run either.
fn reached(scratch: &Connection, heard: &Receiver<Change>, write: &str) -> Vec<Change> {
    let _ = with_stand_ins(scratch, || {
        heard.try_iter().for_each(drop);
        scratch.prepare(write)
    });
    heard.try_iter().skip(1).collect()
}

fn tables_of(changes: &[Change]) -> Vec<Rc<str>> {
    let tables: BTreeSet<&str> = changes.iter().map(|change| &*change.table).collect();
    tables.into_iter().map(Rc::from).collect()
}
