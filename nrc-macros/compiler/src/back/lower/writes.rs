//! Writes as SQL statements.

use super::scope::{Binding, Columns, Lowering};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::normal::{self, Block, Op, Relation, Scalar};
use crate::ir::sql::{Action, Body, Changes, Conflict, Expr, From, Join, Kind, Name, Query, Select};
use crate::ir::syntax::Comparison;
use crate::ir::tables::{Column, Reading, Table};
use crate::ir::types::Base;

impl<'a> Lowering<'a> {
    pub fn write(&mut self, write: &'a normal::Write) -> Body {
        self.is_write = true;
        let table = &write.table;
        // That is also what SQL calls the rejected row.
        let is_upsert = matches!(write.action, normal::Action::Insert { conflict: Some(_), .. });
        let is_hidden = is_upsert && table.sql_name.eq_ignore_ascii_case("excluded");
        let alias = (is_hidden || self.aliases.is_avoided(&table.sql_name)).then(|| self.free_name("kept"));
        let name = alias.clone().unwrap_or_else(|| table.sql_name.clone());
        let bind =
            |name: &Name| Binding { alias: write.row, name: name.clone(), columns: Columns::Table(table.clone()) };

        self.scope = vec![bind(if self.dialect.returning_knows_alias { &name } else { &table.sql_name })];
        let returning = write.returning.as_ref().map(|columns| self.after_changes(write, |it| it.exprs(columns)));
        self.scope = vec![bind(&name)];
        let action = match &write.action {
            normal::Action::Insert { columns, rows, conflict } => {
                let conflict = conflict.as_ref().map(|conflict| self.conflict(write, conflict));
                Action::Insert { columns: columns.clone(), rows: self.inserted(table, columns, rows), conflict }
            }
            normal::Action::Update { changes, .. } => {
                let (changes, filters) = (self.changes(table, changes), self.selection(write, &name));
                Action::Update { changes, filters, reads_first: write.must_read_first() }
            }
            normal::Action::Delete { .. } => Action::Delete { filters: self.selection(write, &name) },
        };
        Body::Write { table: table.clone(), alias, action, returning }
    }

    /// The write for no row. It waits for the write lock as the write would, whereas a transaction that has read first
    /// may be refused it at once.
    pub fn lock(&mut self, write: &normal::Write) -> Body {
        let filters = vec![self.expr(&Scalar::bool(false))];
        let action = match &write.action {
            normal::Action::Update { changes, .. } => {
                let changes = changes.iter().take(1).map(|(at, _)| (*at, self.expr(&Scalar::null(Base::Unknown))));
                Action::Update { changes: changes.collect(), filters, reads_first: false }
            }
            normal::Action::Insert { .. } | normal::Action::Delete { .. } => Action::Delete { filters },
        };
        Body::Write { table: write.table.clone(), alias: None, action, returning: None }
    }

    fn selection(&mut self, write: &normal::Write, row: &Name) -> Vec<Expr> {
        let selected = write.selected().unwrap_or_default();
        let lower = |this: &mut Self, filters: &[Scalar]| {
            (this.dialect.selection)(this, write, &Block { filters: filters.to_vec(), ..selected.clone() }, row)
        };
        [self.take_snapshots(), self.chosen_conditions(&selected.filters, &lower)].concat()
    }

    /// Lowers what SQLite evaluates in the middle of a write, so that it still reads the tables as they were.
    fn after_changes<T>(&mut self, write: &'a normal::Write, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.frozen = self.dialect.reads_while_writing.then_some(write);
        let lowered = lower(self);
        self.frozen = None;
        lowered
    }

    /// Conditions that are always true, and make SQLite copy the tables before it changes a row.
    fn take_snapshots(&self) -> Vec<Expr> {
        let take = |name: &Name| {
            let count = Kind::Fold {
                function: Aggregate::Count,
                operand: None,
                distinct: false,
                in_order: false,
                filters: Vec::new(),
            };
            let from = vec![Join::inner(From::Common(name.clone()), name.clone())];
            let select =
                Select { columns: vec![(Expr::new(count, Base::I64, false), None)], from, ..Select::default() };
            let sides = [Kind::Subquery(Query::of(select)), Kind::Constant(Constant::Int(0))];
            let sides = sides.map(|side| Expr::new(side, Base::I64, false));
            Expr::condition(Kind::Apply(Op::Prim(Prim::Compare(Comparison::Ge)), sides.into()))
        };
        self.snapshots.iter().map(take).collect()
    }

    fn conflict(&mut self, write: &'a normal::Write, conflict: &normal::Conflict) -> Conflict {
        let table = &write.table;
        let target = conflict.key.iter().flat_map(|key| &table.keys[*key].columns).map(|(at, _)| *at).collect();
        let changes = conflict.update.as_ref().map(|(rejected, changes)| {
            self.scope.push(Binding {
                alias: *rejected,
                name: "excluded".into(),
                columns: Columns::Table(table.clone()),
            });
            self.after_changes(write, |it| it.changes(table, changes))
        });
        Conflict { target, changes }
    }

    fn changes(&mut self, table: &Table, changes: &normal::Changes) -> Changes {
        changes.iter().map(|(at, value)| (*at, as_stored(self.expr(value), &table.columns[*at]))).collect()
    }

    fn inserted(&mut self, table: &Table, columns: &[usize], rows: &Relation) -> Query {
        let casts = columns.iter().any(|at| table.columns[*at].reading == Reading::Cast);
        let mut query = if casts {
            self.subquery(rows, 0..columns.len())
        } else {
            self.query(rows, &(0..columns.len()).map(|at| (at, None)).collect())
        };
        for select in &mut query.selects {
            select.filters.extend(self.take_snapshots());
            for ((value, _), at) in select.columns.iter_mut().zip(columns) {
                *value = as_stored(value.clone(), &table.columns[*at]);
            }
        }
        query
    }
}

fn as_stored(value: Expr, column: &Column) -> Expr {
    match column.reading {
        Reading::Cast => Expr::new(Kind::Declared(value.clone(), column.declared.clone()), value.base, value.nullable),
        Reading::Plain | Reading::NumericAffinity => value,
    }
}
