//! Inserts, updates and deletes.

use super::eval::row;
use super::report::with_report;
use super::shred::{Layout, sorted};
use super::store::{self, required};
use super::value::{Branch, Env, Value};
use super::{Normaliser, Result};
use crate::ir::calculus::{self, Ref, Var};
use crate::ir::normal::{Action, Block, Conflict, Relation, Scalar, Source, Upsert, Write};
use crate::ir::tables::{Table, Writing};
use crate::ir::types::{Base, Type};
use std::rc::Rc;

impl Normaliser<'_> {
    pub(super) fn write(&self, write: &calculus::Write, result: Option<&Type>) -> Result<Write> {
        let table = &self.forms.table(&write.table);
        let mut named = Vec::new();
        let outer = self.bind(&write.bindings, &Env::Empty, &mut named)?;
        let eval = |term: &Ref, env: &Env| self.defined(self.eval(term, env)?, named.clone());
        let (stored, env) = self.with_row(table, &write.row, &outer);
        let changes = |record: &Value| store::changes(table, &stored, record, &write.patched);
        let action = match &write.action {
            calculus::Action::Insert { rows, conflict } => {
                let (columns, defaulted, rows) = self.inserted(table, &eval(rows, &outer)?);
                let upsert = |update: &calculus::Upsert| -> Result<Upsert> {
                    let (rejected, env) = self.with_row(table, &update.rejected, &env);
                    let filter = eval(&update.filter, &env)?.scalar().as_filter();
                    Ok(Upsert { rejected: rejected.alias, filter, changes: changes(&eval(&update.changes, &env)?) })
                };
                let conflict = conflict.as_ref().map(|it| {
                    it.update.as_ref().map(upsert).transpose().map(|update| Conflict { arbiter: it.arbiter, update })
                });
                Action::Insert { columns, defaulted, rows, conflict: conflict.transpose()? }
            }
            calculus::Action::Update { filter, changes: record } => Action::Update {
                partners: None,
                filter: eval(filter, &env)?.scalar().as_filter(),
                changes: changes(&eval(record, &env)?),
            },
            calculus::Action::UpdateEach { choices } => {
                // Like a condition, generators that are missing keep no row.
                let choices = eval(choices, &env)?;
                match self.one_branch(&Value::collection(choices.filtered(&choices.presence()))) {
                    Some(Branch { rows, element, .. }) => {
                        let record = self.defined(self.apply(&element, Value::tuple([]))?, named.clone())?;
                        self.joined_update(&stored, &rows, changes(&record))
                    }
                    None => {
                        let changes = any_column(table).map(|at| (at, stored.column(at))).into_iter().collect();
                        Action::Update { partners: None, filter: Scalar::bool(false), changes }
                    }
                }
            }
            calculus::Action::Delete { filter } => Action::Delete { filter: eval(filter, &env)?.scalar().as_filter() },
        };
        let returning = match write.returning.as_ref().zip(result) {
            Some((term, ty)) => Some(Layout::of(&required(&eval(term, &env)?, "returning"), ty, &self.forms).columns),
            None => None,
        };
        with_report(Write { table: table.clone(), row: stored.alias, action, returning, report: None }, self.aliases)
    }

    fn with_row(&self, table: &Rc<Table>, var: &Var, env: &Env) -> (Source, Env) {
        let source = Source::new(self.aliases.fresh(var.name.clone()), Relation::table(table));
        let env = env.with(var, row(table, &source));
        (source, env)
    }

    /// The columns that are given, those among them that may take their defaults, and the rows.
    fn inserted(&self, table: &Table, rows: &Value) -> (Vec<usize>, Vec<usize>, Relation) {
        let any = any_column(table);
        let rows = rows.failing_if_missing(|| {
            let blank = |at: &usize| {
                (
                    table.columns[*at].label(),
                    Value::Scalar(Scalar::null(table.columns[*at].held().unwrap_or(Base::Unknown))),
                )
            };
            let row = rows
                .branches()
                .first()
                .map_or_else(|| Value::Record(any.iter().map(blank).collect()), |it| it.element.clone());
            row.missing_unless(&Scalar::bool(false))
        });
        let Some(Branch { rows, order, element }) = self.one_branch(&rows) else {
            let outputs =
                any.iter().map(|at| Scalar::null(table.columns[*at].base().cloned().unwrap_or(Base::Unknown)));
            let none = Block { sources: Vec::new(), filters: vec![Scalar::bool(false)], outputs: outputs.collect() };
            return (any.into_iter().collect(), Vec::new(), sorted(none, &[]));
        };
        let given = store::given(table, &element);
        let may_default = |(at, value): &&(usize, &Value)| {
            table.columns[*at].takes_default()
                && matches!(value, Value::Option(is_some, _) if is_some.as_bool() != Some(true))
        };
        let defaulted = given.iter().filter(may_default).map(|(at, _)| *at).collect();
        let (columns, outputs) =
            given.iter().map(|(at, value)| (*at, store::stored_value(&table.columns[*at], value))).unzip();
        (columns, defaulted, sorted(Block { outputs, ..rows }, &order))
    }
}

/// One to name in a write of no rows.
fn any_column(table: &Table) -> Option<usize> {
    table.fields().find(|(_, column)| column.writing != Writing::Computed).map(|(at, _)| at)
}
