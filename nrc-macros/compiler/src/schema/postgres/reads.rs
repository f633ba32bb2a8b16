//! What a view needs, so that it goes when that does. Conditions are not parsed, so this goes by the tokens.

use super::catalog::Catalog;
use super::cursor::{Cursor, name_of};
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub(super) struct Reads {
    pub relations: BTreeSet<usize>,
    pub columns: BTreeSet<(usize, String)>,
    /// All that its query mentions.
    pub names: BTreeSet<String>,
}

/// A relation in a `FROM`.
struct Source {
    /// The position of its first token.
    at: usize,
    id: usize,
    alias: String,
    /// The range of tokens of the `SELECT` that it belongs to.
    select: std::ops::Range<usize>,
}

/// `relations` are those that the query's outputs are known to come from.
pub(super) fn of(query: Cursor<'_>, mut relations: BTreeSet<usize>, catalog: &Catalog) -> Reads {
    let (tokens, sources) = (query.tokens, sources(query, catalog));
    relations.extend(sources.iter().map(|source| source.id));
    let mut columns = BTreeSet::new();
    let names_of = |source: &Source| catalog.relations[source.id].columns.iter().map(|it| it.name.clone());
    for (at, token) in tokens.iter().enumerate().filter(|_| !sources.is_empty()) {
        let (before, after) = (at.checked_sub(1).map(|at| &tokens[at]), tokens.get(at + 1));
        let alias = before.filter(|it| it.is(".")).and_then(|_| name_of(&tokens[at.checked_sub(2)?]));
        let visible =
            sources.iter().filter(|it| it.select.contains(&at) && alias.as_ref().is_none_or(|a| *a == it.alias));
        let is_star =
            token.is("*") && before.is_some_and(|it| it.is_any("select distinct all , .")) || token.is("table");
        let mut found: Vec<(&Source, String)> = Vec::new();
        if is_star || token.is("natural") {
            let select = select_around(query, at);
            let own: Vec<_> = visible.filter(|it| alias.is_some() || it.select == select).collect();
            let is_shared = |name: &String| own.iter().flat_map(|it| names_of(it)).filter(|it| it == name).count() > 1;
            let all = own.iter().flat_map(|source| names_of(source).map(move |name| (*source, name)));
            found.extend(all.filter(|(_, name)| is_star || is_shared(name)));
        } else if let Some(name) = name_of(token)
            && !before.is_some_and(|it| it.is_any("as ::"))
            && !after.is_some_and(|it| it.is_any("( ."))
            && sources.iter().all(|source| source.at != at)
        {
            found.extend(visible.filter(|it| names_of(it).any(|own| own == name)).map(|it| (it, name.clone())));
        }
        let innermost = found.iter().map(|(source, _)| source.select.start).max();
        columns.extend(found.into_iter().filter(|it| Some(it.0.select.start) == innermost).map(|it| (it.0.id, it.1)));
    }
    Reads { relations, columns, names: tokens.iter().filter_map(name_of).collect() }
}

fn sources(query: Cursor<'_>, catalog: &Catalog) -> Vec<Source> {
    let tokens = query.tokens;
    let mut sources = Vec::new();
    // For each open bracket, whether its tokens are in a FROM.
    let mut in_from = vec![false];
    for (at, token) in tokens.iter().enumerate() {
        let is_in_from = in_from.last() == Some(&true);
        let starts_item = at > 0 && is_in_from && tokens[at - 1].is_any("from join table only , (");
        if token.is_any("( [") {
            in_from.push(starts_item);
        } else if token.is_any(") ]") {
            in_from.pop();
        } else if token.is_any("from table select where group having window order union intersect except values") {
            in_from.last_mut().into_iter().for_each(|it| *it = token.is_any("from table"));
        } else if starts_item
            && let mut rest = Cursor::new(&tokens[at..])
            && let Ok(path) = rest.path()
            && let Ok((_, id)) = catalog.relation(&path)
            && !rest.at("(")
        {
            const NO_ALIAS: &str = "where group having window order limit offset fetch for with union intersect except \
                join natural inner left right full cross on using tablesample";
            rest.eat("as");
            let alias = rest.tokens.first().filter(|it| !it.is_any(NO_ALIAS)).and_then(name_of).unwrap_or(path.name);
            sources.push(Source { at, id, alias, select: select_around(query, at) });
        }
    }
    sources
}

/// The innermost `SELECT` that holds a token.
fn select_around(query: Cursor<'_>, at: usize) -> std::ops::Range<usize> {
    let tokens = query.tokens;
    let (mut range, mut next) = (0..tokens.len(), 0);
    while let Some(token) = tokens.get(next).filter(|_| next < range.end) {
        let holds = (next + 1..next + token.width).contains(&at);
        if holds && tokens[next + 1].is_any("select with table") {
            range = next + 1..next + token.width;
        } else if token.is_any("union intersect except") {
            range = if next < at { next..range.end } else { range.start..next };
        }
        next += if holds { 1 } else { token.width };
    }
    range
}
