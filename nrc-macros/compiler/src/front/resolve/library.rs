//! Merges bundles into definitions, and makes the bundles of new definitions.
//!
//! A bundle is a header and then a line for each definition, dependencies first and each once. A line names its
//! dependencies by id and stands for some Rust types: a table's row, a function's annotations and struct literals, or a
//! struct and the types of its fields. The header says under which number the bundle's owner refers to each of those, and how many
//! lifetimes the owner has.
//!
//! The tables that foreign keys lead to are not among the dependencies, or each bundle might hold the whole schema. They
//! are in a directory: one text for the schema, with a line for each, that is passed along unread until a key is followed.

use super::Uses;
use super::block::{Item, local_name};
use super::text::{Carried, Fields, LINE_END, plain};
use super::tokens::{carried_path, from_text, to_text};
use crate::error::{Result, fail};
use crate::front::parse;
use crate::ir::definitions::{Definition, Scope};
use crate::ir::syntax::Path;
use crate::ir::tables::Table;
use crate::ir::types::{Route, RustType};
use crate::notation::type_expr;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::collections::HashMap;
use std::collections::HashSet;
use std::rc::Rc;
use syn::parse::Parser;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What stands in for the bundle of a name that has no carrier.
const UNSEEN: &str = "-";

const FUNCTION: usize = 0;
const TABLE: usize = 1;
const RECORD: usize = 2;

/// What the carrier at a path handed over.
pub struct Answer {
    pub path: Path,
    pub bundle: String,
}

pub struct Bundle {
    pub text: String,
    /// The types that a function's marker must refer to, by number.
    pub referred: Vec<Rc<Route>>,
}

impl Bundle {
    pub fn of_table(table: &Table) -> Bundle {
        Bundle { text: join(Vec::new(), 0, [&*table_line(table)]), referred: Vec::new() }
    }
}

/// Empty if the schema has no foreign key.
pub fn directory(tables: &[&Table]) -> String {
    let targets: HashSet<u64> = tables.iter().flat_map(|table| &table.links).map(|link| link.target).collect();
    let mut text = String::new();
    for table in tables.iter().filter(|table| targets.contains(&table.id)) {
        text.push(LINE_END);
        text.push_str(&table_line(table));
    }
    text
}

fn table_line(table: &Table) -> String {
    let mut line = start_line(table.id, 1, TABLE);
    table.write(&mut line);
    line
}

fn start_line(id: u64, types: usize, kind: usize) -> String {
    let mut line = String::new();
    (id, (types, kind)).write(&mut line);
    line
}

fn join<'a>(numbers: Vec<usize>, lifetimes: usize, lines: impl IntoIterator<Item = &'a str>) -> String {
    let mut text = String::new();
    plain(&mut text, VERSION);
    (numbers, lifetimes).write(&mut text);
    for line in lines {
        text.push(LINE_END);
        text.push_str(line);
    }
    text
}

/// All that one macro call knows.
#[derive(Default)]
pub struct Library {
    pub definitions: Vec<Definition>,
    /// What each path that was asked for means.
    pub scope: Scope,
    /// One for each definition.
    entries: Vec<Entry>,
    positions: HashMap<u64, usize>,
}

struct Entry {
    id: u64,
    line: String,
    types: Vec<Rc<Route>>,
}

impl Library {
    pub fn of(answers: &[Answer]) -> Result<Library> {
        let mut library = Library::default();
        // A table that is named here is reached by that name, rather than through a function.
        let (alone, bundled): (Vec<_>, Vec<_>) = answers
            .iter()
            .filter(|answer| answer.bundle != UNSEEN)
            .partition(|answer| answer.bundle.split(LINE_END).nth(2).is_none());
        for Answer { path, bundle } in alone.into_iter().chain(bundled) {
            let Some(position) = library.merge(bundle, &path.tokens, path.last.span) else {
                return fail(path.last.span, format!("`{}` was not defined by this version of nrc-runtime", path.text));
            };
            library.scope.definitions.insert(path.text.clone(), position);
        }
        Ok(library)
    }

    /// Gives the position of the bundle's owner.
    fn merge(&mut self, bundle: &str, owner: &TokenStream, span: Span) -> Option<usize> {
        let mut lines = bundle.split(LINE_END);
        let mut header = Fields::of(lines.next()?);
        header.plain().filter(|version| *version == VERSION)?;
        let mut numbers = header.read::<Vec<usize>>()?.into_iter();
        let owner = Rc::new(Route::Written(with_lifetimes(owner, header.read()?)));
        let mut last = None;
        for line in lines {
            let mut fields = Fields::of(line);
            let (id, (count, kind)) = fields.read()?;
            let route =
                |number: Option<usize>| number.map_or(owner.clone(), |n| Route::Referred(owner.clone(), n).into());
            let types: Vec<_> = (0..count).map(|_: usize| route(numbers.next())).collect();
            if !self.positions.contains_key(&id) {
                let definition = match kind {
                    TABLE => {
                        let table: Table = fields.read()?;
                        let row = RustType { name: table.name.clone(), route: types.first()?.clone() };
                        Definition::Table(table.into(), row)
                    }
                    RECORD => {
                        let rust = RustType { name: fields.read()?, route: types.first()?.clone() };
                        let ty = type_expr.parse2(from_text(&fields.read::<Rc<str>>()?, span)?).ok()?;
                        Definition::Record(rust, ty, self.read_scope(&mut fields, &types[1..])?)
                    }
                    _ => {
                        let function = parse::functions(from_text(&fields.read::<Rc<str>>()?, span)?).ok()?.pop()?;
                        Definition::Function(Box::new(function), self.read_scope(&mut fields, &types)?)
                    }
                };
                self.push(definition, Entry { id, line: line.to_owned(), types });
            }
            last = self.positions.get(&id).copied();
        }
        last
    }

    /// Adds the tables that any key may lead to which the functions follow, or which has one of these names.
    pub fn follow_keys(&mut self, names: &[Rc<str>], directories: &[String]) {
        let mut names: HashSet<Rc<str>> = names.iter().cloned().collect();
        for definition in &self.definitions {
            if let Definition::Function(function, _) = definition {
                names.extend(function.keys.iter().cloned());
            }
        }
        let mut next = 0;
        while let Some(definition) = self.definitions.get(next) {
            next += 1;
            let Definition::Table(table, row) = definition else { continue };
            let followed = table.links.iter().enumerate().filter(|(_, link)| names.contains(&link.name));
            let routes =
                followed.map(|(at, link)| (link.target, Route::Referred(row.route.clone(), table.link_slot(at))));
            for (id, route) in routes.collect::<Vec<_>>() {
                self.add_target(id, route.into(), directories);
            }
        }
    }

    fn add_target(&mut self, id: u64, route: Rc<Route>, directories: &[String]) -> Option<usize> {
        let start = format!("{LINE_END}{}", start_line(id, 1, TABLE));
        let directories = directories.iter().filter(|_| !self.positions.contains_key(&id));
        let fields = directories.filter_map(|text| text.split_once(&start)?.1.split(LINE_END).next()).next()?;
        let table: Table = Fields::of(fields).read()?;
        let (row, line) = (RustType { name: table.name.clone(), route: route.clone() }, table_line(&table));
        Some(self.push(Definition::Table(table.into(), row), Entry { id, line, types: vec![route] }))
    }

    fn read_scope(&self, fields: &mut Fields, types: &[Rc<Route>]) -> Option<Scope> {
        let mut scope = Scope::default();
        for (text, id) in fields.read::<Vec<(Rc<str>, u64)>>()? {
            let position = *self.positions.get(&id)?;
            if let Definition::Table(_, row) | Definition::Record(row, ..) = &self.definitions[position] {
                scope.types.insert(text.clone(), row.clone());
            }
            scope.definitions.insert(text, position);
        }
        for route in types {
            let (text, name) = fields.read()?;
            scope.types.insert(text, RustType { name, route: route.clone() });
        }
        Some(scope)
    }

    fn push(&mut self, definition: Definition, entry: Entry) -> usize {
        let position = self.definitions.len();
        self.positions.insert(entry.id, position);
        self.definitions.push(definition);
        self.entries.push(entry);
        position
    }

    /// Adds a function of the block being expanded, after those that it uses, and gives its position.
    pub fn define(&mut self, item: Item, id: u64) -> usize {
        let (scope, rest, types) = self.link(&item.function.source, &item.uses);
        let line = start_line(id, types.len(), FUNCTION) + &rest;
        let position = self.push(Definition::Function(Box::new(item.function), scope), Entry { id, line, types });
        self.scope.definitions.insert(item.name, position);
        position
    }

    /// Adds the struct that derives `QueryRecord`. `source` is the type of its fields as a record.
    pub fn define_record(&mut self, rust: RustType, source: &TokenStream, id: u64) -> Result<usize> {
        let ty = type_expr.parse2(source.clone())?;
        let (scope, rest, mut types) = self.link(source, &Uses::of_type(&ty));
        types.insert(0, rust.route.clone());
        let mut line = start_line(id, types.len(), RECORD);
        rust.name.write(&mut line);
        Ok(self.push(Definition::Record(rust, ty, scope), Entry { id, line: line + &rest, types }))
    }

    /// What a definition's paths mean, the end of its line, and the types that it stands for.
    fn link(&self, source: &TokenStream, uses: &Uses) -> (Scope, String, Vec<Rc<Route>>) {
        let known = &self.scope.definitions;
        let is_type = |position: &&usize| !matches!(self.definitions[**position], Definition::Function(..));
        let mut meanings: Vec<(&Path, usize)> = Vec::new();
        for path in &uses.values {
            meanings.extend(known.get(&path.text).or(known.get(local_name(path))).map(|position| (path, *position)));
        }
        let mut opaque = Vec::new();
        for path in &uses.types {
            match known.get(&path.text).filter(is_type) {
                Some(position) => meanings.push((path, *position)),
                None => opaque.push(path),
            }
        }

        let mut line = String::new();
        to_text(source.clone()).write(&mut line);
        let by_id = meanings.iter().map(|(path, position)| (carried_path(&path.text), self.entries[*position].id));
        by_id.collect::<Vec<_>>().write(&mut line);
        opaque.iter().for_each(|path| (carried_path(&path.text), path.last.text.clone()).write(&mut line));

        let types = opaque.iter().map(|path| Route::Written(path.tokens.clone()).into()).collect();
        let definitions = meanings.iter().map(|(path, position)| (path.text.clone(), *position)).collect();
        (Scope { definitions, types: HashMap::new() }, line, types)
    }

    /// The bundle of the function or struct at a position.
    pub fn bundle(&self, position: usize, lifetimes: usize) -> Bundle {
        let mut is_needed = vec![false; position];
        is_needed.push(true);
        for (at, definition) in self.definitions[..=position].iter().enumerate().rev() {
            if let (true, Definition::Function(_, scope) | Definition::Record(.., scope)) = (is_needed[at], definition)
            {
                scope.definitions.values().for_each(|dependency| is_needed[*dependency] = true);
            }
        }
        let needed = || self.entries.iter().zip(&is_needed).filter_map(|(entry, needed)| needed.then_some(entry));
        let (mut referred, mut numbers) = (Vec::new(), HashMap::new());
        let number = |route: &Rc<Route>| {
            *numbers.entry(route.key()).or_insert_with(|| {
                referred.push(route.clone());
                referred.len() - 1
            })
        };
        let header = needed().flat_map(|entry| &entry.types).map(number).collect();
        Bundle { text: join(header, lifetimes, needed().map(|entry| &*entry.line)), referred }
    }
}

/// A type's path as an item can hold it, where no lifetime may be left out.
pub fn with_lifetimes(path: &TokenStream, count: usize) -> TokenStream {
    let lifetimes = (0..count).map(|_| quote!('static));
    if count == 0 { path.clone() } else { quote!(#path::<#(#lifetimes),*>) }
}
