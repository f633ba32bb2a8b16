//! What lasts only as long as a connection or a transaction: the search path, savepoints and temporary tables.

use super::catalog::{Catalog, PUBLIC, TEMPORARY};
use super::cursor::{Cursor, name_of};
use super::text;
use super::tokens::{Kind, Statements, Token};

#[derive(Clone, PartialEq)]
pub(super) struct SearchPath {
    pub namespaces: Vec<String>,
    /// The server may have another.
    pub is_unsure: bool,
}

impl Default for SearchPath {
    fn default() -> SearchPath {
        SearchPath { namespaces: vec![PUBLIC.to_owned()], is_unsure: false }
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Session {
    pub path: SearchPath,
    /// The path that comes back when a transaction ends in which `SET LOCAL` has run.
    pub lasting_path: Option<SearchPath>,
    pub dropped_on_commit: Vec<usize>,
    /// The script itself has begun one. Otherwise it depends on the tool whether a statement is in a transaction.
    pub is_in_transaction: bool,
}

impl Session {
    fn set_path(&mut self, path: SearchPath, is_local: bool) {
        let old = std::mem::replace(&mut self.path, path);
        self.lasting_path = is_local.then(|| self.lasting_path.take().unwrap_or(old));
    }

    /// Follows a statement if it sets the search path.
    pub fn follow(&mut self, mut input: Cursor<'_>) {
        if input.eat("set") {
            let is_local = input.at("local");
            input.eat_any("session local");
            if input.eat_any("search_path \"search_path\"") && input.eat_any("to =") || input.eat("schema") {
                let name =
                    |token: &Token<'_>| name_of(token).or((token.kind == Kind::Text).then(|| token.content().1.into()));
                let listed =
                    SearchPath { namespaces: input.tokens.iter().filter_map(name).collect(), is_unsure: false };
                self.set_path(if input.at("default") { SearchPath::default() } else { listed }, is_local);
            }
        } else if input.eat("reset search_path") || input.eat("reset all") || input.eat("discard all") {
            self.set_path(SearchPath::default(), false);
        } else if input.at("select with perform") {
            let calls = (1..input.tokens.len()).filter(|at| input.tokens[at - 1].is("set_config"));
            for arguments in calls.filter_map(|at| Cursor::new(&input.tokens[at..]).inside("(")) {
                self.set_config(&arguments.list(), input.has("where") || input.has("from"));
            }
        }
    }

    fn set_config(&mut self, arguments: &[Cursor<'_>], is_conditional: bool) {
        let &[setting, mut value, is_local] = arguments else { return };
        if setting.at("'search_path'") {
            let listed = text::constant(&mut value).filter(|_| value.is_empty() || value.at("::"));
            let tokens = listed.as_ref().map(|list| Statements::new(list, 0).next().ok().flatten().unwrap_or_default());
            let path = match tokens {
                Some(tokens) => {
                    SearchPath { namespaces: tokens.iter().filter_map(name_of).collect(), is_unsure: is_conditional }
                }
                None => SearchPath { is_unsure: true, ..self.path.clone() },
            };
            self.set_path(path, is_local.at("true 't' 'true'"));
        }
    }

    pub fn doubt_path(&mut self) {
        self.path.is_unsure = true;
        self.lasting_path.iter_mut().for_each(|path| path.is_unsure = true);
    }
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
        Savepoints { saved: Vec::new(), may_roll_back: lower.contains("rollback") || lower.contains("abort") }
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
    fn begin(&mut self, catalog: &mut Catalog) {
        if !std::mem::replace(&mut catalog.session.is_in_transaction, true) && self.may_roll_back {
            self.saved.push((String::new(), catalog.clone()));
        }
    }
}

fn end_transaction(catalog: &mut Catalog) {
    let Session { path, lasting_path, dropped_on_commit, .. } = std::mem::take(&mut catalog.session);
    catalog.session.path = lasting_path.unwrap_or(path);
    dropped_on_commit.into_iter().for_each(|id| catalog.drop_relation(id));
}
