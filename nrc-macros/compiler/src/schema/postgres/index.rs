//! Indexes, and the table constraints that make them.

use super::catalog::{Catalog, Index, Name};
use super::cursor::{Cursor, name_of};
use super::not_null::{self, NotNull};
use super::tokens::Token;
use super::{Objection, Problem, Result, defaults, naming, partition};

/// An index that has no table yet.
pub(super) struct Constraint {
    pub name: Option<String>,
    pub offset: usize,
    pub index: Index,
}

pub(super) fn key(is_primary: bool) -> Index {
    Index { is_primary, is_unique: true, is_constraint: true, ..Index::default() }
}

pub(super) fn nulls_distinct(input: &mut Cursor<'_>, index: &mut Index) {
    if !input.eat("nulls distinct") && input.eat("nulls not distinct") {
        index.details += "nulls not distinct ";
    }
}

/// `PRIMARY KEY`, `UNIQUE` or `EXCLUDE`, as a constraint of a table.
pub(super) fn constraint(
    mut input: Cursor<'_>,
    mut name: Option<String>,
    id: usize,
    catalog: &mut Catalog,
) -> Result<Constraint> {
    let offset = input.offset();
    let is_deferrable = input.has("deferrable") && !input.has("not deferrable") || input.has("initially deferred");
    let mut index = key(input.eat("primary key"));
    if input.eat("exclude") {
        input.until("(");
        (index.is_unique, index.is_exclusion, index.is_partial) = (false, true, true);
    } else if !index.is_primary && !input.eat("unique") {
        return Err(input.expected("a table constraint"));
    }
    if input.eat("using index") {
        let old = input.name()?;
        naming::doubt_namesakes(catalog, &old);
        let mut own = catalog.indexes.extract_if(.., |name, index| index.relation == id && name.name == old);
        let missing = || Objection::UndefinedObject.problem(offset, format!("the table has no index {old:?}"));
        index = Index { is_primary: index.is_primary, is_constraint: true, ..own.next().ok_or_else(missing)?.1 };
        name.get_or_insert(old);
    } else {
        nulls_distinct(&mut input, &mut index);
        parts(&mut input, &mut index)?;
    }
    index.is_deferrable = is_deferrable;
    Ok(Constraint { name, offset, index })
}

/// `(a, lower(b)) INCLUDE (c) WHERE d`
fn parts(input: &mut Cursor<'_>, index: &mut Index) -> Result<()> {
    input.parenthesized()?.list().into_iter().for_each(|item| part(item, index));
    if index.parts.is_empty() {
        return Err(Problem::at(input.offset(), "an index needs a column"));
    }
    if input.eat("include") {
        index.included = input.names()?;
        index.labels.extend(index.included.iter().cloned());
    }
    nulls_distinct(input, index);
    input.until("where");
    index.is_partial |= !input.is_empty();
    let condition = input.until("deferrable initially");
    index.spelt_condition = defaults::spelt(condition.tokens.get(1..).unwrap_or_default());
    note_details(condition, index);
    Ok(())
}

fn part(whole: Cursor<'_>, index: &mut Index) {
    // ON CONFLICT takes no direction.
    let is_direction = |token: &&Token<'_>| token.is_any("asc desc");
    let has_nulls = matches!(whole.tokens, [_, .., nulls, place] if nulls.is("nulls") && place.is_any("first last"));
    let tokens = &whole.tokens[..whole.tokens.len() - 2 * usize::from(has_nulls)];
    index.spelt_parts.push(defaults::spelt(&tokens[..tokens.len() - tokens.last().filter(is_direction).iter().len()]));
    let mut rest = whole;
    let mut head = rest.inside("(");
    while let Some(inner) = head.and_then(|mut it| it.inside("(").filter(|_| it.is_empty())) {
        head = Some(inner);
    }
    let is_bracketed = head.is_some();
    let input = head.as_mut().unwrap_or(&mut rest);
    let path = input.path().ok();
    let is_call = input.inside("(").is_some();
    let collate =
        |it: &mut Cursor<'_>| it.eat("collate").then(|| it.path().ok()).flatten().map(|path| path.name.into());
    let collation = collate(input);
    let is_whole = !is_bracketed || input.is_empty();
    let name = path.map(|path| path.name).filter(|_| is_whole || input.at("::"));
    index.labels.push(name.clone().unwrap_or_else(|| "expr".to_owned()));
    let column = name.filter(|_| is_whole && !is_call);
    let collation = collate(&mut rest).or(collation);
    index.is_exclusion |= rest.has("without overlaps");
    note_details(if column.is_some() { rest.until("asc desc nulls") } else { whole }, index);
    index.parts.push(column.map(|name| (name, collation)));
}

fn note_details(input: Cursor<'_>, index: &mut Index) {
    index.uses.extend(input.mentions());
    let words = input.tokens.iter().map(|token| name_of(token).unwrap_or_else(|| token.text.to_owned()));
    index.details.extend(words.map(|word| word + " "));
}

/// What follows `CREATE INDEX`.
pub(super) fn create(mut input: Cursor<'_>, is_unique: bool, catalog: &mut Catalog) -> Result<()> {
    let offset = input.offset();
    input.eat("concurrently");
    let if_missing = input.eat("if not exists");
    let name = (!input.at("on")).then(|| input.name()).transpose()?;
    input.expect("on")?;
    let is_only = input.eat("only");
    // The table may be an extension's.
    let Ok((table, id)) = catalog.relation(&input.path()?) else {
        catalog.other_names.extend(name);
        return Ok(());
    };
    let mut index = Index { is_unique, ..Index::default() };
    if input.eat("using") {
        index.details.extend(Some(input.name()?).filter(|method| method != "btree"));
    }
    parts(&mut input, &mut index)?;
    if let Some(name) = name.clone().filter(|_| if_missing) {
        let is_guessed = |(own, it): (&Name, &Index)| it.is_name_guessed && naming::may_be_numbered(&own.name, &name);
        index.is_unsure = catalog.other_names.contains(&name) || catalog.indexes.iter().any(is_guessed);
        catalog.relations[id].may_have_other_keys |= index.is_unsure;
        catalog.doubts.names.extend(index.is_unsure.then(|| name.clone()));
        if naming::is_relation(catalog, &Name { name, ..table.clone() }) {
            return Ok(());
        }
    }
    add(catalog, &table, id, Constraint { name, offset, index }, is_only)
}

pub(super) fn add(catalog: &mut Catalog, table: &Name, id: usize, new: Constraint, is_only: bool) -> Result<()> {
    let Constraint { name, offset, mut index } = new;
    let relation = &catalog.relations[id];
    if let Some(missing) = index.columns().find(|name| relation.position(name).is_none() && !relation.is_opaque) {
        let message = format!("the table {:?} has no column {missing:?}", table.name);
        return Err(Objection::UndefinedColumn.problem(offset, message));
    }
    if is_only && relation.is_partitioned {
        index.is_invalid = !relation.children.is_empty();
        index.is_unsure |= catalog.doubts.exist();
    }
    let not_null = NotNull { is_unsure: index.is_unsure, ..NotNull::sure() };
    for (name, _) in index.parts.iter().flatten().filter(|_| index.is_primary) {
        not_null::add(catalog, id, name, &not_null, is_only);
    }
    let name = match name {
        Some(name) => Name { name, ..table.clone() },
        None => {
            let name;
            (name, index.is_name_guessed) = naming::index_name(catalog, table, &index);
            name
        }
    };
    // A constraint that takes over an index leaves it the same index.
    if index.number == 0 {
        index.number = catalog.next_index_number();
    }
    index.relation = id;
    catalog.doubts.names.extend(index.is_unsure.then(|| name.name.clone()));
    catalog.name_index(name, index.clone());
    if !is_only {
        partition::share_with_all(catalog, &index);
    }
    Ok(())
}

/// Gives a table an index like another's, if it has the columns.
pub(super) fn copy(catalog: &mut Catalog, model: &Index, id: usize) {
    let Some(table) = catalog.relation_name(id).cloned() else { return };
    let index = Index { number: 0, is_invalid: false, is_unsure: model.is_unsure || model.is_invalid, ..model.clone() };
    if add(catalog, &table, id, Constraint { name: None, offset: 0, index }, false).is_err() {
        catalog.relations[id].may_have_other_keys = true;
    }
}

/// For `LIKE … INCLUDING INDEXES`.
pub(super) fn copy_all(catalog: &mut Catalog, model: usize, id: usize) {
    if catalog.relations[model].may_have_other_keys {
        (catalog.relations[id].may_have_other_keys, catalog.doubts.any_index) = (true, true);
    }
    for index in catalog.indexes_of(model) {
        copy(catalog, &Index { parent: None, is_unsure: catalog.is_unsure(&index), ..index }, id);
    }
}

/// Renames the index of that name, or its constraint.
pub(super) fn rename(catalog: &mut Catalog, old: &Name, new: Name) {
    naming::doubt_namesakes(catalog, &old.name);
    match catalog.indexes.remove(old) {
        Some(index) => {
            catalog.doubts.names.extend(index.is_unsure.then(|| new.name.clone()));
            catalog.name_index(new, Index { is_name_guessed: false, ..index });
        }
        None => drop(catalog.other_names.insert(new.name)),
    }
}

/// Drops the index of that name, or its constraint. One whose name is a guess may still be there.
pub(super) fn drop_named(catalog: &mut Catalog, name: &Name) {
    naming::doubt_namesakes(catalog, &name.name);
    let guessed = catalog.indexes.get(name).filter(|index| index.is_name_guessed).cloned();
    catalog.drop_indexes(|own, _| own == name);
    if let Some(index) = guessed {
        catalog.family(index.relation).into_iter().for_each(|id| catalog.relations[id].may_have_other_keys = true);
        catalog.add_nameless_index(index);
    }
}
