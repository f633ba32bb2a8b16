//! Lets SQLite read SQLite: runs the DDL in memory, then asks what it made.

use crate::edits::Edits;
use crate::marks::Marks;
use crate::scratch::{self, with_stand_ins, words};
use crate::{catalog, references, ripples, statements, views};
use nrc_compiler::ir::tables::{Table, TableKind};
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::source::{Script, Source};
use rusqlite::{Connection, OpenFlags};
use std::path::Path;

pub(crate) fn read(source: &Source) -> Result<Vec<Table>, String> {
    let mut scratch = scratch::open().map_err(|error| words(&error))?;
    let (mut missing, mut marks) = (Vec::new(), Marks::default());
    match source {
        Source::Scripts(scripts) => {
            scripts.iter().try_for_each(|script| run_script(&scratch, script, &mut missing, &mut marks))?;
        }
        Source::Database(path) => {
            let failed = |error: rusqlite::Error| format!("cannot read `{}`: {}", path.display(), words(&error));
            let (definitions, triggers) = stored_definitions(path).map_err(failed)?;
            for sql in definitions {
                define(&scratch, &sql, &mut missing).map_err(failed)?;
            }
            // A trigger on a table that could not be defined is of no concern.
            triggers.iter().for_each(|sql| drop(scratch.execute_batch(sql)));
        }
    }
    drop_temporary_tables(&scratch).map_err(|error| words(&error))?;
    let mut tables = catalog::tables(&scratch).map_err(|error| words(&error))?;
    marks.apply(&scratch, &mut tables).map_err(|error| words(&error))?;
    views::correct(&scratch, &mut tables).map_err(|error| words(&error))?;
    references::add(&scratch, &mut tables).map_err(|error| words(&error))?;
    ripples::add(&mut scratch, &mut tables).map_err(|error| words(&error))?;
    tables.append(&mut missing);
    Ok(tables)
}

/// They end with the migration's connection. Until then, each hides the table of its name.
fn drop_temporary_tables(scratch: &Connection) -> rusqlite::Result<()> {
    let sql = "SELECT printf('DROP %s IF EXISTS temp.\"%w\"', type, name) FROM sqlite_temp_schema
               WHERE type <> 'index' AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'";
    let drops: Vec<String> = scratch.prepare(sql)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    drops.iter().try_for_each(|sql| scratch.execute_batch(sql))
}

/// The triggers come apart from the rest.
fn stored_definitions(path: &Path) -> rusqlite::Result<(Vec<String>, Vec<String>)> {
    // Reading a WAL database makes side files, unless it is opened as immutable; that is right when it has no log.
    let has_log = Path::new(&format!("{}-wal", path.display())).exists();
    let escaped = path.to_string_lossy().replace('%', "%25").replace('?', "%3f").replace('#', "%23");
    let uri = format!("file:{escaped}?immutable={}", u8::from(!has_log));
    let database = Connection::open_with_flags(uri, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
    let sql =
        "SELECT sql FROM sqlite_schema WHERE sql NOT NULL AND (type = 'trigger') = ?1 ORDER BY type <> 'table', rowid";
    let mut statement = database.prepare(sql)?;
    let mut read = |triggers: bool| statement.query_map([triggers], |row| row.get(0))?.collect::<rusqlite::Result<_>>();
    Ok((read(false)?, read(true)?))
}

fn run_script(
    scratch: &Connection,
    script: &Script,
    missing: &mut Vec<Table>,
    marks: &mut Marks,
) -> Result<(), String> {
    let mut edits = Edits::default();
    for (start, sql) in statements::split(&script.text) {
        if let Some((at, message)) = statements::first_odd_space(sql) {
            return Err(script.error(start + at, message));
        }
        let purpose = statements::classify(sql);
        if !matches!(purpose, statements::Purpose::Data | statements::Purpose::Edit) {
            edits.follow(scratch, marks).map_err(|error| script.error(start, words(&error)))?;
        }
        let outcome = match purpose {
            statements::Purpose::Data => continue,
            statements::Purpose::Edit => {
                edits.add(sql);
                continue;
            }
            statements::Purpose::Begin if !scratch.is_autocommit() => continue,
            statements::Purpose::End if scratch.is_autocommit() => continue,
            statements::Purpose::Begin | statements::Purpose::End => scratch.execute_batch(sql),
            statements::Purpose::Definition => match statements::without_rows(sql) {
                Some(sql) => marks.make_from_query(scratch, || define(scratch, &sql, missing)),
                None => define(scratch, sql, missing),
            },
            statements::Purpose::DumpedVirtualTable(definition) => define(scratch, &definition, missing),
            statements::Purpose::OtherFile => {
                return Err(
                    script.error(start, "ATTACH and VACUUM INTO are not allowed in a schema: a build writes no file")
                );
            }
        };
        let outcome = outcome.and_then(|()| edits.catch_up(scratch, sql)).and_then(|()| marks.forget_dropped(scratch));
        outcome.map_err(|error| script.error(start + scratch::offset(&error), words(&error)))?;
    }
    edits.follow(scratch, marks).map_err(|error| script.error(script.text.len(), words(&error)))?;
    if scratch.is_autocommit() { Ok(()) } else { scratch.execute_batch("COMMIT").map_err(|error| words(&error)) }
}

/// Runs one definition. A virtual table whose module is not built in goes to `missing`.
fn define(scratch: &Connection, sql: &str, missing: &mut Vec<Table>) -> rusqlite::Result<()> {
    let Err(error) = with_stand_ins(scratch, || scratch.execute_batch(sql)) else { return Ok(()) };
    let message = words(&error);
    let name = statements::subject(sql);
    if ["no such module", "no such tokenizer"].iter().any(|start| message.starts_with(start)) {
        let problem = format!("the table {name:?} needs an extension that the build does not have ({message})");
        missing.push(Table { problem: Some(problem.into()), ..Table::new(Engine::Sqlite, &name, TableKind::Virtual) });
        return Ok(());
    }
    if let Some(at) = missing.iter().position(|table| *table.sql_name == name && message.starts_with("no such table")) {
        missing.remove(at);
        return Ok(());
    }
    // Dumps list the tables that SQLite and its virtual tables make for themselves.
    let is_internal = message.starts_with("object name reserved") && name.to_lowercase().starts_with("sqlite_");
    let is_shadow = message.contains("already exists") && catalog::is_shadow(scratch, &name)?;
    if is_internal || is_shadow { Ok(()) } else { Err(error) }
}
