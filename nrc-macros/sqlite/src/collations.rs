//! Reads the collations of columns. No pragma has them, nor has rusqlite before 0.36, but an index shows its columns'.

use nrc_compiler::back::print::quote;
use nrc_compiler::ir::types::Engine;
use rusqlite::{Connection, Result};
use std::collections::{HashMap, HashSet};

const PROBE: &str = "nrc collations";

/// The tables, views and indexes whose definitions may name a collation.
pub(crate) fn naming_any(scratch: &Connection) -> Result<HashSet<String>> {
    let sql = "SELECT name FROM sqlite_schema WHERE sql LIKE '%collate%'";
    scratch.prepare(sql)?.query_map([], |row| row.get(0))?.collect()
}

/// By the name of the column.
pub(crate) fn of(scratch: &Connection, table: &str) -> Result<HashMap<String, String>> {
    let quoted = |name: &str| quote::name(name, Engine::Sqlite).into_owned();
    let mut names = scratch.prepare_cached("SELECT name FROM pragma_table_xinfo(?1, 'main')")?;
    let columns: Vec<String> =
        names.query_map([table], |row| Ok(quoted(&row.get::<_, String>(0)?)))?.collect::<Result<_>>()?;
    scratch.execute_batch(&format!("CREATE INDEX main.\"{PROBE}\" ON {} ({})", quoted(table), columns.join(", ")))?;
    let mut parts = scratch.prepare_cached("SELECT name, coll FROM pragma_index_xinfo(?1) WHERE key")?;
    let collations = parts.query_map([PROBE], |row| row.try_into())?.collect::<Result<Vec<(String, String)>>>();
    scratch.execute_batch(&format!("DROP INDEX \"{PROBE}\""))?;
    Ok(collations?.into_iter().collect())
}
