//! Bags of flat rows.

use super::extent::{digest, shared_node};
use super::{Alias, Domain, Elements, Extent, Fold, Function, Scalar};
use super::{Duplicates, Window};
use crate::ir::compiled::Finer;
use crate::ir::syntax::{Direction, Lock};
use crate::ir::tables::Table;
use crate::ir::types::Base;
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone)]
pub struct Relation(Rc<RelationNode>);

pub struct RelationNode {
    pub shape: Shape,
    pub columns: Vec<Domain>,
    pub extent: Extent,
    pub(super) keys: OnceCell<Vec<Vec<usize>>>,
    digest: u64,
}

shared_node!(Relation, RelationNode, shape);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Table(Rc<Table>),
    /// A Rust collection. Column 0 numbers its rows in order, and the parameter's columns follow.
    Rows {
        parameter: usize,
        /// For a collection of `Option`s in one column: whether it holds a `None`.
        holds_none: Option<Scalar>,
        /// Whether this variant of the query runs only if there are rows.
        is_filled: bool,
        /// No two rows are equal.
        is_set: bool,
        /// What the last columns hold: more of the times in the parameter's columns at these positions.
        digits: Vec<(usize, Finer)>,
    },
    /// Rows of constants and parameters. Column 0 numbers them in order.
    Values(Vec<Vec<Scalar>>),
    /// The rows that the enclosing recursion has found.
    Previous(Vec<Base>),
    Derived(Derived),
}

/// The rows of all the blocks, finished in some way. It has a column for each output of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Derived {
    /// Never empty. Only `All`, `Distinct` and `Recursion` may have several.
    pub blocks: Vec<Block>,
    pub finish: Finish,
}

/// `SELECT outputs FROM sources WHERE filters`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    pub sources: Vec<Source>,
    pub filters: Vec<Scalar>,
    pub outputs: Vec<Scalar>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    pub alias: Alias,
    pub relation: Relation,
    /// The conditions of a left join, which gives one row of NULLs where no row meets them.
    pub left_join: Option<Vec<Scalar>>,
}

/// It names outputs by position, so that rewriting a block leaves it as it is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Finish {
    All,
    /// All the rows, computed apart: neither a pass nor the engine merges this into what reads it. So each column is
    /// computed once, however often it is read.
    Once,
    Distinct,
    Slice(Slice),
    /// Column `at` numbers the rows of each partition from 1, in order.
    Rank {
        at: usize,
        partition: Vec<Order>,
        order: Vec<Order>,
        windows: Vec<Window>,
    },
    /// One row for each distinct value of the keys. Only keys and folds may be read.
    Group {
        keys: Vec<usize>,
        folds: Vec<Fold>,
    },
    /// Exactly one row. Only folds may be read.
    Total(Vec<Fold>),
    Elements(Elements),
    Recursion(Duplicates),
    /// A closed slice that is computed once in a run. No pass looks through it.
    Locked(Slice, Locking),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Locking {
    /// Shared by the copies of one slice.
    pub id: usize,
    /// For each table, an output that is a column of it.
    pub rows: Vec<(usize, Lock)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Slice {
    pub order: Vec<Order>,
    /// More keys, after which rows that still tie are interchangeable.
    pub ties: Vec<Order>,
    /// These cannot mention the block's own sources.
    pub limit: Option<Scalar>,
    pub offset: Option<Scalar>,
    /// Duplicates are dropped first. Only the last pass sets this.
    pub is_of_set: bool,
}

/// NULL is less than every value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Order {
    pub at: usize,
    pub direction: Direction,
}

impl Relation {
    pub(super) fn new(shape: Shape, columns: Vec<Domain>, mut extent: Extent) -> Relation {
        extent.enclose();
        Relation(Rc::new(RelationNode { digest: digest(&shape), shape, columns, extent, keys: OnceCell::new() }))
    }

    pub fn table(table: &Rc<Table>) -> Relation {
        let columns = table.columns.iter().enumerate().map(|(position, column)| Domain {
            base: column.held().unwrap_or(Base::Unknown),
            nullable: column.nullable,
            partial: column.nullable && !column.optional,
            missing: false,
            computed: false,
            origin: Some((table.clone(), position)),
        });
        Relation::new(Shape::Table(table.clone()), columns.collect(), Extent::default())
    }

    pub fn rows(
        parameter: usize,
        mut columns: Vec<Domain>,
        holds_none: Option<Scalar>,
        is_filled: bool,
        digits: Vec<(usize, Finer)>,
    ) -> Relation {
        columns.insert(0, Domain::total(Base::I64));
        Relation::new(
            Shape::Rows { parameter, holds_none, is_filled, is_set: false, digits },
            columns,
            Extent::default(),
        )
    }

    /// Distinct values that the runtime has read from an earlier statement, and sends back.
    pub fn sent_back(parameter: usize, values: &[Scalar]) -> Relation {
        let columns = values.iter().map(|value| Domain { origin: None, ..value.domain.clone() });
        let shape = Shape::Rows { parameter, holds_none: None, is_filled: false, is_set: true, digits: Vec::new() };
        Relation::new(shape, [Domain::total(Base::I64)].into_iter().chain(columns).collect(), Extent::default())
    }

    pub fn values(rows: Vec<Vec<Scalar>>) -> Relation {
        let columns = (0..rows[0].len()).map(|at| Domain::of_any(rows.iter().map(|row| &row[at]))).collect();
        let size = u32::try_from(rows.len()).unwrap_or(u32::MAX);
        let mut extent = Extent { size, expanded_size: size, ..Extent::default() };
        rows.iter().flatten().for_each(|value| extent.add(&value.extent));
        Relation::new(Shape::Values(rows), columns, extent)
    }

    /// Leaves out the blocks that can have no rows.
    pub fn derive(mut blocks: Vec<Block>, mut finish: Finish) -> Relation {
        blocks.iter_mut().for_each(|block| block.filters = Scalar::all(block.filters.drain(..)).conjuncts().to_vec());
        let output = |at: usize| Domain::of_any(blocks.iter().map(|block| &block.outputs[at]));
        let mut columns: Vec<Domain> = (0..blocks[0].outputs.len()).map(output).collect();
        super::recursion::settle(&mut blocks, &mut finish);
        if blocks.iter().all(Block::is_void) {
            blocks.truncate(1);
        } else {
            blocks.retain(|block| !block.is_void());
        }
        let mut extent = Extent::default();
        blocks.iter().for_each(|block| extent.add(&block.extent()));
        if let Finish::Group { folds, .. } | Finish::Total(folds) = &finish {
            extent.calls_engine |= folds.iter().any(|fold| matches!(fold.function, Function::Extern { .. }));
        }
        match &finish {
            Finish::All | Finish::Once | Finish::Distinct => {}
            Finish::Recursion(_) => columns.iter_mut().for_each(|column| column.missing = false),
            Finish::Elements(elements) => columns = elements.columns(),
            Finish::Slice(slice) | Finish::Locked(slice, _) => {
                slice.counts().for_each(|count| extent.add(&count.extent))
            }
            Finish::Rank { at, windows, .. } => {
                columns[*at] = Domain::total(Base::I64);
                windows.iter().for_each(|window| window.adjust(&mut columns[window.at]));
            }
            Finish::Group { folds, .. } => folds.iter().for_each(|fold| fold.adjust(&mut columns[fold.at], true)),
            Finish::Total(folds) => folds.iter().for_each(|fold| fold.adjust(&mut columns[fold.at], false)),
        }
        Relation::new(Shape::Derived(Derived { blocks, finish }), columns, extent)
    }

    pub fn derived(&self) -> Option<&Derived> {
        if let Shape::Derived(derived) = &self.shape { Some(derived) } else { None }
    }

    /// The block and the finish, if there is one block.
    pub fn select(&self) -> Option<(&Block, &Finish)> {
        self.derived().filter(|derived| derived.blocks.len() == 1).map(|derived| (&derived.blocks[0], &derived.finish))
    }

    /// The sources of all its blocks.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.derived().into_iter().flat_map(|derived| &derived.blocks).flat_map(|block| &block.sources)
    }

    /// With each block rewritten, and the same finish.
    pub fn map_blocks(&self, rewrite: impl FnMut(Block) -> Block) -> Relation {
        let Some(Derived { blocks, finish }) = self.derived() else { return self.clone() };
        Relation::derive(blocks.iter().cloned().map(rewrite).collect(), finish.clone())
    }

    /// Whether a SELECT for it needs all its columns, to tell its rows apart.
    pub fn drops_duplicates(&self) -> bool {
        matches!(
            self.derived().map(|it| &it.finish),
            Some(Finish::Distinct | Finish::Slice(Slice { is_of_set: true, .. }))
        )
    }

    pub fn has_one_row(&self) -> bool {
        match self.select() {
            Some((_, Finish::Total(_))) => true,
            Some((block, Finish::All | Finish::Once)) => {
                block.filters.is_empty() && block.sources.iter().all(|source| source.relation.has_one_row())
            }
            _ => false,
        }
    }

    /// Whether a limit bounds its rows.
    pub fn is_page(&self) -> bool {
        match self.select() {
            Some((_, Finish::Slice(slice))) if slice.limit.is_some() => true,
            Some((block, _)) => block.sole_source().is_some_and(|source| source.relation.is_page()),
            None => false,
        }
    }

    pub fn has_at_most_one_row(&self) -> bool {
        self.keys().iter().any(Vec::is_empty)
    }

    /// Whether the column holds anything that a query can read.
    pub fn is_readable(&self, at: usize) -> bool {
        match &self.shape {
            Shape::Table(table) => table.columns[at].base().is_some(),
            Shape::Derived(Derived { finish: Finish::Group { keys, folds }, .. }) => {
                keys.contains(&at) || folds.iter().any(|fold| fold.at == at)
            }
            _ => true,
        }
    }
}

impl Finish {
    /// Numbers the rows, and computes nothing else.
    pub fn numbered(at: usize, partition: Vec<Order>, order: Vec<Order>) -> Finish {
        Finish::Rank { at, partition, order, windows: Vec::new() }
    }

    /// Whether the column holds a number or a window, in place of the block's output.
    pub fn is_window(&self, column: usize) -> bool {
        matches!(self, Finish::Rank { at, windows, .. } if *at == column || windows.iter().any(|it| it.at == column))
    }
}

impl Slice {
    pub fn counts(&self) -> impl Iterator<Item = &Scalar> {
        self.limit.iter().chain(&self.offset)
    }

    pub fn cuts(&self) -> bool {
        self.counts().next().is_some()
    }
}

impl Order {
    pub fn ascending(at: usize) -> Order {
        Order { at, direction: Direction::default() }
    }
}

impl Source {
    pub fn new(alias: Alias, relation: Relation) -> Source {
        Source { alias, relation, left_join: None }
    }

    pub fn column(&self, at: usize) -> Scalar {
        let domain = self.relation.columns[at].clone();
        Scalar::column(self.alias, at, if self.left_join.is_some() { domain.or_null() } else { domain })
    }

    pub fn columns(&self) -> Vec<Scalar> {
        (0..self.relation.columns.len()).map(|at| self.column(at)).collect()
    }

    pub fn readable_columns(&self) -> impl Iterator<Item = Scalar> {
        (0..self.relation.columns.len()).filter(|at| self.relation.is_readable(*at)).map(|at| self.column(at))
    }

    /// A column that is NULL only where a left join finds no row.
    pub fn marker(&self) -> Option<Scalar> {
        let is_marker = |at: &usize| self.relation.is_readable(*at) && !self.relation.columns[*at].nullable;
        let key = self.relation.keys().iter().flatten().copied();
        key.chain(0..self.relation.columns.len()).find(is_marker).map(|at| self.column(at))
    }

    pub fn table(&self) -> Option<&Rc<Table>> {
        if let Shape::Table(table) = &self.relation.shape { Some(table) } else { None }
    }

    pub fn is_numbered(&self) -> bool {
        matches!(self.relation.select(), Some((_, Finish::Rank { .. })))
    }

    pub fn conditions(&self) -> &[Scalar] {
        self.left_join.as_deref().unwrap_or_default()
    }
}

impl Block {
    pub fn over(source: Source, outputs: Vec<Scalar>) -> Block {
        Block { sources: vec![source], filters: Vec::new(), outputs }
    }

    pub fn finish(self, finish: Finish) -> Relation {
        Relation::derive(vec![self], finish)
    }

    pub fn is_void(&self) -> bool {
        self.filters.iter().any(|filter| filter.as_bool() == Some(false) || filter.is_null_constant())
    }

    /// The source, if there is one only and it is not left-joined.
    pub fn sole_source(&self) -> Option<&Source> {
        self.sources.first().filter(|source| self.sources.len() == 1 && source.left_join.is_none())
    }

    /// The shape of the source, if the block has a row for each of its rows.
    pub fn whole_source(&self) -> Option<&Shape> {
        self.sole_source().filter(|_| self.filters.is_empty()).map(|source| &source.relation.shape)
    }

    pub fn binds(&self, alias: Alias) -> bool {
        self.sources.iter().any(|source| source.alias == alias)
    }

    /// Whether something with this extent depends on a row of this block.
    pub fn varies(&self, extent: &Extent) -> bool {
        extent.free.iter().any(|alias| self.binds(*alias))
    }

    /// The position of an output, which is added if it is new.
    pub fn expose(&mut self, output: &Scalar) -> usize {
        self.outputs.iter().position(|it| it == output).unwrap_or_else(|| self.append(output.clone()))
    }

    pub fn append(&mut self, output: Scalar) -> usize {
        self.outputs.push(output);
        self.outputs.len() - 1
    }

    pub fn scalars(&self) -> impl Iterator<Item = &Scalar> {
        self.sources.iter().flat_map(Source::conditions).chain(&self.filters).chain(&self.outputs)
    }

    pub fn extent(&self) -> Extent {
        let mut extent = Extent::default();
        self.sources.iter().for_each(|source| extent.add_shared(&source.relation.extent));
        self.scalars().for_each(|scalar| extent.add(&scalar.extent));
        extent.free.retain(|alias| !self.binds(*alias));
        extent
    }
}
