//! The SQL tree as text. No other stage spells a dialect.

mod aggregates;
mod dialect;
mod expressions;
mod fragments;
pub(super) mod inspection;
mod nesting;
mod operators;
pub mod quote;
mod statements;

use crate::error::Refusal;
use crate::ir::compiled::{Digits, Fragment, Parameter};
use crate::ir::sql::Statement;
use crate::ir::types::Engine;
use crate::limits::{self, too_large};
use dialect::Dialect;

pub(crate) struct Printed {
    pub statements: Vec<String>,
    pub fragments: Vec<Vec<Fragment>>,
    /// What the further placeholders stand for.
    pub digits: Vec<Digits>,
    /// A statement nests deeper than some version of the engine can parse.
    pub is_too_deep: bool,
}

/// `spliced` is empty, or the same statements with choices in them.
pub(crate) fn print(
    statements: &[Statement],
    spliced: &[Statement],
    parameters: &[Parameter],
    engine: Engine,
    pins_types: bool,
) -> Result<Printed, Refusal> {
    let mut printer = Printer::new(engine, parameters, pins_types);
    let mut is_too_deep = false;
    let mut text = |statement| {
        is_too_deep |= !printer.shallow_statement(statement);
        std::mem::take(&mut printer.text)
    };
    let statements = statements.iter().map(&mut text).collect();
    let marked: Vec<String> = spliced.iter().map(text).collect();
    if let Some(refusal) = printer.refusal {
        return Err(refusal);
    }
    let has_choices = !printer.marks.is_empty();
    let fragments = marked.iter().filter(|_| has_choices).map(|it| fragments::fragments(it, &printer.marks)).collect();
    Ok(Printed { statements, fragments, digits: printer.digits, is_too_deep })
}

struct Printer<'a> {
    dialect: &'static Dialect,
    parameters: &'a [Parameter],
    digits: Vec<Digits>,
    /// Whether PostgreSQL is to refuse a column of the result that has a type of another kind by now.
    pins_types: bool,

    /// Set inside an OR, and in a subquery's columns, which may end up inside one.
    hides_lists: bool,
    /// Set in the rows of an insert that has ON CONFLICT.
    is_upsert: bool,
    marks: Vec<fragments::Mark>,
    /// The queries that were moved into the WITH, if the statement is too deep as a whole.
    hoisted: Option<Vec<String>>,
    text: String,
    /// Once this is set, nothing more is printed.
    refusal: Option<Refusal>,
}

impl<'a> Printer<'a> {
    fn new(engine: Engine, parameters: &'a [Parameter], pins_types: bool) -> Printer<'a> {
        let (digits, hides_lists, is_upsert, marks, text, refusal) = Default::default();
        Printer {
            dialect: dialect::of(engine),
            parameters,
            digits,
            pins_types,
            hides_lists,
            is_upsert,
            marks,
            hoisted: None,
            text,
            refusal,
        }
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
