//! Finds rows by key in constant time. NULL equals NULL, and numbers go by value.

use crate::contract::cell::{Cell, exact_integer};

use foldhash::fast::RandomState;
use std::collections::HashMap;

/// The positions of rows, grouped by key, each group in the order of insertion.
#[derive(Default)]
pub(crate) struct KeyIndex {
    by_integer: HashMap<i64, Group, RandomState>,
    by_bytes: HashMap<Box<[u8]>, Group, RandomState>,
    /// For each row, the next one of its group.
    next: Vec<usize>,
}

/// The rows of one key.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    pub(crate) first: usize,
    last: usize,
    pub(crate) len: usize,
}

pub(crate) enum Key {
    Integer(i64),
    Bytes(Vec<u8>),
}

impl Key {
    #[inline]
    pub(crate) fn of<'a>(cells: impl ExactSizeIterator<Item = Cell<'a>>) -> Key {
        let is_single = cells.len() == 1;
        let mut bytes = Vec::new();
        for cell in cells {
            match canonical(cell) {
                Cell::Integer(value) if is_single => return Key::Integer(value),
                cell => append(cell, &mut bytes),
            }
        }
        Key::Bytes(bytes)
    }
}

#[inline]
fn canonical(cell: Cell<'_>) -> Cell<'_> {
    match cell {
        Cell::Real(value) if value.is_nan() => Cell::Real(f64::NAN),
        Cell::Real(value) => exact_integer(value).map_or(cell, Cell::Integer),
        #[cfg(feature = "postgres")]
        Cell::Decimal(value) => {
            let value = value.normalize();
            let whole = i64::try_from(value.mantissa()).ok().filter(|_| value.scale() == 0);
            whole.map_or(Cell::Decimal(value), Cell::Integer)
        }
        _ => cell,
    }
}

fn append(cell: Cell<'_>, key: &mut Vec<u8>) {
    let mut write = |tag: u8, word: u64, rest: &[u8]| {
        key.reserve(rest.len() + 32);
        key.push(tag);
        key.extend_from_slice(&word.to_le_bytes());
        key.extend_from_slice(rest);
    };
    match cell {
        Cell::Null => write(0, 0, &[]),
        Cell::Integer(value) | Cell::Moment(_, value) => write(1, value.cast_unsigned(), &[]),
        Cell::FinerMoment(_, value, nanos) => write(6, value.cast_unsigned(), &nanos.to_le_bytes()),
        Cell::Real(value) => write(2, value.to_bits(), &[]),
        Cell::Text(bytes) => write(3, bytes.len() as u64, bytes),
        Cell::Bytes(bytes) => write(4, bytes.len() as u64, bytes),
        #[cfg(feature = "postgres")]
        Cell::Array(bytes) => write(4, bytes.len() as u64, bytes),
        #[cfg(feature = "postgres")]
        Cell::Decimal(value) => write(5, 0, &value.serialize()),
    }
}

impl KeyIndex {
    /// Adds the next row.
    pub(crate) fn push(&mut self, key: Key) {
        let row = self.next.len();
        self.next.push(row);
        let empty = Group { first: row, last: row, len: 0 };
        let group = match key {
            Key::Integer(value) => self.by_integer.entry(value).or_insert(empty),
            Key::Bytes(bytes) => match self.by_bytes.get_mut(&*bytes) {
                Some(group) => group,
                None => self.by_bytes.entry(bytes.into()).or_insert(empty),
            },
        };
        self.next[group.last] = row;
        group.last = row;
        group.len += 1;
    }

    pub(crate) fn group(&self, key: &Key) -> Group {
        let found = match key {
            Key::Integer(value) => self.by_integer.get(value),
            Key::Bytes(bytes) => self.by_bytes.get(&**bytes),
        };
        found.copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn rows(&self, group: Group) -> impl Iterator<Item = usize> {
        // Following the links of adjacent rows would only miss the cache.
        let is_adjacent = group.last - group.first + 1 == group.len;
        let after = move |row: &usize| Some(if is_adjacent { row + 1 } else { self.after(*row) });
        std::iter::successors(Some(group.first), after).take(group.len)
    }

    /// The next row of the same group.
    #[inline]
    pub(crate) fn after(&self, row: usize) -> usize {
        self.next[row]
    }
}
