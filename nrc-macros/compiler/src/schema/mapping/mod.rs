//! Gives the tables their Rust names and types: applies overrides, and sets aside what clashes.

mod enums;
mod links;
mod rules;
mod typing;

use super::dialect;
use super::source::UNDECODED;
use crate::error::{Result, fail, suggestion};
use crate::ir::declaration::{Mapped, MappedEnum, Override, Selector, Subject};
use crate::ir::names;
use crate::ir::tables::{Column, ColumnType, Database, Table};
use crate::ir::types::Base;
use proc_macro2::Span;
use rules::{Place, Rules};
use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// For a schema without enums.
pub fn map_tables(tables: Vec<Table>, overrides: &[Override], salt: u64, span: Span) -> Result<Vec<Mapped>> {
    map_database(Database { tables, enums: Vec::new() }, overrides, salt, span).map(|(tables, _)| tables)
}

/// `salt` tells this schema from the crate's others.
pub fn map_database(
    database: Database,
    overrides: &[Override],
    salt: u64,
    span: Span,
) -> Result<(Vec<Mapped>, Vec<MappedEnum>)> {
    let Database { tables: mut originals, enums } = database;
    prefix_shadowed_tables(&mut originals);
    let mut mapped: Vec<_> = originals.iter().cloned().map(Mapped::of).collect();
    let mut rules = Rules::default();
    for line in overrides {
        let place = name_and_mark(line, &mut mapped, &originals)?;
        rules.add(line, place, &originals, &enums)?;
    }
    rules.apply(&mut mapped, &originals)?;
    for (position, Mapped { table, user_types, .. }) in mapped.iter_mut().enumerate() {
        let names = table.columns.iter().map(|column| &column.sql_name);
        if let Some(name) = names.chain([&table.sql_name]).find(|name| name.contains(UNDECODED)) {
            return fail(span, format!("the name `{name}` is not valid UTF-8; save the schema file as UTF-8"));
        }
        table.id = salted(salt, position);
        for (at, ty) in user_types.iter() {
            let column = &mut table.columns[*at];
            column.type_id = salted(salt, ty.to_string());
            column.element.iter_mut().for_each(|element| Rc::make_mut(element).type_id = column.type_id);
        }
        explain_unusable_columns(table);
        table.columns.iter_mut().for_each(forget_needless);
    }
    set_aside_clashing_tables(&mut mapped);
    links::name_references(&mut mapped);
    enums::check_names(&rules.enums, &mapped)?;
    Ok((mapped, rules.enums))
}

/// Every query carries its tables, so they keep only what queries need.
fn forget_needless(column: &mut Column) {
    column.type_names.clear();
    column.element.take_if(|_| !matches!(column.ty, ColumnType::Base(Base::Array(_))));
    if let Some(element) = column.element.as_mut().map(Rc::make_mut) {
        element.field = column.field.clone();
        forget_needless(element);
    }
}

fn salted(salt: u64, value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    (salt, value).hash(&mut hasher);
    hasher.finish()
}

fn qualified(table: &Table) -> Rc<str> {
    table.namespace.as_ref().map_or(table.sql_name.clone(), |space| format!("{space}.{}", table.sql_name).into())
}

/// Finds the one item among `[name now, name at first, SQL name]` that the selector means.
fn select(selector: &Selector, names: Vec<[Rc<str>; 3]>, noun: &str, unread_note: &str) -> Result<usize> {
    let Selector { name, is_sql } = selector;
    let spellings: &[usize] = if *is_sql { &[2] } else { &[0, 1] };
    for spelling in spellings {
        let is_meant = |known: &str| known == &*name.text || name.text.strip_prefix("public.") == Some(known);
        let found: Vec<usize> = (0..names.len()).filter(|at| is_meant(&names[*at][*spelling])).collect();
        match found[..] {
            [] => {}
            [only] => return Ok(only),
            [first, ..] => {
                let (text, sql) = (&name.text, &names[first][2]);
                return fail(
                    name.span,
                    format!("more than one {noun} is called `{text}`; pick one by its SQL name, as in {sql:?}"),
                );
            }
        }
    }
    let known: Vec<&str> = names.iter().map(|it| &*it[spellings[0]]).filter(|it| !it.is_empty()).collect();
    let advice = suggestion(&name.text, &known, &format!("{noun}s"));
    fail(name.span, format!("there is no {noun} `{}`{advice}{unread_note}", name.text))
}

/// Applies a line's new name and its attributes. Gives the column that it is about, if it is about one.
fn name_and_mark(line: &Override, mapped: &mut [Mapped], originals: &[Table]) -> Result<Option<Place>> {
    let (table, column) = match &line.subject {
        Subject::Table(table) => (table, None),
        Subject::Column(table, column) | Subject::Key(table, column) => (table, Some(column)),
        _ => return Ok(None),
    };
    let names =
        mapped.iter().zip(originals).map(|(now, was)| [now.table.name.clone(), was.name.clone(), qualified(was)]);
    let unread_note = originals.first().map_or("", |table| &table.unread_note);
    let at = select(table, names.collect(), "table", unread_note)?;
    let (mapped, rename) = (&mut mapped[at], line.rename.as_ref().map(|name| name.text.clone()));
    let Some(column) = column else {
        mapped.table.name = rename.unwrap_or(mapped.table.name.clone());
        mapped.attributes.derives.extend(line.attributes.derives.iter().cloned());
        mapped.attributes.others.extend(line.attributes.others.clone());
        return Ok(None);
    };
    let names = mapped.table.fields().zip(&originals[at].columns);
    let names = names.map(|((_, now), was)| [now.field.clone(), was.field.clone(), was.sql_name.clone()]);
    let position = select(column, names.collect(), "column", unread_note)?;
    rename.into_iter().for_each(|name| mapped.table.columns[position].field = name);
    mapped.field_attributes.entry(position).or_default().extend(line.attributes.others.clone());
    Ok(Some((at, position)))
}

fn explain_unusable_columns(table: &mut Table) {
    let name = table.name.clone();
    let mut owners: HashMap<Rc<str>, usize> = HashMap::new();
    for position in 0..table.columns.len() {
        let column = &mut table.columns[position];
        let (field, sql) = (column.field.clone(), column.sql_name.clone());
        if let ColumnType::Unusable(why) = &column.ty {
            let ty = if dialect::of(table.engine).has_text_for_all && !column.declared.is_empty() {
                "String"
            } else {
                "Type"
            };
            let line = |ty: &str| {
                if column.optional {
                    format!("`{name}.{field}: Option<{ty}>;`")
                } else {
                    format!("`{name}.{field}: {ty};`")
                }
            };
            let as_list = column.element.as_ref().map(|element| match element.base() {
                Some(_) => {
                    format!(" to read its text, or {} for a list", line(&format!("Vec<{}>", element.rust_type())))
                }
                None => String::new(),
            });
            let advice = format!("give it a type in `schema!` with {}{}", line(ty), as_list.unwrap_or_default());
            let advice = if why.ends_with("feature") { format!("enable that, or {advice}") } else { advice };
            column.ty = ColumnType::Unusable(format!("the column `{name}.{field}` {why}; {advice}").into());
        }
        let owner = *owners.entry(field.clone()).or_insert(position);
        if owner != position {
            let other = table.columns[owner].sql_name.clone();
            let advice = format!("rename one in `schema!` with `{name}.{sql:?} as other_name;`");
            let why = format!("the columns {other:?} and {sql:?} of `{name}` are both called `{field}`; {advice}");
            table.columns[owner].ty = ColumnType::Unusable(why.clone().into());
            table.columns[position] =
                Column { field: "".into(), ty: ColumnType::Unusable(why.into()), ..table.columns[position].clone() };
        }
    }
}

/// A table of the default schema keeps its name, and one of another schema takes that schema's as a prefix.
fn prefix_shadowed_tables(tables: &mut [Table]) {
    let taken: HashSet<Rc<str>> = tables.iter().filter(|it| it.namespace.is_none()).map(|it| it.name.clone()).collect();
    for table in tables {
        if let Some(space) = table.namespace.as_ref().filter(|_| taken.contains(&table.name)) {
            table.name = names::type_name(&format!("{space}_{}", table.sql_name)).into();
        }
    }
}

/// Keeps one table of each name, whose use is an error if there were more.
fn set_aside_clashing_tables(mapped: &mut Vec<Mapped>) {
    mapped.sort_by_key(|it| it.table.namespace.is_some());
    let mut kept: Vec<Mapped> = Vec::new();
    let mut owners: HashMap<Rc<str>, usize> = HashMap::new();
    for next in mapped.drain(..) {
        let owner = *owners.entry(next.table.name.clone()).or_insert(kept.len());
        let Some(Mapped { table: first, .. }) = kept.get_mut(owner) else {
            kept.push(next);
            continue;
        };
        let (one, other, name) = (qualified(first), qualified(&next.table), &first.name);
        let advice = format!("rename one in `schema!` with `{other:?} as OtherName;`");
        first.problem = Some(format!("the tables {one:?} and {other:?} are both called `{name}`; {advice}").into());
    }
    *mapped = kept;
}
