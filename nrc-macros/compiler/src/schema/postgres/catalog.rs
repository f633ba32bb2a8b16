//! What the statements so far have defined.

use super::cursor::Path;
use super::foreign_key::{ForeignKey, Target};
use super::labels::Labels;
use super::{Problem, Result};
use crate::ir::tables::TableKind;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub(super) const PUBLIC: &str = "public";
pub(super) const TEMPORARY: &str = "pg_temp";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub namespace: String,
    pub name: String,
}

/// Things refer to one another by position, so that a rename changes one map, and a drop only takes the name away.
#[derive(Clone, Default)]
pub(super) struct Catalog {
    pub relations: Vec<Relation>,
    pub relation_names: BTreeMap<Name, usize>,
    pub types: Vec<Definition>,
    pub type_names: BTreeMap<Name, usize>,
    pub indexes: BTreeMap<Name, Index>,
    pub indexes_made: usize,
    pub foreign_keys: Vec<ForeignKey>,
    pub sequences: BTreeSet<String>,
    /// `None` is the server's default.
    pub search_path: Option<Vec<String>>,
}

#[derive(Clone)]
pub(super) struct Relation {
    pub kind: TableKind,
    pub columns: Vec<Attribute>,
    /// The tables that inherit from this one, or its partitions.
    pub children: Vec<usize>,
    pub is_partitioned: bool,
    /// The relations that a view reads, and the names that it may read of them.
    pub reads: (BTreeSet<usize>, BTreeSet<String>),
    /// The names of the columns could not be told.
    pub is_opaque: bool,
}

#[derive(Clone, Default)]
pub(super) struct Attribute {
    pub name: String,
    /// Unknown for some columns of a query.
    pub ty: Option<SqlType>,
    pub not_null: bool,
    pub collation: Option<Rc<str>>,
    pub fill: Fill,
    /// The table has the column only because a parent does.
    pub is_inherited: bool,
    /// The table that a foreign key named. It only picks between plans, so it is not kept up to date.
    pub refers_to: Option<Rc<str>>,
}

/// Where a column's value comes from when an insert leaves it out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Fill {
    #[default]
    Nothing,
    Default,
    Sequence,
    Identity,
    AlwaysIdentity,
    Generated,
}

#[derive(Clone, PartialEq)]
pub(super) struct SqlType {
    pub element: Element,
    pub is_array: bool,
}

#[derive(Clone, PartialEq)]
pub(super) enum Element {
    /// A type of the server or of an extension, as a cast spells it.
    Given(Rc<str>),
    Defined(usize),
}

#[derive(Clone)]
pub(super) enum Definition {
    Enum(Labels),
    /// A domain has what a column has.
    Domain(Attribute),
    Composite(Vec<Attribute>),
    Other,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Index {
    pub relation: usize,
    /// Counts from 1 in the order of creation, and is 0 until the index is in the catalogue.
    pub number: usize,
    /// A column with the collation given for it, or `None` for an expression.
    pub parts: Vec<Option<(String, Option<Rc<str>>)>>,
    pub included: Vec<String>,
    pub is_primary: bool,
    pub is_unique: bool,
    pub is_partial: bool,
    pub is_deferrable: bool,
}

impl Index {
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.parts.iter().flatten().map(|(name, _)| name).chain(&self.included)
    }
}

impl Relation {
    pub fn new(kind: TableKind) -> Relation {
        let reads = Default::default();
        Relation { kind, columns: vec![], children: vec![], is_partitioned: false, reads, is_opaque: false }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    pub fn column(&mut self, name: &str) -> Option<&mut Attribute> {
        self.columns.iter_mut().find(|column| column.name == name)
    }
}

impl Catalog {
    fn searched(&self) -> Vec<&str> {
        self.search_path.as_ref().map_or(vec![PUBLIC], |path| path.iter().map(String::as_str).collect())
    }

    /// The name that a path means among those in `names`.
    pub fn find<'a, T>(&self, names: &'a BTreeMap<Name, T>, path: &Path) -> Option<(&'a Name, &'a T)> {
        let within = |space: &str| names.get_key_value(&Name { namespace: space.to_owned(), name: path.name.clone() });
        match &path.namespace {
            Some(namespace) => within(namespace),
            None => [TEMPORARY].into_iter().chain(self.searched()).find_map(within),
        }
    }

    pub fn relation(&self, path: &Path) -> Result<(Name, usize)> {
        let found = self.find(&self.relation_names, path).map(|(name, id)| (name.clone(), *id));
        found.ok_or_else(|| Problem::at(path.offset, format!("no table {:?} is defined before this line", path.name)))
    }

    pub fn relation_name(&self, id: usize) -> Option<&Name> {
        self.relation_names.iter().find(|(_, other)| **other == id).map(|(name, _)| name)
    }

    pub fn type_name(&self, id: usize) -> Option<&Name> {
        self.type_names.iter().find(|(_, other)| **other == id).map(|(name, _)| name)
    }

    /// The name that something created under this path gets.
    pub fn new_name(&self, path: &Path) -> Result<Name> {
        let first = || self.searched().into_iter().find(|name| !["", "$user", "pg_catalog"].contains(name));
        match path.namespace.as_deref().or_else(first) {
            Some(namespace) => Ok(Name { namespace: namespace.to_owned(), name: path.name.clone() }),
            None => Err(Problem::at(path.offset, format!("{:?} needs a schema, as search_path is empty", path.name))),
        }
    }

    pub fn add_relation(&mut self, name: Name, relation: Relation) -> usize {
        self.relation_names.insert(name, self.relations.len());
        self.relations.push(relation);
        self.relations.len() - 1
    }

    /// The relation and all that descend from it.
    pub fn family(&self, id: usize) -> Vec<usize> {
        self.reachable(id, |member| self.relations[member].children.clone())
    }

    /// `start`, then each relation that `step` leads to, once.
    pub fn reachable(&self, start: usize, step: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
        let (mut found, mut seen) = (vec![start], BTreeSet::from([start]));
        let mut at = 0;
        while let Some(next) = found.get(at) {
            found.extend(step(*next).into_iter().filter(|id| seen.insert(*id)));
            at += 1;
        }
        found
    }

    /// Drops a relation with its children, its indexes, and the views and foreign keys that need it.
    pub fn drop_relation(&mut self, id: usize) {
        let dropped = self.reachable(id, |id| [self.relations[id].children.clone(), self.readers(id)].concat());
        self.relation_names.retain(|_, id| !dropped.contains(id));
        self.drop_indexes(|_, index| dropped.contains(&index.relation));
        let mut keys = std::mem::take(&mut self.foreign_keys);
        // A key to a partitioned table needs every partition.
        let is_lost = |target: usize| match self.relations[target].is_partitioned {
            true => self.family(target).iter().any(|member| dropped.contains(member)),
            false => dropped.contains(&target),
        };
        keys.retain(|key| !dropped.contains(&key.relation) && !key.target_relation().is_some_and(is_lost));
        self.foreign_keys = keys;
        for relation in &mut self.relations {
            relation.children.retain(|child| !dropped.contains(child));
        }
    }

    pub fn readers(&self, id: usize) -> Vec<usize> {
        self.relation_names.values().copied().filter(|view| self.relations[*view].reads.0.contains(&id)).collect()
    }

    /// Drops a column of one relation with its indexes and foreign keys.
    pub fn drop_column(&mut self, id: usize, name: &str) {
        self.relations[id].columns.retain(|column| column.name != name);
        self.drop_indexes(|_, index| index.relation == id && index.columns().any(|column| column == name));
        let is_among = |columns: &[String]| columns.iter().any(|column| column == name);
        self.foreign_keys.retain(|key| {
            !(key.relation == id && is_among(&key.columns)
                || key.target_relation() == Some(id) && is_among(&key.target_columns))
        });
    }

    /// Drops indexes with the foreign keys that rest on them.
    pub fn drop_indexes(&mut self, is_dropped: impl Fn(&Name, &Index) -> bool) {
        for (_, dropped) in self.indexes.extract_if(.., |name, index| is_dropped(name, index)) {
            self.foreign_keys
                .retain(|key| !matches!(key.target, Target::Found { index, .. } if index == Some(dropped.number)));
        }
    }

    pub fn drop_namespace(&mut self, namespace: &str) {
        let within = |names: &BTreeMap<Name, usize>| -> Vec<usize> {
            names.iter().filter(|(name, _)| name.namespace == namespace).map(|(_, id)| *id).collect()
        };
        within(&self.relation_names).into_iter().for_each(|id| self.drop_relation(id));
        within(&self.type_names).into_iter().for_each(|id| self.drop_type(id));
    }

    /// Drops a type with the columns that have it.
    pub fn drop_type(&mut self, id: usize) {
        self.type_names.retain(|_, other| *other != id);
        for relation in 0..self.relations.len() {
            let has_type = |column: &&Attribute| {
                self.domains(column).any(|it| it.ty.as_ref().is_some_and(|ty| ty.element == Element::Defined(id)))
            };
            let columns: Vec<_> = self.relations[relation].columns.iter().filter(has_type).cloned().collect();
            if self.relations[relation].kind == TableKind::View && !columns.is_empty() {
                self.drop_relation(relation);
            }
            columns.iter().for_each(|column| self.drop_column(relation, &column.name));
        }
    }

    /// The column, then its domain, that domain's domain, and so on.
    pub fn domains<'a>(&'a self, column: &'a Attribute) -> impl Iterator<Item = &'a Attribute> {
        std::iter::successors(Some(column), |column| match column.ty {
            Some(SqlType { element: Element::Defined(id), is_array: false }) => match &self.types[id] {
                Definition::Domain(domain) => Some(domain),
                _ => None,
            },
            _ => None,
        })
    }

    /// The type under all domains.
    pub fn base_type(&self, column: &Attribute) -> Option<SqlType> {
        self.domains(column).last()?.ty.clone()
    }
}

/// Changes the names for which `new` has another.
pub(super) fn rename<T>(names: &mut BTreeMap<Name, T>, new: impl Fn(&Name, &T) -> Option<Name>) {
    let changes: Vec<_> = names.iter().filter_map(|(name, item)| Some((name.clone(), new(name, item)?))).collect();
    for (old, new) in changes {
        let item = names.remove(&old);
        names.extend(item.map(|item| (new, item)));
    }
}
