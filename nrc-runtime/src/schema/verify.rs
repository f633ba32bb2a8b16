//! Compares a live database with the schema that the program was compiled with.

use super::words::Words;
use crate::error::{Error, ErrorKind};

/// A table or view, by the names that SQL uses.
#[derive(Debug, Default)]
pub(crate) struct Table {
    /// Empty for the default one.
    pub(crate) namespace: String,
    pub(crate) name: String,
    pub(crate) is_view: bool,
    pub(crate) columns: Vec<Column>,
    /// The columns of each primary or unique key.
    pub(crate) keys: Vec<Vec<String>>,
    /// Of the schema's table: queries take it that no two of the rows they read share a key.
    pub(crate) trusts_keys: bool,
    /// Of the schema's table: a script may have left it keys beside those above.
    pub(crate) may_have_other_keys: bool,
    /// Of the schema's table: the columns that a script may or may not have left NOT NULL.
    pub(crate) unsure_columns: Vec<String>,
    /// Of a live table: those that inherit from it, at any depth.
    pub(crate) children: Vec<Child>,
}

/// A table whose rows a query of its parent reads too, though the parent's constraints do not cover them.
#[derive(Debug)]
#[cfg_attr(not(feature = "postgres"), allow(dead_code))]
pub(crate) struct Child {
    pub(crate) name: String,
    pub(crate) nullable_columns: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) declared: String,
    pub(crate) nullable: bool,
    /// Empty if text compares by its bytes.
    pub(crate) collation: String,
    /// In order, for an enum that `schema!` has a type for.
    pub(crate) labels: Vec<String>,
}

pub(crate) fn expected(description: &str) -> Vec<Table> {
    Words::of(description).list(|words| Table {
        namespace: words.word(),
        name: words.word(),
        is_view: words.flag(),
        columns: words.list(|words| Column {
            name: words.word(),
            declared: words.word(),
            nullable: words.flag(),
            collation: words.word(),
            labels: words.list(Words::word),
        }),
        keys: words.list(|words| words.list(Words::word)),
        trusts_keys: words.flag(),
        may_have_other_keys: words.flag(),
        unsure_columns: words.list(Words::word),
        children: Vec::new(),
    })
}

/// Takes each expected table with the live one of its name. `same_name` is how the engine compares names and types.
pub(crate) fn compare<'a>(
    tables: impl IntoIterator<Item = (&'a Table, Option<&'a Table>)>,
    same_name: fn(&str, &str) -> bool,
) -> Result<(), Error> {
    let mut found = Vec::new();
    for (expected, live) in tables {
        let Table { namespace, name, .. } = expected;
        let name = if namespace.is_empty() { name.clone() } else { format!("{namespace}.{name}") };
        match live {
            Some(live) => compare_table(&name, expected, live, same_name, &mut found),
            None => found.push(format!("the {} `{name}` is missing", expected.noun())),
        }
    }
    if found.is_empty() {
        return Ok(());
    }
    let message = format!("the database differs from the schema:\n- {}", found.join("\n- "));
    Err(Error::new(ErrorKind::SchemaMismatch, message, None))
}

impl Table {
    fn noun(&self) -> &'static str {
        if self.is_view { "view" } else { "table" }
    }
}

fn compare_table(table: &str, expected: &Table, live: &Table, same: fn(&str, &str) -> bool, found: &mut Vec<String>) {
    if expected.is_view != live.is_view {
        return found.push(format!("`{table}` is a {}, but the schema has a {}", live.noun(), expected.noun()));
    }
    for column in &expected.columns {
        let subject = format!("the column `{table}.{}`", column.name);
        let Some(actual) = live.columns.iter().find(|it| same(&it.name, &column.name)) else {
            found.push(format!("{subject} is missing"));
            continue;
        };
        let nulls = |it: &Column| if it.nullable { "allows NULL" } else { "is NOT NULL" };
        if actual.nullable != column.nullable && !expected.unsure_columns.contains(&column.name) {
            found.push(format!("{subject} {}, but in the schema it {}", nulls(actual), nulls(column)));
        }
        if actual.labels != column.labels && !column.labels.is_empty() {
            found.push(format!("{subject} has the labels {:?}, but the schema has {:?}", actual.labels, column.labels));
        }
        let aspects: [fn(&Column) -> String; 2] = [
            |it| if it.declared.is_empty() { "no type".into() } else { format!("the type `{}`", it.declared) },
            |it| {
                if it.collation.is_empty() {
                    "no collation".into()
                } else {
                    format!("the collation `{}`", it.collation)
                }
            },
        ];
        for (has, wanted) in aspects.map(|aspect| (aspect(actual), aspect(column))) {
            if !same(&has, &wanted) {
                found.push(format!("{subject} has {has}, but the schema has {wanted}"));
            }
        }
    }
    for column in live.columns.iter().filter(|it| !expected.columns.iter().any(|column| same(&column.name, &it.name))) {
        found.push(format!("the column `{table}.{}` is not in the schema", column.name));
    }
    let within = |a: &[String], b: &[String]| a.iter().all(|name| b.iter().any(|other| same(name, other)));
    let extra = (!expected.may_have_other_keys).then_some((live, expected, "is not in the schema"));
    for (from, to, verdict) in [(expected, live, "is missing")].into_iter().chain(extra) {
        for key in from.keys.iter().filter(|key| !to.keys.iter().any(|it| within(key, it) && within(it, key))) {
            found.push(format!("the unique key `{table}({})` {verdict}", key.join(", ")));
        }
    }
    live.children.iter().for_each(|child| compare_child(table, expected, child, found));
}

fn compare_child(table: &str, expected: &Table, child: &Child, found: &mut Vec<String>) {
    let subject = format!("the table `{}` inherits from `{table}`", child.name);
    if expected.trusts_keys {
        found.push(format!("{subject} and may repeat its keys, but in the schema no table does"));
    }
    for column in expected.columns.iter().filter(|it| !it.nullable && child.nullable_columns.contains(&it.name)) {
        found.push(format!("{subject} and allows NULL in `{}`, but in the schema that is NOT NULL", column.name));
    }
}
