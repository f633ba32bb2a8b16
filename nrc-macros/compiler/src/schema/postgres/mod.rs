//! Reads PostgreSQL's DDL without a server, by keeping a catalogue as the server would.
//!
//! Only what bears on the shape of a table is parsed, so that functions, policies and the syntax of later versions
//! cannot stop a dump from loading.

mod alter;
mod ambiguity;
mod block;
mod cascade;
mod catalog;
mod column;
mod constraint;
mod create;
mod cursor;
mod defaults;
mod doubt;
mod drop;
mod dynamic;
mod expression;
mod foreign_key;
mod index;
mod inheritance;
mod labels;
mod naming;
mod not_null;
mod partition;
mod plpgsql;
mod psql;
mod query;
mod reads;
mod routine;
mod session;
mod statement;
mod tables;
mod template;
mod text;
mod tokens;
mod type_names;
mod types;
mod unseen;

use super::Database;
use super::source::Source;
use catalog::{Catalog, TEMPORARY};
use cursor::Cursor;
use psql::Command;
use session::Savepoints;
use tokens::Statements;

type Result<T> = std::result::Result<T, Problem>;

struct Problem {
    offset: usize,
    message: String,
    /// The server's own error, where it would have one that a handler can catch.
    objection: Option<Objection>,
}

#[derive(Clone, Copy, PartialEq)]
enum Objection {
    DuplicateColumn,
    DuplicateObject,
    DuplicateTable,
    UndefinedColumn,
    UndefinedObject,
    UndefinedTable,
}

impl Objection {
    fn problem(self, offset: usize, message: impl Into<String>) -> Problem {
        Problem { objection: Some(self), ..Problem::at(offset, message) }
    }

    fn is_duplicate(self) -> bool {
        matches!(self, Objection::DuplicateColumn | Objection::DuplicateObject | Objection::DuplicateTable)
    }

    fn is_caught_by(self, conditions: Cursor<'_>) -> bool {
        let names = match self {
            Objection::DuplicateColumn => "duplicate_column '42701'",
            Objection::DuplicateObject => "duplicate_object '42710'",
            Objection::DuplicateTable => "duplicate_table '42P07'",
            Objection::UndefinedColumn => "undefined_column '42703'",
            Objection::UndefinedObject => "undefined_object '42704'",
            Objection::UndefinedTable => "undefined_table '42P01'",
        };
        let catches_all = "others syntax_error_or_access_rule_violation '42000'";
        conditions.tokens.iter().any(|token| token.is_any(names) || token.is_any(catches_all))
    }
}

impl Problem {
    fn at(offset: usize, message: impl Into<String>) -> Problem {
        Problem { offset, message: message.into(), objection: None }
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

/// Each script is taken for a session of its own.
fn run_script(text: &str, catalog: &mut Catalog) -> Result<()> {
    let mut savepoints = Savepoints::of(text);
    let mut statements = Statements::new(text, 0);
    let (mut last, mut commits_each) = (Vec::new(), true);
    loop {
        let tokens = statements.next()?;
        for command in &statements.commands {
            match *command {
                Command::Autocommit(is_on) => commits_each = is_on,
                Command::Connect { names_database } => savepoints.reconnect(names_database, catalog),
                Command::RunLastResult => dynamic::execute_result(Cursor::new(&last), catalog)?,
                Command::RunResult => {}
            }
        }
        let Some(tokens) = tokens else { break };
        let input = Cursor::new(&tokens);
        // psql begins no transaction for a statement that cannot run in one.
        if !commits_each && !input.has("index concurrently") && !input.at("vacuum") {
            savepoints.begin(catalog);
        }
        statement::run(input, catalog)?;
        savepoints.follow(input, catalog);
        if statements.commands.contains(&Command::RunResult) {
            dynamic::execute_result(input, catalog)?;
        }
        last = tokens;
    }
    savepoints.doubt_uncommitted(catalog);
    catalog.drop_namespace(TEMPORARY);
    catalog.session = catalog.session.next(&catalog.sure_namespaces);
    Ok(())
}
