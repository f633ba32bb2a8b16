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
    /// One of PostgreSQL's, in its binary format. In a nested result that comes as `Bytes`.
    #[cfg(feature = "postgres")]
    Array(&'a [u8]),
    /// One of PostgreSQL's dates and times, as it counts them: days or microseconds since 2000, or since midnight.
    Moment(Storage, i64),
    /// A Rust time that lies this many nanoseconds after such a count. No row holds one.
    FinerMoment(Storage, i64, u16),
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
    /// A PostgreSQL enum that `schema!` has a type for. It travels as text.
    Label,
    // The forms that follow `stored` in `schema!`: of times, of UUIDs, and `t_f`.
    SpacedOffset,
    Rfc3339,
    Rfc3339Millis,
    IsoMillis,
    SpacedMicros,
    PaddedMicros,
    UnixSeconds,
    UnixMillis,
    UnixMicros,
    UnixNanos,
    Mixed,
    MixedTimeOfDay,
    Upper,
    Simple,
    Letters,
    /// No column says: the type's usual form on SQLite.
    Unknown,
    /// No column says: the type's usual form on PostgreSQL.
    Native,
}

/// A row of cells, wherever it is kept.
pub trait Source {
    fn cell(&self, column: usize) -> Cell<'_>;

    // The next three read the commonest types without a second dispatch. They give `Some(None)` for NULL, and `None`
    // if the cell needs a closer look.

    fn integer(&self, column: usize) -> Option<Option<i64>> {
        match self.cell(column) {
            Cell::Integer(value) => Some(Some(value)),
            cell => cell.null(),
        }
    }

    fn real(&self, column: usize) -> Option<Option<f64>> {
        match self.cell(column) {
            Cell::Real(value) => Some(Some(value)),
            cell => cell.null(),
        }
    }

    fn text(&self, column: usize) -> Option<Option<&str>> {
        match self.cell(column) {
            Cell::Text(bytes) => utf8(bytes).map(Some),
            cell => cell.null(),
        }
    }

    /// The engine's name for a column, for messages about values that have no field name.
    fn column_name(&self, _column: usize) -> Option<String> {
        None
    }
}

impl Cell<'_> {
    #[inline]
    fn null<T>(self) -> Option<Option<T>> {
        matches!(self, Cell::Null).then_some(None)
    }
}

// The quick check needs unsafe code, all of which is in one module.
#[cfg(feature = "sqlite")]
pub(crate) use crate::sqlite::utf8;

#[cfg(not(feature = "sqlite"))]
pub(crate) fn utf8(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok()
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
            Cell::Moment(storage, _) | Cell::FinerMoment(storage, ..) => {
                write!(f, "a {}", format!("{storage:?}").to_lowercase())
            }
            #[cfg(feature = "postgres")]
            Cell::Array(_) => f.write_str("an array"),
            #[cfg(feature = "postgres")]
            Cell::Decimal(value) => write!(f, "the decimal {value}"),
        }
    }
}

#[inline]
pub(crate) fn exact_integer(value: f64) -> Option<i64> {
    // The cast saturates, and only `i64::MAX` then converts back to something else than itself.
    Some(value as i64).filter(|whole| *whole as f64 == value && *whole != i64::MAX)
}
