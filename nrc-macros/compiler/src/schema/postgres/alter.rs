//! `ALTER TABLE`, and what renames other things.

use super::catalog::{Attribute, Catalog, Fill, Name, rename};
use super::constraint::{self, Constraints};
use super::cursor::{Cursor, Path};
use super::not_null::{self, NotNull, Reach};
use super::{Objection, Result, cascade, column, foreign_key, index, inheritance, naming, partition, types};
use std::collections::BTreeSet;

/// The starts of actions that change nothing that a query can see.
const HARMLESS: &str = "owner enable disable force no cluster set reset replica validate options of not depends";

/// The server takes the actions of one statement in this order, however they are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pass {
    Drop,
    Retype,
    AddColumn,
    AddConstraint,
    Other,
}

impl Pass {
    fn of(mut action: Cursor<'_>) -> Pass {
        if action.eat("add") {
            return if constraint::is_next(action) { Pass::AddConstraint } else { Pass::AddColumn };
        }
        if action.eat("alter") {
            action.eat("column");
            action.next();
        }
        match () {
            () if action.at("drop") => Pass::Drop,
            () if action.eat("type") || action.eat("set data type") => Pass::Retype,
            () if action.eat("set not null") => Pass::AddConstraint,
            () => Pass::Other,
        }
    }
}

/// The table that a statement alters.
struct Target<'a> {
    catalog: &'a mut Catalog,
    name: Name,
    id: usize,
    is_only: bool,
    /// The table, and its descendants unless the statement says `ONLY`.
    family: Vec<usize>,
    /// They wait for all the columns.
    new: Constraints,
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
            let message = format!("the table {:?} already exists", new.name);
            return Err(Objection::DuplicateTable.problem(path.offset, message));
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
    let run = |actions: &[Cursor<'_>], catalog: &mut Catalog| {
        let family = if is_only { vec![id] } else { catalog.family(id) };
        Target { catalog, name: name.clone(), id, is_only, family, new: Constraints::default() }.run(actions)
    };
    let written = input.list();
    if written.is_sorted_by_key(|action| Pass::of(*action)) {
        return run(&written, catalog);
    }
    let (mut sorted, before) = (written.clone(), catalog.clone());
    sorted.sort_by_key(|action| Pass::of(*action));
    run(&sorted, catalog).or_else(|problem| {
        // A file that no server has run may still be plain about what it means.
        *catalog = before;
        catalog.objection = problem.objection;
        written.iter().try_for_each(|action| run(&[*action], catalog))
    })
}

/// Alters something that is no known table, and says whether that can be right.
pub(super) fn other_relation(mut input: Cursor<'_>, path: &Path, catalog: &mut Catalog) -> Result<bool> {
    if input.at("rename attach") {
        naming::doubt_namesakes(catalog, &path.name);
    }
    if let Some((old, index)) = catalog.find(&catalog.indexes, path) {
        let (old, number) = (old.clone(), index.number);
        if input.eat("attach partition") {
            partition::attach_index(input, number, catalog)?;
        } else if let Some(new) = types::moved(&mut input, &old)? {
            index::rename(catalog, &old, new);
        }
        return Ok(true);
    }
    if let Some(old) = catalog.find(&catalog.sequences, path).map(|(name, _)| name.clone()) {
        let new = types::moved(&mut input, &old)?;
        rename(&mut catalog.sequences, |name, _| new.clone().filter(|_| *name == old));
        return Ok(true);
    }
    if { input }.eat("rename to") {
        catalog.other_names.extend(input.tokens.last().and_then(super::cursor::name_of));
    }
    let is_sequence = catalog.sequences.keys().any(|name| name.name == path.name) || path.name.ends_with("_seq");
    // `pg_dump --clean` starts by taking apart what it is about to define.
    let is_cleaning = catalog.relations.is_empty() && input.has("drop");
    let is_index = catalog.doubts.names.contains(&path.name) && input.eat("rename to");
    Ok(is_index || is_sequence || is_cleaning || input.at(HARMLESS))
}

impl Target<'_> {
    fn run(mut self, actions: &[Cursor<'_>]) -> Result<()> {
        let (early, late) = actions.split_at(actions.partition_point(|action| Pass::of(*action) < Pass::Other));
        early.iter().try_for_each(|action| self.act(*action))?;
        self.new.add_keys(self.catalog, &self.name, self.id, self.is_only)?;
        self.new.add_checks(self.catalog, &self.name, self.id);
        foreign_key::add_all(self.catalog, &self.name, self.id, std::mem::take(&mut self.new.foreign));
        late.iter().try_for_each(|action| self.act(*action))
    }

    fn act(&mut self, mut input: Cursor<'_>) -> Result<()> {
        if input.eat("add") {
            return self.add(input);
        } else if input.eat("drop constraint") {
            let if_exists = input.eat("if exists");
            constraint::drop(self.catalog, &self.family, &Name { name: input.name()?, ..self.name.clone() }, if_exists);
        } else if input.eat("drop") {
            input.eat("column");
            let name = if input.eat("if exists") { input.name()? } else { self.column_name(&mut input)? };
            inheritance::drop_column(self.catalog, self.id, &name, self.is_only, input.at("cascade"));
        } else if input.eat("rename constraint") {
            let old = Name { name: input.name()?, ..self.name.clone() };
            input.expect("to")?;
            constraint::rename(self.catalog, &self.family, &old, &input.name()?);
        } else if input.eat("rename") {
            return self.rename_column(input);
        } else if input.eat("validate constraint") {
            not_null::validate(self.catalog, &self.family, &input.name()?);
        } else if input.eat("alter constraint") {
            let name = input.name()?;
            if input.has("inherit") {
                let reach = if input.has("no inherit") { Reach::OwnTable } else { Reach::Children };
                not_null::set_reach(self.catalog, self.id, &name, reach);
            }
        } else if input.eat("alter") {
            return self.alter_column(input);
        } else if input.at("inherit attach detach") || input.has("no inherit") {
            return inheritance::relate(input, self.id, self.catalog);
        } else if input.eat("of") {
            let of_type = self.catalog.find(&self.catalog.type_names, &input.path()?).map(|(_, id)| *id);
            self.catalog.relations[self.id].of_type = of_type;
        } else if input.eat("not of") {
            self.catalog.relations[self.id].of_type = None;
        } else if !input.at(HARMLESS) {
            return Err(input.expected("an action of ALTER TABLE"));
        }
        Ok(())
    }

    /// Reads the name of a column that the table must have.
    fn column_name(&self, input: &mut Cursor<'_>) -> Result<String> {
        input.eat("column");
        let (offset, name) = (input.offset(), input.name()?);
        let relation = &self.catalog.relations[self.id];
        match relation.position(&name) {
            None if !relation.is_opaque => {
                let message = format!("the table {:?} has no column {name:?}", self.name.name);
                Err(Objection::UndefinedColumn.problem(offset, message))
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
        if constraint::is_next(input) {
            return self.new.read(input, self.id, self.catalog);
        }
        input.eat("column");
        let if_missing = input.eat("if not exists");
        let (column, mut constraints) = column::definition(input, self.catalog)?;
        if if_missing && self.catalog.relations[self.id].position(&column.name).is_some() {
            return Ok(());
        }
        constraints.merge_keys();
        self.new.extend(constraints);
        inheritance::add_column(self.catalog, self.id, column, input.offset())
    }

    fn rename_column(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let old = self.column_name(&mut input)?;
        input.expect("to")?;
        let (offset, new) = (input.offset(), input.name()?);
        if self.catalog.relations[self.id].position(&new).is_some() {
            return Err(Objection::DuplicateColumn.problem(offset, format!("the column {new:?} already exists")));
        }
        self.change(&old, |column| column.name.clone_from(&new));
        if self.catalog.doubts.names.contains(&old) {
            self.catalog.doubts.names.insert(new.clone());
        }
        foreign_key::rename_column(self.catalog, &self.family, &old, &new);
        let follow = |uses: &mut BTreeSet<String>| uses.remove(&old) && uses.insert(new.clone());
        for index in self.catalog.indexes.values_mut().filter(|index| self.family.contains(&index.relation)) {
            let names = index.parts.iter_mut().flatten().map(|(name, _)| name).chain(&mut index.included);
            names.filter(|name| **name == old).for_each(|name| name.clone_from(&new));
            for (name, text) in index.spelt_parts.iter_mut().chain([&mut index.spelt_condition]).flatten() {
                if name.as_ref() == Some(&old) {
                    (*name, *text) = (
                        Some(new.clone()),
                        format!("{}{}", if text.starts_with(' ') { " " } else { "" }, types::quoted(&new)),
                    );
                }
            }
            if follow(&mut index.uses) {
                let words = index.details.split(' ').map(|word| if word == old { &new } else { word });
                index.details = words.collect::<Vec<_>>().join(" ");
            }
        }
        for (id, relation) in self.catalog.relations.iter_mut().enumerate() {
            if self.family.contains(&id) {
                let checks = relation.checks.iter_mut().map(|check| &mut check.uses);
                for uses in checks.chain(relation.columns.iter_mut().map(|column| &mut column.uses)) {
                    follow(uses);
                }
            }
            let read = &mut relation.reads.columns;
            let renamed: Vec<_> = read.extract_if(.., |(id, name)| *name == old && self.family.contains(id)).collect();
            read.extend(renamed.into_iter().map(|(id, _)| (id, new.clone())));
        }
        Ok(())
    }

    fn alter_column(&mut self, mut input: Cursor<'_>) -> Result<()> {
        let name = self.column_name(&mut input)?;
        if input.eat("type") || input.eat("set data type") {
            self.retype(&name, input)?;
        } else if input.eat("set not null") {
            not_null::add(self.catalog, self.id, &name, &NotNull::sure(), self.is_only);
        } else if input.eat("drop not null") {
            not_null::drop(self.catalog, &self.family, &name);
        } else if input.eat("set default") {
            let default = column::default(&mut input)?;
            self.change(&name, |column| ((column.fill, column.default), column.is_serial) = (default.clone(), false));
        } else if input.eat("drop default") {
            self.change(&name, |column| column.fill = Fill::Nothing);
        } else if input.eat("drop expression") {
            self.change(&name, |column| {
                if column.fill == Fill::Generated {
                    (column.fill, column.uses) = Default::default();
                }
            });
        } else if input.eat("set expression as") {
            self.change(&name, |column| column.uses = cascade::uses(input));
        } else if let Some(column) = self.catalog.relations[self.id].column(&name) {
            alter_identity(input, column)?;
        }
        Ok(())
    }

    fn retype(&mut self, name: &str, mut input: Cursor<'_>) -> Result<()> {
        let ty = Some(types::type_name(&mut input, self.catalog)?);
        let collation = input.eat("collate").then(|| input.path()).transpose()?.map(|path| path.name.into());
        let relation = &self.catalog.relations[self.id];
        let column = relation.position(name).map(|at| &relation.columns[at]);
        let old = column.and_then(|column| self.catalog.domains(column).find_map(|it| it.collation.clone()));
        // An index that names its column's own collation follows the column.
        for index in self.catalog.indexes.values_mut().filter(|index| self.family.contains(&index.relation)) {
            index.parts.iter_mut().flatten().filter(|it| it.0 == name && it.1 == old).for_each(|it| it.1 = None);
        }
        // The server casts a default from the old type.
        self.change(name, |column| {
            (column.ty, column.collation, column.default) = (ty.clone(), collation.clone(), None)
        });
        partition::rebuild(self.catalog, &self.family, name);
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
        rename(&mut catalog.sequences, |name, _| moved(name));
        catalog.dropped_namespaces.remove(&new);
        catalog.sure_namespaces.insert(new);
        catalog.dropped_namespaces.insert(old);
    }
    Ok(())
}
