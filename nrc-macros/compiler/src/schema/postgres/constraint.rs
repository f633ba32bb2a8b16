//! The constraints of a table, whether they are written on a column or on their own.

use super::catalog::{Catalog, Check, Name};
use super::cursor::Cursor;
use super::foreign_key::{self, Clause};
use super::index::{self, Constraint};
use super::not_null::{self, NotNull, Reach};
use super::{Objection, Result, naming};

/// Those that one statement declares.
#[derive(Default)]
pub(super) struct Constraints {
    pub indexed: Vec<Constraint>,
    pub foreign: Vec<Clause>,
    /// The name is empty where the server chooses it.
    pub checks: Vec<Check>,
    pub not_nulls: Vec<(String, NotNull)>,
    /// Those that columns give their NOT NULL. From version 18 a key cannot have them.
    pub not_null_names: Vec<String>,
}

pub(super) fn is_next(mut input: Cursor<'_>) -> bool {
    input.at("constraint primary unique check foreign not") || input.eat("exclude") && input.at("using (")
}

/// What follows `CHECK`.
pub(super) fn check(input: &mut Cursor<'_>, name: Option<String>) -> Result<Check> {
    let uses = input.parenthesized()?.mentions().collect();
    let is_inheritable = !input.at("no") && !input.has("valid no");
    Ok(Check { name: name.unwrap_or_default(), uses, is_inheritable, is_own: true })
}

impl Constraints {
    pub fn extend(&mut self, more: Constraints) {
        self.indexed.extend(more.indexed);
        self.foreign.extend(more.foreign);
        self.checks.extend(more.checks);
        self.not_null_names.extend(more.not_null_names);
    }

    /// Reads a constraint that stands on its own.
    pub fn read(&mut self, whole: Cursor<'_>, id: usize, catalog: &mut Catalog) -> Result<()> {
        let mut input = whole;
        let name = input.eat("constraint").then(|| input.name()).transpose()?;
        if input.eat("not null") {
            let (column, is_set) = (input.name()?, !input.has("not valid"));
            let reach = if input.has("no inherit") { Reach::OwnTable } else { Reach::Children };
            self.not_null_names.extend(name.clone());
            // Rows may break one that is NOT VALID, but the server validates it for a table that is new.
            let not_null =
                NotNull { is_set, is_unsure: !is_set, names: name.into_iter().collect(), reach, ..NotNull::default() };
            self.not_nulls.push((column, not_null));
        } else if input.eat("foreign key") {
            if let Ok([column]) = input.names().as_deref()
                && input.eat("references")
                && let Some(column) = catalog.relations[id].column(column)
            {
                column.refers_to = Some(input.path()?.name.into());
            }
            self.foreign.extend(foreign_key::table_constraint(whole));
        } else if input.eat("check") {
            self.checks.extend(check(&mut input, name).ok());
        } else {
            self.indexed.push(index::constraint(input, name, id, catalog)?);
        }
        Ok(())
    }

    /// The server makes one index for keys of one definition that are alike.
    pub fn merge_keys(&mut self) {
        self.indexed.sort_by_key(|key| (!key.index.is_primary, key.offset));
        for key in std::mem::take(&mut self.indexed) {
            let traits = |it: &Constraint| {
                let index = &it.index;
                (
                    index.parts.clone(),
                    index.included.clone(),
                    index.details.clone(),
                    index.is_deferrable,
                    index.is_unique,
                )
            };
            match self.indexed.iter_mut().find(|it| traits(it) == traits(&key)) {
                Some(same) => same.name = same.name.take().or(key.name),
                None => self.indexed.push(key),
            }
        }
    }

    pub fn add_checks(&mut self, catalog: &mut Catalog, table: &Name, id: usize) {
        for mut check in self.checks.drain(..) {
            if check.name.is_empty() {
                let columns: Vec<_> =
                    check.uses.iter().filter(|it| catalog.relations[id].position(it).is_some()).collect();
                let is_taken =
                    |name: &str| naming::is_constraint(catalog, &Name { name: name.to_owned(), ..table.clone() });
                check.name =
                    naming::free_name(&table.name, if let [only] = columns[..] { only } else { "" }, "check", is_taken);
            }
            if catalog.relations[id].checks.iter().any(|it| it.name == check.name && it.is_own) {
                catalog.objection = Some(Objection::DuplicateObject);
            }
            for member in if check.is_inheritable { catalog.family(id) } else { vec![id] } {
                catalog.relations[member].add_check(Check { is_own: member == id, ..check.clone() });
            }
        }
    }

    pub fn add_keys(&mut self, catalog: &mut Catalog, table: &Name, id: usize, is_only: bool) -> Result<()> {
        catalog.other_names.extend(self.not_null_names.drain(..));
        for (column, new) in self.not_nulls.drain(..) {
            not_null::add(catalog, id, &column, &new, is_only);
        }
        // A constraint that takes over an index comes first.
        self.indexed.sort_by_key(|key| key.index.number == 0);
        self.indexed.drain(..).try_for_each(|key| index::add(catalog, table, id, key, is_only))
    }
}

/// `family` starts with the table that is altered.
pub(super) fn drop(catalog: &mut Catalog, family: &[usize], name: &Name, if_exists: bool) {
    let id = family[0];
    let is_key = catalog.indexes.get(name).is_some_and(|index| index.relation == id && index.is_constraint);
    if is_key {
        index::drop_named(catalog, name);
    } else {
        naming::doubt_namesakes(catalog, &name.name);
    }
    let is_other =
        is_key | foreign_key::drop(catalog, id, &name.name) | drop_check(catalog, id, &name.name, family.len() == 1);
    if !is_other {
        not_null::doubt_unnamed(catalog, family);
    }
    not_null::drop_named(
        catalog,
        family,
        &name.name,
        !is_other && !if_exists && !catalog.doubts.names.contains(&name.name),
    );
}

fn drop_check(catalog: &mut Catalog, id: usize, name: &str, is_only: bool) -> bool {
    let mut pending = vec![id];
    let has = |catalog: &Catalog, id: usize| {
        catalog.relations[id].checks.iter().any(|it| it.name == name && it.is_inheritable)
    };
    let is_there = catalog.relations[id].checks.iter().any(|it| it.name == name);
    while let Some(id) = pending.pop() {
        let children = if has(catalog, id) { catalog.relations[id].children.clone() } else { Vec::new() };
        catalog.relations[id].checks.retain(|it| it.name != name);
        for child in children {
            let is_shared = catalog.parents(child).into_iter().any(|parent| has(catalog, parent));
            for check in catalog.relations[child].checks.iter_mut().filter(|it| it.name == name) {
                check.is_own |= is_only;
                pending.extend((!check.is_own && !is_shared).then_some(child));
            }
        }
    }
    is_there
}

pub(super) fn rename(catalog: &mut Catalog, family: &[usize], old: &Name, new: &str) {
    let id = family[0];
    let is_check = |it: &&Check| it.name == old.name;
    if let Some(check) = catalog.relations[id].checks.iter().find(is_check).cloned() {
        for member in if check.is_inheritable { family } else { &family[..1] } {
            let checks = catalog.relations[*member].checks.iter_mut();
            checks.filter(|it| it.name == old.name).for_each(|it| new.clone_into(&mut it.name));
        }
    } else if catalog.indexes.get(old).is_some_and(|index| index.relation == id && index.is_constraint) {
        index::rename(catalog, old, Name { name: new.to_owned(), ..old.clone() });
    } else if !foreign_key::rename(catalog, id, &old.name, new) {
        naming::doubt_namesakes(catalog, &old.name);
        catalog.other_names.insert(new.to_owned());
    }
    not_null::rename(catalog, family, &old.name, new);
}
