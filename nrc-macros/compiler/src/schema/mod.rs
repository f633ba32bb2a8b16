//! Files to tables: finds the scripts, has each engine's reader run them, and applies the lines of `schema!`.

pub mod declaration;
mod dialect;
mod library;
mod mapping;
#[cfg(feature = "postgres")]
mod postgres;
pub mod source;
mod type_names;

pub use mapping::{map_database, map_tables};

// The paths that the tests of release 0.1 use.
#[doc(hidden)]
pub use crate::ir::{names, tables::*};

use crate::ir::types::Engine;
use source::Source;
use std::rc::Rc;

/// SQLite reads its own schemas. nrc-compiler-sqlite links it.
pub trait SqliteReader {
    fn tables(&self, source: &Source) -> Result<Vec<Table>, String>;
}

/// The tables as the database has them, before names are checked and overrides applied.
pub fn read(engine: Engine, source: &Source, sqlite: &dyn SqliteReader) -> Result<Vec<Table>, String> {
    read_database(engine, source, sqlite).map(|database| database.tables)
}

/// Those tables, and the enums.
pub fn read_database(engine: Engine, source: &Source, sqlite: &dyn SqliteReader) -> Result<Database, String> {
    let note = source.unread().note();
    let mut database = (dialect::of(engine).read)(source, sqlite).map_err(|error| error + &note)?;
    let note: Rc<str> = note.into();
    database.tables.iter_mut().for_each(|table| table.unread_note = note.clone());
    Ok(database)
}
