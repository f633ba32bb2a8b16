//! Where the server may differ from the catalogue, because a statement may or may not have run.
//!
//! A key or NOT NULL that is not marked as unsure holds however those statements went. Later statements find things
//! by name, so the names that may mean something else are kept too.

use super::catalog::{Attribute, Catalog, Definition, Fill, Index, Name};
use super::cursor::{Cursor, name_of};
use super::{ambiguity, naming};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
pub(super) struct Doubts {
    /// Of anything, without its schema. The server may have such a thing where the catalogue has none, or the reverse.
    pub names: BTreeSet<String>,
    /// Those among them that are tables' or types'. Nothing that has such a name is trusted again.
    owners: BTreeSet<String>,
    /// The server may have tables of any name.
    pub any_table: bool,
    /// Likewise indexes and constraints.
    pub any_index: bool,
}

impl Doubts {
    pub fn add_owner(&mut self, name: &str) {
        self.names.insert(name.to_owned());
        self.owners.insert(name.to_owned());
    }

    pub fn exist(&self) -> bool {
        !self.names.is_empty() || self.any_table || self.any_index
    }
}

/// Whether the server may take a statement otherwise than the catalogue does.
pub(super) fn bears_on(input: Cursor<'_>, catalog: &Catalog) -> bool {
    let doubts = &catalog.doubts;
    let is_unsure_table =
        |name: &str| catalog.relation_names.iter().any(|(it, id)| it.name == name && catalog.relations[*id].is_unsure);
    doubts.any_table
        || doubts.any_index
        || is_path_unsure(catalog)
        || ambiguity::is_ambiguous(input, catalog)
        || input.tokens.iter().filter_map(name_of).any(|name| doubts.names.contains(&name) || is_unsure_table(&name))
}

pub(super) fn is_path_unsure(catalog: &Catalog) -> bool {
    let path = &catalog.session.path;
    path.is_unsure || path.namespaces.iter().any(|name| catalog.doubts.names.contains(name))
}

/// Whether an `IF EXISTS` or `IF NOT EXISTS` may go either way, where the catalogue would not show all that follows.
pub(super) fn has_unsure_guard(input: Cursor<'_>, catalog: &Catalog) -> bool {
    let doubts = &catalog.doubts;
    let is_unsure = |at: usize| {
        let (before, mut rest) = (&input.tokens[at - 1], Cursor::new(&input.tokens[at..]));
        let creates = rest.eat("if not exists");
        if !(creates || rest.eat("if exists") && before.is_any("table view")) {
            return false;
        }
        rest.eat("only");
        let is_any = if before.is_any("index concurrently") {
            doubts.any_index || doubts.any_table
        } else {
            creates && before.is_any("table view") && doubts.any_table
        };
        let may_be_sequence = |name: &str| {
            creates && before.is_any("index concurrently table view") && naming::may_be_implicit_sequence(catalog, name)
        };
        is_any || rest.path().is_ok_and(|path| doubts.names.contains(&path.name) || may_be_sequence(&path.name))
    };
    (1..input.tokens.len()).any(is_unsure)
}

/// Carries doubt from names to what has them, and from tables to their children.
pub(super) fn spread(catalog: &mut Catalog) {
    if !catalog.doubts.exist() {
        return;
    }
    let is_doubted = |name: &Name| catalog.doubts.owners.contains(&name.name);
    let unsure =
        catalog.relation_names.iter().filter(|(name, id)| is_doubted(name) || catalog.relations[**id].is_unsure);
    for id in unsure.flat_map(|(_, id)| catalog.family(*id)).collect::<Vec<_>>() {
        catalog.relations[id].is_unsure = true;
    }
    for (_, id) in catalog.type_names.iter().filter(|(name, _)| is_doubted(name)) {
        if let Definition::Domain(domain) = &mut catalog.types[*id] {
            domain.is_unsure = true;
        }
    }
}

/// Doubts all in which two catalogues differ, one of which a statement has made from the other.
pub(super) fn merge(kept: &mut Catalog, other: &Catalog) {
    let doubts = &mut kept.doubts;
    doubts.names.extend(other.doubts.names.iter().cloned());
    doubts.owners.extend(other.doubts.owners.iter().cloned());
    doubts.any_table |= other.doubts.any_table;
    doubts.any_index |= other.doubts.any_index;
    let owners = differing(&kept.relation_names, &other.relation_names);
    owners.chain(differing(&kept.type_names, &other.type_names)).for_each(|name| doubts.add_owner(&name.name));
    doubts.names.extend(kept.dropped_namespaces.symmetric_difference(&other.dropped_namespaces).cloned());
    kept.sure_namespaces.retain(|name| other.sure_namespaces.contains(name));
    kept.user_namespaces.extend(other.user_namespaces.iter().cloned());
    kept.session.starting_paths.extend(other.session.starting_paths.iter().cloned());
    kept.collations.extend(other.collations.iter().cloned());
    kept.has_extensions |= other.has_extensions;
    kept.column_sequences.extend(other.column_sequences.iter().cloned());
    kept.other_names.extend(other.other_names.iter().cloned());
    doubts.names.extend(differing(&kept.sequences, &other.sequences).map(|name| name.name.clone()));
    let constraints = |of: &Catalog| of.foreign_keys.iter().map(|key| (key.relation, key.name.clone())).collect();
    let (own, others): (BTreeSet<_>, BTreeSet<_>) = (constraints(kept), constraints(other));
    kept.doubts.names.extend(own.symmetric_difference(&others).map(|(_, name)| name.clone()));
    kept.routines.merge(&other.routines);
    if kept.session.path != other.session.path {
        kept.session.doubt_path();
    }
    merge_types(kept, other);
    (0..kept.relations.len().min(other.relations.len())).for_each(|id| merge_relation(kept, other, id));
    merge_indexes(kept, other);
    spread(kept);
}

fn differing<'a, T: PartialEq>(a: &'a BTreeMap<Name, T>, b: &'a BTreeMap<Name, T>) -> impl Iterator<Item = &'a Name> {
    a.keys().chain(b.keys()).filter(|name| a.get(name) != b.get(name))
}

fn merge_types(kept: &mut Catalog, other: &Catalog) {
    for pair in kept.types.iter_mut().zip(&other.types) {
        match pair {
            (Definition::Domain(own), Definition::Domain(other)) => merge_column(own, other),
            (Definition::Enum(own), Definition::Enum(other)) => own.sure.retain(|label| other.sure.contains(label)),
            _ => {}
        }
    }
}

fn merge_column(own: &mut Attribute, other: &Attribute) {
    let is_generated = |column: &Attribute| column.fill == Fill::Generated;
    own.is_unsure |= other.is_unsure
        || (&own.ty, &own.collation, &own.uses) != (&other.ty, &other.collation, &other.uses)
        || (own.is_inherited, is_generated(own)) != (other.is_inherited, is_generated(other));
    own.not_null.merge(&other.not_null);
    own.is_serial &= other.is_serial;
    own.default.take_if(|sql| Some(&*sql) != other.default.as_ref());
}

fn merge_relation(kept: &mut Catalog, other: &Catalog, id: usize) {
    let (own, theirs) = (&mut kept.relations[id], &other.relations[id]);
    own.is_unsure |= theirs.is_unsure || own.of_type != theirs.of_type;
    let checks =
        own.checks.iter().chain(&theirs.checks).filter(|it| !own.checks.contains(it) || !theirs.checks.contains(it));
    kept.doubts.names.extend(checks.map(|check| check.name.clone()));
    own.may_have_other_keys |= theirs.may_have_other_keys;
    let lacking = theirs.columns.iter().filter(|column| own.position(&column.name).is_none());
    kept.doubts.names.extend(lacking.map(|column| column.name.clone()));
    for column in &mut own.columns {
        match theirs.position(&column.name) {
            Some(at) => merge_column(column, &theirs.columns[at]),
            None => column.is_unsure = true,
        }
        kept.doubts.names.extend(column.is_unsure.then(|| column.name.clone()));
    }
    let is_shared = |child: &usize| own.children.contains(child) && theirs.children.contains(child);
    let moved: Vec<usize> = own.children.iter().chain(&theirs.children).copied().filter(|it| !is_shared(it)).collect();
    // A partition keeps its parent's constraints, and a mere child does not.
    own.is_unsure |= !moved.is_empty() && !own.is_partitioned;
    for child in moved {
        kept.doubts.names.extend(other.relation_name(child).map(|name| name.name.clone()));
        kept.relations.get_mut(child).into_iter().for_each(|child| child.is_unsure = true);
    }
}

fn merge_indexes(kept: &mut Catalog, other: &Catalog) {
    for name in differing(&kept.indexes, &other.indexes).cloned().collect::<Vec<_>>() {
        let (own, theirs) = (kept.indexes.get_mut(&name), other.indexes.get(&name));
        let is_same = own.as_ref().zip(theirs).is_some_and(|(own, theirs)| own.number == theirs.number);
        own.into_iter().for_each(|own| own.is_unsure = true);
        kept.doubts.names.insert(name.name);
        let Some(theirs) = theirs.filter(|_| !is_same) else { continue };
        let Some(relation) = kept.relations.get_mut(theirs.relation) else { continue };
        relation.may_have_other_keys |= theirs.is_unique;
        let fits = theirs.columns().all(|name| relation.position(name).is_some());
        if fits && kept.relation_name(theirs.relation).is_some() {
            kept.add_nameless_index(Index { parent: None, ..theirs.clone() });
        }
    }
}
