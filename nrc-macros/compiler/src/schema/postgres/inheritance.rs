//! What children and partitions get from their parents, and what they keep.

use super::catalog::{Attribute, Catalog, Check, Fill};
use super::cursor::{Cursor, Path};
use super::not_null;
use super::{Objection, Result, create, foreign_key, partition};

/// A column as a child table gets it.
fn inherited(column: &Attribute) -> Attribute {
    let fill = if matches!(column.fill, Fill::Identity | Fill::AlwaysIdentity) { Fill::Nothing } else { column.fill };
    Attribute { fill, is_serial: false, is_inherited: true, not_null: column.not_null.inherited(), ..column.clone() }
}

/// Gives a new table the columns and checks of a parent, and says which that is.
pub(super) fn inherit(catalog: &mut Catalog, path: &Path, id: usize) -> Result<usize> {
    let parent_id = catalog.model(path, id)?;
    catalog.relations[parent_id].children.push(id);
    let parent = catalog.relations[parent_id].clone();
    let child = &mut catalog.relations[id];
    child.is_opaque |= parent.is_opaque;
    for check in parent.checks.into_iter().filter(|check| check.is_inheritable) {
        child.add_check(Check { is_own: false, ..check });
    }
    parent.columns.iter().try_for_each(|column| create::add_column(child, inherited(column), path.offset))?;
    Ok(parent_id)
}

/// `ADD COLUMN`, for a table and its descendants.
pub(super) fn add_column(catalog: &mut Catalog, id: usize, mut column: Attribute, offset: usize) -> Result<()> {
    let (family, name) = (catalog.family(id), column.name.clone());
    if catalog.relations[id].position(&name).is_some() {
        catalog.objection = Some(Objection::DuplicateColumn);
    }
    // A child may have a column of the name that the catalogue lacks.
    column.is_unsure = family.len() > 1 && catalog.doubts.names.contains(&name);
    create::add_column(&mut catalog.relations[id], column.clone(), offset)?;
    let column = inherited(&column);
    for member in &family[1..] {
        match catalog.relations[*member].column(&name) {
            // Only from version 18 does the NOT NULL reach a column that is there.
            Some(own) if !own.not_null.is_set || own.not_null.is_unsure => {
                own.not_null.is_unsure |= column.not_null.is_set;
                own.not_null.add_names(&column.not_null);
            }
            Some(_) => {}
            None => create::add_column(&mut catalog.relations[*member], column.clone(), offset)?,
        }
    }
    not_null::name_new(catalog, &family, &name);
    Ok(())
}

/// A child keeps the column if it has declared it too, or has it from another parent.
pub(super) fn drop_column(catalog: &mut Catalog, id: usize, name: &str, is_only: bool, cascades: bool) {
    let mut pending = Vec::from_iter(catalog.relations[id].position(name).map(|_| id));
    while let Some(id) = pending.pop() {
        if cascades {
            catalog.drop_readers(id, name);
        }
        catalog.drop_column(id, name);
        for child in catalog.relations[id].children.clone() {
            let is_shared = catalog.parents(child).iter().any(|it| catalog.relations[*it].position(name).is_some());
            if let Some(column) = catalog.relations[child].column(name) {
                column.is_inherited &= !is_only;
                pending.extend((column.is_inherited && !is_shared).then_some(child));
            }
        }
    }
}

/// `INHERIT`, `NO INHERIT`, `ATTACH PARTITION` or `DETACH PARTITION`, in an `ALTER TABLE` of `id`.
pub(super) fn relate(mut input: Cursor<'_>, id: usize, catalog: &mut Catalog) -> Result<()> {
    let (links, is_partition) = (input.at("inherit attach"), input.at("attach detach"));
    input.eat("no");
    input.next();
    input.eat("partition");
    let (_, other) = catalog.relation(&input.path()?)?;
    let (parent, child) = if is_partition { (id, other) } else { (other, id) };
    catalog.relations[parent].children.retain(|id| *id != child);
    if links {
        catalog.relations[parent].children.push(child);
    }
    if links && is_partition {
        let relation = &mut catalog.relations[child];
        relation.columns.iter_mut().for_each(|column| column.is_inherited = true);
        partition::attach(catalog, parent, child);
        foreign_key::attach(catalog, parent, child);
    } else if is_partition {
        partition::detach(catalog, child);
        foreign_key::detach(catalog, child);
    }
    let parents: Vec<_> = catalog.parents(child).into_iter().map(|id| catalog.relations[id].clone()).collect();
    let relation = &mut catalog.relations[child];
    for column in &mut relation.columns {
        column.is_inherited &= parents.iter().any(|parent| parent.position(&column.name).is_some());
    }
    for check in &mut relation.checks {
        let is_given = parents.iter().flat_map(|parent| &parent.checks).any(|it| it.name == check.name);
        check.is_own = !is_given || check.is_own && !is_partition;
    }
    Ok(())
}
