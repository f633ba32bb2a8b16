//! Merges bundles into definitions, and makes the bundles of new definitions.
//!
//! A bundle is a header and then a line for each definition, dependencies first and each once. A line names its
//! dependencies by id and stands for some Rust types: a table's row, or a function's annotations and struct literals.
//! The header says under which number the bundle's owner refers to each of those.
//!
//! The tables that foreign keys lead to are not among the dependencies, or each bundle might hold the whole schema. They
//! are in a directory: one text for the schema, with a line for each, that is passed along unread until a key is followed.

use super::block::{Item, local_name};
use super::text::{Carried, Fields, LINE_END, plain};
use super::tokens::{carried_path, from_text, to_text};
use crate::error::{Result, fail};
use crate::front::parse;
use crate::ir::definitions::{Definition, Scope};
use crate::ir::syntax::Path;
use crate::ir::tables::Table;
use crate::ir::types::{Route, RustType};
use proc_macro2::{Span, TokenStream};
use std::collections::HashMap;
use std::collections::HashSet;
use std::rc::Rc;

const VERSION: &str = env!("CARGO_PKG_VERSION");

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
        Bundle { text: join(Vec::new(), [&*table_line(table)]), referred: Vec::new() }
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
    let mut line = start_line(table.id, 1, true);
    table.write(&mut line);
    line
}

fn start_line(id: u64, types: usize, is_table: bool) -> String {
    let mut line = String::new();
    (id, (types, is_table)).write(&mut line);
    line
}

fn join<'a>(numbers: Vec<usize>, lines: impl IntoIterator<Item = &'a str>) -> String {
    let mut text = String::new();
    plain(&mut text, VERSION);
    numbers.write(&mut text);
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
        let (alone, bundled): (Vec<_>, Vec<_>) =
            answers.iter().partition(|answer| answer.bundle.split(LINE_END).nth(2).is_none());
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
        let owner = Rc::new(Route::Written(owner.clone()));
        let mut last = None;
        for line in lines {
            let mut fields = Fields::of(line);
            let (id, (count, is_table)) = fields.read()?;
            let route =
                |number: Option<usize>| number.map_or(owner.clone(), |n| Route::Referred(owner.clone(), n).into());
            let types: Vec<_> = (0..count).map(|_: usize| route(numbers.next())).collect();
            if !self.positions.contains_key(&id) {
                let definition = if is_table {
                    let table: Table = fields.read()?;
                    let row = RustType { name: table.name.clone(), route: types.first()?.clone() };
                    Definition::Table(table.into(), row)
                } else {
                    self.read_function(&mut fields, &types, span)?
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
        let start = format!("{LINE_END}{}", start_line(id, 1, true));
        let directories = directories.iter().filter(|_| !self.positions.contains_key(&id));
        let fields = directories.filter_map(|text| text.split_once(&start)?.1.split(LINE_END).next()).next()?;
        let table: Table = Fields::of(fields).read()?;
        let (row, line) = (RustType { name: table.name.clone(), route: route.clone() }, table_line(&table));
        Some(self.push(Definition::Table(table.into(), row), Entry { id, line, types: vec![route] }))
    }

    fn read_function(&self, fields: &mut Fields, types: &[Rc<Route>], span: Span) -> Option<Definition> {
        let source = from_text(&fields.read::<Rc<str>>()?, span)?;
        let function = parse::functions(source).ok()?.pop()?;
        let mut scope = Scope::default();
        for (text, id) in fields.read::<Vec<(Rc<str>, u64)>>()? {
            let position = *self.positions.get(&id)?;
            if let Definition::Table(_, row) = &self.definitions[position] {
                scope.types.insert(text.clone(), row.clone());
            }
            scope.definitions.insert(text, position);
        }
        for route in types {
            let (text, name) = fields.read()?;
            scope.types.insert(text, RustType { name, route: route.clone() });
        }
        Some(Definition::Function(Box::new(function), scope))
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
        let known = &self.scope.definitions;
        let is_table = |position: &&usize| matches!(self.definitions[**position], Definition::Table(..));
        let mut meanings: Vec<(&Path, usize)> = Vec::new();
        for path in &item.uses.values {
            meanings.extend(known.get(&path.text).or(known.get(local_name(path))).map(|position| (path, *position)));
        }
        let mut opaque = Vec::new();
        for path in &item.uses.types {
            match known.get(&path.text).filter(is_table) {
                Some(position) => meanings.push((path, *position)),
                None => opaque.push(path),
            }
        }

        let mut line = start_line(id, opaque.len(), false);
        to_text(item.function.source.clone()).write(&mut line);
        let by_id = meanings.iter().map(|(path, position)| (carried_path(&path.text), self.entries[*position].id));
        by_id.collect::<Vec<_>>().write(&mut line);
        opaque.iter().for_each(|path| (carried_path(&path.text), path.last.text.clone()).write(&mut line));

        let types = opaque.iter().map(|path| Route::Written(path.tokens.clone()).into()).collect();
        let definitions = meanings.iter().map(|(path, position)| (path.text.clone(), *position)).collect();
        let scope = Scope { definitions, types: HashMap::new() };
        let position = self.push(Definition::Function(Box::new(item.function), scope), Entry { id, line, types });
        self.scope.definitions.insert(item.name, position);
        position
    }

    /// The bundle of the function at a position.
    pub fn bundle(&self, position: usize) -> Bundle {
        let mut is_needed = vec![false; position];
        is_needed.push(true);
        for (at, definition) in self.definitions[..=position].iter().enumerate().rev() {
            if let (true, Definition::Function(_, scope)) = (is_needed[at], definition) {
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
        Bundle { text: join(header, needed().map(|entry| &*entry.line)), referred }
    }
}
