//! WITH RECURSIVE. It carries only the columns that something reads, or that tell the members of a set apart.

use super::scope::{Columns, Lowering, Wanted};
use crate::error::Refusal;
use crate::ir::normal::{Alias, Block, Duplicates, Finish, Relation, Scalar, Source, free_columns};
use crate::ir::sql::{Common, Expr, From, Join, Kind, Name, Query, Select};
use crate::ir::tables::Table;
use crate::ir::types::{Base, Collation};
use std::collections::BTreeSet;
use std::rc::Rc;

impl Lowering<'_> {
    pub fn recursion(
        &mut self,
        relation: &Relation,
        blocks: &[Block],
        duplicates: Duplicates,
        wanted: &Wanted,
    ) -> Query {
        let is_set = duplicates == Duplicates::Dropped;
        let mut needed: BTreeSet<usize> = wanted.iter().map(|(at, _)| *at).collect();
        needed.extend(if is_set { self.deciding_columns(blocks) } else { vec![0] });
        add_what_steps_read(blocks, &mut needed);
        let name: Name = format!("nrc_found{}", self.recursions.len() + 1).into();
        self.recursions.push(name.clone());
        let select = |block: &Block| {
            self.refuse_lateral_step(block);
            self.over(block, |this| {
                let column = |at: &usize| {
                    (this.settled(&block.outputs[*at], &relation.columns[*at].base), Some(column_name(*at)))
                };
                Select { columns: needed.iter().map(column).collect(), ..Select::default() }
            })
        };
        let query = Query {
            selects: blocks.iter().map(select).collect(),
            distinct: is_set || duplicates == Duplicates::Ignored,
            ..Query::default()
        };
        self.recursions.pop();
        let column = |(at, own): &(usize, Option<Name>)| {
            let domain = &relation.columns[*at];
            (Expr::new(Kind::Column(name.clone(), column_name(*at)), domain.base.clone(), domain.nullable), own.clone())
        };
        let from = vec![Join::inner(From::Common(name.clone()), name.clone())];
        let select = Select { columns: wanted.iter().map(column).collect(), from, ..Select::default() };
        Query { recursion: Some(Box::new(Common { name, query, materialised: None })), ..Query::of(select) }
    }

    /// All the columns, less those that follow from a key among the others.
    fn deciding_columns(&self, blocks: &[Block]) -> Vec<usize> {
        let follows = |at: &usize| {
            self.origins(&blocks[0], *at).iter().any(|origin @ (.., key)| {
                let is_handed_on = |step: &Block, from: &Source| {
                    key.iter().chain([at]).all(|it| step.outputs[*it] == from.column(*it))
                };
                blocks.iter().all(|it| {
                    self.origins(it, *at).contains(origin) || it.previous().is_some_and(|from| is_handed_on(it, from))
                })
            })
        };
        (0..blocks[0].outputs.len()).filter(|at| !follows(at)).collect()
    }

    /// If the output is a further column of a table's row: the table, the column, and the first and the last outputs that
    /// have the row's key.
    fn origins(&self, block: &Block, at: usize) -> Vec<(u64, usize, Vec<usize>)> {
        let Some((alias, position)) = block.outputs[at].as_column() else { return Vec::new() };
        let own = block.sources.iter().find(|it| it.alias == alias);
        let table = own.map_or_else(|| self.stored_row(alias), Source::table);
        let Some((table, key)) =
            table.and_then(|it| Some((it, it.identities().next().filter(|key| !key.contains(&position))?)))
        else {
            return Vec::new();
        };
        let places = |part: &usize| {
            Vec::from_iter((0..block.outputs.len()).filter(|it| block.outputs[*it].as_column() == Some((alias, *part))))
        };
        let ends = [<[usize]>::first, <[usize]>::last]
            .map(|end| key.iter().map(|part| end(&places(part)).copied()).collect::<Option<Vec<_>>>());
        ends.into_iter().flatten().map(|key| (table.id, position, key)).collect()
    }

    /// The table of an outer row, unless that is being written and so may differ from the one with its key.
    fn stored_row(&self, alias: Alias) -> Option<&Rc<Table>> {
        match &self.scope.iter().rfind(|binding| binding.alias == alias)?.columns {
            Columns::Table(table) if !self.is_write => Some(table),
            _ => None,
        }
    }

    /// The value in just the type and collation that its column has in every block.
    fn settled(&mut self, value: &Scalar, base: &Base) -> Expr {
        let value = self.expr(value);
        let Some(collation) = self.dialect.recursions_collate_by else { return value };
        let (base, nullable) = (if let Base::Int(_) = base { Base::I64 } else { base.clone() }, value.nullable);
        let typed = Expr::new(Kind::Typed(value), base.clone(), nullable);
        match base.element().unwrap_or(&base).is_text() {
            true => Expr::new(Kind::Under(typed, Collation::Named(collation.into())), base, nullable),
            false => typed,
        }
    }

    fn refuse_lateral_step(&mut self, block: &Block) {
        let is_lateral =
            block.sources.iter().any(|it| block.varies(&it.relation.extent) && it.relation.unnested().is_none());
        if is_lateral && !self.dialect.has_lateral {
            let problem = "SQLite cannot run this step: it ranges over a limit, a set, a group, a window or a recursion that depends on \
                           the step's argument by more than an equality";
            self.refusal.get_or_insert(Refusal(format!("{problem}; make that a condition, such as `x in xs`")));
        }
    }
}

pub(super) fn column_name(at: usize) -> Name {
    format!("c{at}").into()
}

fn add_what_steps_read(blocks: &[Block], needed: &mut BTreeSet<usize>) {
    let before = needed.len();
    for (step, previous) in blocks.iter().filter_map(|block| Some((block, block.previous()?.alias))) {
        let sources = step.sources.iter().filter(|it| it.alias != previous).cloned().collect();
        let outputs = needed.iter().map(|at| step.outputs[*at].clone()).collect();
        let read = free_columns(&[Block { sources, filters: step.filters.clone(), outputs }.finish(Finish::All)], &[]);
        needed.extend(
            read.iter().filter_map(Scalar::as_column).filter(|(alias, _)| *alias == previous).map(|(_, at)| at),
        );
    }
    if needed.len() > before {
        add_what_steps_read(blocks, needed);
    }
}
