//! What the compiler asks of SQLite itself. nrc-compiler-sqlite answers.

use crate::schema::Table;
use crate::schema::source::Source;

pub trait Sqlite {
    fn tables(&self, source: &Source) -> Result<Vec<Table>, String>;

    /// Prepares the statements in a database that has only these definitions. The error is in SQLite's words.
    fn prepare(&self, definitions: &[String], statements: &[String]) -> Result<(), String>;
}

/// For a build without SQLite.
pub struct NoSqlite;

impl Sqlite for NoSqlite {
    fn tables(&self, _: &Source) -> Result<Vec<Table>, String> {
        Err("this schema needs nrc-runtime's `sqlite` feature".to_owned())
    }

    fn prepare(&self, _: &[String], _: &[String]) -> Result<(), String> {
        Ok(())
    }
}
