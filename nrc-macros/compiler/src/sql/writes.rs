//! Writes as SQL statements.

use super::scope::{Binding, Columns, Lowering};
use super::{Action, Body, Changes, Conflict, Expr, From, Join, Kind, Query, Select};
use crate::calculus::{Aggregate, Constant, Prim};
use crate::normal::{self, Op, Relation};
use crate::schema::{Column, Reading, Table};
use crate::syntax::Comparison;
use crate::types::{Base, Engine};

impl Lowering<'_> {
    pub fn write(&mut self, write: &normal::Write) -> Body {
        let table = &write.table;
        // SQLite's RETURNING knows the table by no other name.
        self.scope.push(Binding {
            alias: write.row,
            name: table.sql_name.clone(),
            columns: Columns::Table(table.clone()),
        });
        let returning = write.returning.as_ref().map(|columns| self.after_changes(write, |it| it.exprs(columns)));
        let action = match &write.action {
            normal::Action::Insert { columns, rows, conflict } => {
                let conflict = conflict.as_ref().map(|conflict| self.conflict(write, conflict));
                Action::Insert { columns: columns.clone(), rows: self.inserted(table, columns, rows), conflict }
            }
            normal::Action::Update { filter, changes } => Action::Update {
                changes: self.changes(table, changes),
                filters: [self.take_snapshots(), self.conditions(filter.conjuncts())].concat(),
                reads_first: changes.iter().any(|(_, value)| value.extent.has_subquery),
            },
            normal::Action::Delete { filter } => {
                Action::Delete { filters: [self.take_snapshots(), self.conditions(filter.conjuncts())].concat() }
            }
        };
        Body::Write { table: table.clone(), action, returning }
    }

    /// Lowers what SQLite evaluates in the middle of a write, so that it still reads the table as it was.
    fn after_changes<T>(&mut self, write: &normal::Write, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.frozen = (self.engine == Engine::Sqlite).then(|| write.table.clone());
        let lowered = lower(self);
        self.frozen = None;
        lowered
    }

    /// Conditions that are always true, and make SQLite copy the tables before it changes a row.
    fn take_snapshots(&self) -> Vec<Expr> {
        let take = |name: &super::Name| {
            let count = Kind::Fold { function: Aggregate::Count, operand: None, distinct: false, filters: Vec::new() };
            let from =
                vec![Join { from: From::Common(name.clone()), name: name.clone(), is_left: false, on: Vec::new() }];
            let select =
                Select { columns: vec![(Expr::new(count, Base::I64, false), None)], from, ..Select::default() };
            let sides =
                [Kind::Subquery(Query { selects: vec![select], ..Query::default() }), Kind::Constant(Constant::Int(0))];
            let sides = sides.map(|side| Expr::new(side, Base::I64, false));
            Expr::condition(Kind::Apply(Op::Prim(Prim::Compare(Comparison::Ge)), sides.into()))
        };
        self.snapshots.iter().map(take).collect()
    }

    fn conflict(&mut self, write: &normal::Write, conflict: &normal::Conflict) -> Conflict {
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
