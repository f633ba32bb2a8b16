//! What `DROP … CASCADE` may take with it through things whose dependencies are not followed: functions, collations,
//! casts, range types and extensions.

use super::catalog::{Attribute, Catalog, Definition, Element, Index};
use super::cursor::{Cursor, name_of};
use super::tokens::Kind;
use std::collections::BTreeSet;

/// Among the uses of a generated column, it stands for any type or collation that the expression names.
const CAST: &str = "::";

/// What the expression of a generated column needs.
pub(super) fn uses(expression: Cursor<'_>) -> BTreeSet<String> {
    let has_typed_literal =
        expression.tokens.windows(2).any(|it| name_of(&it[0]).is_some() && it[1].kind == Kind::Text);
    let casts = has_typed_literal || expression.tokens.iter().any(|it| it.is_any(":: cast collate"));
    expression.mentions().chain(casts.then(|| CAST.to_owned())).collect()
}

/// `kind` starts at the word after `DROP`. A rename or a move may hide what is meant, so names are not compared.
pub(super) fn doubt_dependents(kind: Cursor<'_>, catalog: &mut Catalog) {
    if !kind.has("cascade") || kind.at("index trigger policy rule") {
        return;
    }
    let takes_extensions = kind.at("schema extension operator access");
    let takes_collations = kind.at("schema extension collation");
    let takes_types = takes_collations || kind.at("type domain");
    let has_ranges = catalog.types.iter().any(|it| matches!(it, Definition::Other));
    let is_lost_use = |used: &String| match used.strip_suffix('(') {
        Some(name) => {
            let is_dropped =
                || kind.at("function routine") && kind.tokens.iter().filter_map(name_of).any(|it| it == name);
            catalog.routines.has(name) || is_dropped() || takes_extensions && catalog.has_extensions
        }
        None => used == CAST && (takes_types || kind.at("cast function routine")),
    };
    let is_lost_collation = |name: &str| takes_collations && catalog.collations.contains(name);
    let is_lost_type = |element: &Element| match element {
        // Only the server's own types are not quoted. `_t` is an array of `t`.
        Element::Given(name) => {
            name.starts_with('"') && (takes_extensions || takes_types && (has_ranges || name.contains("\"_")))
        }
        Element::Defined(id) => takes_types && matches!(catalog.types[*id], Definition::Other),
    };
    let takes_operators = kind.at("extension operator access") || takes_extensions && catalog.has_extensions;
    let is_lost_column = |column: &Attribute| {
        let is_lost = |it: &Attribute| {
            it.collation.as_deref().is_some_and(is_lost_collation)
                || it.ty.as_ref().is_some_and(|ty| is_lost_type(&ty.element))
        };
        column.uses.iter().any(|used| takes_operators || is_lost_use(used)) || catalog.domains(column).any(is_lost)
    };
    let is_lost_index = |index: &Index| {
        takes_operators && !index.details.is_empty()
            || index.uses.iter().any(is_lost_use)
            || index.parts.iter().flatten().any(|(_, collation)| collation.as_deref().is_some_and(is_lost_collation))
    };
    let mut columns = Vec::new();
    for &id in catalog.relation_names.values() {
        let all = catalog.relations[id].columns.iter().enumerate();
        columns.extend(all.filter(|(_, column)| is_lost_column(column)).map(|(at, _)| (id, at)));
    }
    let indexes: Vec<_> = catalog.indexes.iter().filter(|(_, it)| is_lost_index(it)).map(|it| it.0.clone()).collect();
    for (id, at) in columns {
        let name = catalog.relations[id].columns[at].name.clone();
        for column in catalog.relations[id].columns.iter_mut().filter(|it| it.name == name || it.uses.contains(&name)) {
            column.is_unsure = true;
            catalog.doubts.names.insert(column.name.clone());
        }
    }
    for name in indexes {
        catalog.indexes.entry(name.clone()).and_modify(|index| index.is_unsure = true);
        catalog.doubts.names.insert(name.name);
    }
}

/// Notes a collation, an extension or an operator that `CREATE` or `ALTER` is about.
pub(super) fn note_object(mut input: Cursor<'_>, catalog: &mut Catalog) {
    catalog.has_extensions |= input.at("extension operator");
    if input.eat("collation") {
        input.eat("if not exists");
        catalog.collations.extend(input.path().ok().map(|path| path.name));
        catalog.collations.extend(input.eat("rename to").then(|| input.name().ok()).flatten());
    }
}
