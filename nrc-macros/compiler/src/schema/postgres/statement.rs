//! Tells what a statement does, and passes over those that define no table.

use super::block::{self, Certainty};
use super::catalog::Catalog;
use super::cursor::Cursor;
use super::{
    Problem, Result, alter, ambiguity, cascade, create, defaults, doubt, drop, index, labels, naming, routine, types,
    unseen,
};

const OTHER_COMMANDS: &str = "insert comment grant revoke abort analyze analyse begin call checkpoint close cluster commit \
    copy deallocate declare delete discard end execute explain fetch listen load lock merge move notify prepare \
    reassign refresh reindex release reset rollback savepoint security show start table truncate unlisten update vacuum \
    values (";

const OTHER_OBJECTS: &str = "function trigger sequence access aggregate cast collation constraint conversion database \
    default event extension foreign group language large operator owned policy procedural procedure publication role \
    routine rule server statistics subscription system tablespace text transform trusted user";

pub(super) fn run(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    if input.at("create alter drop") {
        return define(input, catalog);
    }
    catalog.session.follow(input);
    routine::follow_calls(input, catalog);
    if input.at("select with") {
        create::select_into(input, catalog)?;
        doubt::spread(catalog);
        Ok(())
    } else if input.at("set") {
        pass_over(input)
    } else if input.eat("do") {
        block::run(input, Certainty::Sure, catalog)
    } else if input.at("import") {
        Err(Problem::unknowable(input.offset(), "IMPORT FOREIGN SCHEMA"))
    } else if input.at(OTHER_COMMANDS) {
        labels::note_hidden_change(input, catalog);
        pass_over(input)
    } else {
        Err(input.expected("a statement"))
    }
}

/// A statement without its semicolon must not hide the table after it.
fn pass_over(mut input: Cursor<'_>) -> Result<()> {
    input.until("create");
    if input.eat("create table") {
        Err(Problem::at(input.offset(), "expected `;` before CREATE TABLE"))
    } else {
        Ok(())
    }
}

/// `CREATE`, `ALTER` or `DROP`.
pub(super) fn define(input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    let is_unsure = doubt::is_path_unsure(catalog)
        || ambiguity::is_ambiguous(input, catalog)
        || doubt::has_unsure_guard(input, catalog);
    let before = is_unsure.then(|| catalog.clone());
    change(input, catalog)?;
    defaults::follow_rename(input, catalog);
    ambiguity::note_namespace(input, catalog);
    naming::note_sequences(input, catalog);
    catalog.session.follow_definition(input);
    if let Some(before) = before {
        doubt::merge(catalog, &before);
        unseen::statement(input, catalog);
    }
    doubt::spread(catalog);
    routine::follow_definition(input, catalog);
    Ok(())
}

fn change(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    if input.eat("create schema") {
        return create_namespace(input, catalog);
    }
    if input.eat("create") {
        return create(input, catalog);
    }
    if input.eat("drop") {
        return drop::statement(input, catalog);
    }
    input.next();
    if input.eat_any("table view") || input.eat("materialized view") || input.eat("foreign table") {
        alter::relation(input, catalog)
    } else if input.eat_any("index sequence") {
        let whole = input;
        input.eat("if exists");
        let path = input.path()?;
        // ALTER INDEX renames tables too.
        if input.at("rename") && catalog.find(&catalog.indexes, &path).is_none() && catalog.relation(&path).is_ok() {
            return alter::relation(whole, catalog);
        }
        alter::other_relation(input, &path, catalog)?;
        pass_over(input)
    } else if input.eat_any("function procedure routine aggregate") {
        routine::alter(input, catalog)?;
        pass_over(input)
    } else if input.eat_any("type domain") {
        types::alter(input, catalog)
    } else if input.eat("schema") {
        alter::namespace(input, catalog)
    } else {
        other_object(input, catalog)
    }
}

fn create(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    input.eat("or replace");
    input.eat_any("global local");
    let is_temporary = input.eat_any("temp temporary");
    let is_recursive = input.eat("recursive");
    input.eat_any("unlogged materialized");
    let is_unique = input.eat("unique");
    if input.eat("table") || input.eat("foreign table") {
        create::table(input, is_temporary, catalog)
    } else if input.eat("index") {
        index::create(input, is_unique, catalog)
    } else if input.eat("view") {
        create::view(input, is_temporary, is_recursive, catalog)
    } else if input.eat("type") {
        types::create_type(input, catalog)
    } else if input.eat("domain") {
        types::create_domain(input, catalog)
    } else if input.eat("sequence") {
        input.eat("if not exists");
        let path = input.path()?;
        // One that a column owns goes with that column, which is not followed.
        catalog.other_names.insert(path.name.clone());
        catalog.sequences.extend(catalog.new_name(&path).ok().map(|name| (name, ())));
        pass_over(input)
    } else if input.eat_any("function procedure") {
        routine::create(input, catalog);
        pass_over(input)
    } else if input.eat("rule") {
        unseen::rule(input, catalog);
        pass_over(input)
    } else if input.eat("aggregate") {
        routine::create_aggregate(input, catalog);
        pass_over(input)
    } else if input.eat("constraint trigger") {
        catalog.other_names.insert(input.name()?);
        pass_over(input)
    } else {
        other_object(input, catalog)
    }
}

fn other_object(input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    cascade::note_object(input, catalog);
    if input.at(OTHER_OBJECTS) { pass_over(input) } else { Err(input.expected("TABLE, or another kind of object")) }
}

/// `CREATE SCHEMA` may hold the definitions of its tables.
fn create_namespace(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    input.eat("if not exists");
    let is_role = input.eat("authorization");
    let (name, outer) = (input.name()?, catalog.session.path.clone());
    catalog.dropped_namespaces.remove(&name);
    catalog.sure_namespaces.insert(name.clone());
    if is_role || input.eat("authorization") && { input }.name().is_ok_and(|owner| owner == name) {
        catalog.user_namespaces.insert(name.clone());
    }
    catalog.session.path.namespaces.insert(0, name);
    input.until("create grant");
    while input.eat("create") {
        create(input.until("create grant"), catalog)?;
    }
    catalog.session.path = outer;
    Ok(())
}
