//! Statements and their clauses.

use super::Printer;
use super::expressions::Level;

use super::fragments::is_choice;
use crate::ir::calculus::Constant;
use crate::ir::sql::{Action, Body, Changes, Conflict, Expr, From, Join, Kind, Query, Select, Statement};
use crate::ir::syntax::{Direction, IfHeld};
use crate::ir::tables::{Arbiter, Key, Table};
use crate::ir::types::Base;
use crate::limits::{self, too_large};

/// What becomes of a query's rows.
#[derive(Clone, Copy)]
enum Destination {
    Client,
    /// The arrays of a nested result, in which PostgreSQL would name a domain and not its base type.
    Arrays,
    Table,
    OuterQuery,
}

impl Printer<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        self.list("WITH ", &statement.with, ", ", |this, common| {
            this.name(&common.name);
            this.push(match common.materialised {
                Some(true) => " AS MATERIALIZED ",
                Some(false) => " AS NOT MATERIALIZED ",
                None => " AS ",
            });
            this.bracketed(&common.query);
        });
        self.push(if statement.with.is_empty() { "" } else { " " });
        match &statement.body {
            Body::Query(query) => self.query(query, Destination::Client),
            Body::Parts(parts) => self.parts(parts),
            Body::Write { table, alias, action, returning } => {
                self.action(table, alias.as_deref(), action);
                if let Some(columns) = returning {
                    self.push(if columns.is_empty() { " RETURNING 1" } else { " RETURNING " });
                    self.list("", columns, ", ", Self::sent);
                }
            }
        }
    }

    /// The server sends an array for each column much faster than an array of records.
    fn parts(&mut self, parts: &[(Query, usize)]) {
        if parts.iter().map(|(_, width)| width.max(&1)).sum::<usize>() > limits::COLUMNS {
            self.refuse(too_large("columns", limits::COLUMNS));
        }

        self.list("SELECT * FROM ", parts.iter().enumerate(), ", ", |this, (at, (query, width))| {
            let columns = 0..*width.max(&1);
            this.list("(SELECT ", columns.clone(), ", ", |this, column| this.push(&format!("array_agg(c{column})")));
            this.push(" FROM (");
            this.query(query, Destination::Arrays);
            this.list(") part (", columns, ", ", |this, column| this.push(&format!("c{column}")));
            this.push(&format!(")) part{at}"));
        });
    }

    fn action(&mut self, table: &Table, alias: Option<&str>, action: &Action) {
        self.push(match action {
            Action::Insert { .. } => "INSERT INTO ",
            Action::Update { .. } => "UPDATE ",
            Action::Delete { .. } => "DELETE FROM ",
        });
        self.table(table);
        self.list(" AS ", alias, "", Self::name);
        match action {
            Action::Insert { columns, rows, conflict } => {
                self.column_names(table, columns);
                self.inserted(rows, columns.is_empty(), conflict.is_some());
                conflict.iter().for_each(|conflict| self.conflict(table, conflict));
            }
            Action::Update { changes, partners, filters, reads_first } => {
                self.changes(table, changes);
                match partners {
                    Some(partners) => self.join(partners, true),
                    None => self.push(if *reads_first { self.dialect.words.reads_first } else { "" }),
                }
                self.conditions(" WHERE ", filters);
            }
            Action::Delete { filters } => self.conditions(" WHERE ", filters),
        }
    }

    fn inserted(&mut self, rows: &Query, is_all_defaults: bool, has_conflict: bool) {
        let is_plain = rows.selects.len() == 1 && rows.limit.is_none() && rows.offset.is_none();
        let last = &rows.selects[rows.selects.len() - 1];
        let is_one_row = is_plain && last.from.is_empty() && last.filters.is_empty() && last.group.is_none();
        let has_aggregate = last.columns.iter().any(|(value, _)| matches!(*value.kind, Kind::Fold { .. }));
        if is_all_defaults {
            if !is_one_row || has_conflict && !self.dialect.defaults_take_conflict {
                self.refuse(
                    "a record with no fields can only be inserted alone, without `on conflict`; give a column a value",
                );
            }
            self.push(" DEFAULT VALUES");
        } else if is_one_row && !has_aggregate {
            self.list(" VALUES (", &last.columns, ", ", |this, (value, _)| this.result(value));
            self.push(")");
        } else {
            self.push(" ");
            self.is_upsert = has_conflict;
            self.query(rows, Destination::Table);
            self.is_upsert = false;

            let ends_in_from = last.filters.is_empty() && last.group.is_none() && is_unfinished(rows);
            self.push(if has_conflict && ends_in_from { self.dialect.words.end_of_from } else { "" });
        }
    }

    fn conflict(&mut self, table: &Table, conflict: &Conflict) {
        self.push(" ON CONFLICT");
        match conflict.arbiter {
            Arbiter::AnyKey => {}
            Arbiter::Key(at) => self.key(table, &table.keys[at]),
            Arbiter::Index(at) => {
                let index = &table.unique_indexes[at];
                self.list(" (", &index.parts, ", ", |this, (sql, _)| this.push(sql));
                self.push(")");
                self.list(" WHERE ", &index.condition, "", |this, sql| this.push(sql));
            }
        }
        let Some((changes, filters)) = &conflict.update else { return self.push(" DO NOTHING") };
        self.push(" DO UPDATE");
        self.changes(table, changes);
        self.conditions(" WHERE ", filters);
    }

    /// A column has its collation where another key has that column under another.
    fn key(&mut self, table: &Table, key: &Key) {
        self.list(" (", &key.columns, ", ", |this, (at, collation)| {
            this.name(&table.columns[*at].sql_name);
            let twins = table.keys.iter().filter(|other| other.columns.len() == key.columns.len());
            if twins.flat_map(|other| &other.columns).any(|(other, under)| other == at && under != collation) {
                this.push(" COLLATE ");
                this.name(collation.as_deref().unwrap_or(crate::back::dialect::of(table.engine).usual_collation));
            }
        });
        self.push(")");
    }

    fn changes(&mut self, table: &Table, changes: &Changes) {
        self.list(" SET ", changes, ", ", |this, (at, value)| {
            this.name(&table.columns[*at].sql_name);
            this.push(" = ");
            this.result(value);
        });
    }

    fn column_names(&mut self, table: &Table, columns: &[usize]) {
        self.list(" (", columns, ", ", |this, at| this.name(&table.columns[*at].sql_name));
        self.push(if columns.is_empty() { "" } else { ")" });
    }

    pub(super) fn table(&mut self, table: &Table) {
        self.list("", table.namespace.iter().chain([&table.sql_name]), ".", |this, part| this.name(part));
    }

    pub(super) fn subquery(&mut self, query: &Query) {
        let start = self.text.len();
        self.bracketed(query);
        self.hoist_subquery(start);
    }

    fn bracketed(&mut self, query: &Query) {
        self.push("(");
        let hid_lists = std::mem::take(&mut self.hides_lists);
        self.query(query, Destination::OuterQuery);
        self.hides_lists = hid_lists;
        self.push(")");
    }

    fn query(&mut self, query: &Query, destination: Destination) {
        if self.refusal.is_some() {
            return;
        }
        self.list("WITH RECURSIVE ", &query.recursion, "", |this, found| {
            this.name(&found.name);
            this.push(" AS ");
            this.bracketed(&found.query);
            this.push(" ");
        });
        let opening = if query.distinct && query.selects.len() == 1 { "SELECT DISTINCT " } else { "SELECT " };
        let column: fn(&mut Self, &Expr) = match destination {
            Destination::Arrays => Self::element,
            Destination::Client if self.pins_types => Self::sent,
            Destination::Client | Destination::Table if !query.distinct => Self::result,
            _ => |this, value| this.comparand(value, Level::Or),
        };
        let between = if query.distinct { " UNION " } else { " UNION ALL " };
        self.list("", &query.selects, between, |this, select| this.select(opening, select, column));
        self.sort_keys(" ORDER BY ", &query.order);
        self.list(" LIMIT ", &query.limit, "", Self::free);
        self.push(if query.limit.is_none() && query.offset.is_some() { self.dialect.words.no_limit } else { "" });
        self.list(" OFFSET ", &query.offset, "", Self::free);
        for (name, lock) in &query.locks {
            self.push(if lock.is_shared { " FOR SHARE OF " } else { " FOR UPDATE OF " });
            self.name(name);
            self.push(match lock.if_held {
                IfHeld::Wait => "",
                IfHeld::Skip => " SKIP LOCKED",
                IfHeld::Fail => " NOWAIT",
            });
        }
    }

    fn select(&mut self, opening: &str, select: &Select, column: fn(&mut Self, &Expr)) {
        if select.columns.len() > limits::COLUMNS {
            self.refuse(too_large("columns", limits::COLUMNS));
        }
        self.push(opening);
        self.push(if select.columns.is_empty() { "1" } else { "" });
        self.list("", &select.columns, ", ", |this, (value, name)| {
            let start = this.text.len();
            this.hiding_lists(name.is_some(), |this| column(this, value));
            let Some(name) = name.as_ref().map(|name| this.dialect.quoting.name(name)) else { return };
            let is_column =
                matches!(*value.kind, Kind::Column(..) | Kind::Stored(..)) && !this.text[start..].starts_with('+');
            if !(is_column && this.text.ends_with(&format!(".{name}"))) {
                this.push(&format!(" AS {name}"));
            }
        });
        for (at, join) in select.from.iter().enumerate() {
            self.join(join, at == 0);
        }
        self.conditions(" WHERE ", &select.filters);
        if let Some(keys) = &select.group {
            self.push(if keys.is_empty() { " GROUP BY CAST(0 AS integer)" } else { " GROUP BY " });
            self.list("", keys, ", ", Self::free);
        }
        self.conditions(" HAVING ", &select.having);
    }

    fn join(&mut self, join: &Join, is_first: bool) {
        self.push(match (is_first, join.is_left) {
            (true, false) => " FROM ",
            (true, true) => " FROM (SELECT 1) nrc_one LEFT JOIN ",
            (false, true) => " LEFT JOIN ",
            (false, false) if join.is_looked_up => " CROSS JOIN ",
            (false, false) if join.on.is_empty() => self.dialect.words.cross_join,
            (false, false) => " JOIN ",
        });
        match &join.from {
            From::Table(table) => self.table(table),
            From::Common(name) => self.name(name),
            From::Rows(position, more) => {
                (self.dialect.rows)(self, *position, more, &join.name);
                return self.join_conditions(join);
            }
            From::Elements(array, elements) => {
                (self.dialect.elements)(self, array, elements, &join.name);
                return self.join_conditions(join);
            }
            From::Values(rows) => {
                self.list("(VALUES (", rows, "), (", |this, row| this.list("", row, ", ", Self::free));
                self.push("))");
            }
            From::Query { query, is_lateral } => {
                self.push(if *is_lateral { "LATERAL " } else { "" });
                let start = self.text.len();
                self.bracketed(query);
                self.hoist_source(start);
            }
        }
        self.push(" ");
        self.name(&join.name);
        self.join_conditions(join);
    }

    fn join_conditions(&mut self, join: &Join) {
        self.conditions(" ON ", &join.on);
        self.push(if join.is_left && join.on.is_empty() { self.dialect.words.on_true } else { "" });
    }

    pub(super) fn conditions(&mut self, keyword: &str, conditions: &[Expr]) {
        let is_open = conditions.iter().any(is_choice);
        let level = if conditions.len() == 1 && !is_open { Level::Or } else { Level::And };
        // These clauses must not vanish.
        let needs_truth = is_open && conditions.iter().all(is_choice) && (keyword == " ON " || self.is_upsert);
        let truth = needs_truth.then(|| Expr::new(Kind::Constant(Constant::Bool(true)), Base::Bool, false));
        let conditions: Vec<_> = truth.iter().chain(conditions).map(|condition| (condition, ())).collect();
        self.open_list(keyword, &conditions, " AND ", &|this, condition, ()| this.in_place(condition, level));
    }

    pub(super) fn sort_keys(&mut self, keyword: &str, keys: &[(Expr, Direction)]) {
        let keys: Vec<_> = keys.iter().map(|(key, direction)| (key, direction)).collect();
        self.open_list(keyword, &keys, ", ", &|this, key, direction| {
            let (key, descending) = match &*key.kind {
                Kind::Reversed(key) => (key, !direction.descending),
                _ => (key, direction.descending),
            };
            this.collated(key, direction.collation.as_ref());
            this.push(if descending { " DESC" } else { "" });
            this.push(if key.nullable { this.dialect.words.nulls[usize::from(descending)] } else { "" });
        });
    }
}

fn is_unfinished(query: &Query) -> bool {
    query.order.is_empty() && query.limit.is_none() && query.offset.is_none()
}
