//! Names that mean one thing on the search path that the script shows, and another on one that the server may have.

use super::catalog::{Catalog, Name, PUBLIC, TEMPORARY};
use super::cursor::{Cursor, Path, name_of};
use super::session::USER;
use std::collections::BTreeMap;

/// Whether a definition may make or change something in another schema than the catalogue has it do.
pub(super) fn is_ambiguous(input: Cursor<'_>, catalog: &Catalog) -> bool {
    let own = usable(&catalog.session.path.namespaces, None, catalog);
    let others = other_paths(&own, catalog);
    if created(input).is_some_and(|path| path.namespace.is_none()) {
        // The server passes over a schema that does not exist.
        let may_be_missing =
            own.len() > 1 && ![PUBLIC, TEMPORARY].contains(&own[0]) && !catalog.sure_namespaces.contains(own[0]);
        if may_be_missing || others.iter().any(|other| other.first() != own.first()) {
            return true;
        }
    }
    if others.is_empty() {
        return false;
    }
    let may_find_nothing = input.has("if exists");
    let is_dot = |at: usize| input.tokens.get(at).is_some_and(|it| it.is("."));
    let bare = (1..input.tokens.len()).filter(|at| !is_dot(at - 1) && !is_dot(at + 1));
    bare.filter_map(|at| name_of(&input.tokens[at])).any(|name| {
        let homes = |path: &[&str]| {
            [
                home(&catalog.relation_names, path, &name),
                home(&catalog.indexes, path, &name),
                home(&catalog.type_names, path, &name),
            ]
        };
        let mut pairs = others.iter().flat_map(|other| homes(other).into_iter().zip(homes(&own)));
        pairs.any(|(theirs, ours)| theirs != ours && (theirs.is_some() || may_find_nothing))
    })
}

/// A definition in a schema that it names shows that the schema exists.
pub(super) fn note_namespace(input: Cursor<'_>, catalog: &mut Catalog) {
    catalog.sure_namespaces.extend(created(input).and_then(|path| path.namespace));
}

/// The table, view or type that a statement makes, unless that is temporary.
fn created(mut input: Cursor<'_>) -> Option<Path> {
    input.eat("create").then_some(())?;
    while input.eat_any("or replace unlogged recursive materialized foreign") {}
    input.eat_any("table view type domain").then_some(())?;
    input.eat("if not exists");
    input.path().ok()
}

/// An empty path, as a dump leaves, is not among them: a script that relied on it would fail.
fn other_paths<'a>(own: &[&str], catalog: &'a Catalog) -> Vec<Vec<&'a str>> {
    let path = &catalog.session.path;
    let users = || catalog.user_namespaces.iter().map(|it| Some(it.as_str())).chain([None]);
    let lists = path.rivals.iter().chain([&path.namespaces]);
    let paths = lists.flat_map(|list| users().map(move |user| usable(list, user, catalog)));
    paths.filter(|other| !other.is_empty() && other != own).collect()
}

fn usable<'a>(namespaces: &'a [String], user: Option<&'a str>, catalog: &Catalog) -> Vec<&'a str> {
    let named = namespaces.iter().filter_map(|name| if name == USER { user } else { Some(name.as_str()) });
    named.filter(|name| !["", "pg_catalog"].contains(name) && !catalog.dropped_namespaces.contains(*name)).collect()
}

fn home<'a, T>(names: &'a BTreeMap<Name, T>, path: &[&str], name: &str) -> Option<&'a Name> {
    let within = |namespace: &&str| names.get_key_value(&Name { namespace: (*namespace).into(), name: name.into() });
    path.iter().find_map(within).map(|(found, _)| found)
}
