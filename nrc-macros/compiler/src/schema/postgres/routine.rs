//! Functions and procedures, whose bodies may run DDL when the script calls them or fires a trigger.

use super::block::{self, Certainty};
use super::catalog::Catalog;
use super::cursor::{Cursor, name_of};
use super::session::SearchPath;
use super::types::quoted;
use super::unseen::{self, HOLE};
use super::{Result, text};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// How deep blocks and calls are followed.
const DEPTH: usize = 12;

#[derive(Clone, PartialEq)]
struct Body {
    text: Rc<str>,
    is_in_other_language: bool,
    has_own_path: bool,
}

#[derive(Clone, Default)]
pub(super) struct Routines {
    /// All that a name has had, in any schema and for any arguments.
    bodies: Rc<BTreeMap<String, Vec<Body>>>,
    /// The names among them that have holes.
    built_names: BTreeSet<String>,
    /// Those that a trigger, a rule, a default or a view calls, so that any use of data may run them.
    on_data: BTreeSet<String>,
    /// Those of operators, casts, domains and prepared statements, which run without being named.
    on_anything: BTreeSet<String>,
    /// Those of event triggers.
    on_definitions: BTreeSet<String>,
    /// Those that have run since the last definition, and so have nothing more to change.
    spent: BTreeSet<String>,
    spent_under: SearchPath,
    running: BTreeSet<String>,
    pub depth: usize,
}

impl Routines {
    pub fn may_go_deeper(&self) -> bool {
        self.depth < DEPTH
    }

    pub fn has(&self, name: &str) -> bool {
        self.bodies.contains_key(name)
    }

    fn add(&mut self, name: &str, bodies: &[Body]) {
        self.built_names.extend(name.contains(HOLE).then(|| name.to_owned()));
        let known = Rc::make_mut(&mut self.bodies).entry(name.to_owned()).or_default();
        let new: Vec<_> = bodies.iter().filter(|body| !known.contains(body)).cloned().collect();
        known.extend(new);
    }

    pub fn merge(&mut self, other: &Routines) {
        if !Rc::ptr_eq(&self.bodies, &other.bodies) {
            other.bodies.iter().for_each(|(name, bodies)| self.add(name, bodies));
        }
        self.on_data.extend(other.on_data.iter().cloned());
        self.on_anything.extend(other.on_anything.iter().cloned());
        self.on_definitions.extend(other.on_definitions.iter().cloned());
    }

    fn called_in(&self, input: Cursor<'_>) -> Vec<String> {
        // `row.f` calls `f(row)`.
        let called = input.tokens.windows(2).filter_map(|pair| match pair {
            [name, next] if next.is("(") => name_of(name),
            [last, name] if last.is(".") => name_of(name).filter(|name| !name.contains(HOLE)),
            _ => None,
        });
        self.named(called)
    }

    /// Either a name or that of a routine may have holes.
    fn named(&self, names: impl Iterator<Item = String>) -> Vec<String> {
        let mut found = Vec::new();
        for name in names {
            if name.contains(HOLE) {
                found.extend(self.bodies.keys().filter(|it| it.contains(HOLE) || unseen::may_mean(&name, it)).cloned());
            } else {
                found.extend(self.built_names.iter().filter(|it| unseen::may_mean(it, &name)).cloned());
                found.extend(self.bodies.contains_key(&name).then_some(name));
            }
        }
        found
    }
}

impl Body {
    fn of(text: &str) -> Body {
        Body { text: text.into(), is_in_other_language: false, has_own_path: false }
    }
}

pub(super) fn is_in_other_language(mut input: Cursor<'_>) -> bool {
    input.until("language");
    input.eat("language") && !input.at("plpgsql 'plpgsql' \"plpgsql\" sql 'sql' \"sql\"")
}

/// What follows `CREATE FUNCTION` or `PROCEDURE`.
pub(super) fn create(mut input: Cursor<'_>, catalog: &mut Catalog) {
    let Ok(path) = input.path() else { return };
    let mut rest = input;
    rest.until("as begin return");
    let text = match rest.eat("as") {
        true => text::constant(&mut rest).unwrap_or_else(|| HOLE.to_owned()),
        false => ["select"].into_iter().chain(rest.tokens.iter().map(|it| it.text)).collect::<Vec<_>>().join(" "),
    };
    let has_own_path = input.has("set search_path");
    let body = Body { text: text.into(), is_in_other_language: is_in_other_language(input), has_own_path };
    catalog.routines.add(&path.name, &[body]);
    // The default of a parameter runs with the routine.
    let defaults = input.inside("(").map(|it| catalog.routines.called_in(it)).unwrap_or_default();
    add_calls(&path.name, &defaults, catalog);
}

/// What follows `CREATE AGGREGATE`.
pub(super) fn create_aggregate(mut input: Cursor<'_>, catalog: &mut Catalog) {
    let Ok(path) = input.path() else { return };
    let parts = catalog.routines.named(input.tokens.iter().filter_map(name_of));
    add_calls(&path.name, &parts, catalog);
}

fn add_calls(caller: &str, called: &[String], catalog: &mut Catalog) {
    for name in called {
        catalog.routines.add(caller, &[Body::of(&format!("select {}()", quoted(name)))]);
    }
}

/// `CREATE` or `ALTER` in a string with holes.
pub(super) fn follow_built_definition(input: Cursor<'_>, is_open: bool, catalog: &mut Catalog) {
    let mut object = input;
    object.next();
    object.eat("or replace");
    let kind = object;
    if object.eat_any("function procedure routine aggregate") {
        if is_open && let Ok(path) = { object }.path() {
            catalog.routines.add(&path.name, &[Body::of(HOLE)]);
        } else if input.at("alter") {
            let _ = alter(object, catalog);
        } else if kind.at("aggregate") {
            create_aggregate(object, catalog);
        } else {
            create(object, catalog);
        }
    }
    follow_definition(input, catalog);
}

/// What follows `ALTER FUNCTION`, `PROCEDURE` or `ROUTINE`.
pub(super) fn alter(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let routines = &mut catalog.routines;
    let Some((old, mut bodies)) =
        input.path().ok().and_then(|it| Some((it.name.clone(), routines.bodies.get(&it.name)?.clone())))
    else {
        return Ok(());
    };
    input.inside("(");
    bodies.iter_mut().for_each(|body| body.has_own_path |= input.has("set search_path"));
    routines.add(&if input.eat("rename to") { input.name()? } else { old }, &bodies);
    Ok(())
}

/// Notes the routines that a definition will call later, and runs those that it calls at once.
pub(super) fn follow_definition(input: Cursor<'_>, catalog: &mut Catalog) {
    let routines = &mut catalog.routines;
    routines.spent.clear();
    let mut object = input;
    object.next();
    object.eat("or replace");
    let is_about_routine = input.at("drop") || object.at("function procedure routine");
    let called = if is_about_routine { Vec::new() } else { routines.called_in(input) };
    let mut due: Vec<String> = routines.on_definitions.iter().cloned().collect();
    if object.at("table materialized temp temporary unlogged") && (input.at("alter") || input.has("as")) {
        due.extend(called.iter().chain(&routines.on_anything).cloned());
    }
    if object.at("operator cast domain type") && !input.at("drop") {
        let named = if object.at("operator") {
            routines.named(input.tokens.iter().filter_map(name_of))
        } else {
            called.clone()
        };
        routines.on_anything.extend(named);
    }
    if object.at("event") { &mut routines.on_definitions } else { &mut routines.on_data }.extend(called);
    due.iter().for_each(|name| call(name, catalog));
}

/// Runs what a statement that defines nothing may call.
pub(super) fn follow_calls(input: Cursor<'_>, catalog: &mut Catalog) {
    if input.at("grant revoke comment security") {
        return;
    }
    unseen::write_to_catalogue(input, catalog);
    if catalog.routines.spent_under != catalog.session.path {
        (catalog.routines.spent, catalog.routines.spent_under) = (BTreeSet::new(), catalog.session.path.clone());
    }
    let mut due = catalog.routines.called_in(input);
    if input.at("prepare declare") {
        catalog.routines.on_anything.extend(due.iter().cloned());
    }
    if !input.at("set reset begin start commit end") {
        due.extend(catalog.routines.on_anything.difference(&catalog.routines.spent).cloned());
    }
    if input.at("copy refresh truncate table") || input.tokens.iter().any(|it| it.is_any("insert update merge from")) {
        due.extend(catalog.routines.on_data.difference(&catalog.routines.spent).cloned());
    }
    due.iter().for_each(|name| call(name, catalog));
}

/// Runs each routine, for a query that may name any.
pub(super) fn call_any(catalog: &mut Catalog) {
    catalog.routines.bodies.clone().keys().for_each(|name| call(name, catalog));
}

/// Runs the routines that are among the words of code that cannot be parsed.
pub(super) fn call_among<'a>(words: impl Iterator<Item = &'a str>, catalog: &mut Catalog) {
    let due = catalog.routines.named(words.flat_map(|word| [word.to_owned(), word.to_ascii_lowercase()]));
    if catalog.routines.may_go_deeper() {
        catalog.routines.depth += 1;
        due.iter().for_each(|name| call(name, catalog));
        catalog.routines.depth -= 1;
    } else if !due.is_empty() {
        unseen::anything(catalog);
    }
}

fn call(name: &str, catalog: &mut Catalog) {
    let routines = &mut catalog.routines;
    let is_needless = routines.depth > 0 && routines.spent.contains(name);
    if is_needless || !routines.running.insert(name.to_owned()) {
        return;
    }
    for body in routines.bodies.get(name).cloned().unwrap_or_default() {
        let was_unsure = catalog.session.path.is_unsure;
        catalog.session.path.is_unsure |= body.has_own_path;
        if body.text.contains(HOLE) {
            unseen::anything(catalog);
        } else if body.is_in_other_language || block::body(&body.text, 0, Certainty::Hidden, catalog).is_err() {
            unseen::foreign_code(&body.text, catalog);
        }
        if body.has_own_path && !body.text.contains("search_path") {
            catalog.session.path.is_unsure = was_unsure;
        }
    }
    catalog.routines.running.remove(name);
    catalog.routines.spent.insert(name.to_owned());
}
