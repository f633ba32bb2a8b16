//! The types that annotations and tables give.

use super::Env;
use crate::error::Result;
use crate::front::check::solve::Rule;
use crate::front::check::ty::{Freedom, Shape, Ty, Unknown};
use crate::front::check::{Checker, Site};
use crate::ir::definitions::Definition;
use crate::ir::syntax::{Path, TypeExpr};
use crate::ir::tables::{Column, ColumnType, Table};
use crate::ir::types::{Base, Route, RustType, Struct};
use std::rc::Rc;

impl<'a> Checker<'a> {
    pub(super) fn annotation(&mut self, ty: &'a TypeExpr, env: Env<'a>, site: Site) -> Result<Ty> {
        self.written_type(ty, false, env, site)
    }

    pub(super) fn written_type(&mut self, ty: &'a TypeExpr, host: bool, env: Env<'a>, site: Site) -> Result<Ty> {
        self.work += 1;
        let mut inner = |ty: &'a TypeExpr| self.written_type(ty, host, env, site);
        let shape = match ty {
            TypeExpr::Infer if host => Shape::Unknown(Unknown::Free(Freedom { host, bare: true })),
            TypeExpr::Infer => Shape::Unknown(Unknown::Parameter),
            TypeExpr::Base(base) => return Ok(self.base(base, site)),
            TypeExpr::Option(content) => Shape::Option(inner(content)?),
            TypeExpr::Collection(kind, element) => Shape::Collection(*kind, inner(element)?),
            TypeExpr::Record(fields) => {
                let fields = fields.iter().map(|(label, ty)| Ok((label.clone(), inner(ty)?)));
                Shape::Record(None, fields.collect::<Result<_>>()?)
            }
            TypeExpr::Function(params, result) => {
                Shape::Function(params.iter().map(&mut inner).collect::<Result<_>>()?, inner(result)?)
            }
            TypeExpr::Path(path) | TypeExpr::Generic(path) => return self.named_type(path, host, env, site),
        };
        Ok(self.types.add(shape))
    }

    pub(super) fn base(&mut self, base: &Base, site: Site) -> Ty {
        if *base == Base::Decimal {
            self.first_decimal.get_or_insert(site);
        }
        self.types.add(Shape::Base(base.clone()))
    }

    fn named_type(&mut self, path: &'a Path, host: bool, env: Env<'a>, site: Site) -> Result<Ty> {
        match env.scope.definitions.get(&path.text).map(|position| &self.definitions[*position]) {
            Some(Definition::Table(table, rust)) => self.row(table, rust, env.site(path.last.span)),
            Some(Definition::Record(rust, fields, scope)) => {
                let start = self.named.len();
                let ty = self.struct_type(rust, fields, scope, host, env.site(path.last.span))?;
                self.unread.extend(&self.named[start..]);
                Ok(ty)
            }
            Some(Definition::Function(..)) => {
                self.fail(env.site(path.last.span), format!("`{}` is a function, not a type", path.text))
            }
            None => {
                let ty = self.types.free(Freedom { host, bare: true });
                self.named.push(ty);
                self.derive(Rule::Named(ty, self.rust_type(path, env), env.call.is_none().then_some(path)), site)?;
                Ok(ty)
            }
        }
    }

    pub(super) fn rust_type(&self, path: &Path, env: Env<'a>) -> RustType {
        match (env.scope.types.get(&path.text), env.scope.definitions.get(&path.text).map(|at| &self.definitions[*at]))
        {
            (Some(rust), _) | (None, Some(Definition::Table(_, rust) | Definition::Record(rust, ..))) => rust.clone(),
            _ => RustType { name: path.text.clone(), route: Route::Written(path.tokens.clone()).into() },
        }
    }

    /// The row type of a table that the statement reads or writes.
    pub(in crate::front::check) fn use_table(&mut self, table: &Rc<Table>, rust: &RustType, site: Site) -> Result<Ty> {
        let first = self.first_table.get_or_insert_with(|| table.clone()).clone();
        if first.engine != table.engine {
            let (one, other) = (&first.name, &table.name);
            return self
                .fail(site, format!("`{one}` and `{other}` belong to different engines; use one query for each"));
        }
        self.row(table, rust, site)
    }

    pub(super) fn row(&mut self, table: &Rc<Table>, rust: &RustType, site: Site) -> Result<Ty> {
        if let Some(problem) = &table.problem {
            return self.fail(site, problem);
        }
        if let Some(row) = self.rows.get(&table.id) {
            return Ok(*row);
        }
        let mut fields = Vec::new();
        for (position, column) in table.fields() {
            let ty = self.column_type(table, column, rust, position);
            fields.extend(ty.map(|ty| (column.label(), ty)));
        }
        let name = Struct { rust: rust.clone(), table: Some(table.clone()) };
        let row = self.types.add(Shape::Record(Some(name), fields.into()));
        self.rows.insert(table.id, row);
        Ok(row)
    }

    /// Of the column at a position, or of its elements.
    fn column_type(&mut self, table: &Table, column: &Column, row: &RustType, position: usize) -> Option<Ty> {
        let shape = match (&column.ty, column.base()?.clone()) {
            (ColumnType::User(name, _), base) => {
                let route = Route::Referred(row.route.clone(), position);
                self.users.add_column(name, &route, table, column);
                Shape::User(RustType { name: name.clone(), route: route.into() }, base)
            }
            (ColumnType::Base(Base::Array(_)), _) => Shape::Array(
                self.column_type(table, column.element.as_ref()?, row, position)?,
                table.line(position).into(),
            ),
            (_, base) => Shape::Base(base),
        };
        let ty = self.types.add(shape);
        Some(if column.optional { self.types.option(ty) } else { ty })
    }
}
