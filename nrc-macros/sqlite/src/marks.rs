//! What the scripts show of a table, and the catalogue does not keep.

use nrc_compiler::ir::tables::{Table, TableKind, TypeOrigin, Writing};
use rusqlite::{Connection, Result};
use std::collections::HashSet;

/// A table's row in the catalogue, which it keeps when it is renamed.
type Row = i64;

#[derive(Default)]
pub(crate) struct Marks {
    made_from_queries: HashSet<Row>,
    /// A script may have changed their keys and NOT NULLs.
    doubted: HashSet<Row>,
}

impl Marks {
    pub(crate) fn make_from_query(&mut self, scratch: &Connection, make: impl FnOnce() -> Result<()>) -> Result<()> {
        let before: HashSet<Row> = tables(scratch)?.into_iter().map(|(row, _)| row).collect();
        make()?;
        self.made_from_queries.extend(tables(scratch)?.iter().map(|(row, _)| row).filter(|row| !before.contains(row)));
        Ok(())
    }

    pub(crate) fn doubt(&mut self, scratch: &Connection, is_meant: impl Fn(&str) -> bool) -> Result<()> {
        self.doubted.extend(tables(scratch)?.iter().filter(|(_, name)| is_meant(name)).map(|(row, _)| row));
        Ok(())
    }

    /// The next table may get a dropped one's row. Inside a transaction the drop may yet be undone.
    pub(crate) fn forget_dropped(&mut self, scratch: &Connection) -> Result<()> {
        if self.made_from_queries.is_empty() && self.doubted.is_empty() {
            return Ok(());
        }
        let rows: HashSet<Row> = tables(scratch)?.into_iter().map(|(row, _)| row).collect();
        self.made_from_queries.retain(|row| rows.contains(row));
        self.doubted.retain(|row| rows.contains(row) || !scratch.is_autocommit());
        Ok(())
    }

    pub(crate) fn apply(&self, scratch: &Connection, read: &mut [Table]) -> Result<()> {
        let marked = |(row, _): &(Row, String)| self.made_from_queries.contains(row) || self.doubted.contains(row);
        for (row, name) in tables(scratch)?.into_iter().filter(marked) {
            let Some(table) = read.iter_mut().find(|it| *it.sql_name == name && it.kind == TableKind::Table) else {
                continue;
            };
            if self.made_from_queries.contains(&row) {
                let columns = table.columns.iter_mut().filter(|column| column.type_origin == TypeOrigin::Declared);
                columns.for_each(|column| column.type_origin = TypeOrigin::Derived);
            }
            if self.doubted.contains(&row) {
                distrust(table);
            }
        }
        Ok(())
    }
}

/// Types stay, and a write may still name a key. The rowid is how the table is stored, which no edit changes.
fn distrust(table: &mut Table) {
    let rowid = table.columns.iter().position(|column| column.writing == Writing::Numbered);
    table.has_unsure_keys = true;
    for key in &mut table.keys {
        key.holds_in_queries = matches!(key.columns[..], [(only, _)] if Some(only) == rowid);
    }
    for (at, column) in table.columns.iter_mut().enumerate() {
        if !column.nullable && column.writing != Writing::Numbered {
            column.nullable = true;
            table.unsure_columns.push(at);
        }
    }
}

fn tables(scratch: &Connection) -> Result<Vec<(Row, String)>> {
    let mut statement = scratch.prepare_cached("SELECT rowid, name FROM sqlite_schema WHERE type = 'table'")?;
    statement.query_map([], |row| row.try_into())?.collect()
}
