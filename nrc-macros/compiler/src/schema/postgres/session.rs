//! What lasts only as long as a connection or a transaction: the search path, savepoints and temporary tables.

use super::catalog::{Catalog, PUBLIC, TEMPORARY};
use super::cursor::{Cursor, name_of};
use super::tokens::Statements;
use super::{doubt, text, unseen};
use std::collections::BTreeSet;

const SETTING: &str = "search_path \"search_path\"";
pub(super) const USER: &str = "$user";

#[derive(Clone, PartialEq)]
pub(super) struct SearchPath {
    pub namespaces: Vec<String>,
    /// Others that the server may have, depending on how the scripts are run.
    pub rivals: BTreeSet<Vec<String>>,
    /// The server may have any other.
    pub is_unsure: bool,
}

impl Default for SearchPath {
    fn default() -> SearchPath {
        SearchPath::of(vec![USER.to_owned(), PUBLIC.to_owned()])
    }
}

impl SearchPath {
    fn of(namespaces: Vec<String>) -> SearchPath {
        SearchPath { namespaces, rivals: BTreeSet::new(), is_unsure: false }
    }

    fn add_rival(&mut self, other: &SearchPath) {
        self.rivals.extend(other.rivals.iter().chain([&other.namespaces]).cloned());
    }
}

/// The schemas after `SET search_path TO`.
fn listed(input: Cursor<'_>) -> Vec<String> {
    input.list().into_iter().filter_map(|mut item| text::whole_constant(item).or_else(|| item.name().ok())).collect()
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Session {
    pub path: SearchPath,
    /// The path that comes back when a transaction ends in which `SET LOCAL` has run.
    pub lasting_path: Option<SearchPath>,
    /// Those given to a role or a database, with which a later connection may start.
    pub starting_paths: BTreeSet<Vec<String>>,
    pub dropped_on_commit: Vec<usize>,
    /// The script itself has begun one. Otherwise it depends on the tool whether a statement is in a transaction.
    pub is_in_transaction: bool,
}

impl Session {
    fn default_path(&self) -> SearchPath {
        SearchPath { rivals: self.starting_paths.clone(), ..SearchPath::default() }
    }

    /// That of the next script, which some tools run on the same connection.
    pub fn next(&self, namespaces: &BTreeSet<String>) -> Session {
        let mut path = self.default_path();
        for left in self.lasting_path.iter().chain([&self.path]) {
            path.add_rival(left);
            path.rivals.extend(namespaces.iter().filter(|_| left.is_unsure).map(|name| vec![name.clone()]));
        }
        Session { path, starting_paths: self.starting_paths.clone(), ..Session::default() }
    }

    fn set_path(&mut self, mut path: SearchPath, is_local: bool) {
        // It does nothing, unless the tool has begun a transaction.
        if is_local && !self.is_in_transaction {
            path.add_rival(&self.path);
            path.is_unsure |= self.path.is_unsure;
        }
        let old = std::mem::replace(&mut self.path, path);
        self.lasting_path = is_local.then(|| self.lasting_path.take().unwrap_or(old));
    }

    /// Follows a statement if it sets the search path.
    pub fn follow(&mut self, mut input: Cursor<'_>) {
        if input.eat("set") {
            let is_local = input.at("local");
            input.eat_any("session local");
            if input.eat_any(SETTING) && input.eat_any("to =") || input.eat("schema") {
                let path = if input.at("default") { self.default_path() } else { SearchPath::of(listed(input)) };
                self.set_path(path, is_local);
            }
        } else if input.eat("reset") && (input.at(SETTING) || input.at("all")) || input.eat("discard all") {
            self.set_path(self.default_path(), false);
        } else if !input.at("grant revoke comment") {
            let is_conditional = input.has("where") || input.has("from") || input.has("case");
            for arguments in set_config_calls(input) {
                if input.at("select with perform") {
                    self.set_config(&arguments, is_conditional);
                } else {
                    self.doubt_path();
                }
            }
            if unseen::writes_to(&["pg_settings"], input) {
                self.doubt_path();
            }
        }
    }

    /// Notes a path that `ALTER ROLE`, `DATABASE` or `SYSTEM` sets, or that the query of a new table may.
    pub fn follow_definition(&mut self, mut input: Cursor<'_>) {
        if input.has("table") && input.has("as") && !set_config_calls(input).is_empty() {
            self.doubt_path();
        } else if input.eat("alter") && input.at("role user database system") {
            input.until("set");
            if input.eat("set") && input.eat_any(SETTING) {
                let path = if input.eat_any("to =") { listed(input) } else { self.path.namespaces.clone() };
                self.starting_paths.extend((!input.at("default")).then_some(path));
            }
        }
    }

    fn set_config(&mut self, arguments: &[Cursor<'_>], is_conditional: bool) {
        let &[mut setting, mut value, is_local] = arguments else { return self.doubt_path() };
        if !text::constant(&mut setting).is_some_and(|name| name.eq_ignore_ascii_case("search_path")) {
            return self.doubt_path();
        }
        let listed = text::constant(&mut value).filter(|_| value.is_empty() || value.at("::"));
        let tokens = listed.as_ref().map(|list| Statements::new(list, 0).next().ok().flatten().unwrap_or_default());
        let path = match tokens {
            Some(tokens) => {
                SearchPath { is_unsure: is_conditional, ..SearchPath::of(tokens.iter().filter_map(name_of).collect()) }
            }
            None => SearchPath { is_unsure: true, ..self.path.clone() },
        };
        self.set_path(path, is_local.at("true 't' 'true'"));
    }

    pub fn doubt_path(&mut self) {
        self.path.is_unsure = true;
        self.lasting_path.iter_mut().for_each(|path| path.is_unsure = true);
    }
}

/// The arguments of each call of `set_config` that may be about the search path.
pub(super) fn set_config_calls(input: Cursor<'_>) -> Vec<Vec<Cursor<'_>>> {
    let may_be_path = |mut setting: Cursor<'_>| {
        let start = text::constant(&mut setting).unwrap_or_default().to_ascii_lowercase();
        "search_path".starts_with(&start)
    };
    let calls = (1..input.tokens.len()).filter(|at| input.tokens[at - 1].is_any("set_config \"set_config\""));
    let arguments = calls.filter_map(|at| Cursor::new(&input.tokens[at..]).inside("(")).map(Cursor::list);
    arguments.filter(|all| all.first().is_some_and(|setting| may_be_path(*setting))).collect()
}

/// The catalogue at the start of the transaction, which has no name, and at each savepoint.
pub(super) struct Savepoints {
    saved: Vec<(String, Catalog)>,
    /// Most scripts need no copies.
    may_roll_back: bool,
}

impl Savepoints {
    pub fn of(script: &str) -> Savepoints {
        let lower = script.to_ascii_lowercase();
        let may_roll_back = ["rollback", "abort", "autocommit", "\\c", "\\q"].iter().any(|word| lower.contains(word));
        Savepoints { saved: Vec::new(), may_roll_back }
    }

    /// psql loses a transaction that is still open, whereas a tool may commit it.
    pub fn doubt_uncommitted(&mut self, catalog: &mut Catalog) {
        if let Some((_, start)) = std::mem::take(&mut self.saved).iter().find(|(name, _)| name.is_empty()) {
            doubt::merge(catalog, start);
        }
    }

    /// psql's `\connect`. The new path may be the role's, so names are still looked up on the old one.
    pub fn reconnect(&mut self, names_database: bool, catalog: &mut Catalog) {
        self.doubt_uncommitted(catalog);
        end_transaction(catalog);
        catalog.drop_namespace(TEMPORARY);
        let fresh = catalog.session.default_path();
        catalog.session.path.add_rival(&fresh);
        if names_database && !catalog.relation_names.is_empty() {
            unseen::anything(catalog);
        }
    }

    pub fn follow(&mut self, input: Cursor<'_>, catalog: &mut Catalog) {
        let name = || input.tokens.last().and_then(name_of).unwrap_or_default();
        let position = |name: String| self.saved.iter().rposition(|(saved, _)| *saved == name);
        if input.at("begin start") {
            self.begin(catalog);
        } else if input.at("savepoint") && self.may_roll_back {
            self.saved.push((name(), catalog.clone()));
        } else if input.at("release") {
            self.saved.truncate(position(name()).unwrap_or(usize::MAX));
        } else if input.at("rollback") && input.has("to") {
            if let Some(at) = position(name()) {
                *catalog = self.saved[at].1.clone();
                self.saved.truncate(at + 1);
            }
        } else if input.at("commit end rollback abort") {
            if let Some(at) = position(String::new()).filter(|_| input.at("rollback abort")) {
                *catalog = self.saved.swap_remove(at).1;
            }
            self.saved.clear();
            end_transaction(catalog);
            if input.has("and chain") {
                self.begin(catalog);
            }
        } else if input.at("discard") && ["all", "temp", "temporary"].iter().any(|word| input.has(word)) {
            catalog.drop_namespace(TEMPORARY);
        }
    }

    /// A second `BEGIN` does nothing.
    pub fn begin(&mut self, catalog: &mut Catalog) {
        if !std::mem::replace(&mut catalog.session.is_in_transaction, true) && self.may_roll_back {
            self.saved.push((String::new(), catalog.clone()));
        }
    }
}

fn end_transaction(catalog: &mut Catalog) {
    let Session { path, lasting_path, dropped_on_commit, starting_paths, .. } = std::mem::take(&mut catalog.session);
    catalog.session.starting_paths = starting_paths;
    catalog.session.path = lasting_path.unwrap_or(path);
    dropped_on_commit.into_iter().for_each(|id| catalog.drop_relation(id));
}
