//! Reads foreign keys. SQLite keeps their targets as they were written, and does not ask that those exist.

use nrc_compiler::ir::tables::{Reference, Table, TableKind};
use rusqlite::{Connection, Result};

/// A column of a key: the key's number, its target, the column, and the target's column if it was written.
type Part = (i64, String, String, Option<String>);

pub(crate) fn add(scratch: &Connection, tables: &mut [Table]) -> Result<()> {
    // The pragma numbers the keys from the last.
    let sql = "SELECT id, \"table\", \"from\", \"to\" FROM pragma_foreign_key_list(?1) ORDER BY id DESC, seq";
    let mut statement = scratch.prepare(sql)?;
    for at in 0..tables.len() {
        if !can_have_keys(&tables[at]) {
            continue;
        }
        let parts: Vec<Part> =
            statement.query_map([&*tables[at].sql_name], |row| row.try_into())?.collect::<Result<_>>()?;
        for key in parts.chunk_by(|one, other| one.0 == other.0) {
            if let [(_, target, from, _)] = key
                && let Some(position) = position(&tables[at], from)
            {
                tables[at].columns[position].refers_to = Some(target.as_str().into());
            }
            let reference = reference(scratch, &tables[at], key, tables)?;
            let references = &mut tables[at].references;
            references.extend(reference.filter(|it| !references.contains(it)));
        }
    }
    Ok(())
}

fn can_have_keys(table: &Table) -> bool {
    table.kind == TableKind::Table && table.problem.is_none()
}

fn position(table: &Table, name: &str) -> Option<usize> {
    table.fields().find(|(_, column)| column.sql_name.eq_ignore_ascii_case(name)).map(|(position, _)| position)
}

fn reference(scratch: &Connection, table: &Table, key: &[Part], tables: &[Table]) -> Result<Option<Reference>> {
    let target = tables.iter().find(|it| it.sql_name.eq_ignore_ascii_case(&key[0].1) && can_have_keys(it));
    let Some(target) = target else { return Ok(None) };
    let written: Option<Vec<String>> = key.iter().map(|(.., to)| to.clone()).collect();
    let target_columns = written.map_or_else(|| primary_key(scratch, target), Ok)?;
    let pair = |((_, _, from, _), to): (&Part, &String)| {
        Some((position(table, from)?, target.columns[position(target, to)?].sql_name.clone()))
    };
    let columns = key.iter().zip(&target_columns).map(pair).collect::<Option<_>>();
    let columns = columns.filter(|_| key.len() == target_columns.len());
    Ok(columns.map(|columns| Reference { namespace: None, table: target.sql_name.clone(), columns }))
}

/// In the key's order, which need not be the table's.
fn primary_key(scratch: &Connection, table: &Table) -> Result<Vec<String>> {
    let mut statement = scratch.prepare_cached("SELECT name FROM pragma_table_xinfo(?1) WHERE pk > 0 ORDER BY pk")?;
    statement.query_map([&*table.sql_name], |row| row.get(0))?.collect()
}
