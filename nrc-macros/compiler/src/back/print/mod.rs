//! The SQL tree as text. No other stage spells a dialect.

mod dialect;
mod expressions;
mod operators;
pub mod quote;
mod statements;

use crate::error::Refusal;
use crate::ir::compiled::{Digits, Parameter};
use crate::ir::sql::Statement;
use crate::ir::types::Engine;
use crate::limits::{self, too_large};
use dialect::Dialect;

/// The statements to execute for these, and what their further placeholders stand for.
pub(crate) fn print(
    statements: &[Statement],
    parameters: &[Parameter],
    engine: Engine,
    pins_types: bool,
) -> Result<(Vec<String>, Vec<Digits>), Refusal> {
    let (digits, hides_lists, text, refusal) = Default::default();
    let mut printer =
        Printer { dialect: dialect::of(engine), parameters, digits, pins_types, hides_lists, text, refusal };
    let texts = statements.iter().map(|statement| {
        printer.statement(statement);
        std::mem::take(&mut printer.text)
    });
    let texts = texts.collect();
    printer.refusal.map_or(Ok((texts, printer.digits)), Err)
}

struct Printer<'a> {
    dialect: &'static Dialect,
    parameters: &'a [Parameter],
    digits: Vec<Digits>,
    /// Whether PostgreSQL is to refuse a column of the result that has a type of another kind by now.
    pins_types: bool,

    /// Set inside an OR, and in a subquery's columns, which may end up inside one.
    hides_lists: bool,
    text: String,
    /// Once this is set, nothing more is printed.
    refusal: Option<Refusal>,
}

impl Printer<'_> {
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
        self.push(&self.dialect.quoting.name(name));
    }

    fn hiding_lists(&mut self, hides: bool, print: impl FnOnce(&mut Self)) {
        let before = self.hides_lists;
        self.hides_lists |= hides && self.dialect.hides_lists;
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
        self.push(&(self.dialect.placeholder)(self.parameters, position, column));
    }
}
