//! Values as they travel to and from an engine.

use std::fmt;

/// One value of a row or of the parameters. A `bool` is the integer 0 or 1, and an `f32` is widened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    /// Not yet known to be UTF-8. PostgreSQL's `jsonb` is text too.
    Text(&'a [u8]),
    /// PostgreSQL's `uuid` is its 16 bytes.
    Bytes(&'a [u8]),
    /// One of PostgreSQL's dates and times, as it counts them: days or microseconds since 2000, or since midnight.
    Moment(Storage, i64),
    #[cfg(feature = "postgres")]
    Decimal(rust_decimal::Decimal),
}

/// What a column holds, which decides how a type with several encodings is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Bool,
    Integer,
    F32,
    F64,
    Decimal,
    Text,
    Bytes,
    Timestamp,
    Timestamptz,
    Date,
    Time,
    Uuid,
    Jsonb,
    /// No column says: the type's usual form on SQLite.
    Unknown,
    /// No column says: the type's usual form on PostgreSQL.
    Native,
}

/// A row of cells, wherever it is kept.
pub trait Source {
    fn cell(&self, column: usize) -> Cell<'_>;

    /// The engine's name for a column, for messages about values that have no field name.
    fn column_name(&self, _column: usize) -> Option<String> {
        None
    }
}

/// Cells that own their bytes.
#[derive(Clone, Default)]
pub(crate) struct Buffer {
    slots: Vec<Slot>,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Slot {
    Inline(Cell<'static>),
    Text(usize, usize),
    Bytes(usize, usize),
}

impl Buffer {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        let start = self.bytes.len();
        if let Cell::Text(bytes) | Cell::Bytes(bytes) = cell {
            self.bytes.extend_from_slice(bytes);
        }
        self.slots.push(match cell {
            Cell::Text(_) => Slot::Text(start, self.bytes.len()),
            Cell::Bytes(_) => Slot::Bytes(start, self.bytes.len()),
            Cell::Null => Slot::Inline(Cell::Null),
            Cell::Integer(value) => Slot::Inline(Cell::Integer(value)),
            Cell::Real(value) => Slot::Inline(Cell::Real(value)),
            Cell::Moment(storage, count) => Slot::Inline(Cell::Moment(storage, count)),
            #[cfg(feature = "postgres")]
            Cell::Decimal(value) => Slot::Inline(Cell::Decimal(value)),
        });
    }

    #[inline]
    pub(crate) fn get(&self, position: usize) -> Cell<'_> {
        match self.slots[position] {
            Slot::Inline(cell) => cell,
            Slot::Text(start, end) => Cell::Text(&self.bytes[start..end]),
            Slot::Bytes(start, end) => Cell::Bytes(&self.bytes[start..end]),
        }
    }

    /// The cells from a position on, as a row.
    #[inline]
    pub(crate) fn row_at(&self, start: usize) -> BufferedRow<'_> {
        BufferedRow { buffer: self, start }
    }
}

pub(crate) struct BufferedRow<'a> {
    buffer: &'a Buffer,
    start: usize,
}

impl Source for BufferedRow<'_> {
    #[inline]
    fn cell(&self, column: usize) -> Cell<'_> {
        self.buffer.get(self.start + column)
    }
}

/// Describes a cell for a message. Text and bytes may be secret, so they are not quoted.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Null => f.write_str("NULL"),
            Cell::Integer(value) => write!(f, "the integer {value}"),
            Cell::Real(value) => write!(f, "the real number {value:?}"),
            Cell::Text(_) => f.write_str("text"),
            Cell::Bytes(bytes) => write!(f, "a blob of {} bytes", bytes.len()),
            Cell::Moment(storage, _) => write!(f, "a {}", format!("{storage:?}").to_lowercase()),
            #[cfg(feature = "postgres")]
            Cell::Decimal(value) => write!(f, "the decimal {value}"),
        }
    }
}
