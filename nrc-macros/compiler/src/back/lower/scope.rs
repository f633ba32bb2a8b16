//! Names for aliases, columns and shared subqueries.

use super::repeatable::Repeats;
use crate::error::Refusal;
use crate::ir::calculus::Aggregate;
use crate::ir::normal::{self, Alias, Aliases, Domain, Finish, Output, Relation, Report, Shape};
use crate::ir::sql::{Body, Common, Expr, From, Kind, Name, Statement};
use crate::ir::tables::Table;
use crate::ir::types::Engine;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A smaller subquery is written out at each use.
const SHARED_SIZE: u32 = 6;
/// A smaller one that is shared is still planned at each use, so that the engine can push conditions into it.
const COMPUTED_ONCE_SIZE: u32 = 40;
/// PostgreSQL cuts names at 63 bytes.
const LONGEST_NAME: usize = 40;

pub(crate) fn statements<'a>(
    statement: &'a normal::Statement,
    engine: Engine,
    aliases: &'a Aliases,
) -> Result<Vec<Statement>, Refusal> {
    let repeats = Rc::new(Repeats::of(statement, aliases));
    let lower = |body: &dyn Fn(&mut Lowering<'a>) -> Body| {
        let (scope, shared, with, named, frozen, snapshots, refusal) = Default::default();
        let mut lowering = Lowering {
            engine,
            aliases,
            repeats: repeats.clone(),
            scope,
            shared,
            with,
            named,
            frozen,
            snapshots,
            refusal,
        };
        let body = body(&mut lowering);
        lowering.refusal.map_or(Ok(Statement { with: lowering.with, body }), Err)
    };
    let read = |it: &mut Lowering, rows: &Relation, width: usize| {
        it.shared = repeated(|mut enter| rows.each_relation(&mut enter));
        it.output(rows, width)
    };
    match statement {
        // Under READ COMMITTED, only a single statement reads a single snapshot.
        normal::Statement::Read(outputs) if engine == Engine::Postgres && outputs.len() > 1 => {
            let part = |it: &mut Lowering, Output { rows, part }: &Output| (read(it, rows, part.width), part.width);
            Ok(vec![lower(&|it| Body::Parts(outputs.iter().map(|output| part(it, output)).collect()))?])
        }
        normal::Statement::Read(outputs) => {
            outputs.iter().map(|output| lower(&|it| Body::Query(read(it, &output.rows, output.part.width)))).collect()
        }
        normal::Statement::Write(write) => {
            let change = lower(&|it| {
                it.shared = repeated(|mut enter| statement.each_relation(&mut enter));
                it.write(write)
            })?;
            let Some(Report { rows, comes_first }) = &write.report else { return Ok(vec![change]) };
            let report = lower(&|it| Body::Query(read(it, rows, rows.columns.len())))?;
            Ok(if *comes_first { vec![lower(&|it| it.lock(write))?, report, change] } else { vec![change, report] })
        }
    }
}

/// The closed subqueries that are used more than once.
fn repeated(visit: impl FnOnce(&mut dyn FnMut(&Relation) -> bool)) -> HashSet<Relation> {
    let (mut seen, mut repeated) = (HashSet::new(), HashSet::new());
    visit(&mut |relation| {
        let is_large = relation.extent.expanded_size > SHARED_SIZE;
        let is_repeat = is_large && relation.extent.is_closed() && !seen.insert(relation.clone());
        repeated.extend(is_repeat.then(|| relation.clone()));
        is_large && !is_repeat
    });
    repeated
}

/// The columns of a subquery that something reads, with their names.
pub(super) type Wanted = Vec<(usize, Option<Name>)>;

pub(super) struct Lowering<'a> {
    pub engine: Engine,
    pub aliases: &'a Aliases,
    pub repeats: Rc<Repeats>,
    pub scope: Vec<Binding>,
    pub shared: HashSet<Relation>,
    with: Vec<Common>,
    /// By the query, its columns, and whether it is a copy and reads snapshots.
    named: HashMap<(Relation, Wanted, [bool; 2]), Name>,
    /// Set in the parts of this write that SQLite evaluates once it has begun to change rows.
    pub frozen: Option<&'a normal::Write>,
    /// The copies that those parts read instead.
    pub snapshots: Vec<Name>,
    pub refusal: Option<Refusal>,
}

pub(super) struct Binding {
    pub alias: Alias,
    pub name: Name,
    pub columns: Columns,
}

pub(super) enum Columns {
    Table(Rc<Table>),
    /// With the columns that are read.
    Rows(Vec<usize>),
    Values,
    Subquery(Relation, Wanted),
    /// The keys and aggregates of a GROUP BY that is part of the same SELECT.
    Merged(HashMap<usize, Expr>),
}

impl Lowering<'_> {
    /// A name that hides none in scope: the variable's, or else the table's initial.
    pub fn alias_name(&self, alias: Alias, relation: &Relation) -> Name {
        let wanted = self.aliases.name(alias).unwrap_or_else(|| match &relation.shape {
            Shape::Table(table) => table.name.chars().take(1).flat_map(char::to_lowercase).collect::<String>().into(),
            _ => "q".into(),
        });
        unused(&wanted, |name| self.scope.iter().any(|binding| binding.name.eq_ignore_ascii_case(name)))
    }

    pub fn column(&mut self, alias: Alias, at: usize, domain: &Domain) -> Expr {
        let Some(Binding { name, columns, .. }) = self.scope.iter_mut().rfind(|binding| binding.alias == alias) else {
            // No such column exists, so a fault of the compiler's fails the statement and gives no wrong row.
            return Expr::condition(Kind::Column("unbound".into(), "unbound".into()));
        };
        let kind = match columns {
            Columns::Table(table) => Kind::Stored(name.clone(), table.clone(), at),
            Columns::Rows(read) => {
                read.push(at);
                Kind::Listed(name.clone(), at)
            }
            Columns::Values => Kind::Column(name.clone(), format!("column{}", at + 1).into()),
            Columns::Merged(columns) if self.engine == Engine::Postgres && columns[&at].stored().is_some() => {
                Kind::Key(columns[&at].clone())
            }
            Columns::Merged(columns) => return columns[&at].clone(),
            Columns::Subquery(relation, wanted) => {
                let known = wanted.iter().find(|(position, _)| *position == at).and_then(|(_, name)| name.clone());
                let column = known.unwrap_or_else(|| want(wanted, relation, at));
                Kind::Column(name.clone(), column)
            }
        };
        Expr::new(kind, domain.base.clone(), domain.nullable)
    }

    /// Whether the column is NULL only where a left join finds no row, and then all of its source's columns are.
    pub fn marks_row(&self, alias: Alias, at: usize) -> bool {
        match self.scope.iter().rfind(|binding| binding.alias == alias).map(|binding| &binding.columns) {
            Some(Columns::Table(table)) => !table.columns[at].nullable,
            Some(Columns::Subquery(relation, _)) => !relation.columns[at].nullable,
            _ => false,
        }
    }

    /// A closed subquery as a common table expression.
    pub fn common(&mut self, relation: &Relation, mut wanted: Wanted, must_copy: bool) -> Name {
        wanted.sort();
        let key = (relation.clone(), wanted, [must_copy, self.frozen.is_some()]);
        if let Some(name) = self.named.get(&key) {
            return name.clone();
        }
        let scope = std::mem::take(&mut self.scope);
        let query = self.query(relation, &key.1);
        self.scope = scope;
        let name: Name = format!("nrc_shared{}", self.with.len() + 1).into();
        let materialised =
            if must_copy { Some(true) } else { (relation.extent.expanded_size <= COMPUTED_ONCE_SIZE).then_some(false) };
        self.with.push(Common { name: name.clone(), query, materialised });
        self.named.insert(key, name.clone());
        name
    }

    pub fn snapshot(&mut self, relation: &Relation, wanted: Wanted) -> From {
        let frozen = self.frozen.take();
        let name = self.common(relation, wanted, true);
        self.frozen = frozen;
        if !self.snapshots.contains(&name) {
            self.snapshots.push(name.clone());
        }
        From::Common(name)
    }
}

/// Adds a column under a name that no other has.
pub(super) fn want(wanted: &mut Wanted, relation: &Relation, at: usize) -> Name {
    let is_taken = |name: &str| wanted.iter().flat_map(|(_, name)| name).any(|it| it.eq_ignore_ascii_case(name));
    let name = unused(column_name(relation, at), is_taken);
    wanted.push((at, Some(name.clone())));
    name
}

fn column_name(relation: &Relation, at: usize) -> &str {
    let folds = match relation.select() {
        Some((_, Finish::Rank { at: rank, .. })) if *rank == at => return "n",
        Some((_, Finish::Group { folds, .. } | Finish::Total(folds))) => &folds[..],
        _ => &[],
    };
    match folds.iter().find(|fold| fold.at == at).map(|fold| fold.function) {
        Some(Aggregate::Count) => "count",
        Some(Aggregate::Sum) => "sum",
        Some(Aggregate::Min) => "min",
        Some(Aggregate::Max) => "max",
        Some(Aggregate::Avg) => "avg",
        None => match relation.columns[at].stored() {
            Some(column) if column.field.is_empty() => "id",
            // SQLite renames a subquery's column that is called so.
            Some(column) if ["true", "false"].iter().any(|it| column.sql_name.eq_ignore_ascii_case(it)) => "value",
            Some(column) => &column.sql_name,
            None => "value",
        },
    }
}

fn unused(wanted: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let stem = &wanted[..wanted.floor_char_boundary(LONGEST_NAME)];
    let (mut name, mut number) = (stem.to_owned(), 1);
    while is_taken(&name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name.into()
}
