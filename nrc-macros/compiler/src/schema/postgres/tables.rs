//! Turns the catalogue into the compiler's tables and enums.

use super::catalog::{Attribute, Catalog, Definition, Element, Fill, Index, Name, PUBLIC, Relation, Spelt, SqlType};
use super::expression::LITERAL;
use super::foreign_key::ForeignKey;
use super::reads::Reads;
use super::types::{BUILT_IN, quoted};
use super::{defaults, type_names};
use crate::ir::tables::{
    Column, ColumnType, DefaultSql, Enumeration, Key, Reading, Reference, Table, TableKind, UniqueIndex, Writing,
};
use crate::ir::types::{Base, Engine, Int};
use crate::schema::library;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub(super) fn tables(catalog: &Catalog) -> Vec<Table> {
    let mut indexes: Vec<Vec<(&Name, &Index)>> = vec![Vec::new(); catalog.relations.len()];
    for (name, index) in &catalog.indexes {
        // An exclusion constraint is no index for queries, but ON CONFLICT minds a deferrable one.
        let is_of_use = index.is_unique || !name.is_nameless() && (!index.is_exclusion || index.is_deferrable);
        indexes[index.relation].extend(is_of_use.then_some((name, index)));
    }
    let mut references: Vec<Vec<Reference>> = vec![Vec::new(); catalog.relations.len()];
    let names = catalog.relation_names.iter().map(|(name, id)| (*id, name)).collect();
    for key in &catalog.foreign_keys {
        let own = &mut references[key.relation];
        own.extend(reference(catalog, key, &names).filter(|it| !own.contains(it)));
    }
    let table = |(name, &id): (&Name, &usize)| Table {
        references: std::mem::take(&mut references[id]),
        ..table(catalog, name, id, &mut indexes[id])
    };
    catalog.relation_names.iter().map(table).collect()
}

pub(super) fn enums(catalog: &Catalog) -> Vec<Enumeration> {
    let enumeration = |(Name { namespace, name }, &id): (&Name, &usize)| {
        let Definition::Enum(labels) = &catalog.types[id] else { return None };
        Some(Enumeration {
            declared: spelling(catalog, &SqlType { element: Element::Defined(id), is_array: false }).into(),
            names: vec![name.as_str().into(), format!("{namespace}.{name}").into()],
            labels: labels.all.clone(),
        })
    };
    catalog.type_names.iter().filter_map(enumeration).collect()
}

fn namespace(name: &Name) -> Option<Rc<str>> {
    (name.namespace != PUBLIC).then(|| name.namespace.as_str().into())
}

fn reference(catalog: &Catalog, key: &ForeignKey, names: &BTreeMap<usize, &Name>) -> Option<Reference> {
    let id = key.target_relation()?;
    let (name, own, target) = (names.get(&id)?, &catalog.relations[key.relation], &catalog.relations[id]);
    if own.is_opaque || target.is_opaque || key.columns.len() != key.target_columns.len() {
        return None;
    }
    let pair =
        |(from, to): (&String, &String)| target.position(to).and(Some((own.position(from)?, to.as_str().into())));
    let columns = key.columns.iter().zip(&key.target_columns).map(pair).collect::<Option<_>>()?;
    Some(Reference { namespace: namespace(name), table: name.name.as_str().into(), columns })
}

fn table(catalog: &Catalog, name: &Name, id: usize, indexes: &mut [(&Name, &Index)]) -> Table {
    let relation = &catalog.relations[id];
    let mut table = Table::new(Engine::Postgres, &name.name, relation.kind);
    table.namespace = namespace(name);
    if relation.is_opaque {
        let advice = "list them in its definition, or use the output of `pg_dump --schema-only` as the schema";
        table.problem = Some(format!("the columns of {:?} cannot be told from its query; {advice}", name.name).into());
        return table;
    }
    // A query also reads the rows of child tables, which may allow NULL.
    let family: Vec<&Relation> = catalog.family(id).into_iter().map(|member| &catalog.relations[member]).collect();
    // Whatever else is unsure of a partition, it has its parent's constraints.
    let suspects = if relation.is_partitioned { &family[..1] } else { &family[..] };
    let is_unsure = suspects.iter().any(|member| member.is_unsure);
    let is_view = relation.kind == TableKind::View;
    for attribute in &relation.columns {
        let optional = is_view || !alike(&family, &attribute.name).all(|it| is_required(catalog, it));
        let has_unsure_nulls =
            !is_view && (is_unsure || alike(suspects, &attribute.name).any(|it| has_unsure_nulls(catalog, it)));
        let nullable = optional || has_unsure_nulls;
        table.unsure_columns.extend(has_unsure_nulls.then_some(table.columns.len()));
        let default = (!optional && !is_unsure).then(|| defaults::of(catalog, name, attribute)).flatten();
        let column = column(catalog, attribute, optional);
        let default = default.filter(|sql| !defaults::has_drifting_literal(sql, &column));
        table.columns.push(Column { nullable, default: DefaultSql(default), ..column });
    }
    table.has_deferrable_key = indexes.iter().any(|(name, index)| index.is_deferrable && !name.is_nameless());
    table.has_unsure_keys = is_unsure || relation.may_have_other_keys;
    table.adds_up = adds_up(catalog, id);
    let is_doubted = |index: &Index| {
        let has_unsure_column =
            |name: &String| alike(suspects, name).flat_map(|it| catalog.domains(it)).any(|it| it.is_unsure);
        is_unsure || index.is_invalid || catalog.is_unsure(index) || index.columns().any(has_unsure_column)
    };
    indexes.sort_by_cached_key(|(_, index)| (is_doubted(index), !index.is_primary, index.parts.len()));
    for (name, index) in indexes.iter() {
        // A deferrable key may be broken while a query runs, and ON CONFLICT cannot name it.
        let is_key = index.is_unique && !index.is_deferrable && !index.is_exclusion;
        table.unique_indexes.extend((is_key && !name.is_nameless()).then(|| unique_index(name, index, relation)));
        let part = |part: &Option<(String, Option<_>)>| {
            let (name, collation) = part.as_ref()?;
            let position = relation.position(name)?;
            Some((position, collation.clone().or_else(|| table.columns[position].collation.clone())))
        };
        let parts: Vec<_> = index.parts.iter().map(part).collect();
        table.indexes.push(parts.iter().map(|part| Some(part.as_ref()?.0)).collect());
        if index.is_primary && table.primary.is_empty() {
            table.primary = parts.iter().flatten().map(|(position, _)| *position).collect();
        }
        if index.is_partial {
            continue;
        }
        if let Some(Some((leading, _))) = parts.first() {
            table.columns[*leading].indexed = true;
        }
        table.has_unsure_keys |= index.is_unique && is_doubted(index);
        let columns = parts.into_iter().collect::<Option<Vec<_>>>();
        let columns = columns.filter(|columns| is_key && table.keys.iter().all(|key| key.columns != *columns));
        let holds_in_queries = (relation.is_partitioned || relation.children.is_empty()) && !is_doubted(index);
        table.keys.extend(columns.map(|columns| Key { columns, holds_in_queries }));
    }
    table
}

fn unique_index(name: &Name, index: &Index, table: &Relation) -> UniqueIndex {
    let sql = |tokens: &Spelt| Rc::from(tokens.iter().map(|(_, text)| &**text).collect::<String>());
    let own = || index.parts.iter().flatten().map(|(name, _)| name);
    let parts: Vec<Rc<str>> = match &index.spelt_parts[..] {
        [] => own().map(|name| quoted(name).into()).collect(),
        parts => parts.iter().map(sql).collect(),
    };
    let columns: BTreeSet<usize> = own().chain(&index.uses).filter_map(|name| table.position(name)).collect();
    UniqueIndex {
        name: name.name.as_str().into(),
        parts: parts.into_iter().map(|part| (part, None)).collect(),
        condition: index.is_partial.then(|| sql(&index.spelt_condition)),
        columns: columns.into_iter().collect(),
    }
}

/// Whether a view, or one that it reads, names an aggregate whose result depends on the order of the rows.
fn adds_up(catalog: &Catalog, id: usize) -> bool {
    const STARTS: [&str; 6] = ["stddev", "var_", "variance", "covar_", "corr", "regr_"];
    let is_sum = |name: &String| name == "sum" || name == "avg" || STARTS.iter().any(|start| name.starts_with(start));
    let (mut pending, mut seen) = (vec![id], BTreeSet::new());
    while let Some(next) = pending.pop() {
        let Reads { relations, names, .. } = &catalog.relations[next].reads;
        if names.iter().any(is_sum) {
            return true;
        }
        pending.extend(relations.iter().filter(|other| seen.insert(**other)));
    }
    false
}

fn is_required(catalog: &Catalog, attribute: &Attribute) -> bool {
    catalog.domains(attribute).any(|it| it.not_null.is_set)
}

/// A domain's NOT NULL is never sure: an outer join or an empty subquery gives a NULL of the domain, which the
/// server stores unchecked.
fn has_unsure_nulls(catalog: &Catalog, attribute: &Attribute) -> bool {
    let is_sure = attribute.not_null.is_set && !attribute.not_null.is_unsure;
    catalog.domains(attribute).any(|it| it.is_unsure || !is_sure && (it.not_null.is_set || it.not_null.is_unsure))
}

/// The columns of that name.
fn alike<'a>(relations: &'a [&Relation], name: &'a str) -> impl Iterator<Item = &'a Attribute> {
    relations.iter().filter_map(move |relation| Some(&relation.columns[relation.position(name)?]))
}

fn column(catalog: &Catalog, attribute: &Attribute, nullable: bool) -> Column {
    let (declared, (ty, reading)) = match catalog.base_type(attribute) {
        Some(ty) if ty.given_name() == Some(LITERAL) => {
            ("text".to_owned(), (ColumnType::Base(Base::Text), Reading::Plain))
        }
        Some(ty) => {
            let declared = spelling(catalog, &ty);
            let column_type = column_type(catalog, &ty, &declared);
            (declared, column_type)
        }
        None => {
            (String::new(), (ColumnType::Unusable("has a type that its query does not show".into()), Reading::Plain))
        }
    };
    let writing = match catalog.domains(attribute).map(|it| it.fill).find(|fill| *fill != Fill::Nothing) {
        None | Some(Fill::Nothing) => Writing::Plain,
        Some(Fill::Default) => Writing::Defaulted,
        Some(Fill::Sequence | Fill::Identity) => Writing::Numbered,
        Some(Fill::AlwaysIdentity | Fill::Generated) => Writing::Computed,
    };
    let collation = catalog.domains(attribute).find_map(|it| it.collation.clone());
    let collation = collation.filter(|_| !matches!(&ty, ColumnType::Base(base) if *base != Base::Text));
    let refers_to = attribute.refers_to.clone();
    // A domain over an enum has no equality of its own.
    let labels = match attribute.ty {
        Some(SqlType { element: Element::Defined(id), is_array: false })
            if let Definition::Enum(labels) = &catalog.types[id] =>
        {
            labels.sure.clone()
        }
        _ => Vec::new(),
    };
    let type_names = type_names::of(catalog, attribute);
    let element = catalog.base_type(attribute).and_then(|ty| ty.array_element()).map(|ty| {
        let (name, collation) = (attribute.name.clone(), collation.clone());
        Rc::new(column(catalog, &Attribute { name, ty: Some(ty), collation, ..Attribute::default() }, false))
    });
    Column {
        type_names,
        reading,
        collation,
        writing,
        labels,
        refers_to,
        element,
        ..Column::new(&attribute.name, &declared, ty, nullable)
    }
}

/// The type as a cast spells it. Like a table of `public`, a type of `public` is found through the search path.
fn spelling(catalog: &Catalog, ty: &SqlType) -> String {
    let element = match &ty.element {
        Element::Given(name) => name.to_string(),
        Element::Defined(id) => match catalog.type_name(*id) {
            Some(Name { namespace, name }) if namespace != PUBLIC || BUILT_IN.split(' ').any(|it| it == name) => {
                format!("{}.{}", quoted(namespace), quoted(name))
            }
            found => found.map(|it| quoted(&it.name)).unwrap_or_default(),
        },
    };
    element + if ty.is_array { "[]" } else { "" }
}

fn column_type(catalog: &Catalog, ty: &SqlType, declared: &str) -> (ColumnType, Reading) {
    let plain = |base| (ColumnType::Base(base), Reading::Plain);
    let cast = |base| (ColumnType::Base(base), Reading::Cast);
    let is_enum = matches!(ty.element, Element::Defined(id) if matches!(catalog.types[id], Definition::Enum(_)));
    match declared {
        "bool" => plain(Base::Bool),
        "int2" => plain(Base::Int(Int::I16)),
        "int4" => plain(Base::Int(Int::I32)),
        "int8" => plain(Base::I64),
        "oid" => cast(Base::Int(Int::U32)),
        "float4" => plain(Base::F32),
        "float8" => plain(Base::F64),
        "numeric" => plain(Base::Decimal),
        "text" | "varchar" => plain(Base::Text),
        "bytea" => plain(Base::Bytes),
        "bpchar" | "name" | "\"char\"" => cast(Base::Text),
        _ if is_enum && !ty.is_array || declared.ends_with("\"citext\"") => cast(Base::Text),
        _ => match library::find(declared) {
            Some(library) => (library.column_type(declared), library.reading(declared)),
            None => (
                ColumnType::Unusable(format!("has the type `{declared}`, which has no Rust type").into()),
                Reading::Plain,
            ),
        },
    }
}
