//! Indexes, and the table constraints that make them.

use super::catalog::{Catalog, Index, Name};
use super::cursor::{Cursor, NAME_BYTES};
use super::{Problem, Result};

/// An index that has no table yet.
pub(super) struct Constraint {
    pub name: Option<String>,
    pub offset: usize,
    pub index: Index,
}

pub(super) fn key(is_primary: bool) -> Index {
    Index { is_primary, is_unique: true, ..Index::default() }
}

pub(super) fn nulls_distinct(input: &mut Cursor<'_>) {
    let _ = input.eat("nulls distinct") || input.eat("nulls not distinct");
}

pub(super) fn is_constraint(mut input: Cursor<'_>) -> bool {
    input.at("constraint primary unique check foreign not") || input.eat("exclude") && input.at("using (")
}

/// Applies a table constraint to one table, except that a new key is given back.
pub(super) fn constraint(mut input: Cursor<'_>, id: usize, catalog: &mut Catalog) -> Result<Option<Constraint>> {
    let offset = input.offset();
    let mut name = input.eat("constraint").then(|| input.name()).transpose()?;
    let is_primary = input.eat("primary key");
    if input.eat("not null") {
        let column = input.name()?;
        for member in catalog.family(id).into_iter().filter(|_| !input.has("not valid")) {
            catalog.relations[member].column(&column).into_iter().for_each(|column| column.not_null = true);
        }
        return Ok(None);
    }
    if input.eat("foreign key") {
        if let Ok([column]) = input.names().as_deref()
            && input.eat("references")
            && let Some(column) = catalog.relations[id].column(column)
        {
            column.refers_to = Some(input.path()?.name.into());
        }
        return Ok(None);
    }
    let is_deferrable = input.has("deferrable") && !input.has("not deferrable") || input.has("initially deferred");
    // An exclusion constraint is neither a key nor an index for queries, but ON CONFLICT minds a deferrable one.
    if is_deferrable && input.eat("exclude") {
        input.until("(");
        let mut index = Index { is_partial: true, is_deferrable, ..Index::default() };
        parts(&mut input, &mut index)?;
        return Ok(Some(Constraint { name, offset, index }));
    }
    if !is_primary && !input.eat("unique") {
        return if input.at("check exclude") { Ok(None) } else { Err(input.expected("a table constraint")) };
    }
    let mut index = key(is_primary);
    if input.eat("using index") {
        let old = input.name()?;
        let mut own = catalog.indexes.extract_if(.., |name, index| index.relation == id && name.name == old);
        let (_, found) = own.next().ok_or_else(|| Problem::at(offset, format!("the table has no index {old:?}")))?;
        index = Index { is_primary, ..found };
        name.get_or_insert(old);
    } else {
        nulls_distinct(&mut input);
        parts(&mut input, &mut index)?;
    }
    index.is_deferrable = is_deferrable;
    Ok(Some(Constraint { name, offset, index }))
}

/// `(a, lower(b)) INCLUDE (c)`
fn parts(input: &mut Cursor<'_>, index: &mut Index) -> Result<()> {
    let part = |mut part: Cursor<'_>| {
        let name = part.name().ok().filter(|_| !part.at("( ."))?;
        Some((name, part.eat("collate").then(|| part.path().ok()).flatten().map(|path| path.name.into())))
    };
    index.parts = input.parenthesized()?.list().into_iter().map(part).collect();
    if index.parts.is_empty() {
        return Err(Problem::at(input.offset(), "an index needs a column"));
    }
    if input.eat("include") {
        index.included = input.names()?;
    }
    Ok(())
}

/// What follows `CREATE INDEX`.
pub(super) fn create(mut input: Cursor<'_>, is_unique: bool, catalog: &mut Catalog) -> Result<()> {
    let offset = input.offset();
    input.eat("concurrently");
    let if_missing = input.eat("if not exists");
    let name = (!input.at("on")).then(|| input.name()).transpose()?;
    input.expect("on")?;
    input.eat("only");
    // The table may be an extension's.
    let Ok((table, id)) = catalog.relation(&input.path()?) else { return Ok(()) };
    if input.eat("using") {
        input.name()?;
    }
    let mut index = Index { is_unique, is_partial: input.has("where"), ..Index::default() };
    parts(&mut input, &mut index)?;
    let exists = name.clone().is_some_and(|name| catalog.indexes.contains_key(&Name { name, ..table.clone() }));
    if exists && if_missing {
        return Ok(());
    }
    add(catalog, &table, id, Constraint { name, offset, index }, "idx")
}

pub(super) fn add_key(catalog: &mut Catalog, table: &Name, id: usize, key: Constraint) -> Result<()> {
    let suffix = match key.index {
        Index { is_unique: true, .. } => "key",
        Index { is_deferrable: true, .. } => "excl",
        _ => "idx",
    };
    add(catalog, table, id, key, suffix)
}

fn add(catalog: &mut Catalog, table: &Name, id: usize, new: Constraint, suffix: &str) -> Result<()> {
    let Constraint { name, offset, index } = new;
    let relation = &catalog.relations[id];
    if let Some(missing) = index.columns().find(|name| relation.position(name).is_none() && !relation.is_opaque) {
        return Err(Problem::at(offset, format!("the table {:?} has no column {missing:?}", table.name)));
    }
    for member in catalog.family(id).into_iter().filter(|_| index.is_primary) {
        for (name, _) in index.parts.iter().flatten() {
            catalog.relations[member].column(name).into_iter().for_each(|column| column.not_null = true);
        }
    }
    let name = name.map_or_else(|| free_name(catalog, table, &index, suffix), |name| Name { name, ..table.clone() });
    catalog.indexes_made += 1;
    // A constraint that takes over an index leaves it the same index.
    let number = if index.number == 0 { catalog.indexes_made } else { index.number };
    catalog.indexes.insert(name, Index { relation: id, number, ..index });
    Ok(())
}

/// The name that the server gives an index, by which a later migration may drop it.
fn free_name(catalog: &Catalog, table: &Name, index: &Index, suffix: &str) -> Name {
    let parts = index.parts.iter().map(|part| part.as_ref().map_or("expr", |(name, _)| name));
    let columns = parts.chain(index.included.iter().map(String::as_str)).collect::<Vec<_>>().join("_");
    let (columns, suffix) = if index.is_primary { ("", "pkey") } else { (&*columns, suffix) };
    let mut name = Name { name: joined_name(&table.name, columns, suffix), ..table.clone() };
    let mut attempt = 0;
    while catalog.indexes.contains_key(&name) || catalog.relation_names.contains_key(&name) {
        attempt += 1;
        name.name = joined_name(&table.name, columns, &format!("{suffix}{attempt}"));
    }
    name
}

/// Shortens the longer of the first two parts until the whole fits.
pub(super) fn joined_name(table: &str, columns: &str, suffix: &str) -> String {
    let room = NAME_BYTES - suffix.len() - 1 - usize::from(!columns.is_empty());
    let first = table.len().min(room.div_ceil(2).max(room.saturating_sub(columns.len())));
    let parts =
        [&table[..table.floor_char_boundary(first)], &columns[..columns.floor_char_boundary(room - first)], suffix];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_")
}

/// Gives `id` an index like each of `model`'s, unless it has one.
pub(super) fn copy_all(catalog: &mut Catalog, model: usize, table: &Name, id: usize) -> Result<()> {
    let indexes: Vec<Index> = catalog.indexes.values().filter(|index| index.relation == model).cloned().collect();
    for index in indexes.into_iter().map(|index| Index { relation: id, number: 0, ..index }) {
        let has_columns = index.columns().all(|name| catalog.relations[id].position(name).is_some());
        let is_alike = |other: &Index| other.relation == id && Index { number: 0, ..other.clone() } == index;
        if has_columns && !catalog.indexes.values().any(is_alike) {
            add_key(catalog, table, id, Constraint { name: None, offset: 0, index })?;
        }
    }
    Ok(())
}
