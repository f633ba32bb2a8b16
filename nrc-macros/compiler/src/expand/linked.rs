//! What the stages ask of SQLite itself, which a build may lack.

use crate::back::SqliteRehearsal;
use crate::ir::tables::Table;
use crate::schema::SqliteReader;
use crate::schema::source::Source;

pub trait Sqlite: SqliteReader + SqliteRehearsal {}

impl<T: SqliteReader + SqliteRehearsal> Sqlite for T {}

/// For a build without SQLite.
pub struct NoSqlite;

impl SqliteReader for NoSqlite {
    fn tables(&self, _: &Source) -> Result<Vec<Table>, String> {
        Err("this schema needs nrc-runtime's `sqlite` feature".to_owned())
    }
}

impl SqliteRehearsal for NoSqlite {
    fn prepare(&self, _: &[String], _: &[String]) -> Result<(), String> {
        Ok(())
    }
}
