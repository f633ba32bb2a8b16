//! The columns of a view's query, as far as its text tells them.

use super::catalog::{Attribute, Catalog, Relation};
use super::cursor::{Cursor, name_of};
use super::expression::{common_type, expression};
use crate::ir::tables::TableKind;
use crate::limits;
use std::cell::RefCell;
use std::collections::BTreeSet;

/// `None` where even the names are unknown.
type Columns = Option<Vec<Attribute>>;

const CLAUSES: &str = "where group having window order limit offset fetch for with";
const JOINS: &str = "join natural inner left right full cross outer";

/// What the names in one query mean.
pub(super) struct Scope<'a> {
    pub catalog: &'a Catalog,
    outer: Option<&'a Scope<'a>>,
    depth: usize,
    /// What `WITH` defines.
    subqueries: Vec<(String, Columns)>,
    /// What `FROM` ranges over, by alias.
    sources: Vec<(String, Columns)>,
    reads: &'a RefCell<BTreeSet<usize>>,
}

/// The view or table that a query defines; `names` replace those of its first columns.
pub(super) fn relation(
    input: Cursor<'_>,
    names: &[String],
    kind: TableKind,
    is_recursive: bool,
    catalog: &Catalog,
) -> Relation {
    let reads = RefCell::default();
    let scope = Scope { catalog, outer: None, depth: 0, subqueries: vec![], sources: vec![], reads: &reads };
    let columns = renamed(query(input, &scope, is_recursive), names);
    let mut relation = Relation { is_opaque: columns.is_none(), ..Relation::new(kind) };
    relation.columns = columns.unwrap_or_default();
    if kind == TableKind::View {
        relation.reads = super::reads::of(input, reads.take(), catalog);
    }
    relation
}

fn renamed(columns: Columns, names: &[String]) -> Columns {
    let mut columns = columns.or_else(|| (!names.is_empty()).then(Vec::new))?;
    columns.resize(columns.len().max(names.len()), Attribute::default());
    columns.iter_mut().zip(names).for_each(|(column, name)| column.name.clone_from(name));
    Some(columns)
}

impl<'a> Scope<'a> {
    /// A scope inside this one, unless that is too deep to follow.
    pub fn inner(&'a self) -> Option<Scope<'a>> {
        let (outer, depth) = (Some(self), self.depth + 1);
        (depth < limits::NESTING).then(|| Scope { outer, depth, subqueries: vec![], sources: vec![], ..*self })
    }

    fn levels(&'a self) -> impl Iterator<Item = &'a Scope<'a>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    /// The column that a name means. Only its name is known if it might come from an unknown source.
    pub fn column(&self, source: Option<&str>, name: &str) -> Attribute {
        for level in self.levels() {
            let sources = || level.sources.iter().filter(|(alias, _)| source.is_none_or(|source| source == alias));
            let found = sources().flat_map(|(_, columns)| columns.iter().flatten()).filter(|it| it.name == name);
            // Several are found under USING.
            if let Some(column) = found.cloned().reduce(|one, other| common_type(one, &other, self.catalog)) {
                return column;
            }
            if sources().any(|(_, columns)| columns.is_none()) {
                break;
            }
        }
        Attribute { name: name.to_owned(), ..Attribute::default() }
    }

    fn table(&self, input: &mut Cursor<'_>) -> Option<(String, Columns)> {
        let path = input.path().ok()?;
        let mut subqueries = self.levels().flat_map(|level| &level.subqueries);
        if let Some(found) = subqueries.find(|(name, _)| *name == path.name && path.namespace.is_none()) {
            return Some(found.clone());
        }
        let is_function = input.inside("(").is_some();
        let id = self.catalog.relation(&path).ok().map(|(_, id)| id).filter(|_| !is_function);
        self.reads.borrow_mut().extend(id);
        let relation = id.map(|id| &self.catalog.relations[id]).filter(|relation| !relation.is_opaque);
        let read = |column: &Attribute| {
            let (name, ty, collation) = (column.name.clone(), column.ty.clone(), column.collation.clone());
            Attribute { name, ty, collation, ..Attribute::default() }
        };
        Some((path.name, relation.map(|relation| relation.columns.iter().map(read).collect())))
    }
}

pub(super) fn is_query(input: Cursor<'_>) -> bool {
    input.at("select with values table") || ["union", "intersect", "except"].iter().any(|word| input.has(word))
}

/// A recursive query has the types of its first branch.
pub(super) fn query(mut input: Cursor<'_>, outer: &Scope<'_>, may_recur: bool) -> Columns {
    let mut scope = outer.inner()?;
    if input.eat("with") {
        let is_recursive = input.eat("recursive");
        loop {
            let name = input.name().ok()?;
            let names = input.names().unwrap_or_default();
            input.until("(");
            let body = input.inside("(")?;
            let may_recur = is_recursive && body.tokens.iter().any(|token| name_of(token).as_ref() == Some(&name));
            let columns = renamed(query(body, &scope, may_recur), &names);
            scope.subqueries.push((name, columns));
            input.until(", select values table (");
            if !input.eat(",") {
                break;
            }
        }
    }
    let mut columns = branch(input.until("union intersect except"), &scope)?;
    while input.next().is_some() && !may_recur {
        input.eat_any("all distinct");
        unite(&mut columns, branch(input.until("union intersect except"), &scope), scope.catalog);
    }
    Some(columns)
}

fn unite(columns: &mut [Attribute], others: Columns, catalog: &Catalog) {
    let mut others = others.into_iter().flatten();
    for column in columns {
        *column = common_type(column.clone(), &others.next().unwrap_or_default(), catalog);
    }
}

fn branch(mut input: Cursor<'_>, outer: &Scope<'_>) -> Columns {
    if let Some(inside) = input.inside("(") {
        return query(inside, outer, false);
    }
    if input.eat("table") {
        return outer.table(&mut input)?.1;
    }
    if input.eat("values") {
        return values(input, outer);
    }
    input.expect("select").ok()?;
    if input.eat("distinct on") {
        input.next();
    }
    input.eat_any("all distinct");
    let outputs = select_list(&mut input);
    input.until("from");
    input.next();
    let mut scope = outer.inner()?;
    let mut star = Some(vec![]);
    for item in from_list(input).list() {
        star = side_by_side(star, joined(item, &mut scope));
    }
    let mut columns = Some(vec![]);
    for mut output in outputs.list() {
        let more = match output.tokens {
            [all] if all.is("*") => star.clone(),
            [.., source, dot, all] if dot.is(".") && all.is("*") => {
                scope.sources.iter().find(|(alias, _)| name_of(source).as_ref() == Some(alias))?.1.clone()
            }
            _ => Some(vec![named_output(&mut output, &scope)?]),
        };
        columns = side_by_side(columns, more);
    }
    columns
}

/// Takes the outputs of a `SELECT`. A keyword among them may be a label, or part of an operator or an aggregate.
fn select_list<'a>(input: &mut Cursor<'a>) -> Cursor<'a> {
    let start = input.tokens;
    while !input.at("from into") && !input.at(CLAUSES) {
        if input.eat_any("as . distinct within time timestamp") && input.is_empty() || input.next().is_none() {
            break;
        }
    }
    Cursor::new(&start[..start.len() - input.tokens.len()])
}

fn from_list(mut input: Cursor<'_>) -> Cursor<'_> {
    let start = input.tokens;
    input.until(CLAUSES);
    while input.eat("with ordinality") || input.eat("with time zone") {
        input.until(CLAUSES);
    }
    Cursor::new(&start[..start.len() - input.tokens.len()])
}

fn named_output(input: &mut Cursor<'_>, scope: &Scope<'_>) -> Option<Attribute> {
    let label = match input.tokens {
        [.., keyword, label] if keyword.is("as") => name_of(label),
        _ => None,
    };
    let mut column = expression(input, scope);
    input.eat("as");
    let alias = input.name().ok();
    if !input.is_empty() || column.is_none() {
        column = Some(Attribute { name: label?, ..Attribute::default() });
    }
    column.map(|column| match alias.filter(|_| input.is_empty()) {
        Some(name) => Attribute { name, ..column },
        None if column.name.is_empty() => Attribute { name: "?column?".to_owned(), ..column },
        None => column,
    })
}

fn values(mut input: Cursor<'_>, scope: &Scope<'_>) -> Columns {
    let row = |mut row: Cursor<'_>| -> Columns {
        row.inside("(")?.list().iter_mut().map(|value| expression(value, scope)).collect()
    };
    let mut rows = input.until(CLAUSES).list().into_iter().map(row);
    let mut columns = rows.next()??;
    rows.for_each(|others| unite(&mut columns, others, scope.catalog));
    let names: Vec<_> = (1..=columns.len()).map(|number| format!("column{number}")).collect();
    renamed(Some(columns), &names)
}

fn side_by_side(left: Columns, right: Columns) -> Columns {
    let mut columns = left?;
    columns.extend(right?);
    Some(columns).filter(|columns| columns.len() <= limits::COLUMNS)
}

/// Brings the sources of a join into scope, and gives what `*` means for it.
fn joined(mut input: Cursor<'_>, scope: &mut Scope<'_>) -> Columns {
    let mut columns = source(&mut input, scope);
    while !input.is_empty() {
        let is_natural = input.until("join").has("natural");
        if input.next().is_none() {
            break;
        }
        let right = source(&mut input, scope);
        let shared = if is_natural {
            let in_right = |name: &String| right.iter().flatten().any(|column| column.name == *name);
            columns.iter().flatten().map(|column| column.name.clone()).filter(in_right).collect()
        } else {
            input.eat("using").then(|| input.names().ok()).flatten().unwrap_or_default()
        };
        columns = side_by_side(columns, right).map(|mut all| {
            all.retain(|column| !shared.contains(&column.name));
            shared.iter().map(|name| scope.column(None, name)).chain(all).collect()
        });
    }
    columns
}

fn source(input: &mut Cursor<'_>, scope: &mut Scope<'_>) -> Columns {
    input.eat_any("only lateral");
    let (mut name, mut columns) = match input.inside("(") {
        Some(inside) if is_query(inside) => (String::new(), query(inside, scope, false)),
        Some(inside) if scope.depth + 1 < limits::NESTING => {
            scope.depth += 1;
            let columns = joined(inside, scope);
            scope.depth -= 1;
            if input.is_empty() || input.at(JOINS) || input.at("on using") {
                return columns;
            }
            (String::new(), columns)
        }
        Some(_) => (String::new(), None),
        None => scope.table(input).unwrap_or_default(),
    };
    input.eat("with ordinality");
    if input.eat("as") || !input.at(JOINS) && !input.at("on using tablesample") {
        name = input.name().unwrap_or(name);
        let names = input.names().unwrap_or_default();
        columns = renamed(columns, &names);
    }
    scope.sources.push((name, columns.clone()));
    columns
}
