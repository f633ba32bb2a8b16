//! Reads tables, columns and keys from SQLite's pragmas.

use crate::scratch::{with_stand_ins, words};
use crate::{collations, expressions, type_name};
use nrc_compiler::ir::tables::{Column, ColumnType, DefaultSql, Key, Reading, Table, TableKind, TypeOrigin, Writing};
use nrc_compiler::ir::types::{Base, Engine};
use rusqlite::{Connection, Result};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub(crate) fn is_shadow(scratch: &Connection, name: &str) -> Result<bool> {
    scratch.prepare("SELECT 1 FROM pragma_table_list(?1) WHERE type = 'shadow'")?.exists([name])
}

pub(crate) fn tables(scratch: &Connection) -> Result<Vec<Table>> {
    let sql = "SELECT name, type, wr, strict FROM pragma_table_list
               WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name";
    let listed: Vec<(String, String, bool, bool)> =
        scratch.prepare(sql)?.query_map([], |row| row.try_into())?.collect::<Result<_>>()?;
    let collated = collations::naming_any(scratch)?;
    let read = |(name, kind, without_rowid, is_strict): (String, String, bool, bool)| {
        let kind = match &*kind {
            "view" => TableKind::View,
            "virtual" => TableKind::Virtual,
            _ => TableKind::Table,
        };
        let mut table = Table::new(Engine::Sqlite, &name, kind);
        match with_stand_ins(scratch, || columns(scratch, &table, &collated, is_strict)) {
            Ok((columns, primary)) => {
                table.columns = columns;
                if kind == TableKind::Table {
                    add_keys(scratch, &mut table, &primary, without_rowid)?;
                }
            }
            Err(error) => table.problem = Some(format!("{name:?} cannot be read: {}", words(&error)).into()),
        }
        Ok(table)
    };
    listed.into_iter().map(read).collect()
}

/// The columns, and the positions of those in the primary key.
fn columns(
    scratch: &Connection,
    table: &Table,
    collated: &HashSet<String>,
    is_strict: bool,
) -> Result<(Vec<Column>, Vec<usize>)> {
    let has_own = table.kind == TableKind::Table && collated.contains(&*table.sql_name);
    let own = if has_own { collations::of(scratch, &table.sql_name)? } else { HashMap::new() };
    let sql = "SELECT name, type, \"notnull\", dflt_value, pk, hidden FROM pragma_table_xinfo(?1) WHERE hidden <> 1";
    let mut statement = scratch.prepare_cached(sql)?;
    let mut rows = statement.query([&*table.sql_name])?;
    let (mut columns, mut primary) = (Vec::new(), Vec::new());
    while let Some(row) = rows.next()? {
        let (name, declared, not_null, default, key, hidden): (String, String, bool, Option<String>, i64, i64) =
            row.try_into()?;
        let (ty, reading) = column_type(&declared, table.kind);
        // A STRICT table's only unknown type is ANY, which converts nothing there.
        let reading = if is_strict { Reading::Plain } else { reading };
        let type_origin = match table.kind {
            // SQLite's name for numeric affinity, which a date has as well as a number. A dump has it too.
            _ if declared == "NUM" => TypeOrigin::Invented,
            TableKind::View => TypeOrigin::Derived,
            TableKind::Table | TableKind::Virtual => TypeOrigin::Declared,
        };
        let is_text = !matches!(&ty, ColumnType::Base(base) if *base != Base::Text);
        let collation = match table.kind {
            _ if collated.is_empty() || !is_text => None,
            TableKind::Table => own.get(&name).and_then(|collation| unless_binary(collation)),
            // SQLite does not say which collation a view's column has.
            TableKind::View | TableKind::Virtual => Some("unknown".into()),
        };
        let writing = match &default {
            _ if hidden > 1 => Writing::Computed,
            Some(default) if !default.eq_ignore_ascii_case("NULL") => Writing::Defaulted,
            _ => Writing::Plain,
        };
        primary.extend((key > 0).then_some(columns.len()));
        let nullable = table.kind == TableKind::View || !not_null && key == 0;
        // SQLite itself says NOT NULL of the keys of STRICT and WITHOUT ROWID tables.
        let is_in_lax_key = key > 0 && !not_null;
        let default = default.filter(|_| writing == Writing::Defaulted && !nullable);
        columns.push(Column {
            type_names: type_name::of(&declared).into_iter().collect(),
            type_origin,
            reading,
            collation,
            writing,
            default: DefaultSql(default.map(|sql| expressions::default(&sql))),
            is_in_lax_key,
            ..Column::new(&name, &declared, ty, nullable)
        });
    }
    Ok((columns, primary))
}

fn unless_binary(collation: &str) -> Option<Rc<str>> {
    (!collation.eq_ignore_ascii_case("BINARY")).then(|| collation.into())
}

/// Follows SQLite's rules for affinity, then tells the numeric types apart by name.
pub(crate) fn column_type(declared: &str, kind: TableKind) -> (ColumnType, Reading) {
    let upper = declared.to_uppercase();
    let has = |parts: &[&str]| parts.iter().any(|part| upper.contains(part));
    let plain = |base| (ColumnType::Base(base), Reading::Plain);
    match upper.split(|letter: char| !letter.is_alphanumeric()).next().unwrap_or_default() {
        _ if has(&["INT"]) => plain(Base::I64),
        _ if has(&["CHAR", "CLOB", "TEXT"]) => plain(Base::Text),
        _ if has(&["BLOB"]) => plain(Base::Bytes),
        _ if has(&["REAL", "FLOA", "DOUB"]) => plain(Base::F64),
        "NUMERIC" | "DECIMAL" | "NUM" => plain(Base::F64),
        "BOOLEAN" | "BOOL" => plain(Base::Bool),
        "DATE" | "DATETIME" | "TIMESTAMP" | "TIME" => (ColumnType::Base(Base::Text), Reading::NumericAffinity),
        // Full-text tables declare no types.
        "" if kind == TableKind::Virtual => plain(Base::Text),
        "" => (ColumnType::Unusable("has no declared type".into()), Reading::Plain),
        _ => (ColumnType::Unusable(format!("has the unknown type `{declared}`").into()), Reading::NumericAffinity),
    }
}

fn add_keys(scratch: &Connection, table: &mut Table, primary: &[usize], without_rowid: bool) -> Result<()> {
    let sql = "SELECT name, \"unique\", origin = 'pk', partial FROM pragma_index_list(?1) ORDER BY 3 DESC, name";
    let indexes: Vec<(String, bool, bool, bool)> =
        scratch.prepare_cached(sql)?.query_map([&*table.sql_name], |row| row.try_into())?.collect::<Result<_>>()?;
    // A primary key without an index of its own is the rowid.
    let rowid = match primary {
        [only] if !indexes.iter().any(|(_, _, is_primary, _)| *is_primary) => Some(*only),
        _ if without_rowid => None,
        _ => add_hidden_rowid(table),
    };
    if let Some(rowid) = rowid {
        table.columns[rowid].writing = Writing::Numbered;
        table.columns[rowid].default = DefaultSql(Some("NULL".into()));
        table.columns[rowid].indexed = true;
        table.indexes.push(vec![Some(rowid)]);
        table.columns[rowid].is_in_lax_key = false;
        table.primary.extend(primary.contains(&rowid).then_some(rowid));
        table.keys.push(Key { columns: vec![(rowid, None)], holds_in_queries: true });
    }
    for (index, is_unique, is_primary, is_partial) in indexes {
        let mut statement = scratch.prepare_cached("SELECT cid, coll FROM pragma_index_xinfo(?1) WHERE key")?;
        let parts: Vec<(i64, String)> = statement.query_map([&index], |row| row.try_into())?.collect::<Result<_>>()?;
        // A negative position is an expression.
        let column =
            |(position, collation): &(i64, String)| Some((usize::try_from(*position).ok()?, unless_binary(collation)));
        // Every index ends in the rowid.
        table.indexes.push(parts.iter().map(|part| Some(column(part)?.0)).chain(rowid.map(Some)).collect());
        if is_unique && let Some(sql) = definition(scratch, &index)? {
            let collations = parts.iter().map(|(_, collation)| unless_binary(collation)).collect();
            table.unique_indexes.push(expressions::unique_index(&index, &sql, collations, table));
        }
        if is_primary {
            table.primary = parts.iter().filter_map(|part| Some(column(part)?.0)).collect();
        }
        if is_partial {
            continue;
        }
        if let Some((leading, _)) = parts.first().and_then(column) {
            table.columns[leading].indexed = true;
        }
        if let Some(columns) = parts.iter().map(column).collect::<Option<_>>().filter(|_| is_unique) {
            table.keys.push(Key { columns, holds_in_queries: true });
        }
    }
    Ok(())
}

/// A constraint's index has none.
fn definition(scratch: &Connection, index: &str) -> Result<Option<String>> {
    if index.starts_with("sqlite_autoindex_") {
        return Ok(None);
    }
    scratch
        .prepare_cached("SELECT sql FROM sqlite_schema WHERE name = ?1 AND type = 'index'")?
        .query_row([index], |row| row.get(0))
}

fn add_hidden_rowid(table: &mut Table) -> Option<usize> {
    let is_free = |name: &&str| !table.columns.iter().any(|column| column.sql_name.eq_ignore_ascii_case(name));
    let name = ["rowid", "_rowid_", "oid"].into_iter().find(is_free)?;
    table.columns.push(Column { field: "".into(), ..Column::new(name, "", ColumnType::Base(Base::I64), false) });
    Some(table.columns.len() - 1)
}
