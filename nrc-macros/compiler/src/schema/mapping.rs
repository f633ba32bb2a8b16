//! Gives the tables their Rust names and types: applies overrides, and sets aside what clashes.

use super::dialect;
use super::source::UNDECODED;
use crate::error::{Result, fail, suggestion};
use crate::ir::declaration::{Mapped, Override, Selector};
use crate::ir::names;
use crate::ir::syntax::TypeExpr;
use crate::ir::tables::{Column, ColumnType, Table};
use crate::ir::types::Base;
use proc_macro2::Span;
use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// `salt` tells this schema from the crate's others.
pub fn map_tables(mut tables: Vec<Table>, overrides: &[Override], salt: u64, span: Span) -> Result<Vec<Mapped>> {
    prefix_shadowed_tables(&mut tables);
    let originals = tables.clone();
    let mut mapped: Vec<_> = tables.into_iter().map(|table| Mapped { table, user_types: HashMap::new() }).collect();
    for line in overrides {
        let names =
            mapped.iter().zip(&originals).map(|(now, was)| [now.table.name.clone(), was.name.clone(), qualified(was)]);
        let at = select(&line.table, names.collect(), "table")?;
        apply(line, &mut mapped[at], &originals[at])?;
    }
    for (position, Mapped { table, user_types }) in mapped.iter_mut().enumerate() {
        let names = table.columns.iter().map(|column| &column.sql_name);
        if let Some(name) = names.chain([&table.sql_name]).find(|name| name.contains(UNDECODED)) {
            return fail(span, format!("the name `{name}` is not valid UTF-8; save the schema file as UTF-8"));
        }
        table.id = salted(salt, position);
        user_types.iter().for_each(|(at, ty)| table.columns[*at].type_id = salted(salt, ty.to_string()));
        explain_unusable_columns(table);
    }
    set_aside_clashing_tables(&mut mapped);
    Ok(mapped)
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
fn select(selector: &Selector, names: Vec<[Rc<str>; 3]>, noun: &str) -> Result<usize> {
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
    fail(
        name.span,
        format!("there is no {noun} `{}`{}", name.text, suggestion(&name.text, &known, &format!("{noun}s"))),
    )
}

fn apply(line: &Override, mapped: &mut Mapped, original: &Table) -> Result<()> {
    let Some(selector) = &line.column else {
        mapped.table.name = line.rename.as_ref().map_or(original.name.clone(), |name| name.text.clone());
        return Ok(());
    };
    let names = mapped.table.fields().zip(&original.columns);
    let names = names.map(|((_, now), was)| [now.field.clone(), was.field.clone(), was.sql_name.clone()]);
    let position = select(selector, names.collect(), "column")?;
    let column = &mut mapped.table.columns[position];
    if let Some(name) = &line.rename {
        column.field = name.text.clone();
    }
    let Some(ty) = &line.ty else { return Ok(()) };
    let dialect = dialect::of(original.engine);
    column.optional = matches!(ty, TypeExpr::Option(_));
    column.nullable = original.columns[position].nullable || column.optional && column.is_in_lax_key;
    let stored = match &original.columns[position].ty {
        ColumnType::Base(base) | ColumnType::User(_, base) => Some(base),
        ColumnType::Unusable(_) => None,
    };
    match if let TypeExpr::Option(inner) = ty { inner } else { ty } {
        TypeExpr::Base(base) => {
            column.ty = ColumnType::Base(base.clone());
            let is_alike = stored == Some(base) || matches!((stored, base), (Some(Base::Int(_)), Base::Int(_)));
            if !is_alike && !(dialect.retype)(original, column, stored, base) {
                let (declared, rust) = (&column.declared, base.rust_name());
                return fail(selector.name.span, format!("a column of type `{declared}` cannot be read as `{rust}`"));
            }
            mapped.user_types.remove(&position);
            // Different numbers may round to one.
            if *base == Base::F64 && stored != Some(base) && dialect.rounds_before_comparing {
                let keys = mapped.table.keys.iter_mut().filter(|key| key.columns.iter().any(|(at, _)| *at == position));
                keys.for_each(|key| key.holds_in_queries = false);
            }
        }
        TypeExpr::Path(path) | TypeExpr::Generic(path) => {
            let storage = stored.cloned().unwrap_or_else(|| (dialect.storage_of_untyped)(column));
            column.ty = ColumnType::User(path.last.text.clone(), storage);
            mapped.user_types.insert(position, path.tokens.clone());
        }
        _ => return fail(selector.name.span, "a column holds one value: its type is `T` or `Option<T>`"),
    }
    Ok(())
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
            let example = if column.optional { format!("Option<{ty}>") } else { ty.to_owned() };
            let advice = format!("give it a type in `schema!` with `{name}.{field}: {example};`");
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
