//! Runs `DO` blocks and the bodies of routines, whose statements may or may not take effect.

use super::catalog::Catalog;
use super::cursor::Cursor;
use super::plpgsql::{self, Handler, Step};
use super::tokens::Kind;
use super::{Objection, Problem, Result, doubt, dynamic, labels, routine, statement, tables, text, unseen};
use crate::ir::tables::Table;

/// Short of `Sure`, the facts that a statement changes are no longer trusted. The rest says whose columns are kept.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Certainty {
    Sure,
    /// It runs unless the block is left early or rolled back, and is taken to run.
    Likely,
    /// It is under a condition. It is taken to run, but may not change which columns there are.
    Conditional,
    /// It is in a routine or a string, or is rolled back, and is taken not to run.
    Hidden,
}

impl Certainty {
    fn at_best(self, other: Certainty) -> Certainty {
        if other > self { other } else { self }
    }
}

/// What follows `DO`.
pub(super) fn run(input: Cursor<'_>, certainty: Certainty, catalog: &mut Catalog) -> Result<()> {
    let is_body =
        |at: &usize| input.tokens[*at].kind == Kind::Text && (*at == 0 || !input.tokens[at - 1].is("language"));
    let Some(at) = (0..input.tokens.len()).find(is_body) else { return Ok(()) };
    let (origin, written) = input.tokens[at].content();
    let start = if at >= 2 && input.tokens[at - 1].is("&") { at - 2 } else { at };
    let Some(text) = text::constant(&mut Cursor::new(&input.tokens[start..])) else {
        unseen::anything(catalog);
        return Ok(());
    };
    if routine::is_in_other_language(input) {
        unseen::foreign_code(&text, catalog);
        return Ok(());
    }
    let before = catalog.session.clone();
    if text == written {
        body(&text, origin, certainty, catalog)?;
    } else if text == written.replace("''", "'") {
        let undoubled = |length: usize| text.bytes().take(length).filter(|byte| *byte == b'\'').count();
        let in_file = |it: Problem| Problem { offset: origin + it.offset + undoubled(it.offset), ..it };
        // Such a block has always loaded, whatever its strings do, so they only raise doubts.
        read_body(&text, 0, certainty, false, catalog).map_err(in_file)?;
    } else {
        encoded_body(&text, certainty, catalog);
    }
    // Under psql a local setting ends with the block, and under most tools with the file.
    if !before.is_in_transaction && catalog.session.path != before.path && catalog.session.lasting_path.is_some() {
        catalog.session.path = before.path;
        catalog.session.path.is_unsure = true;
    }
    Ok(())
}

/// A body with escapes or in parts has no lines for an error to name, so what cannot be followed is doubted.
fn encoded_body(text: &str, certainty: Certainty, catalog: &mut Catalog) {
    let before = catalog.clone();
    if body(text, 0, certainty, catalog).is_err() {
        *catalog = before;
        if body(text, 0, Certainty::Hidden, catalog).is_err() {
            unseen::anything(catalog);
        }
    }
}

pub(super) fn body(text: &str, origin: usize, certainty: Certainty, catalog: &mut Catalog) -> Result<()> {
    read_body(text, origin, certainty, true, catalog)
}

fn read_body(
    text: &str,
    origin: usize,
    certainty: Certainty,
    refuses_strings: bool,
    catalog: &mut Catalog,
) -> Result<()> {
    let statements = plpgsql::statements(text, origin);
    let steps = statements.as_deref().and_then(plpgsql::steps);
    let Some(steps) = steps.filter(|_| catalog.routines.may_go_deeper()) else {
        unseen::foreign_code(text, catalog);
        return Ok(());
    };
    let rolls_back = statements.iter().flatten().flatten().any(|token| token.is("rollback"));
    let certainty = if rolls_back { certainty.at_best(Certainty::Likely) } else { certainty };
    catalog.routines.depth += 1;
    let outcome = Runner { catalog, guards: 0, may_have_left: false, refuses_strings }.steps(&steps, certainty);
    catalog.routines.depth -= 1;
    outcome
}

struct Runner<'a> {
    catalog: &'a mut Catalog,
    /// How many blocks with handlers are open.
    guards: usize,
    may_have_left: bool,
    /// An `EXECUTE` that changes columns is an error.
    refuses_strings: bool,
}

impl Runner<'_> {
    fn steps(&mut self, steps: &[Step<'_>], certainty: Certainty) -> Result<()> {
        for step in steps {
            let certainty = if self.may_have_left { certainty.at_best(Certainty::Likely) } else { certainty };
            match step {
                Step::Plain(input) => self.plain(*input, certainty)?,
                Step::Branches(steps) => self.steps(steps, certainty.at_best(Certainty::Conditional))?,
                Step::Loop(steps) => {
                    self.steps(steps, certainty.at_best(Certainty::Conditional))?;
                    // A later round meets what the first has left.
                    if certainty != Certainty::Hidden {
                        self.steps(steps, Certainty::Hidden)?;
                    }
                }
                Step::Guarded(body, handlers) => self.guarded(body, handlers, certainty)?,
            }
        }
        Ok(())
    }

    fn guarded(&mut self, body: &[Step<'_>], handlers: &[Handler<'_>], certainty: Certainty) -> Result<()> {
        let before = self.catalog.clone();
        self.guards += 1;
        let outcome = self.steps(body, certainty.at_best(Certainty::Likely));
        self.guards -= 1;
        let mut chosen = None;
        if let Err(problem) = outcome {
            let Some(objection) = problem.objection else { return Err(problem) };
            chosen = handlers.iter().position(|handler| objection.is_caught_by(handler.conditions));
            if chosen.is_none() && (self.guards > 0 || !objection.is_duplicate()) {
                return Err(problem);
            }
            *self.catalog = before;
            self.steps(body, Certainty::Hidden)?;
        }
        for (at, handler) in handlers.iter().enumerate() {
            let at_best = if chosen == Some(at) { Certainty::Likely } else { Certainty::Conditional };
            self.steps(&handler.steps, certainty.at_best(at_best))?;
        }
        Ok(())
    }

    fn plain(&mut self, input: Cursor<'_>, certainty: Certainty) -> Result<()> {
        // Without a label, EXIT skips only the rest of a loop, which is under a condition anyway.
        let has_label = input.tokens.get(1).is_some_and(|next| !next.is("when"));
        self.may_have_left |= input.at("return") || input.at("exit") && has_label;
        if input.at("create alter drop") {
            return self.define(input, certainty);
        }
        if certainty != Certainty::Hidden {
            labels::note_hidden_change(input, self.catalog);
        }
        routine::follow_calls(input, self.catalog);
        let (mut rest, before) = (input, self.catalog.session.clone());
        if rest.eat("do") {
            return run(rest, Certainty::Hidden, self.catalog);
        }
        self.catalog.session.follow(input);
        let ends_setting = input.at("commit rollback") && before.lasting_path.is_some();
        if self.catalog.session != before && certainty != Certainty::Sure || ends_setting {
            self.catalog.session = before;
            self.catalog.session.doubt_path();
        }
        rest.until("execute");
        if input.at("execute") && rest.eat("execute") {
            let may_refuse = self.refuses_strings && certainty != Certainty::Hidden;
            dynamic::execute(rest.until("into using"), may_refuse, self.catalog)?;
        } else if input.at("for open return") && rest.eat("execute") {
            dynamic::query(rest.until("using"), self.catalog);
        }
        Ok(())
    }

    fn define(&mut self, input: Cursor<'_>, certainty: Certainty) -> Result<()> {
        if certainty == Certainty::Sure {
            return statement::define(input, self.catalog);
        }
        let mut after = self.catalog.clone();
        after.objection = None;
        let outcome = statement::define(input, &mut after);
        let may_fail_block = certainty == Certainty::Likely
            && self.guards > 0
            && !self.may_have_left
            && !doubt::bears_on(input, self.catalog);
        match (outcome, after.objection) {
            (Ok(()), Some(objection)) if may_fail_block => {
                Err(objection.problem(input.offset(), "this already exists"))
            }
            (Ok(()), Some(_)) if !doubt::bears_on(input, self.catalog) => self.keep(after, Certainty::Hidden, input),
            (Ok(()), _) => self.keep(after, certainty, input),
            (Err(problem), _) if may_fail_block => Err(problem),
            (Err(Problem { objection: None, .. }), _) if certainty == Certainty::Conditional => Err(conditional(input)),
            (Err(problem @ Problem { objection: None, .. }), _) if certainty == Certainty::Likely => Err(problem),
            // A statement that the server would refuse has not run.
            (Err(problem), _) => {
                let may_be_wrong = problem.objection.is_none_or(|it| it == Objection::UndefinedTable);
                if may_be_wrong || doubt::bears_on(input, self.catalog) {
                    unseen::statement(input, self.catalog);
                }
                Ok(())
            }
        }
    }

    fn keep(&mut self, mut after: Catalog, certainty: Certainty, input: Cursor<'_>) -> Result<()> {
        if certainty == Certainty::Hidden {
            doubt::merge(self.catalog, &after);
            return Ok(());
        }
        if certainty == Certainty::Conditional {
            if shapes(self.catalog) != shapes(&after) {
                return Err(conditional(input));
            }
            // An `Option` is right whichever way the condition goes.
            for (new, old) in after.relations.iter_mut().zip(&self.catalog.relations) {
                for (new, old) in new.columns.iter_mut().zip(&old.columns) {
                    new.not_null.is_unsure |= new.not_null.is_set != old.not_null.is_set;
                    new.not_null.is_set &= old.not_null.is_set;
                }
            }
        }
        let before = std::mem::replace(self.catalog, after);
        doubt::merge(self.catalog, &before);
        Ok(())
    }
}

fn conditional(input: Cursor<'_>) -> Problem {
    Problem::unknowable(input.offset(), "a change that depends on a condition")
}

/// The tables, without what can be doubted.
pub(super) fn shapes(catalog: &Catalog) -> Vec<Table> {
    let mut tables = tables::tables(catalog);
    for table in &mut tables {
        (table.indexes, table.references, table.keys, table.has_deferrable_key, table.has_unsure_keys) =
            Default::default();
        table.unsure_columns.clear();
        table.unique_indexes.clear();
        for column in &mut table.columns {
            (column.indexed, column.labels, column.refers_to, column.type_names, column.element) = Default::default();
            (column.nullable, column.optional) = Default::default();
        }
    }
    tables
}
