//! Learns what else a write to each table changes. SQLite's authorizer hears of every cascade and trigger while the
//! write is prepared.

use crate::scratch::with_stand_ins;
use nrc_compiler::back::print::quote;
use nrc_compiler::ir::tables::{Ripples, Table, TableKind, Writing};
use nrc_compiler::ir::types::Engine;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::{Connection, Result};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

/// The tables that have a trigger, or that a foreign key with an action refers to.
const CAUSES: &str = "SELECT lower(tbl_name) FROM sqlite_schema WHERE type = 'trigger'
    UNION SELECT lower(k.\"table\") FROM sqlite_schema s JOIN pragma_foreign_key_list(s.name) k
    WHERE s.type = 'table' AND s.sql NOT LIKE 'CREATE VIRTUAL%'
    AND (k.on_update NOT IN ('NO ACTION', 'RESTRICT') OR k.on_delete NOT IN ('NO ACTION', 'RESTRICT'))";

const SKIPS: &str = "SELECT 1 FROM sqlite_schema WHERE tbl_name = ?1 COLLATE NOCASE
    AND (sql LIKE '%RAISE%(%IGNORE%' OR type = 'table' AND sql LIKE '%CONFLICT%IGNORE%')";

pub(crate) fn add(scratch: &mut Connection, tables: &mut [Table]) -> Result<()> {
    let causes: Vec<String> = scratch.prepare(CAUSES)?.query_map([], |row| row.get(0))?.collect::<Result<_>>()?;
    scratch.execute_batch("PRAGMA foreign_keys = ON")?;
    let (tell, heard) = channel();
    scratch.authorizer(Some(move |context: AuthContext<'_>| {
        if let AuthAction::Insert { table_name }
        | AuthAction::Update { table_name, .. }
        | AuthAction::Delete { table_name } = context.action
        {
            let _ = tell.send(table_name.to_owned());
        }
        Authorization::Allow
    }))?;
    for table in tables.iter_mut().filter(|table| table.kind == TableKind::Table) {
        if !causes.contains(&table.sql_name.to_ascii_lowercase()) {
            continue;
        }
        let name = quote::name(&table.sql_name, Engine::Sqlite);
        let mut update = Vec::new();
        for (at, column) in table.fields().filter(|(_, column)| column.writing != Writing::Computed) {
            let sql = format!("UPDATE {name} SET {} = 0", quote::name(&column.sql_name, Engine::Sqlite));
            update.extend(reached(scratch, &heard, &sql).into_iter().map(|other| (at, other)));
        }
        table.ripples = Ripples {
            insert: reached(scratch, &heard, &format!("INSERT INTO {name} DEFAULT VALUES")),
            update,
            delete: reached(scratch, &heard, &format!("DELETE FROM {name}")),
            may_skip_rows: scratch.prepare_cached(SKIPS)?.exists([&*table.sql_name])?,
        };
    }
    Ok(())
}

/// The tables that a write changes after its own first mention. One that cannot be prepared will not run either.
fn reached(scratch: &Connection, heard: &Receiver<String>, write: &str) -> Vec<Rc<str>> {
    let _ = with_stand_ins(scratch, || {
        heard.try_iter().for_each(drop);
        scratch.prepare(write)
    });
    let mut tables: Vec<Rc<str>> = heard.try_iter().skip(1).map(Rc::from).collect();
    tables.sort();
    tables.dedup();
    tables
}
