//! Tells what a statement does, and passes over those that define no table.

use super::catalog::Catalog;
use super::cursor::{Cursor, name_of};
use super::tokens::{Kind, Token};
use super::{Problem, Result, alter, block, create, index, labels, types};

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
    if input.at("select with") {
        if let Some(at) = input.tokens.iter().position(|token| token.is("'search_path'"))
            && input.has("set_config")
            && let Some(value) = input.tokens.get(at + 2)
        {
            let names = value.content().1.split(',').map(|name| name.trim().trim_matches('"').to_owned());
            catalog.search_path = Some(names.collect());
        }
        create::select_into(input, catalog)
    } else if input.eat("set") {
        input.eat_any("session local");
        if input.eat("search_path") && input.eat_any("to =") || input.eat("schema") {
            let name =
                |token: &Token<'_>| name_of(token).or((token.kind == Kind::Text).then(|| token.content().1.into()));
            catalog.search_path = (!input.at("default")).then(|| input.tokens.iter().filter_map(name).collect());
        }
        pass_over(input)
    } else if input.eat("reset search_path") || input.eat("reset all") {
        catalog.search_path = None;
        Ok(())
    } else if input.eat("do") {
        block::run(input, catalog)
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
pub(super) fn define(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    if input.eat("create schema") {
        return create_namespace(input, catalog);
    }
    if input.eat("create") {
        return create(input, catalog);
    }
    if input.eat("drop") {
        return alter::drop(input, catalog);
    }
    input.next();
    if input.eat_any("table view") || input.eat("materialized view") || input.eat("foreign table") {
        alter::relation(input, catalog)
    } else if input.eat("index") {
        input.eat("if exists");
        let path = input.path()?;
        alter::other_relation(input, &path, catalog).map(drop)
    } else if input.eat_any("type domain") {
        types::alter(input, catalog)
    } else if input.eat("schema") {
        alter::namespace(input, catalog)
    } else {
        other_object(input)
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
        catalog.sequences.insert(input.path()?.name);
        pass_over(input)
    } else {
        other_object(input)
    }
}

fn other_object(input: Cursor<'_>) -> Result<()> {
    if input.at(OTHER_OBJECTS) { pass_over(input) } else { Err(input.expected("TABLE, or another kind of object")) }
}

/// `CREATE SCHEMA` may hold the definitions of its tables.
fn create_namespace(mut input: Cursor<'_>, catalog: &mut Catalog) -> Result<()> {
    input.eat("if not exists");
    input.eat("authorization");
    let outer = catalog.search_path.clone();
    let searched = [vec![input.name()?], outer.clone().unwrap_or_else(|| vec![super::catalog::PUBLIC.to_owned()])];
    catalog.search_path = Some(searched.concat());
    input.until("create grant");
    while input.eat("create") {
        create(input.until("create grant"), catalog)?;
    }
    catalog.search_path = outer;
    Ok(())
}
