//! Reads the live tables for `verify`, and their rows for `verify_data`.

use super::raw::Session;
use crate::contract::cell::{Cell, Source};
use crate::contract::parameters::Parameters;
use crate::error::Error;
use crate::schema::verify::{Column, Table, compare, expected};
use crate::support::data::{self, Reader};
use rusqlite::{Connection, OptionalExtension, Result};

/// `description` is what `schema!` wrote.
pub fn verify(conn: &Connection, description: &str) -> Result<(), Error> {
    let (session, expected) = (Session::open(conn)?, expected(description));
    let live = expected.iter().map(|table| live_table(conn, &session, table)).collect::<Result<Vec<_>, Error>>()?;
    compare(expected.iter().zip(live.iter().map(Option::as_ref)), |a, b| {
        let letters = |text: &str| text.replace(' ', "").to_ascii_lowercase();
        letters(a) == letters(b)
    })
}

/// Reads every row of the tables that `schema!` described.
pub fn verify_data(conn: &Connection, description: &'static str, readers: &[Reader]) -> Result<(), Error> {
    let (session, none, mut tables) = (Session::open(conn)?, Parameters::new(), data::tables(description, readers));
    for table in &mut tables {
        table.tell_forms();
        let outcome = session.uncached(table.plan().sql, &none).and_then(|mut statement| {
            while statement.step()? {
                let mut columns = (0..).map(|at| statement.cell(at));
                table.note(|| columns.next().unwrap_or(Cell::Null), |_, _| Ok(()));
            }
            Ok(())
        });
        table.finish(outcome)?;
    }
    data::judge(&tables)
}

fn live_table(conn: &Connection, session: &Session<'_>, expected: &Table) -> Result<Option<Table>, Error> {
    let name = &*expected.name;
    // A query finds a temporary table first, and then looks in the databases in order.
    let sql = "SELECT type FROM pragma_table_list(?1) ORDER BY schema <> 'temp', schema <> 'main'";
    let Some(kind) = conn.query_row(sql, [name], |row| row.get::<_, String>(0)).optional()? else { return Ok(None) };
    let mut table = Table { name: name.to_owned(), is_view: kind == "view", ..Table::default() };
    let mut primary = Vec::new();
    let mut statement =
        conn.prepare("SELECT name, type, \"notnull\", pk FROM pragma_table_xinfo(?1) WHERE hidden <> 1")?;
    let columns = statement.query_map([name], |row| row.try_into()).and_then(Iterator::collect::<Result<Vec<_>>>);
    let columns: Vec<(String, String, bool, bool)> = match columns {
        // A view over something that is gone has no columns.
        Err(error) if table.is_view && error.to_string().starts_with("no such") => Vec::new(),
        columns => columns?,
    };
    for (column, declared, not_null, is_primary) in columns {
        let known = expected.columns.iter().find(|it| it.name.eq_ignore_ascii_case(&column));
        let collation = match known.map(|it| &*it.collation) {
            Some(ANY_COLLATION) => ANY_COLLATION.to_owned(),
            _ if kind == "table" => Some(session.collation(name, &column)?)
                .filter(|it| !it.eq_ignore_ascii_case("BINARY"))
                .unwrap_or_default(),
            _ => String::new(),
        };
        primary.extend(is_primary.then(|| column.clone()));
        // Such a key takes NULL, but the schema counts on that only where the user has said so.
        let is_declared_optional = known.is_some_and(|it| it.nullable);
        let nullable = table.is_view || !not_null && (!is_primary || is_declared_optional);
        table.columns.push(Column { name: column, declared, nullable, collation, labels: Vec::new() });
    }
    if kind == "table" {
        table.keys = unique_indexes(conn, name)?;
        table.keys.extend(Some(primary).filter(|key| !key.is_empty()));
    }
    Ok(Some(table))
}

/// What `schema!` writes where the collation is unknown or has no bearing on queries.
const ANY_COLLATION: &str = "unknown";

fn unique_indexes(conn: &Connection, table: &str) -> Result<Vec<Vec<String>>> {
    let sql = "SELECT name FROM pragma_index_list(?1) WHERE \"unique\" AND NOT partial AND origin <> 'pk'";
    let indexes: Vec<String> = conn.prepare(sql)?.query_map([table], |row| row.get(0))?.collect::<Result<_>>()?;
    let mut columns = conn.prepare("SELECT name FROM pragma_index_info(?1)")?;
    // An expression has no name, and an index of one is no key.
    let key = |index| columns.query_map([index], |row| row.get::<_, Option<String>>(0))?.collect::<Result<Option<_>>>();
    indexes.iter().map(key).filter_map(Result::transpose).collect()
}
