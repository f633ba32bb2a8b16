//! Foreign keys, followed through the statements that make, rename and drop them.

use super::catalog::{Catalog, Index, Name};
use super::cursor::{Cursor, Path};
use super::{Objection, Result, naming};

#[derive(Clone)]
pub(super) struct ForeignKey {
    pub relation: usize,
    pub name: String,
    pub columns: Vec<String>,
    pub target: Target,
    /// Empty while it stands for a primary key that is not known.
    pub target_columns: Vec<String>,
    /// It is a partition's copy of its parent's key, and goes when that does.
    is_shared: bool,
}

#[derive(Clone)]
pub(super) enum Target {
    /// With the number of the unique index that the key rests on.
    Found { relation: usize, index: Option<usize> },
    /// No statement so far has defined it.
    Awaited(Path),
}

/// A foreign key as it is written.
pub(super) struct Clause {
    name: Option<String>,
    columns: Vec<String>,
    pub target: Path,
    target_columns: Vec<String>,
}

impl ForeignKey {
    pub fn target_relation(&self) -> Option<usize> {
        if let Target::Found { relation, .. } = self.target { Some(relation) } else { None }
    }

    fn is_like(&self, other: &ForeignKey) -> bool {
        self.target_relation() == other.target_relation()
            && (&self.columns, &self.target_columns) == (&other.columns, &other.target_columns)
    }
}

/// What follows `REFERENCES`.
pub(super) fn clause(input: &mut Cursor<'_>, name: Option<String>, columns: Vec<String>) -> Result<Clause> {
    let target = input.path()?;
    let target_columns = input.at("(").then(|| input.names()).transpose()?.unwrap_or_default();
    if input.eat("match") {
        input.name()?;
    }
    while input.eat("on delete") || input.eat("on update") {
        input.eat_any("set no");
        input.name()?;
        input.inside("(");
    }
    Ok(Clause { name, columns, target, target_columns })
}

/// The table constraint, if it is a foreign key.
pub(super) fn table_constraint(mut input: Cursor<'_>) -> Option<Clause> {
    let name = input.eat("constraint").then(|| input.name()).transpose().ok()?;
    input.expect("foreign key").ok()?;
    let columns = input.names().ok().filter(|columns| !columns.is_empty())?;
    input.expect("references").ok()?;
    clause(&mut input, name, columns).ok()
}

/// Comes after the statement's other keys, as a table may refer to itself.
pub(super) fn add_all(catalog: &mut Catalog, table: &Name, id: usize, clauses: Vec<Clause>) {
    find_awaited_targets(catalog);
    for Clause { name, columns, target, target_columns } in clauses {
        let name = name.unwrap_or_else(|| free_name(catalog, table, &columns));
        // A script that adds a key twice guards against the error.
        if position(catalog, id, &name).is_some() {
            catalog.objection = Some(Objection::DuplicateObject);
            continue;
        }
        let target = Target::Awaited(target);
        let key = ForeignKey { relation: id, name, columns, target, target_columns, is_shared: false };
        let key = with_target(catalog, &key).unwrap_or(key);
        catalog.foreign_keys.push(key.clone());
        catalog.partitions(id).into_iter().for_each(|partition| share(catalog, &key, partition));
    }
}

fn find_awaited_targets(catalog: &mut Catalog) {
    for at in 0..catalog.foreign_keys.len() {
        if let Some(key) = with_target(catalog, &catalog.foreign_keys[at]) {
            catalog.foreign_keys[at] = key;
        }
    }
}

/// The key, if the target that it awaits is there now.
fn with_target(catalog: &Catalog, key: &ForeignKey) -> Option<ForeignKey> {
    let Target::Awaited(path) = &key.target else { return None };
    let (_, &relation) = catalog.find(&catalog.relation_names, path)?;
    let columns = |index: &Index| index.parts.iter().flatten().map(|(name, _)| name.clone()).collect::<Vec<_>>();
    let serves = |index: &&Index| match &key.target_columns[..] {
        [] => index.is_primary,
        wanted => index.parts.len() == wanted.len() && wanted.iter().all(|name| columns(index).contains(name)),
    };
    let is_key = |index: &&Index| index.is_unique && !index.is_partial && !index.is_deferrable;
    let own = catalog.indexes.values().filter(|index| index.relation == relation && !index.is_invalid);
    let index = own.filter(is_key).filter(serves).min_by_key(|index| index.number);
    let target_columns = if key.target_columns.is_empty() { columns(index?) } else { key.target_columns.clone() };
    let target = Target::Found { relation, index: index.map(|index| index.number) };
    Some(ForeignKey { target, target_columns, ..key.clone() })
}

/// The name that the server gives a key, which no other in the table's schema has.
fn free_name(catalog: &Catalog, table: &Name, columns: &[String]) -> String {
    let is_taken = |name: &str| naming::is_constraint(catalog, &Name { name: name.to_owned(), ..table.clone() });
    naming::free_name(&table.name, &columns.join("_"), "fkey", is_taken)
}

fn position(catalog: &Catalog, id: usize, name: &str) -> Option<usize> {
    catalog.foreign_keys.iter().position(|key| key.relation == id && key.name == name)
}

/// Gives a partition its parent's key. A like key of its own becomes that copy.
fn share(catalog: &mut Catalog, key: &ForeignKey, id: usize) {
    if let Some(own) = catalog.foreign_keys.iter_mut().find(|it| it.relation == id && !it.is_shared && it.is_like(key))
    {
        own.is_shared = true;
        return;
    }
    let name = match position(catalog, id, &key.name).and_then(|_| catalog.relation_name(id)) {
        Some(table) => free_name(catalog, table, &key.columns),
        None => key.name.clone(),
    };
    let copy = ForeignKey { relation: id, name, is_shared: true, ..key.clone() };
    catalog.foreign_keys.push(copy.clone());
    catalog.partitions(id).into_iter().for_each(|partition| share(catalog, &copy, partition));
}

pub(super) fn attach(catalog: &mut Catalog, parent: usize, partition: usize) {
    let keys: Vec<_> = catalog.foreign_keys.iter().filter(|key| key.relation == parent).cloned().collect();
    keys.iter().for_each(|key| share(catalog, key, partition));
}

/// The copies become the table's own keys.
pub(super) fn detach(catalog: &mut Catalog, partition: usize) {
    catalog.foreign_keys.iter_mut().filter(|key| key.relation == partition).for_each(|key| key.is_shared = false);
}

/// Says whether the table had the key.
pub(super) fn drop(catalog: &mut Catalog, id: usize, name: &str) -> bool {
    position(catalog, id, name).inspect(|at| drop_with_copies(catalog, *at)).is_some()
}

fn drop_with_copies(catalog: &mut Catalog, at: usize) {
    let key = catalog.foreign_keys.remove(at);
    for partition in catalog.partitions(key.relation) {
        let is_copy = |it: &ForeignKey| it.relation == partition && it.is_shared && it.is_like(&key);
        if let Some(at) = catalog.foreign_keys.iter().position(is_copy) {
            drop_with_copies(catalog, at);
        }
    }
}

/// Says whether the table had the key. The copies in partitions keep their names.
pub(super) fn rename(catalog: &mut Catalog, id: usize, old: &str, new: &str) -> bool {
    position(catalog, id, old).inspect(|at| new.clone_into(&mut catalog.foreign_keys[*at].name)).is_some()
}

pub(super) fn rename_column(catalog: &mut Catalog, relations: &[usize], old: &str, new: &str) {
    let rename = |names: &mut [String]| names.iter_mut().filter(|it| *it == old).for_each(|it| new.clone_into(it));
    for key in &mut catalog.foreign_keys {
        if relations.contains(&key.relation) {
            rename(&mut key.columns);
        }
        if key.target_relation().is_some_and(|target| relations.contains(&target)) {
            rename(&mut key.target_columns);
        }
    }
}
