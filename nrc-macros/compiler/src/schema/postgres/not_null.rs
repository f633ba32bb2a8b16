//! NOT NULL, which from version 18 is a constraint with a name. The version is not known, so a fact is trusted only
//! if it holds on each that would run the script.

use super::catalog::{Catalog, Name};
use super::naming;
use std::collections::BTreeSet;

#[derive(Clone, Default, PartialEq)]
pub(super) struct NotNull {
    /// It decides the Rust type.
    pub is_set: bool,
    /// The server may have it either way.
    pub is_unsure: bool,
    /// The constraint has one of them, perhaps with a number after it.
    pub names: BTreeSet<String>,
    /// A statement that is not seen may have given it any name.
    pub may_have_any_name: bool,
    pub reach: Reach,
}

/// Whether a new child table gets the constraint.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Reach {
    #[default]
    Children,
    OwnTable,
    Unsure,
}

impl NotNull {
    pub fn doubt(&mut self) {
        self.is_unsure = true;
        (self.reach, self.may_have_any_name) = (Reach::Unsure, true);
    }

    /// Keeps only what also holds of another state that the server may be in.
    pub fn merge(&mut self, other: &NotNull) {
        self.is_unsure |= other.is_unsure || self.is_set != other.is_set;
        self.add_names(other);
        if self.reach != other.reach {
            self.reach = Reach::Unsure;
        }
    }

    /// Adds what another declaration of the same column says.
    pub fn join(&mut self, other: &NotNull) {
        let is_sure = |it: &NotNull| it.is_set && !it.is_unsure;
        self.is_unsure = !is_sure(self) && !is_sure(other) && (self.is_unsure || other.is_unsure);
        self.is_set |= other.is_set;
        self.add_names(other);
        if other.reach != Reach::Children {
            self.reach = other.reach;
        }
    }

    pub fn add_names(&mut self, other: &NotNull) {
        self.names.extend(other.names.iter().cloned());
        self.may_have_any_name |= other.may_have_any_name;
    }

    pub fn inherited(&self) -> NotNull {
        match self.reach {
            Reach::Children => self.clone(),
            Reach::OwnTable => NotNull::default(),
            Reach::Unsure => NotNull { is_unsure: self.is_unsure || self.is_set, ..self.clone() },
        }
    }

    pub fn sure() -> NotNull {
        NotNull { is_set: true, ..NotNull::default() }
    }
}

/// Gives each NOT NULL of the tables the name that the server would choose now, beside those that it may have.
pub(super) fn name_new(catalog: &mut Catalog, tables: &[usize], column: &str) {
    let mut names = Vec::new();
    for &id in tables {
        names.extend(catalog.relation_name(id).map(|table| naming::joined_name(&table.name, column, "not_null")));
        if let Some(NotNull { names: own, is_set, is_unsure, .. }) =
            catalog.relations[id].column(column).map(|column| &mut column.not_null)
            && (*is_set || *is_unsure || !own.is_empty())
        {
            own.extend(names.iter().cloned());
        }
    }
}

/// Likewise for all the columns of a new table.
pub(super) fn name_all(catalog: &mut Catalog, table: &Name, id: usize) {
    for column in catalog.relations[id].columns.iter_mut().filter(|column| column.not_null != NotNull::default()) {
        column.not_null.names.insert(naming::joined_name(&table.name, &column.name, "not_null"));
    }
}

/// Adds the constraint to a table, and to its descendants unless the statement says `ONLY`.
pub(super) fn add(catalog: &mut Catalog, id: usize, column: &str, new: &NotNull, is_only: bool) {
    let family = if is_only || new.reach == Reach::OwnTable { vec![id] } else { catalog.family(id) };
    let relation = &mut catalog.relations[id];
    let has_children = !relation.children.is_empty() && !relation.is_partitioned;
    let Some(own) = relation.column(column).map(|column| &mut column.not_null) else { return };
    // Version 18 makes this NO INHERIT, and does not visit the children of a column that has its constraint.
    if is_only && has_children && (!own.is_set || own.is_unsure) {
        own.reach = Reach::Unsure;
    }
    let below = NotNull { is_unsure: new.is_unsure || own.reach != Reach::Children, ..new.clone() };
    for &member in &family {
        let new = if member == id { new } else { &below };
        catalog.relations[member].column(column).into_iter().for_each(|column| column.not_null.join(new));
    }
    name_new(catalog, &family, column);
}

/// `family` starts with the table that is altered.
pub(super) fn drop(catalog: &mut Catalog, family: &[usize], column: &str) {
    for (at, member) in family.iter().enumerate() {
        let Some(column) = catalog.relations[*member].column(column) else { continue };
        // From version 18, a child keeps a constraint that it has declared too.
        let is_unsure = column.not_null.is_set || column.not_null.is_unsure;
        column.not_null = match at {
            0 => NotNull::default(),
            _ => NotNull { is_set: false, is_unsure, ..std::mem::take(&mut column.not_null) },
        };
    }
}

/// The columns whose constraint may have the name.
fn named(catalog: &Catalog, id: usize, name: &str) -> Vec<String> {
    let columns = catalog.relations[id].columns.iter();
    let matching = columns.filter(|column| column.not_null.names.iter().any(|own| naming::may_be_numbered(own, name)));
    matching.map(|column| column.name.clone()).collect()
}

fn change(catalog: &mut Catalog, family: &[usize], column: &str, change: impl Fn(&mut NotNull)) {
    for member in family {
        catalog.relations[*member].column(column).into_iter().for_each(|column| change(&mut column.not_null));
    }
}

/// `DROP CONSTRAINT`. Unless `is_meant`, the statement also runs where no NOT NULL has the name.
pub(super) fn drop_named(catalog: &mut Catalog, family: &[usize], name: &str, is_meant: bool) {
    let (id, columns) = (family[0], named(catalog, family[0], name));
    let table = catalog.relation_name(id).map(|table| table.name.clone()).unwrap_or_default();
    for column in &columns {
        if is_meant && columns.len() == 1 {
            drop(catalog, family, column);
        } else {
            let is_default = naming::joined_name(&table, column, "not_null") == name;
            change(catalog, family, column, |it| (it.is_set, it.is_unsure) = (it.is_set && !is_default, true));
        }
    }
}

/// For a statement about a constraint that the catalogue lacks.
pub(super) fn doubt_unnamed(catalog: &mut Catalog, family: &[usize]) {
    for member in family {
        let columns = catalog.relations[*member].columns.iter_mut();
        columns.filter(|column| column.not_null.may_have_any_name).for_each(|column| column.not_null.doubt());
    }
}

pub(super) fn rename(catalog: &mut Catalog, family: &[usize], old: &str, new: &str) {
    for column in named(catalog, family[0], old) {
        change(catalog, family, &column, |it| it.names.extend([new.to_owned()]));
    }
}

/// `VALIDATE CONSTRAINT` leaves the column an `Option`, which is right either way.
pub(super) fn validate(catalog: &mut Catalog, family: &[usize], name: &str) {
    for column in named(catalog, family[0], name) {
        change(catalog, family, &column, |it| it.is_unsure |= !it.is_set);
    }
}

/// `ALTER CONSTRAINT … [NO] INHERIT`
pub(super) fn set_reach(catalog: &mut Catalog, id: usize, name: &str, reach: Reach) {
    let (family, columns) = (catalog.family(id), named(catalog, id, name));
    for column in &columns {
        change(catalog, &[id], column, |it| it.reach = if columns.len() == 1 { reach } else { Reach::Unsure });
        if reach == Reach::Children {
            let new = NotNull { is_unsure: true, names: [name.to_owned()].into(), ..NotNull::default() };
            change(catalog, &family[1..], column, |it| it.join(&new));
        }
    }
}
