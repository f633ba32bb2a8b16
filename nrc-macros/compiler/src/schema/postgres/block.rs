//! `DO` blocks, in which migrations guard a statement against running twice.

use super::catalog::Catalog;
use super::cursor::Cursor;
use super::tokens::{Kind, Statements};
use super::{Problem, Result, labels, statement, tables};
use crate::ir::tables::Table;

/// Runs the definitions in a block. One that runs under a condition may change a type or a foreign key, and is then
/// taken to run, but it may not change the shape of a table.
pub(super) fn run(input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let Some(body) = input.tokens.iter().find(|token| token.kind == Kind::Text) else { return Ok(()) };
    let (origin, text) = body.content();
    let catches_duplicates = text.to_ascii_lowercase().contains("duplicate_");
    let mut statements = Statements::new(text, origin);
    let (mut conditions, mut in_handler) = (0_usize, false);
    // A body that is not made of SQL's tokens is in another language.
    while let Ok(Some(tokens)) = statements.next() {
        let mut input = Cursor::new(&tokens);
        loop {
            if input.eat("end") {
                conditions = conditions.saturating_sub(input.at("if loop case").into());
                in_handler &= input.at("if loop case");
            } else if input.at("if case while for foreach loop elsif when exception") {
                conditions += usize::from(!input.at("elsif when exception"));
                in_handler |= input.at("exception");
                input.until("then loop");
                input.next();
                continue;
            } else if input.eat_any("declare begin else") {
                continue;
            }
            break;
        }
        let offset = input.offset();
        if input.at("execute") && changes_tables(input) {
            return Err(Problem::unknowable(offset, "a statement that is built as a string"));
        }
        labels::note_hidden_change(input, catalog);
        if input.at("create alter drop") {
            let before = (conditions > 0 || in_handler).then(|| shapes(catalog));
            let outcome = statement::define(input, catalog);
            if before.is_some_and(|before| outcome.is_err() || before != shapes(catalog)) {
                return Err(Problem::unknowable(offset, "a change that depends on a condition"));
            }
            let is_caught = |problem: &Problem| catches_duplicates && problem.message.ends_with("already exists");
            outcome.or_else(|problem| if is_caught(&problem) { Ok(()) } else { Err(problem) })?;
        }
    }
    Ok(())
}

fn shapes(catalog: &Catalog) -> Vec<Table> {
    let mut tables = tables::tables(catalog);
    for table in &mut tables {
        table.indexes.clear();
        table.references.clear();
        for column in &mut table.columns {
            (column.indexed, column.labels, column.refers_to, column.type_names, column.element) = Default::default();
        }
    }
    tables
}

fn changes_tables(input: Cursor<'_>) -> bool {
    let strings = input.tokens.iter().filter(|token| token.kind == Kind::Text).map(|token| token.content().1);
    let text = strings.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").to_lowercase();
    let has = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    has(&["create table", "drop table"]) && !has(&["partition of"])
        || has(&["alter table"]) && has(&[" add ", " drop ", " rename ", " alter "]) && !has(&["foreign key"])
}
