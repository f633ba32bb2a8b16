//! `on conflict`

use super::Env;
use super::record::Held;
use super::values::Given;
use super::write::Target;
use crate::error::{Result, fail, suggestion};
use crate::front::check::solve::no_column;
use crate::front::check::tree::{Changes, Conflict, Pattern, PatternKind};
use crate::front::check::ty::{Shape, Ty};
use crate::front::check::{Checker, Outcome, dialect};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{self, Name};
use crate::ir::tables::{Arbiter, Key, Table, Writing};
use crate::ir::types::{Base, field};
use proc_macro2::Span;

impl<'a> Checker<'a> {
    pub(super) fn conflict(
        &mut self,
        target: Target,
        conflict: &'a syntax::Conflict,
        given: &Given,
        mut env: Env<'a>,
    ) -> Outcome<Conflict> {
        let table = target.table;
        let arbiter = arbiter(table, conflict)?;
        let Some(update) = &conflict.update else { return Ok(Conflict { arbiter, update: None }) };
        for Name { text, span } in &conflict.columns {
            let Some(column) = table.position(text).map(|at| &table.columns[at]) else { continue };
            if field(given, &column.label()).is_none() && column.writing != Writing::Numbered {
                let problem = format!("`{text}` is part of the key that decides a conflict");
                return Ok(fail(*span, format!("{problem}, so give it in `values`"))?);
            }
        }
        // Rows of the input that share an entry are found by computing it.
        let is_unknown = |at: &usize| {
            let column = &table.columns[*at];
            let is_filled =
                matches!(column.writing, Writing::Defaulted | Writing::Computed) && column.default.0.is_none();
            is_filled && field(given, &column.label()).is_none() && dialect::of(table.engine).test_of_repeats
        };
        if let Some(index) = &conflict.index
            && let Some(at) = table.conflict_columns(arbiter).into_iter().find(is_unknown)
        {
            let problem =
                format!("this index reads `{}`, whose value cannot be told beforehand", table.columns[at].field);
            return Ok(fail(index.span, format!("{problem}; name a key by its columns, or write `ignore`"))?);
        }
        let mut rejected = self.pattern(&update.rejected, target.row, &mut env)?;
        let filter = update.filter.as_ref().map(|filter| self.check(filter, Ty::BOOL, env)).transpose()?;
        let changes = match &update.assignments[..] {
            [] => self.given_columns(target, arbiter, given, &mut rejected, conflict.span, env)?,
            assignments => self.assignments(target, assignments, env)?,
        };
        Ok(Conflict { arbiter, update: Some((rejected, filter, changes)) })
    }

    fn is_option(&self, ty: Ty) -> bool {
        matches!(self.types.shape(ty), Shape::Option(_))
    }

    /// What `update` sets. It spares the key where that would change nothing, since setting one costs more.
    fn given_columns(
        &mut self,
        target: Target,
        arbiter: Arbiter,
        given: &Given,
        rejected: &mut Pattern,
        span: Span,
        env: Env<'a>,
    ) -> Result<Changes> {
        let table = target.table;
        let key = if let Arbiter::Key(at) = arbiter { &table.keys[at].columns[..] } else { &[] };
        let is_same = |at: usize| {
            let is_exact = matches!(
                table.columns[at].base(),
                Some(Base::Int(_) | Base::Text | Base::Bytes | Base::Other(StoredForm::Uuid))
            );
            key.contains(&(at, None)) && table.columns[at].is_plain() && is_exact
        };
        let mut set: Vec<usize> = given.iter().filter_map(|(label, _)| table.position(&label.to_string())).collect();
        if !set.iter().all(|at| is_same(*at)) {
            set.retain(|at| !is_same(*at));
        }
        let var = if let PatternKind::Var(var) = &rejected.kind { var.clone() } else { self.variable(None) };
        rejected.kind = PatternKind::Var(var.clone());
        let (row, mut fields) = (Held { var, ty: target.row }, Vec::new());
        for (at, column) in set.iter().map(|at| (*at, &table.columns[*at])) {
            let (label, is_key) = (column.label(), key.iter().any(|(part, _)| *part == at));
            if column.writing == Writing::Numbered
                && !is_key
                && field(given, &label).is_some_and(|ty| self.is_option(*ty))
            {
                return fail(
                    span,
                    format!("`update` would give the stored row a new `{label}` for `None`; `set` the other columns"),
                );
            }
            let ty = self.column(target, &Name { text: column.field.clone(), span }, env)?;
            fields.push((label.clone(), row.field(&label, ty)));
        }
        if fields.is_empty() {
            return fail(span, "the insert gives no column to update; write `on conflict ignore`");
        }
        Ok(Changes { record: self.record_of(None, fields), patched: Vec::new() })
    }
}

fn arbiter(table: &Table, conflict: &syntax::Conflict) -> Result<Arbiter> {
    let arbiter = match (&conflict.index, &conflict.columns[..]) {
        (Some(name), _) => Arbiter::Index(find_index(table, name)?),
        (None, []) if table.has_deferrable_key => {
            let problem =
                format!("`{}` has a deferrable constraint, whose conflicts PostgreSQL cannot ignore", table.name);
            return fail(conflict.span, format!("{problem}; name a key, as in `on conflict (id) ignore`"));
        }
        (None, []) => Arbiter::AnyKey,
        (None, names) => Arbiter::Key(find_key(table, names)?),
    };
    let mut columns = table.conflict_columns(arbiter).into_iter().map(|at| &table.columns[at]);
    if let Some(column) = columns.find(|it| matches!(it.converted_from, Some(StoredForm::Time(_)))) {
        let problem = format!("`{}` is `stored mixed`, so its key misses a time that is spelt otherwise", column.field);
        return fail(conflict.span, format!("{problem}; test for the row in `values`, or name another key"));
    }
    Ok(arbiter)
}

fn find_index(table: &Table, name: &Name) -> Result<usize> {
    let names: Vec<&str> = table.unique_indexes.iter().map(|index| &*index.name).collect();
    let exact = names.iter().position(|it| **it == *name.text);
    exact.or_else(|| names.iter().position(|it| it.eq_ignore_ascii_case(&name.text))).map_or_else(
        || {
            let advice = if names.is_empty() {
                "; name a key by its columns".into()
            } else {
                suggestion(&name.text, &names, "unique indexes")
            };
            fail(
                name.span,
                format!("`{}` has no unique index `{}` that can decide a conflict{advice}", table.name, name.text),
            )
        },
        Ok,
    )
}

fn find_key(table: &Table, names: &[Name]) -> Result<usize> {
    let position =
        |name: &Name| table.position(&name.text).map_or_else(|| fail(name.span, no_column(table, &name.text)), Ok);
    let wanted = names.iter().map(position).collect::<Result<Vec<_>>>()?;
    let columns = |key: &Key| key.columns.iter().map(|(position, _)| *position).collect::<Vec<_>>();
    let is_wanted = |key: &Key| key.columns.len() == wanted.len() && columns(key).iter().all(|it| wanted.contains(it));
    let is_own = |key: &Key| key.columns.iter().all(|(at, collation)| table.columns[*at].collation == *collation);
    if let Some(key) =
        table.keys.iter().position(|key| is_wanted(key) && is_own(key)).or(table.keys.iter().position(is_wanted))
    {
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
