//! `ALTER` and `DROP`.

use super::catalog::{Attribute, Catalog, Fill, Name, rename};
use super::column::Keys;
use super::cursor::{Cursor, Path};
use super::{Problem, Result, column, create, foreign_key, index, types};

/// The starts of actions that change nothing that a query can see.
const HARMLESS: &str = "owner enable disable force no cluster set reset replica validate options of not depends";

/// The table that a statement alters.
struct Target<'a> {
    catalog: &'a mut Catalog,
    name: Name,
    id: usize,
    /// The table, and its descendants unless the statement says `ONLY`.
    family: Vec<usize>,
}

/// What follows `ALTER TABLE`, `VIEW` or `INDEX`. The first of them works on all three, and on sequences.
pub(super) fn relation(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    if input.eat("all in tablespace") {
        return Ok(());
    }
    let if_exists = input.eat("if exists");
    let is_only = input.eat("only");
    let path = input.path()?;
    input.eat("*");
    let (name, id) = match catalog.relation(&path) {
        Ok(found) => found,
        Err(problem) => return if other_relation(input, &path, catalog)? || if_exists { Ok(()) } else { Err(problem) },
    };
    if let Some(new) = types::moved(&mut input, &name)? {
        if catalog.relation_names.contains_key(&new) && new != name {
            return Err(Problem::at(path.offset, format!("the table {:?} already exists", new.name)));
        }
        let namespace = new.namespace.clone();
        rename(&mut catalog.indexes, |old, it| {
            (it.relation == id).then(|| Name { namespace: namespace.clone(), ..old.clone() })
        });
        catalog.relation_names.remove(&name);
        catalog.relation_names.insert(new, id);
        return Ok(());
    }
    if input.is_empty() || input.has("create") || input.has("alter table") {
        input.until("create table");
        return Err(input.expected(if input.is_empty() { "an action" } else { "`;` before the next statement" }));
    }
    let family = if is_only { vec![id] } else { catalog.family(id) };
    let mut target = Target { catalog, name, id, family };
    input.list().into_iter().try_for_each(|action| target.act(action))
}

/// Alters something that is no known table, and says whether that can be right.
pub(super) fn other_relation(mut input: Cursor<'_>, path: &Path, catalog: &mut Catalog) -> Result<bool> {
    if let Some((old, _)) = catalog.find(&catalog.indexes, path) {
        let (new, old) = (types::moved(&mut input, old)?, old.clone());
        rename(&mut catalog.indexes, |name, _| new.clone().filter(|_| *name == old));
        return Ok(true);
    }
    let is_sequence = catalog.sequences.contains(&path.name) || path.name.ends_with("_seq");
    // `pg_dump --clean` starts by taking apart what it is about to define.
    let is_cleaning = catalog.relations.is_empty() && input.has("drop");
    Ok(is_sequence || is_cleaning || input.at(HARMLESS))
}

impl Target<'_> {
    fn act(&mut self, mut input: Cursor<'_>) -> Result<()> {
        if input.eat("add") {
            self.add(input)
        } else if input.eat("drop constraint") {
            input.eat("if exists");
            self.drop_constraint(&input.name()?);
            Ok(())
        } else if input.eat("drop") {
            self.drop_column(input)
        } else if input.eat("rename constraint") {
            let old = Name { name: input.name()?, ..self.name.clone() };
            input.expect("to")?;
            let new = Name { name: input.name()?, ..self.name.clone() };
            rename(&mut self.catalog.indexes, |name, it| (*name == old && it.relation == self.id).then(|| new.clone()));
            foreign_key::rename(self.catalog, self.id, &old.name, &new.name);
            Ok(())
        } else if input.eat("rename") {
            self.rename_column(input)
        } else if input.eat("alter constraint") {
            Ok(())
        } else if input.eat("alter") {
            self.alter_column(input)
        } else if input.at("inherit attach detach") || input.has("no inherit") {
            self.relate(input)
        } else if input.at(HARMLESS) {
            Ok(())
        } else {
            Err(input.expected("an action of ALTER TABLE"))
        }
    }

    /// Reads the name of a column that the table must have.
    fn column_name(&self, input: &mut Cursor<'_>) -> Result<String> {
        input.eat("column");
        let (offset, name) = (input.offset(), input.name()?);
        let relation = &self.catalog.relations[self.id];
        match relation.position(&name) {
            None if !relation.is_opaque => {
                Err(Problem::at(offset, format!("the table {:?} has no column {name:?}", self.name.name)))
            }
            _ => Ok(name),
        }
    }

    fn change(&mut self, name: &str, change: impl Fn(&mut Attribute)) {
        for member in &self.family {
            self.catalog.relations[*member].column(name).into_iter().for_each(&change);
        }
    }

    fn add(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let keys = if index::is_constraint(input) {
            let indexed = index::constraint(input, self.id, self.catalog)?.into_iter().collect();
            Keys { indexed, foreign: foreign_key::table_constraint(input).into_iter().collect() }
        } else {
            input.eat("column");
            let if_missing = input.eat("if not exists");
            let (column, keys) = column::definition(input, self.catalog)?;
            if if_missing && self.catalog.relations[self.id].position(&column.name).is_some() {
                return Ok(());
            }
            for member in &self.family {
                let column = if *member == self.id { column.clone() } else { create::inherited(&column) };
                create::add_column(&mut self.catalog.relations[*member], column, input.offset())?;
            }
            keys
        };
        keys.indexed.into_iter().try_for_each(|key| index::add_key(self.catalog, &self.name, self.id, key))?;
        foreign_key::add_all(self.catalog, &self.name, self.id, keys.foreign);
        Ok(())
    }

    fn drop_constraint(&mut self, name: &str) {
        let (full, id) = (Name { name: name.to_owned(), ..self.name.clone() }, self.id);
        self.catalog.drop_indexes(|name, index| index.relation == id && *name == full);
        foreign_key::drop(self.catalog, id, name);
        // From version 18, NOT NULL is a constraint with a name.
        let is_named = |column: &&Attribute| index::joined_name(&self.name.name, &column.name, "not_null") == name;
        if let Some(column) = self.catalog.relations[id].columns.iter().find(is_named).cloned() {
            self.change(&column.name, |column| column.not_null = false);
        }
    }

    fn drop_column(&mut self, mut input: Cursor<'_>) -> Result<()> {
        input.eat("column");
        let name = if input.eat("if exists") { input.name()? } else { self.column_name(&mut input)? };
        for &member in &self.family {
            let is_partition = self.catalog.relations[self.id].is_partitioned;
            let column = self.catalog.relations[member].column(&name);
            if !column.is_some_and(|column| member == self.id || is_partition || column.is_inherited) {
                continue;
            }
            self.catalog.drop_column(member, &name);
            for view in self.catalog.readers(member).into_iter().filter(|_| input.at("cascade")) {
                if self.catalog.relations[view].reads.1.contains(&name) {
                    self.catalog.drop_relation(view);
                }
            }
        }
        Ok(())
    }

    fn rename_column(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let old = self.column_name(&mut input)?;
        input.expect("to")?;
        let (offset, new) = (input.offset(), input.name()?);
        if self.catalog.relations[self.id].position(&new).is_some() {
            return Err(Problem::at(offset, format!("the column {new:?} already exists")));
        }
        self.change(&old, |column| column.name.clone_from(&new));
        foreign_key::rename_column(self.catalog, &self.family, &old, &new);
        for index in self.catalog.indexes.values_mut().filter(|index| self.family.contains(&index.relation)) {
            let names = index.parts.iter_mut().flatten().map(|(name, _)| name).chain(&mut index.included);
            names.filter(|name| **name == old).for_each(|name| name.clone_from(&new));
        }
        Ok(())
    }

    fn alter_column(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let name = self.column_name(&mut input)?;
        if input.eat("type") || input.eat("set data type") {
            let ty = Some(types::type_name(&mut input, self.catalog)?);
            let collation = input.eat("collate").then(|| input.path()).transpose()?.map(|path| path.name.into());
            self.change(&name, |column| (column.ty, column.collation) = (ty.clone(), collation.clone()));
        } else if input.eat("set not null") {
            self.change(&name, |column| column.not_null = true);
        } else if input.eat("drop not null") {
            self.change(&name, |column| column.not_null = false);
        } else if input.eat("set default") {
            let fill = column::default(&mut input)?;
            self.change(&name, |column| column.fill = fill);
        } else if input.eat("drop default") || input.eat("drop expression") {
            self.change(&name, |column| column.fill = Fill::Nothing);
        } else if let Some(column) = self.catalog.relations[self.id].column(&name) {
            alter_identity(input, column)?;
        }
        Ok(())
    }

    /// Makes or breaks a link between parent and child.
    fn relate(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let (links, is_child) = (input.at("inherit attach"), input.at("inherit no"));
        input.eat("no");
        input.next();
        input.eat("partition");
        let (other_name, other) = self.catalog.relation(&input.path()?)?;
        let (parent, child) = if is_child { (other, self.id) } else { (self.id, other) };
        self.catalog.relations[parent].children.retain(|id| *id != child);
        if links {
            self.catalog.relations[parent].children.push(child);
            if !is_child {
                foreign_key::attach(self.catalog, parent, child);
            }
        } else if !is_child {
            index::copy_all(self.catalog, parent, &other_name, child)?;
            foreign_key::detach(self.catalog, child);
        }
        Ok(())
    }
}

/// The actions on a column that do not reach child tables.
fn alter_identity(mut input: Cursor<'_>, column: &mut Attribute) -> Result<()> {
    if input.eat("add generated") {
        column::generated(&mut input, column)?;
    } else if input.has("set generated") {
        column.fill = if input.has("always") { Fill::AlwaysIdentity } else { Fill::Identity };
    } else if input.eat("drop identity") {
        if matches!(column.fill, Fill::Identity | Fill::AlwaysIdentity) {
            column.fill = Fill::Nothing;
        }
    } else if !input.at("set reset restart options") {
        return Err(input.expected("an action of ALTER COLUMN"));
    }
    Ok(())
}

pub(super) fn namespace(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let old = input.name()?;
    if input.eat("rename to") {
        let new = input.name()?;
        let moved = |name: &Name| (name.namespace == old).then(|| Name { namespace: new.clone(), ..name.clone() });
        rename(&mut catalog.relation_names, |name, _| moved(name));
        rename(&mut catalog.type_names, |name, _| moved(name));
        rename(&mut catalog.indexes, |name, _| moved(name));
    }
    Ok(())
}

/// What follows `DROP`. A server has run the script, so what depends on the thing can only go with it.
pub(super) fn drop(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    input.eat_any("materialized foreign");
    let kind = input;
    if !input.eat_any("table view index type domain schema") {
        return Ok(());
    }
    input.eat("concurrently");
    input.eat("if exists");
    for mut item in input.list() {
        let path = item.path()?;
        item.eat_any("cascade restrict");
        if !item.is_empty() {
            return Err(item.expected("`;`"));
        }
        if kind.at("schema") {
            catalog.drop_namespace(&path.name);
        } else if kind.at("index") {
            let name = catalog.find(&catalog.indexes, &path).map(|(name, _)| name.clone());
            catalog.drop_indexes(|other, _| Some(other) == name.as_ref());
        } else if kind.at("type domain") {
            catalog.find(&catalog.type_names, &path).map(|it| *it.1).into_iter().for_each(|id| catalog.drop_type(id));
        } else if let Ok((_, id)) = catalog.relation(&path) {
            catalog.drop_relation(id);
        }
    }
    Ok(())
}
