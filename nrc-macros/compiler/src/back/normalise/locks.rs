//! `lock`. What one engine cannot lock is refused on both, so that the same code is right on either.

use super::export::Export;
use super::order::ordering;
use super::value::{Branch, Value};
use super::{Normaliser, Result};
use crate::error::Refusal;
use crate::ir::normal::{Block, Finish, Locking, Scalar, Shape, Slice, Substitution};
use crate::ir::syntax::Lock;
use crate::ir::tables::{Table, TableKind};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Locks {
    pub table: Option<Rc<Table>>,
    slices: Vec<(Block, Slice, Locking)>,
}

impl Normaliser<'_> {
    pub(super) fn locked(&self, pairs: &Value, [limit, offset]: [Option<Scalar>; 2], locks: &[Lock]) -> Result<Value> {
        let branch = match pairs.branches() {
            [] => return Ok(pairs.clone()),
            [only] => only,
            _ => return Err(not_of_a_table()),
        };
        let mut is_closed = limit.iter().chain(&offset).all(|count| count.extent.is_closed());
        is_closed &= Block { outputs: branch.sort_keys(), ..branch.rows.clone() }.extent().is_closed();
        if !is_closed {
            let problem = "a comprehension with `lock` runs once, so it cannot depend on a row from outside it";
            return Err(Refusal(format!("{problem}; move that row's `for` into it")));
        }
        let mut columns = Vec::new();
        for at in 0..locks.len() {
            let (column, table) =
                stored_row(&branch.element.item(0).item(at), &branch.rows).ok_or_else(not_of_a_table)?;
            self.locks.borrow_mut().table.get_or_insert(table);
            columns.push(column);
        }
        let branch = Branch { element: branch.element.item(1), ..branch.clone() };
        if !self.dialect.locks_rows {
            let all = Value::collection(vec![branch]);
            return Ok(if limit.is_none() && offset.is_none() { all } else { self.slice(&all, limit, offset) });
        }
        let mut export = Export::new(std::slice::from_ref(&branch), self.aliases);
        let (element, order) = (export.restated(0, &branch.element), export.order(0, &branch.order));
        let rows: Vec<_> = columns.into_iter().map(|it| export.position(vec![it])).zip(locks.iter().copied()).collect();
        // It runs once, so nothing has to break its ties alike.
        let slice = Slice { limit, offset, ties: Vec::new(), ..ordering(&mut export.blocks[0], &branch.order) };
        let locking = self.locks.borrow_mut().of(&export.blocks[0], &slice, rows);
        let source = export.source(Finish::Locked(slice, locking));
        Ok(Value::collection(vec![Branch { order, ..Branch::over(source, element) }]))
    }
}

impl Locks {
    /// A term is evaluated again for each branch of a union around it.
    fn of(&mut self, block: &Block, slice: &Slice, rows: Vec<(usize, Lock)>) -> Locking {
        let is_same = |known: &(Block, Slice, Locking)| {
            let aliases = block.sources.iter().zip(&known.0.sources).map(|(own, other)| (own.alias, other.alias));
            known.1 == *slice && known.2.rows == rows && Substitution::renaming(aliases).rebind(block) == known.0
        };
        if let Some((.., known)) = self.slices.iter().find(|it| is_same(it)) {
            return known.clone();
        }
        let locking = Locking { id: self.slices.len(), rows };
        self.slices.push((block.clone(), slice.clone(), locking.clone()));
        locking
    }
}

/// A column of the block's table whose row this is, and that table.
fn stored_row(row: &Value, block: &Block) -> Option<(Scalar, Rc<Table>)> {
    let (mut aliases, mut is_plain) = (Vec::new(), true);
    row.leaves(&mut |leaf| {
        aliases.extend(leaf.extent.free.iter().copied());
        is_plain &= !leaf.extent.has_subquery;
    });
    let source = block.sources.iter().find(|source| is_plain && aliases.iter().all(|alias| *alias == source.alias))?;
    match &source.relation.shape {
        Shape::Table(table) if table.kind == TableKind::Table && source.left_join.is_none() && !aliases.is_empty() => {
            Some((source.readable_columns().next()?, table.clone()))
        }
        _ => None,
    }
}

fn not_of_a_table() -> Refusal {
    let problem = "`lock` needs rows straight from a table, and not through a set, a union, a limit, a window or a key";
    Refusal(format!("{problem}; range over the table, and test its rows with `where … in …`"))
}
