//! The labels of an enum, followed through the statements that change them.

use super::catalog::{Catalog, Definition};
use super::cursor::Cursor;
use super::text;
use super::tokens::Kind;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Labels {
    /// Those that a query may spell, in any order. One that is left out only slows it.
    pub sure: Vec<Rc<str>>,
    /// All of them in the server's order, or why they cannot be known.
    pub all: Result<Vec<Rc<str>>, Rc<str>>,
}

impl Labels {
    pub fn new(items: Vec<Cursor<'_>>) -> Labels {
        let sure = items.iter().copied().filter_map(plain_label).collect();
        Labels { sure, all: items.into_iter().map(label).collect() }
    }

    /// What follows `ADD VALUE`. A script that adds a label twice guards against the error.
    pub fn add(&mut self, mut input: Cursor<'_>) {
        input.eat("if not exists");
        self.sure.extend(plain_label(input).filter(|it| !self.sure.contains(it)));
        self.change(|all| {
            let new = label(input.until("before after"))?;
            if all.contains(&new) {
                return Ok(());
            }
            let at = match input.next() {
                Some(side) => {
                    let neighbour = label(input)?;
                    let missing = || format!("{new:?} is added beside {neighbour:?}, which the type does not have");
                    all.iter().position(|it| *it == neighbour).ok_or_else(missing)? + usize::from(side.is("after"))
                }
                None => all.len(),
            };
            all.insert(at, new);
            Ok(())
        });
    }

    /// What follows `RENAME VALUE`. A script guards a rename that the server would refuse.
    pub fn rename(&mut self, mut input: Cursor<'_>) {
        let old = input.until("to");
        input.next();
        match plain_label(old) {
            Some(old) => {
                self.sure.retain(|it| *it != old);
                self.sure.extend(plain_label(input));
            }
            None => self.sure.clear(),
        }
        self.change(|all| {
            let (old, new) = (label(old)?, label(input)?);
            if let Some(at) = all.iter().position(|it| *it == old).filter(|_| !all.contains(&new)) {
                all[at] = new;
            }
            Ok(())
        });
    }

    fn change(&mut self, change: impl FnOnce(&mut Vec<Rc<str>>) -> Result<(), Rc<str>>) {
        if let Ok(all) = &mut self.all
            && let Err(why) = change(all)
        {
            self.all = Err(why);
        }
    }
}

/// A label that is the whole of the input.
fn label(written: Cursor<'_>) -> Result<Rc<str>, Rc<str>> {
    let mut input = written;
    text::constant(&mut input).filter(|_| input.is_empty()).map(Rc::from).ok_or_else(|| {
        let written: String = written.tokens.iter().map(|token| token.text).collect();
        format!("the label `{written}` cannot be read; write it in plain quotes").into()
    })
}

/// Only one in plain quotes, since a label that is misread would fail a query.
fn plain_label(mut input: Cursor<'_>) -> Option<Rc<str>> {
    let quoted = input.next_if(Kind::Text)?.text.strip_prefix('\'')?.strip_suffix('\'')?;
    let is_whole = input.next_if(Kind::Text).is_none() && !quoted.contains(['\\', '\n']);
    is_whole.then(|| quoted.replace("''", "'").into())
}

/// Gives up on the enums that a statement changes by other means than a plain `ALTER TYPE`: those that it names, or
/// else all.
pub(super) fn note_hidden_change(statement: Cursor<'_>, catalog: &mut Catalog) {
    let mut input = statement;
    let writes = input.eat("insert into") || input.eat("delete from") || input.eat("update");
    let writes_labels = writes && input.path().is_ok_and(|table| table.name == "pg_enum");
    if !writes_labels && !statement.at("execute") {
        return;
    }
    let text = statement.tokens.iter().map(|token| token.text).collect::<Vec<_>>().join(" ").to_lowercase();
    let words: Vec<_> = text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty()).collect();
    let has = |phrase: [&str; 2]| words.windows(2).any(|pair| pair == phrase);
    let how = match writes_labels {
        true => "a write to `pg_enum`",
        false if has(["alter", "type"]) && (has(["add", "value"]) || has(["rename", "value"])) => {
            "a statement that is built as a string"
        }
        false => return,
    };
    let enums = || catalog.type_names.iter().filter(|(_, id)| matches!(catalog.types[**id], Definition::Enum(_)));
    let is_named = |name: &str| words.contains(&&*name.to_lowercase());
    let names_any = enums().any(|(name, _)| is_named(&name.name));
    let changed: Vec<_> = enums().filter(|(name, _)| !names_any || is_named(&name.name)).map(|(_, id)| *id).collect();
    for id in changed {
        if let Definition::Enum(labels) = &mut catalog.types[id] {
            let advice = "use the output of `pg_dump --schema-only` as the schema";
            labels.all = Err(format!("only a server can tell what {how} does to the labels; {advice}").into());
        }
    }
}
