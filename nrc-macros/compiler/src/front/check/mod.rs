//! Syntax to the core calculus.
//!
//! `infer` walks the syntax and builds a typed `tree`. It states each fact about types as a rule, which `solve`
//! applies at once if it can, and later if the types are not yet known. `elaborate` then writes the tree as a simply
//! typed term, with every conversion explicit.
//!
//! A closure or a `query_fn!` function is a template, whose body is inferred again for each list of argument types.

mod dialect;
mod elaborate;
mod infer;
mod literals;
mod originals;
mod selectors;
mod show;
mod solve;
mod tree;
mod ty;
mod users;

use crate::error::{Result, fail};
use crate::front::parse::{self, Form};
use crate::ir::calculus::Var;
use crate::ir::checked::{Checked, Failure, Obligation};
use crate::ir::definitions::{Definition, Definitions, Scope};
use crate::ir::names;
use crate::ir::syntax::{Expr, Host, Program};
use crate::ir::tables::Table;
use crate::ir::types::{Engine, Route, RustType};
use crate::limits;
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use ty::Ty;

/// Checks a query or a write.
pub fn program(program: &Program, scope: &Scope, definitions: &Definitions) -> Outcome<Checked> {
    let mut checker = Checker::new(definitions, &program.hosts);
    let site = Site { span: program.span, within: None };
    let statement = checker.statement(&program.statement, infer::Env::new(scope))?;
    checker.solve()?;
    checker.find_selectors();
    let (program, constants) = elaborate::program(&checker, &statement, checker.host_types()?, site)?;
    checker.check_uncalled()?;
    let (engine, rows) = (checker.checked_engine()?, checker.row_structs());
    Ok(Checked { program, engine, obligations: checker.obligations, rows, constants })
}

/// Checks all of a function that does not depend on its generic parameters.
pub fn function(position: usize, definitions: &Definitions) -> Outcome<Vec<Obligation>> {
    let mut checker = Checker::new(definitions, &[]);
    if let Definition::Function(function, scope) = &definitions[position] {
        checker.define(function, scope, None)?;
        checker.check_uncalled()?;
    }
    Ok(checker.obligations)
}

/// Parses and checks source text, with the tables in scope by their Rust names.
pub fn check_text(form: Form, source: &str, tables: &[Rc<Table>]) -> Result<Checked> {
    let (scope, definitions) = tables_in_scope(tables);
    program(&parse::program(form, source.parse()?)?, &scope, &definitions).map_err(|failure| match failure {
        Failure::Error(error) => error,
        Failure::NeedsTable(path) => syn::Error::new(path.last.span, format!("there is no table `{}`", path.text)),
    })
}

pub fn tables_in_scope(tables: &[Rc<Table>]) -> (Scope, Vec<Definition>) {
    let definition = |table: &Rc<Table>| {
        let route = Route::Written(names::ident(&table.name, Span::call_site()).into_token_stream());
        Definition::Table(table.clone(), RustType { name: table.name.clone(), route: route.into() })
    };
    let positions = tables.iter().enumerate().map(|(position, table)| (table.name.clone(), position));
    (Scope { definitions: positions.collect(), ..Scope::default() }, tables.iter().map(definition).collect())
}

type Outcome<T> = std::result::Result<T, Failure>;

/// Where an error is reported.
#[derive(Clone, Copy)]
struct Site {
    span: Span,
    /// The function that is called here, if the fault lies in its body, whose own spans belong to another macro.
    within: Option<usize>,
}

#[derive(Default)]
struct Checker<'a> {
    definitions: &'a Definitions,
    hosts: &'a [Host],
    /// The type of each Rust value met so far.
    host_tys: Vec<Option<Ty>>,
    /// The variables that stand for what an annotation names: a user's type or a row, and never a number.
    named: Vec<Ty>,
    /// Those among them in the fields of a struct, and those of these that nothing has read.
    in_fields: Vec<Ty>,
    unread: Vec<Ty>,
    types: ty::Types,
    pending: Vec<solve::Pending<'a>>,
    pressure: solve::Pressure,
    /// Set while checking bodies whose generic parameters stay unknown.
    sketching: bool,

    locals: Vec<infer::Local>,
    variables: usize,
    functions: tree::Functions<'a>,
    lookups: Vec<Option<tree::Lookup>>,
    constants: Vec<tree::Constant>,
    /// For each `if` or `match` that Rust values may decide: its type and the error for any use but as a sort key, if its
    /// arms have different types.
    choices: Vec<Option<(Ty, syn::Error)>>,
    /// The expressions that are written where a sort key stands.
    sort_keys: HashSet<*const Expr>,
    /// The row type of each table, by its id.
    rows: HashMap<u64, Ty>,
    users: users::UserTypes,
    first_table: Option<Rc<Table>>,
    first_decimal: Option<Site>,
    first_nul: Option<Site>,

    obligations: Vec<Obligation>,
    claimed: HashSet<String>,
    work: usize,
    depth: usize,
}

impl<'a> Checker<'a> {
    fn new(definitions: &'a Definitions, hosts: &'a [Host]) -> Self {
        Checker { definitions, hosts, host_tys: vec![None; hosts.len()], ..Checker::default() }
    }

    fn fail<T>(&self, site: Site, message: impl std::fmt::Display) -> Result<T> {
        match site.within.map(|position| &self.definitions[position]) {
            Some(Definition::Function(function, _)) => {
                fail(site.span, format!("in this call of `{}`: {message}", function.ident))
            }
            _ => fail(site.span, message),
        }
    }

    /// Takes one step, one level down.
    fn nested<T>(&mut self, site: Site, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.work += 1;
        if self.work + self.types.visits() / 8 > limits::WORK || self.depth >= limits::INLINED_DEPTH {
            return self.exhausted(site);
        }
        self.depth += 1;
        let outcome = step(self);
        self.depth -= 1;
        outcome
    }

    fn exhausted<T>(&self, site: Site) -> Result<T> {
        if self.depth < limits::INLINED_DEPTH {
            return self.fail(site, limits::too_large("steps of type checking", limits::WORK));
        }
        self.fail(site, limits::too_large("levels of nested calls, expressions and types", limits::INLINED_DEPTH))
    }

    fn variable(&mut self, name: Option<Rc<str>>) -> Var {
        self.variables += 1;
        Var { id: self.variables - 1, name }
    }

    fn row_structs(&self) -> HashMap<u64, RustType> {
        let of_row = |(id, row): (&u64, &Ty)| match self.types.shape(*row) {
            ty::Shape::Record(Some(name), _) => Some((*id, name.rust.clone())),
            _ => None,
        };
        self.rows.iter().filter_map(of_row).collect()
    }

    fn engine(&self) -> Engine {
        self.first_table.as_ref().map_or(dialect::WITHOUT_TABLES, |table| table.engine)
    }

    fn checked_engine(&self) -> Result<Engine> {
        let engine = self.engine();
        let lacks = dialect::of(engine);
        match self.first_decimal.zip(lacks.decimals).or(self.first_nul.zip(lacks.nul_in_text)) {
            Some((site, message)) => self.fail(site, message),
            None => Ok(engine),
        }
    }
}
