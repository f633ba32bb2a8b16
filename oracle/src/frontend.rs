//! Source text to core terms, by the compiler's own parser and checker.

use crate::case::Case;
use crate::library::LIBRARY;
use crate::value::Value;
use crate::{database, enums};
use nrc_compiler::front::parse::{self, Form};
use nrc_compiler::ir::calculus::Program;
use nrc_compiler::ir::checked::{Checked, Failure};
use nrc_compiler::ir::definitions::{Definition, Scope};
use nrc_compiler::ir::types::{Engine, Route, RustType};
use nrc_compiler::schema::Table;
use proc_macro2::TokenStream;
use std::rc::Rc;

/// The tables and the library of functions, read once.
pub struct Frontend {
    pub tables: Vec<Rc<Table>>,
    definitions: Vec<Definition>,
    scope: Scope,
}

fn tokens(text: &str) -> TokenStream {
    text.parse().expect("the text is made of Rust's tokens")
}

impl Frontend {
    pub fn new(engine: Engine) -> Frontend {
        let mut frontend =
            Frontend { tables: database::tables(engine), definitions: Vec::new(), scope: Scope::default() };
        for table in frontend.tables.clone() {
            let row = RustType { name: table.name.clone(), route: Route::Written(tokens(&table.name)).into() };
            frontend.define(table.name.clone(), Definition::Table(table, row));
        }
        for function in parse::functions(tokens(LIBRARY)).expect("the library parses") {
            let scope = Scope { definitions: frontend.scope.definitions.clone(), ..Scope::default() };
            frontend.define(function.ident.to_string().into(), Definition::Function(function.into(), scope));
        }
        frontend
    }

    fn define(&mut self, name: Rc<str>, definition: Definition) {
        self.scope.definitions.insert(name, self.definitions.len());
        self.definitions.push(definition);
    }

    pub fn check(&self, form: Form, text: &str) -> Result<Program, String> {
        self.checked(form, text).map(|checked| checked.program)
    }

    /// With the values that it is sent: the case's own, and then its enum constants.
    pub fn check_case(&self, case: &Case) -> Result<(Program, Vec<Value>), String> {
        let Checked { program, constants, .. } = self.checked(case.form, &case.text)?;
        let sent =
            |(value, ty): (Value, &Option<_>)| ty.as_ref().map_or(value.clone(), |ty| enums::as_sent(ty, &value));
        let mut hosts: Vec<_> = case.hosts_in_order().into_iter().zip(&program.hosts).map(sent).collect();
        let constants = program.hosts[hosts.len()..].iter().flatten().zip(&constants);
        hosts.extend(constants.map(|(ty, (_, name))| enums::variant(ty, &name.text)));
        Ok((program, hosts))
    }

    fn checked(&self, form: Form, text: &str) -> Result<Checked, String> {
        let syntax = parse::program(form, tokens(text)).map_err(|error| error.to_string())?;
        match nrc_compiler::front::check::program(&syntax, &self.scope, &self.definitions) {
            Ok(checked) => Ok(checked),
            Err(Failure::Error(error)) => Err(error.to_string()),
            Err(Failure::NeedsTable(path)) => Err(format!("`{}` is no table", path.text)),
        }
    }
}
