//! `DROP`, and what goes with a thing. A server has run the script, so what depends on it can only go too.

use super::catalog::{Attribute, Catalog, Definition, Element, Index, Name};
use super::cursor::Cursor;
use super::foreign_key::Target;
use super::types::quoted;
use super::{Result, cascade, index, naming, unseen};
use crate::ir::tables::TableKind;
use std::collections::BTreeMap;

/// What follows `DROP`.
pub(super) fn statement(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    input.eat_any("materialized foreign");
    let kind = input;
    cascade::doubt_dependents(kind, catalog);
    if !input.eat_any("table view index type domain schema") {
        other_object(input, catalog);
        return Ok(());
    }
    input.eat("concurrently");
    input.eat("if exists");
    // All names are looked up before anything goes.
    let (mut relations, mut types, mut indexes) = (Vec::new(), Vec::new(), Vec::new());
    for mut item in input.list() {
        let path = item.path()?;
        item.eat_any("cascade restrict");
        if !item.is_empty() {
            return Err(item.expected("`;`"));
        }
        if kind.at("schema") {
            catalog.drop_namespace(&path.name);
            catalog.dropped_namespaces.insert(path.name);
        } else if kind.at("index") {
            naming::doubt_namesakes(catalog, &path.name);
            if path.namespace.is_none() && catalog.doubts.names.contains(&path.name) {
                catalog.indexes.iter_mut().for_each(|(name, index)| index.is_unsure |= name.name == path.name);
            }
            indexes.extend(catalog.find(&catalog.indexes, &path).map(|(name, _)| name.clone()));
        } else if kind.at("type domain") {
            types.extend(catalog.find(&catalog.type_names, &path).map(|it| *it.1));
        } else {
            relations.extend(catalog.relation(&path).ok().map(|(_, id)| id));
        }
    }
    indexes.iter().for_each(|name| index::drop_named(catalog, name));
    types.into_iter().for_each(|id| catalog.drop_type(id));
    relations.into_iter().for_each(|id| catalog.drop_relation(id));
    Ok(())
}

fn other_object(mut input: Cursor<'_>, catalog: &mut Catalog) {
    let kind = input;
    input.next();
    input.eat("if exists");
    let paths: Vec<_> = input.list().iter_mut().filter_map(|item| item.path().ok()).collect();
    let is_named = |name: &str| paths.iter().any(|path| path.name == name);
    if kind.at("sequence") {
        let found: Vec<_> =
            paths.iter().filter_map(|it| Some(catalog.find(&catalog.sequences, it)?.0.clone())).collect();
        catalog.sequences.retain(|name, _| !found.contains(name));
    } else if kind.at("owned") {
        unseen::anything(catalog);
    } else if kind.at("collation") && input.has("cascade") {
        catalog.drop_columns(|column| column.collation.as_deref().is_some_and(is_named));
        catalog.drop_indexes(|_, it| it.parts.iter().flatten().any(|(_, name)| name.as_deref().is_some_and(is_named)));
    }
}

impl Catalog {
    /// Drops a relation with its children, its indexes, and the views, foreign keys and columns that need it.
    pub fn drop_relation(&mut self, id: usize) {
        let dropped = self.reachable(id, |id| [self.relations[id].children.clone(), self.readers(id)].concat());
        let names: Vec<_> = self.relation_names.extract_if(.., |_, id| dropped.contains(id)).collect();
        let mut keys = std::mem::take(&mut self.foreign_keys);
        // A key to a partitioned table needs every partition.
        let is_lost = |target: usize| match self.relations[target].is_partitioned {
            true => self.family(target).iter().any(|member| dropped.contains(member)),
            false => dropped.contains(&target),
        };
        keys.retain(|key| !dropped.contains(&key.relation) && !key.target_relation().is_some_and(is_lost));
        self.foreign_keys = keys;
        self.drop_indexes(|_, index| dropped.contains(&index.relation));
        for relation in &mut self.relations {
            relation.children.retain(|child| !dropped.contains(child));
        }
        for (Name { namespace, name }, _) in names {
            let qualified = format!("{}.{}", quoted(&namespace), quoted(&name));
            let is_shadowed = self.relation_names.keys().any(|other| other.name == name);
            let is_row = |ty: &str| ty == qualified || !is_shadowed && ty == quoted(&name);
            self.drop_columns(|column| {
                column.ty.as_ref().is_some_and(|ty| matches!(&ty.element, Element::Given(ty) if is_row(ty)))
            });
        }
    }

    fn readers(&self, id: usize) -> Vec<usize> {
        self.relation_names
            .values()
            .copied()
            .filter(|view| self.relations[*view].reads.relations.contains(&id))
            .collect()
    }

    /// Drops a column of one relation with its indexes, constraints, generated columns and views.
    pub fn drop_column(&mut self, id: usize, name: &str) {
        let relation = &mut self.relations[id];
        relation.columns.retain(|column| column.name != name);
        relation.checks.retain(|check| !check.uses.contains(name));
        self.drop_indexes(|_, index| index.relation == id && index.needs(name));
        let is_among = |columns: &[String]| columns.iter().any(|column| column == name);
        self.foreign_keys.retain(|key| {
            !(key.relation == id && is_among(&key.columns)
                || key.target_relation() == Some(id) && is_among(&key.target_columns))
        });
        while let Some(generated) = self.relations[id].columns.iter().find(|it| it.uses.contains(name)).cloned() {
            self.drop_column(id, &generated.name);
        }
    }

    /// Drops the views that read a column, for `CASCADE`.
    pub fn drop_readers(&mut self, id: usize, name: &str) {
        let generated = self.relations[id].columns.iter().filter(|it| it.uses.contains(name)).map(|it| it.name.clone());
        let columns: Vec<_> = generated.chain([name.to_owned()]).map(|name| (id, name)).collect();
        for view in self.readers(id) {
            if columns.iter().any(|column| self.relations[view].reads.columns.contains(column)) {
                self.drop_relation(view);
            }
        }
    }

    fn drop_columns(&mut self, is_dropped: impl Fn(&Attribute) -> bool) {
        let has_any = |id: &usize| self.relations[*id].columns.iter().any(&is_dropped);
        for id in self.relation_names.values().copied().filter(has_any).collect::<Vec<_>>() {
            let columns: Vec<_> = self.relations[id].columns.iter().filter(|it| is_dropped(it)).cloned().collect();
            if self.relations[id].kind == TableKind::View {
                self.drop_relation(id);
            }
            for column in columns {
                self.drop_readers(id, &column.name);
                self.drop_column(id, &column.name);
            }
        }
    }

    /// Drops indexes with those of partitions, and the foreign keys that rest on them.
    pub fn drop_indexes(&mut self, is_dropped: impl Fn(&Name, &Index) -> bool) {
        let mut dropped: Vec<_> = self.indexes.extract_if(.., |name, index| is_dropped(name, index)).collect();
        while let Some((_, Index { number, .. })) = dropped.pop() {
            self.foreign_keys.retain(|key| !matches!(key.target, Target::Found { index, .. } if index == Some(number)));
            dropped.extend(self.indexes.extract_if(.., |_, index| index.parent == Some(number)));
        }
    }

    pub fn drop_namespace(&mut self, namespace: &str) {
        let within = |names: &BTreeMap<Name, usize>| -> Vec<usize> {
            names.iter().filter(|(name, _)| name.namespace == namespace).map(|(_, id)| *id).collect()
        };
        within(&self.relation_names).into_iter().for_each(|id| self.drop_relation(id));
        within(&self.type_names).into_iter().for_each(|id| self.drop_type(id));
        self.sequences.retain(|name, _| name.namespace != namespace);
    }

    /// Drops a type with the domains, columns and tables that have it.
    pub fn drop_type(&mut self, id: usize) {
        let has_type = |column: &Attribute| column.ty.as_ref().is_some_and(|ty| ty.element == Element::Defined(id));
        let mut pending = vec![];
        self.type_names.retain(|_, other| *other != id);
        for other in self.type_names.values() {
            match &mut self.types[*other] {
                Definition::Domain(domain) if has_type(domain) => pending.push(*other),
                Definition::Composite(fields) => fields.retain(|field| !has_type(field)),
                _ => {}
            }
        }
        pending.into_iter().for_each(|domain| self.drop_type(domain));
        let typed = self.relation_names.values().copied().filter(|table| self.relations[*table].of_type == Some(id));
        typed.collect::<Vec<_>>().into_iter().for_each(|table| self.drop_relation(table));
        self.drop_columns(|column| has_type(column));
    }
}
