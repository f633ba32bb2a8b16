//! What the compiler asks of SQLite itself. It is a crate of its own so that the compiler builds while SQLite's C does.

mod arms;
mod catalog;
mod collations;
mod edits;
mod expressions;
mod marks;
mod references;
mod ripples;
mod schema;
mod scratch;
mod statements;
mod type_name;
mod views;

use nrc_compiler::ir::tables::Table;
use nrc_compiler::schema::source::Source;
use scratch::{with_stand_ins, words};

pub struct Linked;

impl nrc_compiler::schema::SqliteReader for Linked {
    fn tables(&self, source: &Source) -> Result<Vec<Table>, String> {
        scratch::check_version()?;
        schema::read(source)
    }
}

impl nrc_compiler::back::SqliteRehearsal for Linked {
    fn prepare(&self, definitions: &[String], statements: &[String]) -> Result<(), String> {
        let rehearse = || {
            let scratch = scratch::open()?;
            definitions.iter().try_for_each(|definition| scratch.execute_batch(definition))?;
            statements.iter().try_for_each(|text| with_stand_ins(&scratch, || scratch.prepare(text).map(drop)))
        };
        rehearse().map_err(|error| words(&error))
    }
}
