//! Has SQLite prepare large statements at compile time. Its limits apply after its own rewriting, such as the
//! flattening of subqueries into one join, so only it can say whether a statement is within them.

use crate::back::print::quote;
use crate::error::Refusal;
use crate::ir::normal::{Shape, Statement};
use crate::ir::tables::Table;
use crate::ir::types::Engine;
use crate::limits;
use std::rc::Rc;

/// nrc-compiler-sqlite links SQLite.
pub trait SqliteRehearsal {
    /// Prepares the statements in a database that has only these definitions. The error is in SQLite's words.
    fn prepare(&self, definitions: &[String], statements: &[String]) -> Result<(), String>;
}

/// No statement that is shorter than this, and has fewer joins, comes near a limit.
const SAFE_BYTES: usize = 1_500;
const SAFE_JOINS: usize = limits::JOINED_TABLES / 2;

pub(crate) fn large_statements(
    texts: &[String],
    statement: &Statement,
    sqlite: &dyn SqliteRehearsal,
) -> Result<(), Refusal> {
    let expands = statement.extent().expanded_size as usize > SAFE_BYTES;
    let is_large = |text: &&String| expands || text.len() > SAFE_BYTES || text.matches(" JOIN ").count() > SAFE_JOINS;
    let large: Vec<String> = texts.iter().filter(is_large).map(|text| without_arguments(text)).collect();
    if large.is_empty() {
        return Ok(());
    }
    let mut definitions: Vec<String> = tables(statement).iter().map(|table| definition(table)).collect();
    let columns: Vec<String> = (0..limits::LIST_COLUMNS).map(|at| format!("c{at}")).collect();
    definitions.push(format!("CREATE TABLE nrc_rows ({})", columns.join(", ")));
    sqlite.prepare(&definitions, &large).map_err(|words| {
        Refusal(format!("this query is too large for SQLite, which says: {words}; split it into smaller queries"))
    })
}

fn tables(statement: &Statement) -> Vec<Rc<Table>> {
    let mut tables =
        Vec::from_iter(if let Statement::Write(write) = statement { Some(write.table.clone()) } else { None });
    statement.each_relation(&mut |relation| {
        for source in relation.sources() {
            match &source.relation.shape {
                Shape::Table(table) if !tables.iter().any(|it| it.id == table.id) => tables.push(table.clone()),
                _ => {}
            }
        }
        true
    });
    tables
}

fn definition(table: &Table) -> String {
    let name = |at: usize| quote::name(&table.columns[at].sql_name, Engine::Sqlite).into_owned();
    let key = |key: &crate::ir::tables::Key| key.columns.iter().map(|(at, _)| name(*at)).collect::<Vec<_>>().join(", ");
    let keys = table.keys.iter().map(|it| format!("UNIQUE ({})", key(it)));
    let parts: Vec<String> = (0..table.columns.len()).map(name).chain(keys).collect();
    format!("CREATE TABLE IF NOT EXISTS {} ({})", quote::name(&table.sql_name, Engine::Sqlite), parts.join(", "))
}

/// Here `nrc_rows` is a plain table.
fn without_arguments(text: &str) -> String {
    let pieces = text.split("nrc_rows(?").enumerate().map(|(at, piece)| match at {
        0 => piece,
        _ => piece.trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix(')').unwrap_or(piece),
    });
    pieces.collect::<Vec<_>>().join("nrc_rows")
}
