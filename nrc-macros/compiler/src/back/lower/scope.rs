//! Names for aliases, columns and shared subqueries.

use super::dialect::Dialect;
use super::repeatable::Repeats;
use super::sharing::Sharing;
use crate::error::{Refusal, bug};
use crate::ir::calculus::Aggregate;
use crate::ir::native::Foreign;
use crate::ir::normal::{self, Alias, Aliases, Domain, Finish, Relation, Shape};
use crate::ir::sql::{Body, Common, Expr, From, Kind, Name, Statement};
use crate::ir::tables::Table;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// A smaller table with filters that is shared is still planned at each use, so that the engine can push conditions into it.
const COMPUTED_ONCE_SIZE: u32 = 40;
/// PostgreSQL cuts names at 63 bytes.
const LONGEST_NAME: usize = 40;

/// The columns of a subquery that something reads, with their names.
pub(super) type Wanted = Vec<(usize, Option<Name>)>;

#[derive(Clone, Copy, Default)]
pub(crate) struct Style {
    /// A condition or a sort key that Rust values decide is to be a choice of fragments.
    pub is_spliced: bool,
    /// No expression holds an aggregate, so that any may be moved into a subquery.
    pub keeps_groups_apart: bool,
}

pub(super) struct Lowering<'a> {
    pub dialect: &'static Dialect,
    pub aliases: &'a Aliases,
    pub repeats: Rc<Repeats>,
    pub scope: Vec<Binding>,
    pub sharing: Sharing,
    pub style: Style,
    pub with: Vec<Common>,
    /// By the query, its columns, and whether it is a copy and reads snapshots.
    named: HashMap<(Relation, Wanted, [bool; 2]), Name>,
    /// Set in the parts of this write that SQLite evaluates once it has begun to change rows.
    pub frozen: Option<&'a normal::Write>,
    /// The copies that those parts read instead.
    pub snapshots: Vec<Name>,
    pub refusal: Option<Refusal>,
    pub is_write: bool,
    /// The names of the recursions around, the innermost last.
    pub recursions: Vec<Name>,
    /// Each locked slice by its id, with the columns that are read.
    pub locked: HashMap<usize, (normal::Block, BTreeSet<usize>)>,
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
    Elements,
    Previous,
    Subquery(Relation, Wanted),
    /// The keys and aggregates of a GROUP BY that is part of the same SELECT.
    Merged(HashMap<usize, Expr>),
}

impl<'a> Lowering<'a> {
    pub fn new(
        dialect: &'static Dialect,
        aliases: &'a Aliases,
        repeats: Rc<Repeats>,
        sharing: Sharing,
    ) -> Lowering<'a> {
        let (scope, with, named, frozen, snapshots, refusal, is_write, recursions, locked) = Default::default();
        Lowering {
            dialect,
            aliases,
            repeats,
            scope,
            sharing,
            style: Style::default(),
            with,
            named,
            frozen,
            snapshots,
            refusal,
            is_write,
            recursions,
            locked,
        }
    }

    pub fn statement(self, body: Body) -> Result<Statement, Refusal> {
        self.refusal.map_or(Ok(Statement { with: self.with, body }), Err)
    }

    /// A name that hides none in scope: the variable's, or else the table's initial.
    pub fn alias_name(&self, alias: Alias, relation: &Relation) -> Name {
        let wanted = self.aliases.name(alias).unwrap_or_else(|| match &relation.shape {
            Shape::Table(table) => table.name.chars().take(1).flat_map(char::to_lowercase).collect::<String>().into(),
            _ => "q".into(),
        });
        self.free_name(&wanted)
    }

    pub fn free_name(&self, wanted: &str) -> Name {
        let is_bound = |name: &str| self.scope.iter().any(|binding| binding.name.eq_ignore_ascii_case(name));
        unused(wanted, |name| is_bound(name) || self.aliases.is_avoided(name))
    }

    /// Refuses a template that may hide a row whose name the engine fixes.
    pub fn check_names(&mut self, foreign: &Foreign) {
        let names = foreign.own_names();
        if let Some(Binding { name, .. }) = self.scope.iter().find(|it| names.contains(&it.name.to_lowercase())) {
            let problem = format!("the SQL of an `extern fn` mentions `{name}`, which here is the row that is written");
            self.refusal.get_or_insert(Refusal(format!("{problem}; call it in a query of its own")));
        }
    }

    pub fn column(&mut self, alias: Alias, at: usize, domain: &Domain) -> Expr {
        let Some(Binding { name, columns, .. }) = self.scope.iter_mut().rfind(|binding| binding.alias == alias) else {
            bug("a column has no source");
        };
        let kind = match columns {
            Columns::Table(table) => Kind::Stored(name.clone(), table.clone(), at),
            Columns::Rows(read) => {
                read.push(at);
                Kind::Listed(name.clone(), at)
            }
            Columns::Values => Kind::Column(name.clone(), format!("column{}", at + 1).into()),
            Columns::Previous => Kind::Column(name.clone(), super::recursion::column_name(at)),
            Columns::Elements if at == 0 => Kind::Position(name.clone()),
            Columns::Elements => Kind::Element(name.clone()),
            Columns::Merged(columns) if self.dialect.wants_keys_as_written && columns[&at].stored().is_some() => {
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

    /// A closed subquery as a common table expression.
    pub fn common(&mut self, relation: &Relation, mut wanted: Wanted, must_copy: bool) -> Name {
        wanted.sort();
        self.sharing.note_use(relation, &wanted);
        let key = (relation.clone(), wanted, [must_copy, self.frozen.is_some()]);
        if let Some(name) = self.named.get(&key) {
            return name.clone();
        }
        let scope = std::mem::take(&mut self.scope);
        let mut query = self.query(relation, &key.1);
        let is_once = matches!(relation.select(), Some((_, Finish::Once)));
        query.offset.take_if(|_| is_once);
        self.scope = scope;
        let name: Name = format!("nrc_shared{}", self.with.len() + 1).into();
        let is_planned_again = relation.extent.expanded_size <= COMPUTED_ONCE_SIZE && !relation.is_worth_keeping();
        let materialised = if must_copy || is_once { Some(true) } else { is_planned_again.then_some(false) };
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
        Some((_, finish)) if finish.is_window(at) => return "n",
        Some((_, Finish::Group { folds, .. } | Finish::Total(folds))) => &folds[..],
        _ => &[],
    };
    match folds.iter().find(|fold| fold.at == at).and_then(|fold| fold.function.standard()) {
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
