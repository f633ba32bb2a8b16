//! Tests of the checker, which see a type as its spelling and an error as its words.

mod functions;
mod hosts;
mod limits;
mod types;
mod users;
mod writes;

use nrc_compiler::check::{check_text, function, program, tables_in_scope};
use nrc_compiler::checked::{Checked, Failure};
use nrc_compiler::definitions::{Definition, Scope};
use nrc_compiler::parse::{self, Form};
use nrc_compiler::schema::{self, Table, declaration, map_tables, source::Source};
use nrc_compiler::types::{Engine, Label, Type};
use nrc_compiler_sqlite::Linked;
use proc_macro2::Span;
use std::rc::Rc;

const SCHEMA: &str = "
    CREATE TABLE pet (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, owner INTEGER, legs INTEGER NOT NULL,
        weight REAL NOT NULL DEFAULT 1, nick TEXT, paws INTEGER AS (legs));
    CREATE TABLE owner (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
    CREATE TABLE visit (id INTEGER PRIMARY KEY, mood TEXT NOT NULL, vet INTEGER);
    CREATE TABLE note (id INTEGER PRIMARY KEY, body);
    CREATE TABLE tag (code TEXT PRIMARY KEY DEFAULT 'x', uses INTEGER);
    CREATE VIRTUAL TABLE story USING fts5(body);
    CREATE VIEW heavy AS SELECT name FROM pet;";

fn tables() -> Vec<Rc<Table>> {
    let lines = r#"mod db = sqlite(""); Pet.legs: i16; Visit.id: VisitId; Visit.mood: Mood; Visit.vet: Option<VetId>;"#;
    let overrides = declaration::parse(lines.parse().unwrap()).unwrap().overrides;
    let tables = schema::read(Engine::Sqlite, &Source::text("pets.sql", SCHEMA), &Linked).unwrap();
    map_tables(tables, &overrides, 0, Span::call_site()).unwrap().into_iter().map(|it| it.table.into()).collect()
}

fn message(failure: Failure) -> String {
    match failure {
        Failure::Error(error) => error.to_string(),
        Failure::NeedsTable(path) => format!("needs the table {}", path.text),
    }
}

/// Checks the functions, each of which sees the earlier ones, and then the statement.
fn checked(functions: &str, form: Form, source: &str) -> Result<Checked, String> {
    let (mut scope, mut definitions) = tables_in_scope(&tables());
    for item in parse::functions(functions.parse().unwrap()).map_err(|error| error.to_string())? {
        let (name, own) =
            (item.ident.to_string(), Scope { definitions: scope.definitions.clone(), ..Scope::default() });
        definitions.push(Definition::Function(Box::new(item), own));
        function(definitions.len() - 1, &definitions).map_err(|it| format!("defining {name}: {}", message(it)))?;
        scope.definitions.insert(name.into(), definitions.len() - 1);
    }
    let parsed = parse::program(form, source.parse().unwrap()).map_err(|error| error.to_string())?;
    program(&parsed, &scope, &definitions).map_err(message)
}

fn spell(ty: &Type) -> String {
    let fields = |show: &dyn Fn(&(Label, Type)) -> String| ty.fields().iter().map(show).collect::<Vec<_>>().join(", ");
    match ty {
        Type::Base(base) => base.rust_name().to_owned(),
        Type::User(rust, base) => format!("{} as {}", rust.name, base.rust_name()),
        Type::Option(content) => format!("Option<{}>", spell(content)),
        Type::Collection(kind, element) => format!("{kind:?}<{}>", spell(element)),
        Type::Record(Some(name), _) => name.rust.name.to_string(),
        Type::Record(None, items) if items.iter().all(|(label, _)| matches!(label, Label::Index(_))) => {
            format!("({})", fields(&|(_, ty)| spell(ty)))
        }
        Type::Record(..) => format!("{{{}}}", fields(&|(label, ty)| format!("{label}: {}", spell(ty)))),
        Type::Function(..) => "fn".to_owned(),
        Type::Void => "!".to_owned(),
    }
}

/// Each case is a source and what `view` should give for it; or, after `error: `, words of its error.
#[track_caller]
fn expect(functions: &str, form: Form, view: impl Fn(&Checked) -> String, cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (source, expected) in cases {
        match (checked(functions, form, source).map(|checked| view(&checked)), expected.strip_prefix("error: ")) {
            (Ok(found), None) if found == *expected => {}
            (Err(message), Some(words)) if message.contains(words) => {}
            (found, _) => wrong.push(format!("{source:.200}\n    expected {expected}\n    found {found:?}")),
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

fn result(checked: &Checked) -> String {
    checked.program.result.as_ref().map(spell).unwrap_or_default()
}

#[track_caller]
fn expect_types(cases: &[(&str, &str)]) {
    expect("", Form::Query, result, cases);
}
