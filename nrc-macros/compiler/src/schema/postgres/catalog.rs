//! What the statements so far have defined.

use super::cursor::Path;
use super::doubt::Doubts;
use super::foreign_key::ForeignKey;
use super::labels::Labels;
use super::not_null::NotNull;
use super::reads::Reads;
use super::routine::Routines;
use super::session::Session;
use super::{Objection, Problem, Result};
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

impl Name {
    pub fn is_nameless(&self) -> bool {
        self.name.starts_with('\0')
    }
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
    pub sequences: BTreeMap<Name, ()>,
    /// The names that identity columns have given their sequences.
    pub column_sequences: BTreeSet<String>,
    /// Names that something else may hold, such as a domain's constraint, so that an index cannot have them.
    pub other_names: BTreeSet<String>,
    /// Any other schema is taken to exist, as a tool may have made it.
    pub dropped_namespaces: BTreeSet<String>,
    /// Those that the scripts show to exist.
    pub sure_namespaces: BTreeSet<String>,
    /// Those that are named after a role, for which `"$user"` may stand.
    pub user_namespaces: BTreeSet<String>,
    /// Each name that a collation of the scripts has had.
    pub collations: BTreeSet<String>,
    /// The scripts make an extension or an operator, on which any expression or index may rest.
    pub has_extensions: bool,
    pub routines: Routines,
    pub session: Session,
    pub doubts: Doubts,
    /// What the server would say to the last statement, which was let pass. It matters only under a handler.
    pub objection: Option<Objection>,
}

#[derive(Clone)]
pub(super) struct Relation {
    pub kind: TableKind,
    pub columns: Vec<Attribute>,
    /// The tables that inherit from this one, or its partitions.
    pub children: Vec<usize>,
    pub is_partitioned: bool,
    pub reads: Reads,
    pub checks: Vec<Check>,
    pub of_type: Option<usize>,
    /// The server may have another table under the name, or other relatives. None of its facts is trusted.
    pub is_unsure: bool,
    pub may_have_other_keys: bool,
    /// The names of the columns could not be told.
    pub is_opaque: bool,
}

/// Only its name matters, which no key can then have.
#[derive(Clone, PartialEq)]
pub(super) struct Check {
    pub name: String,
    pub uses: BTreeSet<String>,
    pub is_inheritable: bool,
    /// The table has it not only because a parent does.
    pub is_own: bool,
}

#[derive(Clone, Default)]
pub(super) struct Attribute {
    pub name: String,
    /// Unknown for some columns of a query.
    pub ty: Option<SqlType>,
    pub not_null: NotNull,
    /// What the expression of a generated column mentions.
    pub uses: BTreeSet<String>,
    /// The server may have another column under the name, or none. None of its facts is trusted.
    pub is_unsure: bool,
    pub collation: Option<Rc<str>>,
    pub fill: Fill,
    /// The SQL after DEFAULT, unless the server may have another.
    pub default: Option<Rc<str>>,
    /// It was declared `serial` in this very table, and has kept that default.
    pub is_serial: bool,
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
    pub is_constraint: bool,
    /// `EXCLUDE`, or a key `WITHOUT OVERLAPS`. ON CONFLICT can name neither by its columns.
    pub is_exclusion: bool,
    /// It was made on a partitioned table alone, and some partition still lacks it.
    pub is_invalid: bool,
    /// The server may lack it.
    pub is_unsure: bool,
    /// The server may have put another number after its name.
    pub is_name_guessed: bool,
    /// The number of the partitioned table's index that it is a part of.
    pub parent: Option<usize>,
    /// What its columns were called when it was made. A copy is named after them.
    pub labels: Vec<String>,
    /// What its expressions and its condition mention.
    pub uses: BTreeSet<String>,
    /// The words of all else that tells it from another index of the same columns.
    pub details: String,
    /// Each part as ON CONFLICT takes it, unless it is a column's own constraint.
    pub spelt_parts: Vec<Spelt>,
    pub spelt_condition: Spelt,
}

/// Tokens, each with the name of the column that it may be.
pub(super) type Spelt = Vec<(Option<String>, String)>;

impl Index {
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.parts.iter().flatten().map(|(name, _)| name).chain(&self.included)
    }

    pub fn needs(&self, column: &str) -> bool {
        self.columns().chain(&self.uses).any(|name| name == column)
    }
}

impl Relation {
    pub fn new(kind: TableKind) -> Relation {
        Relation {
            kind,
            columns: vec![],
            children: vec![],
            is_partitioned: false,
            reads: Reads::default(),
            checks: vec![],
            of_type: None,
            is_unsure: false,
            may_have_other_keys: false,
            is_opaque: false,
        }
    }

    pub fn add_check(&mut self, new: Check) {
        match self.checks.iter_mut().find(|check| check.name == new.name) {
            Some(old) => old.is_own |= new.is_own,
            None => self.checks.push(new),
        }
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
        self.session
            .path
            .namespaces
            .iter()
            .filter(|it| !self.dropped_namespaces.contains(*it))
            .map(String::as_str)
            .collect()
    }

    /// The name that a path means among those in `names`.
    pub fn find<'a, T>(&self, names: &'a BTreeMap<Name, T>, path: &Path) -> Option<(&'a Name, &'a T)> {
        let within = |space: &str| names.get_key_value(&Name { namespace: space.to_owned(), name: path.name.clone() });
        match &path.namespace {
            Some(namespace) => within(namespace),
            None => {
                let searched = self.searched();
                // Temporary tables come first, unless the path gives them a place.
                (!searched.contains(&TEMPORARY)).then_some(TEMPORARY).into_iter().chain(searched).find_map(within)
            }
        }
    }

    pub fn relation(&self, path: &Path) -> Result<(Name, usize)> {
        let found = self.find(&self.relation_names, path).map(|(name, id)| (name.clone(), *id));
        let message = || format!("no table {:?} is defined before this line", path.name);
        found.ok_or_else(|| Objection::UndefinedTable.problem(path.offset, message()))
    }

    /// The table that the definition of the table `new` names, which cannot be that one itself.
    pub fn model(&mut self, path: &Path, new: usize) -> Result<usize> {
        let own: Vec<_> = self.relation_names.extract_if(.., |_, id| *id == new).collect();
        let found = self.relation(path);
        self.relation_names.extend(own);
        Ok(found?.1)
    }

    pub fn relation_name(&self, id: usize) -> Option<&Name> {
        self.relation_names.iter().find(|(_, other)| **other == id).map(|(name, _)| name)
    }

    pub fn type_name(&self, id: usize) -> Option<&Name> {
        self.type_names.iter().find(|(_, other)| **other == id).map(|(name, _)| name)
    }

    /// The name that something created under this path gets.
    pub fn new_name(&self, path: &Path) -> Result<Name> {
        // Where all have been dropped, something that is not seen has made one again.
        let all = self.session.path.namespaces.iter().map(String::as_str);
        let first = || self.searched().into_iter().chain(all).find(|name| !["", "$user", "pg_catalog"].contains(name));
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

    pub fn parents(&self, id: usize) -> Vec<usize> {
        self.relation_names.values().copied().filter(|parent| self.relations[*parent].children.contains(&id)).collect()
    }

    pub fn partitioned_parent(&self, id: usize) -> Option<usize> {
        self.parents(id).into_iter().find(|parent| self.relations[*parent].is_partitioned)
    }

    /// A table that merely inherits gets no indexes or foreign keys.
    pub fn partitions(&self, id: usize) -> Vec<usize> {
        let relation = &self.relations[id];
        // A script that no server would run may make a table its own partition.
        let is_below = |child: &usize| relation.is_partitioned && !self.family(*child).contains(&id);
        relation.children.iter().copied().filter(is_below).collect()
    }

    pub fn index(&self, number: usize) -> Option<&Index> {
        self.indexes.values().find(|index| index.number == number)
    }

    /// The oldest comes first.
    pub fn indexes_of(&self, id: usize) -> Vec<Index> {
        let mut indexes: Vec<Index> = self.indexes.values().filter(|index| index.relation == id).cloned().collect();
        indexes.sort_by_key(|index| index.number);
        indexes
    }

    /// Whether the server may lack the index, or one that it is a part of.
    pub fn is_unsure(&self, index: &Index) -> bool {
        let lineage = std::iter::successors(Some(index), |index| self.index(index.parent?));
        lineage.take(self.indexes.len() + 1).any(|index| index.is_unsure)
    }

    pub fn next_index_number(&mut self) -> usize {
        self.indexes_made += 1;
        self.indexes_made
    }

    /// An index that has the name was not there, or had another.
    pub fn name_index(&mut self, name: Name, index: Index) {
        if let Some(old) = self.indexes.insert(name, index) {
            self.objection = Some(Objection::DuplicateTable);
            self.indexes.values_mut().for_each(|part| part.is_unsure |= part.parent == Some(old.number));
            self.add_nameless_index(old);
        }
    }

    /// Keeps an index that the server may have, under a name that no statement can write.
    pub fn add_nameless_index(&mut self, index: Index) {
        let number = self.next_index_number();
        let index = Index { number, is_unsure: true, is_name_guessed: false, ..index };
        let is_same = |other: &Index| Index { number, ..other.clone() } == index;
        if !self.indexes.iter().any(|(name, other)| name.is_nameless() && is_same(other)) {
            self.indexes.insert(Name { namespace: String::new(), name: format!("\0{number}") }, index);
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
