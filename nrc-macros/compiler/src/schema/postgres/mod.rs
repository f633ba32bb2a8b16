//! Reads PostgreSQL's DDL without a server, by keeping a catalogue as the server would.
//!
//! Only what bears on the shape of a table is parsed, so that functions, policies and the syntax of later versions
//! cannot stop a dump from loading.

mod alter;
mod block;
mod catalog;
mod column;
mod create;
mod cursor;
mod expression;
mod foreign_key;
mod index;
mod labels;
mod query;
mod statement;
mod tables;
mod text;
mod tokens;
mod type_names;
mod types;

use super::Database;
use super::source::Source;
use catalog::{Catalog, TEMPORARY};
use cursor::Cursor;
use tokens::Statements;

type Result<T> = std::result::Result<T, Problem>;

struct Problem {
    offset: usize,
    message: String,
}

impl Problem {
    fn at(offset: usize, message: impl Into<String>) -> Problem {
        Problem { offset, message: message.into() }
    }

    fn unknowable(offset: usize, what: &str) -> Problem {
        let advice = "use the output of `pg_dump --schema-only` as the schema";
        Problem::at(offset, format!("only a server can tell what {what} does to the tables; {advice}"))
    }
}

pub(super) fn read(source: &Source) -> std::result::Result<Database, String> {
    let Source::Scripts(scripts) = source else {
        return Err("this is a SQLite database; write `sqlite(…)`, or give a file of PostgreSQL's DDL".to_owned());
    };
    let mut catalog = Catalog::default();
    for script in scripts {
        run_script(&script.text, &mut catalog).map_err(|problem| script.error(problem.offset, problem.message))?;
    }
    Ok(Database { tables: tables::tables(&catalog), enums: tables::enums(&catalog) })
}

/// Each script is a session of its own.
fn run_script(text: &str, catalog: &mut Catalog) -> Result<()> {
    let lower = text.to_ascii_lowercase();
    let may_roll_back = lower.contains("rollback") || lower.contains("abort");
    // The catalogue at the start of the transaction, which has no name, and at each savepoint.
    let mut saved: Vec<(String, Catalog)> = Vec::new();
    let mut statements = Statements::new(text, 0);
    while let Some(tokens) = statements.next()? {
        let input = Cursor::new(&tokens);
        statement::run(input, catalog)?;
        let names_savepoint = input.at("savepoint") || input.at("rollback") && input.has("to");
        let name = || tokens.last().filter(|_| names_savepoint).and_then(cursor::name_of).unwrap_or_default();
        if may_roll_back && input.at("begin start savepoint") {
            saved.push((name(), catalog.clone()));
        } else if input.at("rollback abort")
            && let Some(at) = saved.iter().rposition(|(saved, _)| *saved == name())
        {
            *catalog = saved[at].1.clone();
            saved.truncate(at + usize::from(names_savepoint));
        } else if input.at("commit end") {
            saved.clear();
        }
    }
    catalog.drop_namespace(TEMPORARY);
    catalog.search_path = None;
    Ok(())
}
