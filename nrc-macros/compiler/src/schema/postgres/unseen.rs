//! Doubts all that a statement could change, where it cannot be run: a part of it is unknown, or what it is about.

use super::catalog::{Catalog, Definition};
use super::cursor::{Cursor, NAME_BYTES, name_of};
use super::{doubt, routine, session};

/// Stands for an unknown part of a statement. It reads as a name, or as a part of one.
pub(super) const HOLE: &str = "\u{fffc}";

const KEEPS_FACTS: &str = "owner enable disable force cluster reset replica options";

pub(super) fn anything(catalog: &mut Catalog) {
    (catalog.doubts.any_table, catalog.doubts.any_index) = (true, true);
    catalog.relations.iter_mut().for_each(|relation| relation.is_unsure = true);
    domains(HOLE, catalog);
}

/// Code that cannot be parsed.
pub(super) fn foreign_code(text: &str, catalog: &mut Catalog) {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    routine::call_among(words.clone(), catalog);
    if { words }.any(|word| ["alter", "drop", "inherits"].iter().any(|verb| word.eq_ignore_ascii_case(verb))) {
        anything(catalog);
    }
}

pub(super) fn write_to_catalogue(input: Cursor<'_>, catalog: &mut Catalog) {
    const TABLES: [&str; 7] =
        ["pg_attribute", "pg_class", "pg_constraint", "pg_index", "pg_inherits", "pg_namespace", "pg_type"];
    if writes_to(&TABLES, input) {
        anything(catalog);
    }
}

/// Whether the statement, or one inside it, writes to one of the tables.
pub(super) fn writes_to(tables: &[&str], input: Cursor<'_>) -> bool {
    (0..input.tokens.len()).any(|at| {
        let mut rest = Cursor::new(&input.tokens[at..]);
        let writes = ["insert into", "merge into", "delete from", "update"].iter().any(|verb| rest.eat(verb));
        if writes && rest.eat("only") {
            rest = rest.inside("(").unwrap_or(rest);
        }
        writes && rest.path().is_ok_and(|table| tables.contains(&&*table.name))
    })
}

pub(super) fn changes_only_constraints(mut input: Cursor<'_>) -> bool {
    let is_about_constraint = |mut action: Cursor<'_>| {
        let sets_nulls = action.at("alter") && (action.has("set not null") || action.has("drop not null"));
        sets_nulls || action.eat_any("add drop rename") && action.at("constraint unique primary check foreign")
    };
    input.eat("alter table") && target(&mut input).is_some() && input.list().into_iter().all(is_about_constraint)
}

fn has_hole(input: Cursor<'_>) -> bool {
    input.tokens.first().is_some_and(|token| token.text.contains(HOLE))
}

fn target(input: &mut Cursor<'_>) -> Option<String> {
    let _ = input.eat("if exists") || input.eat("if not exists");
    input.eat("only");
    let name = input.path().ok()?.name;
    input.eat("*");
    Some(name)
}

pub(super) fn may_mean(pattern: &str, name: &str) -> bool {
    // A long name loses its end, which may be the hole.
    let may_be_cut = |name: &str| name.len() + char::MAX.len_utf8() > NAME_BYTES;
    match pattern.rsplit_once(HOLE) {
        // A hole may hold the name of a schema too, so only the end is known.
        Some((_, end)) => name.ends_with(end) || may_be_cut(name),
        None => pattern == name || may_be_cut(pattern) && name.starts_with(pattern),
    }
}

/// The tables that a name may mean in any schema, with their descendants.
fn tables(pattern: &str, catalog: &Catalog) -> Vec<usize> {
    let named = catalog.relation_names.iter().filter(|(name, _)| may_mean(pattern, &name.name));
    named.flat_map(|(_, id)| catalog.family(*id)).collect()
}

fn give_up_tables(pattern: &str, catalog: &mut Catalog) {
    tables(pattern, catalog).into_iter().for_each(|id| catalog.relations[id].is_unsure = true);
    new_table(pattern, catalog);
}

fn new_table(pattern: &str, catalog: &mut Catalog) {
    catalog.doubts.any_table |= pattern.contains(HOLE);
    catalog.doubts.add_owner(pattern);
}

fn domains(pattern: &str, catalog: &mut Catalog) {
    for (_, id) in catalog.type_names.iter().filter(|(name, _)| may_mean(pattern, &name.name)) {
        if let Definition::Domain(domain) = &mut catalog.types[*id] {
            domain.is_unsure = true;
        }
    }
}

pub(super) fn statement(mut input: Cursor<'_>, catalog: &mut Catalog) {
    let whole = input;
    if has_hole(input) || input.at("do") || input.at("call") && has_hole(Cursor::new(&input.tokens[1..])) {
        return anything(catalog);
    }
    if input.at("set reset select") && whole.tokens.iter().any(|it| it.is_any("search_path 'search_path' schema"))
        || !session::set_config_calls(whole).is_empty()
        || writes_to(&["pg_settings"], whole)
    {
        catalog.session.doubt_path();
    }
    if !input.eat_any("create alter drop") {
        return;
    }
    input.eat("or replace");
    while input.eat_any("global local temp temporary unlogged recursive materialized foreign unique") {}
    let kind = input;
    input.next();
    input.eat("concurrently");
    if has_hole(kind) || kind.at("owned") {
        anything(catalog);
    } else if whole.at("create") {
        create(kind, input, catalog);
    } else if kind.at("index") {
        if whole.at("drop") || input.has("rename") || input.has("attach") {
            input.list().iter_mut().filter_map(target).for_each(|pattern| indexes(&pattern, catalog));
        }
    } else if whole.at("alter") && kind.at("table view") {
        let pattern = target(&mut input).unwrap_or(HOLE.to_owned());
        input.list().into_iter().for_each(|action| alter_table(&pattern, action, catalog));
    } else if kind.at("table view") {
        input.list().iter_mut().filter_map(target).for_each(|pattern| give_up_tables(&pattern, catalog));
    } else if whole.at("drop") && input.has("cascade") && !kind.at("trigger policy rule sequence")
        || whole.at("alter") && kind.at("schema") && input.has("rename")
    {
        anything(catalog);
    } else if kind.at("domain type") && !input.has("owner") {
        domains(&target(&mut input).unwrap_or(HOLE.to_owned()), catalog);
        input
            .tokens
            .last()
            .and_then(name_of)
            .filter(|_| input.at("rename"))
            .iter()
            .for_each(|it| catalog.doubts.add_owner(it));
    }
    doubt::spread(catalog);
}

fn create(kind: Cursor<'_>, mut input: Cursor<'_>, catalog: &mut Catalog) {
    if kind.at("index") {
        let name = if input.at("on") { None } else { target(&mut input) };
        input.eat("on");
        let family = tables(&target(&mut input).unwrap_or(HOLE.to_owned()), catalog);
        catalog.doubts.any_index |= name.as_ref().is_none_or(|name| name.contains(HOLE));
        catalog.doubts.names.extend(name);
        new_keys(&family, catalog);
    } else if kind.at("table view") {
        new_table(&target(&mut input).unwrap_or(HOLE.to_owned()), catalog);
        catalog.doubts.any_index |=
            input.has("partition of") || input.tokens.iter().any(|it| it.is_any("unique primary like"));
        input.until("inherits");
        input.next();
        let parents = input.inside("(").map(Cursor::list).unwrap_or_default();
        parents.into_iter().filter_map(|mut it| target(&mut it)).for_each(|parent| give_up_tables(&parent, catalog));
    } else if kind.at("domain type") {
        catalog.doubts.add_owner(&target(&mut input).unwrap_or_default());
    } else if kind.at("rule") {
        rule(input, catalog);
    } else if kind.at("schema") && input.has("create") {
        anything(catalog);
    }
}

/// What follows `CREATE RULE`. Before version 16, one on `SELECT` turns a table into a view.
pub(super) fn rule(mut input: Cursor<'_>, catalog: &mut Catalog) {
    input.until("on");
    if input.eat("on select to") {
        let pattern = target(&mut input).unwrap_or(HOLE.to_owned());
        tables(&pattern, catalog).into_iter().for_each(|id| catalog.relations[id].is_unsure = true);
    }
}

/// A new index of a partitioned table may adopt those of its partitions, which then go when it does.
fn new_keys(family: &[usize], catalog: &mut Catalog) {
    for &id in family {
        catalog.relations[id].may_have_other_keys = true;
        if catalog.partitioned_parent(id).is_some_and(|parent| family.contains(&parent)) {
            catalog.doubts.any_index = true;
            let own = catalog.indexes.values_mut().filter(|index| index.relation == id && index.parent.is_none());
            own.for_each(|index| index.is_unsure = true);
        }
    }
}

fn indexes(pattern: &str, catalog: &mut Catalog) {
    catalog.doubts.any_index = true;
    for (name, index) in &mut catalog.indexes {
        index.is_unsure |= may_mean(pattern, &name.name) || index.is_name_guessed;
    }
}

fn alter_table(pattern: &str, mut action: Cursor<'_>, catalog: &mut Catalog) {
    let family = tables(pattern, catalog);
    let is_harmless = action.at(KEEPS_FACTS)
        || action.at("set") && !action.has("schema")
        || action.at("add") && action.has("foreign key")
        || action.at("alter") && action.has("default");
    if is_harmless {
        return;
    }
    if action.at("add") && changes_constraint(action)
        || action.at("alter") && action.has("set not null")
        || action.at("validate")
    {
        catalog.doubts.any_index = true;
        new_keys(&family, catalog);
        for id in family {
            let columns = catalog.relations[id].columns.iter_mut();
            columns.filter(|it| !it.not_null.is_set || it.not_null.is_unsure).for_each(|it| it.not_null.doubt());
        }
        catalog
            .indexes
            .values_mut()
            .for_each(|index| index.is_unsure |= action.has("using index") && !index.is_constraint);
    } else if changes_constraint(action) || action.at("alter") && !action.has("type") {
        catalog.doubts.any_index = true;
        catalog.indexes.values_mut().for_each(|index| index.is_unsure |= family.contains(&index.relation));
        for id in family {
            catalog.relations[id].columns.iter_mut().for_each(|column| column.not_null.doubt());
        }
    } else if action.eat("attach partition") || action.eat("detach partition") {
        let partition = target(&mut action).unwrap_or(HOLE.to_owned());
        catalog.doubts.any_index = true;
        tables(&partition, catalog).into_iter().for_each(|id| catalog.relations[id].is_unsure = true);
    } else if action.eat("add") && !has_hole(action) || action.eat("drop column") {
        action.eat("column");
        let name = target(&mut action).unwrap_or(HOLE.to_owned());
        for &id in &family {
            for column in &mut catalog.relations[id].columns {
                column.is_unsure |= may_mean(&name, &column.name) || action.has("cascade") && !column.uses.is_empty();
            }
        }
        if action.has("unique") || action.has("primary") {
            catalog.doubts.any_index = true;
            new_keys(&family, catalog);
        }
        catalog.doubts.names.insert(name);
    } else {
        give_up_tables(pattern, catalog);
        catalog.doubts.any_index = true;
        if action.eat("inherit") || action.eat("no inherit") || action.eat("rename to") || has_hole(action) {
            give_up_tables(&target(&mut action).unwrap_or(HOLE.to_owned()), catalog);
        }
    }
}

fn changes_constraint(mut action: Cursor<'_>) -> bool {
    action.eat_any("add drop rename") && action.at("constraint unique primary check exclude not")
}
