//! `insert!`, `update!` and `delete!`.

use super::{Env, Meaning, outcome_of};
use crate::error::{Result, fail};
use crate::front::check::solve::{Need, Ranging, Rule, no_column};
use crate::front::check::tree::{Action, Conflict, Node, Write};
use crate::front::check::ty::{Shape, Ty, is_tuple};
use crate::front::check::{Checker, Outcome};
use crate::ir::definitions::Definition;
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{self, Expr, ExprKind, Name};
use crate::ir::tables::{Column, ColumnType, Key, Table, TableKind, Writing};
use crate::ir::types::{Kind, Label};
use proc_macro2::Span;

const OLD_ROW: &str = "which is bound before the row changes; return a column that is set to it, \
    or move a `let` that does not need the row before `for`";
const REJECTED_ROW: &str = "the row that was turned away; return the written row, which `into Table as row` names";

/// The table being written, and its row type.
#[derive(Clone, Copy)]
struct Target<'a> {
    table: &'a Table,
    row: Ty,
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
                if let Some(syntax::Conflict { update: Some((rejected, _)), .. }) = conflict {
                    self.withhold(rejected, REJECTED_ROW, &mut env);
                }
                Action::Insert { rows, conflict: checked }
            }
            syntax::Action::Update { filter, assignments } => {
                let mut inner = env;
                let clauses = self.clauses(&filter.0, Ranging::Bag, &mut inner)?;
                for clause in &filter.0 {
                    if let syntax::Clause::Let(binding) = clause {
                        self.withhold(&binding.pattern, OLD_ROW, &mut env);
                    }
                }
                Action::Update { filter: clauses, changes: self.assignments(target, assignments, inner)? }
            }
            syntax::Action::Delete { filter } => {
                Action::Delete { filter: self.clauses(&filter.0, Ranging::Bag, &mut env)? }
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

    /// The rows to insert, and the fields that they give.
    fn values(&mut self, target: Target, values: &'a Expr, env: Env<'a>) -> Outcome<(Node, Vec<Label>)> {
        let ExprKind::List(items) = &values.kind else {
            let node = self.infer(values, env)?;
            return self.stored(target, node, values, env);
        };
        let (nodes, site) = (self.infer_all(items, env)?, env.site(values.span));
        // A Rust value that is a whole row takes its type from the other rows.
        if nodes.is_empty() || nodes.iter().any(|node| self.types.freedom(node.ty).is_some()) {
            let list = self.list_of(nodes, items, env, site)?;
            return self.stored(target, list, values, env);
        }
        // Each row is converted before they meet, so that one may give a `T` where another gives `None`.
        let (mut rows, mut given) = (Vec::new(), Vec::new());
        for (node, item) in nodes.into_iter().zip(items) {
            let (row, fields) = self.stored(target, node, item, env)?;
            self.require(Need::Row, row.ty, env.site(item.span))?;
            rows.push(row);
            given = fields;
        }
        Ok((self.list_of(rows, items, env, site)?, given))
    }

    /// Converts a record, or a collection of them, to the types of its columns. Also gives its fields.
    fn stored(&mut self, target: Target, node: Node, values: &Expr, env: Env<'a>) -> Outcome<(Node, Vec<Label>)> {
        let record = outcome_of(values);
        let site = env.site(record.span);
        let (kind, element) = match self.solve_for(node.ty)? {
            Shape::Collection(kind, _) => (Some(kind), self.derive(Rule::Element(node.ty, Ranging::Bag), site)?),
            _ => (None, node.ty),
        };
        let required =
            || target.table.columns.iter().filter(|column| !column.nullable && column.writing == Writing::Plain);
        let given: Vec<(Label, Ty)> = match self.solve_for(element)? {
            Shape::Record(_, fields) if fields.is_empty() || !is_tuple(&fields) => fields.to_vec(),
            Shape::Void => required().map(|column| (column.label(), Ty::VOID)).collect(),
            _ => {
                let advice = "`values` takes a record, `{ column: value }`, or a collection of records";
                return Ok(self.fail(site, format!("{advice}, but found {}", self.show(element)))?);
            }
        };
        let mut fields = Vec::new();
        for (label, ty) in &given {
            let (name_span, value_span) = spans_of_field(record, label);
            let column = self.column(target, &Name { text: label.to_string().into(), span: name_span }, env)?;
            self.derive(Rule::Store(*ty, column), env.site(value_span))?;
            fields.push((label.clone(), column));
        }
        // A list is welcome where its column is an array.
        if !fields.iter().any(|(_, column)| matches!(self.types.shape(self.types.peel(*column).1), Shape::Array(..))) {
            self.require(Need::Row, element, site)?;
        }
        let given: Vec<Label> = given.into_iter().map(|(label, _)| label).collect();
        refuse_missing(
            target.table,
            required().filter(|column| !given.contains(&column.label())).collect(),
            record.span,
        )?;
        let mut ty = self.types.add(Shape::Record(None, fields.into()));
        if let Some(kind) = kind {
            ty = self.types.collection(if kind == Kind::Set { Kind::Bag } else { kind }, ty);
        }
        Ok((node.converted(ty), given))
    }

    /// The type of a column that may be written.
    fn column(&mut self, target: Target, name: &Name, env: Env<'a>) -> Result<Ty> {
        let Name { text, span } = name;
        if target.table.position(text).is_some_and(|at| target.table.columns[at].writing == Writing::Computed) {
            return fail(*span, format!("`{text}` is computed by the database, and cannot be written; leave it out"));
        }
        self.derive(Rule::Field(target.row, Label::Name(text.clone())), env.site(*span))
    }

    fn assignments(&mut self, target: Target, assignments: &'a [(Name, Expr)], env: Env<'a>) -> Result<Node> {
        let mut fields = Vec::new();
        for (name, value) in assignments {
            let (column, node) = (self.column(target, name, env)?, self.infer(value, env)?);
            self.derive(Rule::Store(node.ty, column), env.site(value.span))?;
            fields.push((Label::Name(name.text.clone()), node.converted(column)));
        }
        Ok(self.record_of(None, fields))
    }

    fn conflict(
        &mut self,
        target: Target,
        conflict: &'a syntax::Conflict,
        given: &[Label],
        mut env: Env<'a>,
    ) -> Result<Conflict> {
        if conflict.target.is_empty() && target.table.has_deferrable_key {
            let problem = format!(
                "`{}` has a deferrable constraint, whose conflicts PostgreSQL cannot ignore",
                target.table.name
            );
            return fail(conflict.span, format!("{problem}; name a key, as in `on conflict (id) ignore`"));
        }
        let key = (!conflict.target.is_empty()).then(|| find_key(target.table, &conflict.target)).transpose()?;
        let mut columns = target.table.conflict_columns(key).map(|at| &target.table.columns[at]);
        if let Some(column) = columns.find(|it| matches!(it.converted_from, Some(StoredForm::Time(_)))) {
            let problem =
                format!("`{}` is `stored mixed`, so its key misses a time that is spelt otherwise", column.field);
            return fail(conflict.span, format!("{problem}; test for the row in `values`, or name another key"));
        }
        let Some((rejected, assignments)) = &conflict.update else { return Ok(Conflict { key, update: None }) };
        for Name { text, span } in &conflict.target {
            let is_numbered =
                target.table.position(text).is_some_and(|at| target.table.columns[at].writing == Writing::Numbered);
            if !is_numbered && !given.contains(&Label::Name(text.clone())) {
                return fail(
                    *span,
                    format!("`{text}` is part of the key that decides a conflict, so give it in `values`"),
                );
            }
        }
        let rejected = self.pattern(rejected, target.row, &mut env)?;
        Ok(Conflict { key, update: Some((rejected, self.assignments(target, assignments, env)?)) })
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

/// Where the field's name and its value are written, as near as can be told.
fn spans_of_field(record: &Expr, label: &Label) -> (Span, Span) {
    let fields = if let ExprKind::Record(_, fields) = &record.kind { &fields[..] } else { &[] };
    let found = fields.iter().find(|(name, _)| Label::Name(name.text.clone()) == *label);
    found.map_or((record.span, record.span), |(name, value)| (name.span, value.span))
}

fn refuse_missing(table: &Table, missing: Vec<&Column>, span: Span) -> Result<()> {
    let Some(first) = missing.first() else { return Ok(()) };
    if let ColumnType::Unusable(why) = &first.ty {
        return fail(span, why);
    }
    let names = missing.iter().map(|column| format!("`{}`", column.field)).collect::<Vec<_>>().join(", ");
    fail(span, format!("a row of `{}` needs a value for {names}; add `{}: value`", table.name, first.field))
}

fn find_key(table: &Table, names: &[Name]) -> Result<usize> {
    let position =
        |name: &Name| table.position(&name.text).map_or_else(|| fail(name.span, no_column(table, &name.text)), Ok);
    let wanted = names.iter().map(position).collect::<Result<Vec<_>>>()?;
    let columns = |key: &Key| key.columns.iter().map(|(position, _)| *position).collect::<Vec<_>>();
    let is_wanted = |key: &Key| key.columns.len() == wanted.len() && columns(key).iter().all(|it| wanted.contains(it));
    if let Some(key) = table.keys.iter().position(is_wanted) {
        return Ok(key);
    }
    let spell = |key: &Key| columns(key).iter().map(|at| &*table.columns[*at].field).collect::<Vec<_>>().join(", ");
    let keys: Vec<_> =
        table.keys.iter().map(spell).filter(|key| !key.is_empty()).map(|key| format!("`({key})`")).collect();
    let advice = if keys.is_empty() { "it has none".to_owned() } else { format!("write {}", keys.join(" or ")) };
    fail(
        names[0].span,
        format!("a conflict needs a primary or unique key on all the rows of `{}`; {advice}", table.name),
    )
}
