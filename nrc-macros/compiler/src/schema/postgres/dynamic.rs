//! Statements that are built as strings, for `EXECUTE` and psql's `\gexec`.

use super::block::{self, Certainty};
use super::catalog::Catalog;
use super::cursor::Cursor;
use super::template::Template;
use super::tokens::Kind;
use super::unseen::{self, HOLE};
use super::{Problem, Result, plpgsql, routine, statement};

/// Doubts what the string may change. With `may_refuse`, a change to the columns is an error.
pub(super) fn execute(expression: Cursor<'_>, may_refuse: bool, catalog: &mut Catalog) -> Result<()> {
    let Template { text: template, is_open } = Template::of(expression);
    let statements = plpgsql::statements(&template, 0).filter(|statements| !statements.is_empty());
    let is_constant = !template.contains(HOLE);
    if may_refuse && changes_tables(expression) {
        let mut after = catalog.clone();
        let keeps_columns = |tokens: &Vec<_>| match is_constant {
            true => statement::run(Cursor::new(tokens), &mut after).is_ok(),
            false => unseen::changes_only_constraints(Cursor::new(tokens)),
        };
        if !statements.as_ref().is_some_and(|all| all.iter().all(keeps_columns))
            || block::shapes(&after) != block::shapes(catalog)
        {
            return Err(Problem::unknowable(expression.offset(), "a statement that is built as a string"));
        }
    }
    match statements {
        Some(_) if is_constant => return block::body(&template, 0, Certainty::Hidden, catalog),
        Some(statements) => {
            for input in statements.iter().map(|tokens| Cursor::new(tokens)) {
                routine::follow_calls(input, catalog);
                if input.at("create alter") {
                    routine::follow_built_definition(input, is_open, catalog);
                }
                unseen::statement(input, catalog);
            }
        }
        None => unseen::anything(catalog),
    }
    if is_open {
        unseen::anything(catalog);
    }
    Ok(())
}

/// `\gexec`, which runs each value that a query gives.
pub(super) fn execute_result(mut query: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    while !query.is_empty() {
        let mut arm = query.until("union intersect except");
        query.next();
        query.eat_any("all distinct");
        if !arm.eat("select") {
            unseen::anything(catalog);
            continue;
        }
        arm.eat_any("all distinct");
        for mut output in arm.until("from where order limit").list() {
            execute(output.until("as"), false, catalog)?;
        }
    }
    Ok(())
}

/// A string that must give rows can change tables only through its calls.
pub(super) fn query(expression: Cursor<'_>, catalog: &mut Catalog) {
    let template = Template::of(expression);
    if template.is_open {
        routine::call_any(catalog);
    }
    for tokens in plpgsql::statements(&template.text, 0).unwrap_or_default() {
        routine::follow_calls(Cursor::new(&tokens), catalog);
    }
}

fn changes_tables(input: Cursor<'_>) -> bool {
    let strings = input.tokens.iter().filter(|token| token.kind == Kind::Text).map(|token| token.content().1);
    let text = strings.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").to_lowercase();
    let has = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    has(&["create table", "drop table"]) && !has(&["partition of"])
        || has(&["alter table"]) && has(&[" add ", " drop ", " rename ", " alter "]) && !has(&["foreign key"])
}
