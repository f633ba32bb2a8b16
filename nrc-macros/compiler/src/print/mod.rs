//! The SQL tree as text. No other stage spells a dialect.

mod calls;
mod expressions;
mod operators;
pub(crate) mod quote;
mod statements;

use crate::compiled::{Parameter, Part};
use crate::error::Refusal;
use crate::limits::{self, too_large};
use crate::sql::Statement;
use crate::types::Engine;

/// The statements to execute for these.
pub(crate) fn print(
    statements: &[Statement],
    parts: &[&Part],
    parameters: &[Parameter],
    engine: Engine,
) -> Result<Vec<String>, Refusal> {
    let in_arrays = engine == Engine::Postgres && statements.len() > 1;
    let print = |statement: &Statement| {
        let mut printer =
            Printer { engine, parameters, in_arrays, hides_lists: false, text: String::new(), refusal: None };
        printer.statement(statement);
        printer.refusal.map_or(Ok(printer.text), Err)
    };
    let texts = statements.iter().map(print).collect::<Result<Vec<String>, Refusal>>()?;
    if !in_arrays {
        return Ok(texts);
    }
    let widths: Vec<usize> = parts.iter().map(|part| part.width.max(1)).collect();
    if widths.iter().sum::<usize>() > limits::COLUMNS {
        return Err(Refusal(too_large("columns", limits::COLUMNS)));
    }
    // Under READ COMMITTED, only a single statement reads a single snapshot.
    let part = |(at, (text, width)): (usize, (&String, usize))| format!("({}) part{at}", as_arrays(text, width));
    Ok(vec![format!("SELECT * FROM {}", texts.iter().zip(widths).enumerate().map(part).collect::<Vec<_>>().join(", "))])
}

/// The rows as one, with an array for each column, which the server sends much faster than an array of records.
fn as_arrays(text: &str, width: usize) -> String {
    let columns: Vec<String> = (0..width).map(|column| format!("c{column}")).collect();
    let arrays: Vec<String> = columns.iter().map(|column| format!("array_agg({column})")).collect();
    format!("SELECT {} FROM ({text}) part ({})", arrays.join(", "), columns.join(", "))
}

struct Printer<'a> {
    engine: Engine,
    parameters: &'a [Parameter],
    /// Whether the rows travel as arrays, in which PostgreSQL would name a domain and not its base type.
    in_arrays: bool,
    /// Set inside an OR, and in a subquery's columns, which may end up inside one. SQLite must not look each side of an
    /// OR up in a Rust collection: it would then compare the collection's pointer, which equals nothing.
    hides_lists: bool,
    text: String,
    /// Once this is set, nothing more is printed.
    refusal: Option<Refusal>,
}

impl Printer<'_> {
    fn is_sqlite(&self) -> bool {
        self.engine == Engine::Sqlite
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        if self.text.len() > limits::SQL_BYTES {
            self.refuse(too_large("bytes of SQL", limits::SQL_BYTES));
        }
    }

    fn refuse(&mut self, reason: impl Into<String>) {
        self.refusal.get_or_insert(Refusal(reason.into()));
    }

    fn name(&mut self, name: &str) {
        self.push(&quote::name(name, self.engine));
    }

    fn hiding_lists(&mut self, hides: bool, print: impl FnOnce(&mut Self)) {
        let before = self.hides_lists;
        self.hides_lists |= hides && self.is_sqlite();
        print(self);
        self.hides_lists = before;
    }

    /// Prints nothing if there are no items.
    fn list<T>(
        &mut self,
        before: &str,
        items: impl IntoIterator<Item = T>,
        between: &str,
        mut each: impl FnMut(&mut Self, T),
    ) {
        for (at, item) in items.into_iter().enumerate() {
            self.push(if at == 0 { before } else { between });
            each(self, item);
        }
    }

    /// The placeholder of a parameter, or of one column of it.
    fn parameter(&mut self, position: usize, column: usize) {
        let width = |parameter: &Parameter| if let Parameter::Rows(columns) = parameter { columns.len() } else { 1 };
        self.push(&match self.engine {
            Engine::Sqlite => format!("?{}", position + 1),
            Engine::Postgres => {
                format!("${}", self.parameters[..position].iter().map(width).sum::<usize>() + column + 1)
            }
        });
    }
}
