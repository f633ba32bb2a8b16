//! Writes as SQL statements.

use super::scope::{Binding, Columns, Lowering};
use crate::ir::calculus::{Aggregate, Constant, Prim};
use crate::ir::normal::{self, Alias, Block, Finish, Op, Relation, Scalar};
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
            normal::Action::Insert { columns, defaulted, rows, conflict } => {
                let conflict = conflict.as_ref().map(|conflict| self.conflict(write, conflict));
                // The new rows cannot see the stored one.
                self.scope.clear();
                Action::Insert {
                    columns: columns.clone(),
                    rows: self.inserted(table, columns, defaulted, rows),
                    conflict,
                }
            }
            normal::Action::Update { partners, changes, .. } => {
                for source in partners.iter() {
                    let name = self.alias_name(source.alias, &source.relation);
                    self.scope.push(Binding { alias: source.alias, name, columns: self.columns(source) });
                }
                let (changes, filters) = (self.changes(write, &name, changes), self.selection(write, &name));
                let partners = partners.as_ref().and_then(|source| {
                    let Binding { name, columns, .. } = self.scope.pop()?;
                    Some(Box::new(Join::inner(self.source(&Block::default(), source, columns), name)))
                });
                Action::Update { changes, partners, filters, reads_first: write.must_read_first() }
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
                Action::Update { changes: changes.collect(), partners: None, filters, reads_first: false }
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
        self.snapshots.iter().map(is_computed_first).collect()
    }

    fn conflict(&mut self, write: &'a normal::Write, conflict: &normal::Conflict) -> Conflict {
        let row = self.scope[0].name.clone();
        let update = conflict.update.as_ref().map(|update| {
            let columns = Columns::Table(write.table.clone());
            self.scope.push(Binding { alias: update.rejected, name: "excluded".into(), columns });
            self.after_changes(write, |it| {
                (it.changes(write, &row, &update.changes), it.conditions(update.filter.conjuncts()))
            })
        });
        Conflict { arbiter: conflict.arbiter, update }
    }

    /// `row` is the name of the row that is written.
    fn changes(&mut self, write: &normal::Write, row: &Name, changes: &normal::Changes) -> Changes {
        changes
            .iter()
            .map(|(at, value)| (*at, self.new_value(value, (write.row, *at), row, &write.table.columns[*at])))
            .collect()
    }

    /// Where the column keeps its value, that is not cast to its Rust type and back, which might change it.
    fn new_value(&mut self, value: &Scalar, own: (Alias, usize), row: &Name, column: &Column) -> Expr {
        let is_own = |it: &Scalar| column.reading == Reading::Cast && it.as_column() == Some(own);
        let kind = match value.operands_of(&Op::Case) {
            _ if is_own(value) => Kind::Column(row.clone(), column.sql_name.clone()),
            Some(parts) if parts.last().is_some_and(is_own) => {
                let is_test = |at: usize| at.is_multiple_of(2) && at + 1 < parts.len();
                let part = |(at, it)| if is_test(at) { self.expr(it) } else { self.new_value(it, own, row, column) };
                Kind::Apply(Op::Case, parts.iter().enumerate().map(part).collect())
            }
            _ => return as_stored(self.expr(value), column),
        };
        Expr::new(kind, value.base(), value.domain.nullable)
    }

    fn inserted(&mut self, table: &Table, columns: &[usize], defaulted: &[usize], rows: &Relation) -> Query {
        let casts = columns.iter().any(|at| table.columns[*at].reading == Reading::Cast);
        let is_plain = rows.derived().is_some_and(|rows| rows.finish == Finish::All);
        let mut query = if !defaulted.is_empty() && !is_plain {
            self.enclosed(rows, 0..columns.len())
        } else if casts {
            self.subquery(rows, 0..columns.len())
        } else {
            self.query(rows, &(0..columns.len()).map(|at| (at, None)).collect())
        };
        for select in &mut query.selects {
            select.filters.extend(self.take_snapshots());
            for ((value, _), at) in select.columns.iter_mut().zip(columns) {
                let column = &table.columns[*at];
                *value = as_stored(value.clone(), column);
                if let Some(default) =
                    column.default.0.as_ref().filter(|sql| defaulted.contains(at) && &***sql != "NULL")
                {
                    let mut default = Expr::new(Kind::Verbatim(default.clone()), Base::Unknown, false);
                    if self.dialect.types_defaults {
                        default =
                            Expr::new(Kind::Declared(default, column.declared.clone()), value.base.clone(), false);
                    }
                    *value = Expr::new(Kind::Coalesce(value.clone(), default), value.base.clone(), false);
                }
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

/// A condition that is always true, and has the engine compute all of this query of the WITH.
pub(super) fn is_computed_first(name: &Name) -> Expr {
    let count =
        Kind::Fold { function: Aggregate::Count, operand: None, distinct: false, in_order: false, filters: Vec::new() };
    let from = vec![Join::inner(From::Common(name.clone()), name.clone())];
    let select = Select { columns: vec![(Expr::new(count, Base::I64, false), None)], from, ..Select::default() };
    let sides = [Kind::Subquery(Query::of(select)), Kind::Constant(Constant::Int(0))];
    let sides = sides.map(|side| Expr::new(side, Base::I64, false));
    Expr::condition(Kind::Apply(Op::Prim(Prim::Compare(Comparison::Ge)), sides.into()))
}
