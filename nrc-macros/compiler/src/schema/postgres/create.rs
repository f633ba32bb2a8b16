//! `CREATE TABLE` and `CREATE VIEW`.

use super::catalog::{Attribute, Catalog, Definition, Fill, Index, Name, Relation, TEMPORARY};
use super::column::Keys;
use super::cursor::{Cursor, Path};
use super::index::{self, Constraint};
use super::{Problem, Result, column, foreign_key, query};
use crate::ir::tables::TableKind;
use crate::limits;

fn new_name(path: &Path, is_temporary: bool, catalog: &Catalog) -> Result<Name> {
    if is_temporary {
        Ok(Name { namespace: TEMPORARY.into(), name: path.name.clone() })
    } else {
        catalog.new_name(path)
    }
}

pub(super) fn table(mut input: Cursor<'_>, is_temporary: bool, catalog: &mut Catalog) -> Result<()> {
    let if_missing = input.eat("if not exists");
    let path = input.path()?;
    let name = new_name(&path, is_temporary, catalog)?;
    match catalog.relation_names.get(&name) {
        Some(_) if if_missing => return Ok(()),
        // One that was made ON COMMIT DROP.
        Some(old) if is_temporary => catalog.drop_relation(*old),
        Some(_) => return Err(Problem::at(path.offset, format!("the table {:?} already exists", path.name))),
        None => {}
    }
    if input.has("as") {
        let relation = defined_by_query(input, TableKind::Table, false, catalog)?;
        catalog.add_relation(name, relation);
        return Ok(());
    }
    let id = catalog.add_relation(name.clone(), Relation::new(TableKind::Table));
    let is_partition = input.eat("partition of");
    let has_columns = is_partition || input.eat("of");
    if is_partition {
        let parent = input.path()?;
        inherit(catalog, &parent, id)?;
        foreign_key::attach(catalog, catalog.relation(&parent)?.1, id);
    } else if has_columns {
        let ty = input.path()?;
        let Some(Definition::Composite(fields)) =
            catalog.find(&catalog.type_names, &ty).map(|it| &catalog.types[*it.1])
        else {
            return Err(Problem::unknowable(ty.offset, &format!("a table of the type {:?}", ty.name)));
        };
        catalog.relations[id].columns = fields.clone();
    }
    let elements = if has_columns { input.inside("(") } else { Some(input.parenthesized()?) };
    if input.eat("inherits") {
        input.parenthesized()?.list().iter_mut().try_for_each(|parent| inherit(catalog, &parent.path()?, id))?;
    }
    if !input.is_empty() && !input.at("partition for default using with without on tablespace server")
        || input.has("create")
    {
        return Err(input.expected("`;`"));
    }
    catalog.relations[id].is_partitioned = input.has("partition by");
    add_elements(elements.map(Cursor::list).unwrap_or_default(), has_columns, &name, id, catalog)
}

fn add_elements(
    elements: Vec<Cursor<'_>>,
    has_columns: bool,
    name: &Name,
    id: usize,
    catalog: &mut Catalog,
) -> Result<()> {
    let (constraints, columns): (Vec<_>, Vec<_>) = elements.into_iter().partition(|it| index::is_constraint(*it));
    let (mut keys, mut models) = (Keys::default(), Vec::new());
    for mut element in columns {
        let offset = element.offset();
        if element.eat("like") {
            let (_, model) = catalog.relation(&element.path()?)?;
            like(element, model, id, catalog)?;
            models.extend(includes(element, "indexes").then_some(model));
        } else if has_columns {
            let column = element.name()?;
            element.eat("with options");
            let missing = || Problem::at(offset, format!("the table {:?} has no column {column:?}", name.name));
            keys.extend(column::constraints(element, catalog.relations[id].column(&column).ok_or_else(missing)?)?);
        } else {
            let (column, own) = column::definition(element, catalog)?;
            add_column(&mut catalog.relations[id], column, offset)?;
            keys.extend(own);
        }
    }
    for constraint in constraints {
        keys.indexed.extend(index::constraint(constraint, id, catalog)?);
        keys.foreign.extend(foreign_key::table_constraint(constraint));
    }
    merged(keys.indexed).into_iter().try_for_each(|key| index::add_key(catalog, name, id, key))?;
    models.into_iter().try_for_each(|model| index::copy_all(catalog, model, name, id))?;
    foreign_key::add_all(catalog, name, id, keys.foreign);
    Ok(())
}

/// The server makes one index for keys of one statement that are alike.
fn merged(mut keys: Vec<Constraint>) -> Vec<Constraint> {
    keys.sort_by_key(|key| (!key.index.is_primary, key.offset));
    let mut kept: Vec<Constraint> = Vec::new();
    for key in keys {
        match kept.iter_mut().find(|it| it.index == Index { is_primary: it.index.is_primary, ..key.index.clone() }) {
            Some(same) => same.name = same.name.take().or(key.name),
            None => kept.push(key),
        }
    }
    kept
}

/// Adds a column, or merges it with an inherited one of its name.
pub(super) fn add_column(relation: &mut Relation, column: Attribute, offset: usize) -> Result<()> {
    let is_full = relation.columns.len() >= limits::COLUMNS;
    match relation.column(&column.name) {
        Some(old) if old.is_inherited || column.is_inherited => {
            old.not_null |= column.not_null;
            old.is_inherited &= column.is_inherited;
            old.fill = if column.fill == Fill::Nothing { old.fill } else { column.fill };
        }
        Some(_) => return Err(Problem::at(offset, format!("the column {:?} already exists", column.name))),
        None if is_full => return Err(Problem::at(offset, format!("a table has at most {} columns", limits::COLUMNS))),
        None => relation.columns.push(column),
    }
    Ok(())
}

/// A column as a child table gets it.
pub(super) fn inherited(column: &Attribute) -> Attribute {
    let fill = if matches!(column.fill, Fill::Identity | Fill::AlwaysIdentity) { Fill::Nothing } else { column.fill };
    Attribute { fill, is_inherited: true, ..column.clone() }
}

fn inherit(catalog: &mut Catalog, parent: &Path, id: usize) -> Result<()> {
    let (_, parent_id) = catalog.relation(parent)?;
    catalog.relations[parent_id].children.push(id);
    catalog.relations[id].is_opaque |= catalog.relations[parent_id].is_opaque;
    let columns: Vec<_> = catalog.relations[parent_id].columns.iter().map(inherited).collect();
    columns.into_iter().try_for_each(|column| add_column(&mut catalog.relations[id], column, parent.offset))
}

fn like(options: Cursor<'_>, model: usize, id: usize, catalog: &mut Catalog) -> Result<()> {
    catalog.relations[id].is_opaque |= catalog.relations[model].is_opaque;
    for column in catalog.relations[model].columns.clone() {
        let option = match column.fill {
            Fill::Nothing | Fill::Default | Fill::Sequence => "defaults",
            Fill::Identity | Fill::AlwaysIdentity => "identity",
            Fill::Generated => "generated",
        };
        let fill = if includes(options, option) { column.fill } else { Fill::Nothing };
        add_column(&mut catalog.relations[id], Attribute { fill, is_inherited: false, ..column }, options.offset())?;
    }
    Ok(())
}

/// Whether the last word on `option` among those of a `LIKE` is `INCLUDING`.
fn includes(options: Cursor<'_>, option: &str) -> bool {
    let last = options.tokens.chunks_exact(2).rfind(|pair| pair[1].is(option) || pair[1].is("all"));
    last.is_some_and(|pair| pair[0].is("including"))
}

pub(super) fn view(mut input: Cursor<'_>, is_temporary: bool, is_recursive: bool, catalog: &mut Catalog) -> Result<()> {
    let if_missing = input.eat("if not exists");
    let name = new_name(&input.path()?, is_temporary, catalog)?;
    let mut relation = defined_by_query(input, TableKind::View, is_recursive, catalog)?;
    match catalog.relation_names.get(&name) {
        Some(_) if if_missing => {}
        Some(id) => {
            // A replacement keeps the types of the columns, and pg_dump first defines some views by types alone.
            let old = &mut catalog.relations[*id];
            for column in relation.columns.iter_mut().filter(|column| column.ty.is_none()) {
                column.ty = old.column(&column.name).and_then(|old| old.ty.clone());
            }
            *old = relation;
        }
        None => drop(catalog.add_relation(name, relation)),
    }
    Ok(())
}

/// `(columns) … AS query`
fn defined_by_query(mut input: Cursor<'_>, kind: TableKind, is_recursive: bool, catalog: &Catalog) -> Result<Relation> {
    let names = input.at("(").then(|| input.names()).transpose()?.unwrap_or_default();
    input.until("as");
    input.expect("as")?;
    if !input.at("select with values table execute (") {
        return Err(input.expected("a query"));
    }
    Ok(query::relation(input, &names, kind, is_recursive, catalog))
}

/// `SELECT … INTO table`, or else a query that defines nothing.
pub(super) fn select_into(statement: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let mut input = statement;
    input.until("into insert merge");
    if input.eat("into") {
        let is_temporary = input.eat_any("temp temporary");
        input.eat("unlogged");
        input.eat("table");
        let name = new_name(&input.path()?, is_temporary, catalog)?;
        catalog.add_relation(name, query::relation(statement, &[], TableKind::Table, false, catalog));
    }
    Ok(())
}
