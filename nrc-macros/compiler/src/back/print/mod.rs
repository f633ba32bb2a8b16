//! The SQL tree as text. No other stage spells a dialect.

mod calls;
mod conversions;
mod expressions;
mod operators;
pub mod quote;
mod statements;

use crate::error::Refusal;
use crate::ir::compiled::{Digits, Parameter};
use crate::ir::sql::Statement;
use crate::ir::types::Engine;
use crate::limits::{self, too_large};

/// The statements to execute for these, and what their further placeholders stand for.
pub(crate) fn print(
    statements: &[Statement],
    parameters: &[Parameter],
    engine: Engine,
    pins_types: bool,
) -> Result<(Vec<String>, Vec<Digits>), Refusal> {
    let (digits, hides_lists, text, refusal) = Default::default();
    let mut printer = Printer { engine, parameters, digits, pins_types, hides_lists, text, refusal };
    let texts = statements.iter().map(|statement| {
        printer.statement(statement);
        std::mem::take(&mut printer.text)
    });
    let texts = texts.collect();
    printer.refusal.map_or(Ok((texts, printer.digits)), Err)
}

struct Printer<'a> {
    engine: Engine,
    parameters: &'a [Parameter],
    digits: Vec<Digits>,
    /// Whether PostgreSQL is to refuse a column of the result that has a type of another kind by now.
    pins_types: bool,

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

    fn digits(&mut self, digits: Digits) {
        let known = self.digits.iter().position(|it| *it == digits);
        self.digits.extend(known.is_none().then_some(digits));
        self.parameter(self.parameters.len(), known.unwrap_or(self.digits.len() - 1));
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
