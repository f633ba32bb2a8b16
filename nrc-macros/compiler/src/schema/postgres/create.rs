//! `CREATE TABLE` and `CREATE VIEW`.

use super::catalog::{Attribute, Catalog, Check, Definition, Fill, Name, Relation, TEMPORARY};
use super::constraint::{self, Constraints};
use super::cursor::{Cursor, Path};
use super::inheritance::inherit;
use super::{Objection, Problem, Result, column, foreign_key, index, naming, not_null, partition, query};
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
        Some(_) => {
            let message = format!("the table {:?} already exists", path.name);
            return Err(Objection::DuplicateTable.problem(path.offset, message));
        }
        None if if_missing && naming::is_relation(catalog, &name) => return Ok(()),
        None => {}
    }
    if input.has("on commit drop") {
        catalog.session.dropped_on_commit.push(catalog.relations.len());
        if !catalog.session.is_in_transaction {
            catalog.doubts.add_owner(&name.name);
        }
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
        let parent = inherit(catalog, &input.path()?, id)?;
        partition::attach(catalog, parent, id);
        foreign_key::attach(catalog, parent, id);
    } else if has_columns {
        let ty = input.path()?;
        let of_type = catalog.find(&catalog.type_names, &ty).map(|(_, id)| *id);
        let Some(Definition::Composite(fields)) = of_type.map(|id| &catalog.types[id]) else {
            return Err(Problem::unknowable(ty.offset, &format!("a table of the type {:?}", ty.name)));
        };
        catalog.relations[id].columns = fields.clone();
        catalog.relations[id].of_type = of_type;
        catalog.relations[id].is_unsure = catalog.doubts.names.contains(&ty.name);
    }
    let elements = if has_columns { input.inside("(") } else { Some(input.parenthesized()?) };
    if input.eat("inherits") {
        input
            .parenthesized()?
            .list()
            .iter_mut()
            .try_for_each(|parent| inherit(catalog, &parent.path()?, id).map(drop))?;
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
    let (constraints, columns): (Vec<_>, Vec<_>) = elements.into_iter().partition(|it| constraint::is_next(*it));
    let (mut keys, mut models) = (Constraints::default(), Vec::new());
    for mut element in columns {
        let offset = element.offset();
        if element.eat("like") {
            let model = catalog.model(&element.path()?, id)?;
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
    constraints.into_iter().try_for_each(|constraint| keys.read(constraint, id, catalog))?;
    keys.merge_keys();
    keys.add_checks(catalog, name, id);
    keys.add_keys(catalog, name, id, false)?;
    models.into_iter().for_each(|model| index::copy_all(catalog, model, id));
    // The order decides which key gets a number in its name.
    keys.foreign.sort_by_key(|clause| clause.target.offset);
    foreign_key::add_all(catalog, name, id, keys.foreign);
    not_null::name_all(catalog, name, id);
    Ok(())
}

/// Adds a column, or merges it with an inherited one of its name.
pub(super) fn add_column(relation: &mut Relation, column: Attribute, offset: usize) -> Result<()> {
    let is_full = relation.columns.len() >= limits::COLUMNS;
    match relation.column(&column.name) {
        Some(old) if old.is_inherited || column.is_inherited => {
            old.not_null.join(&column.not_null);
            old.is_unsure |= column.is_unsure;
            if !column.uses.is_empty() {
                old.uses = column.uses;
            }
            old.is_inherited &= column.is_inherited;
            if column.fill != Fill::Nothing {
                (old.fill, old.default, old.is_serial) = (column.fill, column.default, column.is_serial);
            }
        }
        Some(_) => {
            return Err(
                Objection::DuplicateColumn.problem(offset, format!("the column {:?} already exists", column.name))
            );
        }
        None if is_full => return Err(Problem::at(offset, format!("a table has at most {} columns", limits::COLUMNS))),
        None => relation.columns.push(column),
    }
    Ok(())
}

fn like(options: Cursor<'_>, model: usize, id: usize, catalog: &mut Catalog) -> Result<()> {
    catalog.relations[id].is_opaque |= catalog.relations[model].is_opaque;
    catalog.relations[id].is_unsure |= catalog.relations[model].is_unsure;
    for check in catalog.relations[model].checks.clone().into_iter().filter(|_| includes(options, "constraints")) {
        catalog.relations[id].add_check(Check { is_own: true, ..check });
    }
    for mut column in catalog.relations[model].columns.clone() {
        let option = match column.fill {
            Fill::Nothing | Fill::Default | Fill::Sequence => "defaults",
            Fill::Identity | Fill::AlwaysIdentity => "identity",
            Fill::Generated => "generated",
        };
        let fill = if includes(options, option) { column.fill } else { Fill::Nothing };
        column.uses.retain(|_| fill == Fill::Generated);
        add_column(
            &mut catalog.relations[id],
            Attribute { fill, is_serial: false, is_inherited: false, ..column },
            options.offset(),
        )?;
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
    let path = input.path()?;
    let mut relation = defined_by_query(input, TableKind::View, is_recursive, catalog)?;
    let is_fleeting = |id: &usize| catalog.relation_name(*id).is_some_and(|name| name.namespace == TEMPORARY);
    let name = new_name(&path, is_temporary || relation.reads.relations.iter().any(is_fleeting), catalog)?;
    match catalog.relation_names.get(&name) {
        Some(_) if if_missing => {}
        Some(id) => {
            // A replacement keeps the types of the columns, and pg_dump first defines some views by types alone.
            let old = &mut catalog.relations[*id];
            for column in relation.columns.iter_mut().filter(|column| column.ty.is_none()) {
                column.ty = old.column(&column.name).and_then(|old| old.ty.clone());
            }
            relation.is_unsure = old.kind != TableKind::View;
            catalog.objection = relation.is_unsure.then_some(Objection::DuplicateTable);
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
