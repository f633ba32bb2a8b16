//! `insert!`, `update!` and `delete!`.

use super::{Env, Meaning};
use crate::error::{Result, fail};
use crate::front::check::solve::{Need, Ranging, Rule};
use crate::front::check::tree::{Action, Write};
use crate::front::check::ty::Ty;
use crate::front::check::{Checker, Outcome};
use crate::ir::definitions::Definition;
use crate::ir::syntax::{self, Name};
use crate::ir::tables::{Table, TableKind, Writing};
use crate::ir::types::Label;

const PARTNER: &str = "which comes after a second `for`; return only the written row, and query the rest";
const OLD_ROW: &str = "which is bound before the row changes; return a column that is set to it, \
    or move a `let` that does not need the row before `for`";
const REJECTED_ROW: &str = "the row that was turned away; return the written row, which `into Table as row` names";

/// The table being written, and its row type.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub table: &'a Table,
    pub row: Ty,
}

impl Target<'_> {
    pub(super) fn is_computed(&self, label: &Label) -> bool {
        self.table.position(&label.to_string()).is_some_and(|at| self.table.columns[at].writing == Writing::Computed)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn write(&mut self, write: &'a syntax::Write, mut outer: Env<'a>) -> Outcome<Write> {
        let bindings = self.bindings(&write.bindings, &mut outer)?;
        let (path, span) = (&write.table, write.table.last.span);
        let definition = outer.scope.definitions.get(&path.text).map(|position| &self.definitions[*position]);
        let Some(Definition::Table(table, rust)) = definition else {
            return Ok(fail(span, format!("`{}` is not a table; only a table can be written to", path.text))?);
        };
        if table.kind == TableKind::View {
            return Ok(fail(
                span,
                format!("`{}` is a view, which cannot be written to; write to its tables", table.name),
            )?);
        }
        if table.kind == TableKind::Virtual {
            refuse_for_virtual_table(write)?;
        }
        let target = Target { table, row: self.use_table(table, rust, outer.site(span))? };
        let mut env = outer;
        let row = self.pattern(&write.row, target.row, &mut env)?;
        let action = match &write.action {
            syntax::Action::Insert { values, conflict } => {
                let (rows, given) = self.values(target, values, outer)?;
                let checked = conflict.as_ref().map(|it| self.conflict(target, it, &given, env)).transpose()?;
                if let Some(syntax::Conflict { update: Some(update), .. }) = conflict {
                    self.withhold(&update.rejected, REJECTED_ROW, &mut env);
                }
                Action::Insert { rows, conflict: checked }
            }
            syntax::Action::Update { filter, assignments } => {
                let mut inner = env;
                let clauses = self.clauses(&filter.0, Ranging::Bag, &mut inner)?;
                for clause in &filter.0 {
                    match clause {
                        syntax::Clause::Let(binding) => self.withhold(&binding.pattern, OLD_ROW, &mut env),
                        syntax::Clause::For(pattern, _) => self.withhold(pattern, PARTNER, &mut env),
                        syntax::Clause::Where(_) => {}
                    }
                }
                Action::Update { filter: clauses, changes: self.assignments(target, assignments, inner)? }
            }
            syntax::Action::Delete { filter } => {
                let clauses = self.clauses(&filter.0, Ranging::Set, &mut env)?;
                for clause in filter.0.iter().skip_while(|it| !matches!(it, syntax::Clause::For(..))) {
                    if let syntax::Clause::For(pattern, _) | syntax::Clause::Let(syntax::Binding { pattern, .. }) =
                        clause
                    {
                        self.withhold(pattern, PARTNER, &mut env);
                    }
                }
                Action::Delete { filter: clauses }
            }
        };
        let returning = write.returning.as_ref().map(|expr| {
            let node = self.infer(expr, env)?;
            self.require(Need::Row, node.ty, env.site(expr.span)).map(|()| node)
        });
        Ok(Write { bindings, table: table.clone(), row, action, returning: returning.transpose()? })
    }

    fn withhold(&mut self, pattern: &syntax::Pattern, why: &'static str, env: &mut Env<'a>) {
        let mut names = Vec::new();
        pattern.names(&mut names);
        for (name, _) in names {
            self.declare(name, Meaning::Withheld(why), env);
        }
    }

    /// The type of a column that may be written.
    pub(super) fn column(&mut self, target: Target, name: &Name, env: Env<'a>) -> Result<Ty> {
        let Name { text, span } = name;
        if target.is_computed(&Label::Name(text.clone())) {
            return fail(*span, format!("`{text}` is computed by the database, and cannot be written; leave it out"));
        }
        self.derive(Rule::Field(target.row, Label::Name(text.clone())), env.site(*span))
    }
}

fn refuse_for_virtual_table(write: &syntax::Write) -> Result<()> {
    let clause = match (&write.action, &write.returning) {
        (syntax::Action::Insert { conflict: Some(_), .. }, _) => "`on conflict`",
        (syntax::Action::Insert { .. }, _) | (_, None) => return Ok(()),
        (_, Some(_)) => "`returning` in an update or a delete",
    };
    fail(write.table.last.span, format!("SQLite has no {clause} for a virtual table; query it first"))
}
