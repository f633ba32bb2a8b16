//! The types that one column can hold.

mod builtin;
#[cfg(feature = "sqlite")]
pub(crate) mod forms;
#[cfg(feature = "serde")]
pub(crate) mod json;
pub(crate) mod time;
#[cfg(feature = "uuid")]
mod uuid;

use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;

/// A type of your own that is kept in one column. Derive it for a newtype or an enum without fields.
///
/// Queries compare the stored values, so two values must be `==` exactly when their stored values are.
///
/// ```
/// use nrc_runtime::ColumnType;
///
/// #[derive(PartialEq)]
/// struct Address(std::net::Ipv4Addr);
///
/// impl ColumnType for Address {
///     type Stored = String;
///
///     fn to_stored(&self) -> String {
///         self.0.to_string()
///     }
///
///     fn from_stored(stored: String) -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
///         Ok(Address(stored.parse()?))
///     }
/// }
/// ```
pub trait ColumnType: Sized {
    /// What the column holds: `bool`, a number, `String`, `Vec<u8>`, a type that a feature adds, or another
    /// `ColumnType`.
    type Stored: Stored;

    /// The value to store or to compare with.
    fn to_stored(&self) -> Self::Stored;

    /// Reads a stored value.
    ///
    /// # Errors
    ///
    /// If it stands for no value of this type. The query then fails with [`ErrorKind::Decode`](crate::ErrorKind).
    fn from_stored(stored: Self::Stored) -> Result<Self, Box<dyn std::error::Error + Send + Sync>>;
}

/// A promise that stored values sort as the Rust values do. It allows `<`, `order by`, `min` and `max` on the type.
///
/// `#[derive(ColumnType)]` makes it for a newtype of such a type, and for an enum stored as an integer.
pub trait StoredInOrder {}

/// A built-in type or a [`ColumnType`]. It is hidden: users implement that trait instead.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be kept in a column",
    note = "derive or implement `ColumnType` for it; the types of chrono, uuid and serde_json need a feature of nrc-runtime"
)]
pub trait Stored: Sized {
    /// The kinds of column that can hold it.
    const COLUMNS: &[Storage];

    /// Adds one cell, or fails and adds none.
    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause>;

    /// Reads a cell. NULL fits no type.
    fn decode(cell: Cell<'_>, storage: Storage) -> Result<Self, Unfit>;
}

/// Why a cell is no value of a type.
pub enum Unfit {
    /// It is another kind of value than this.
    Expected(&'static str),
    /// It is of the right kind, but no value of the type.
    Invalid(Cause),
}

#[diagnostic::do_not_recommend]
impl<T: ColumnType> Stored for T {
    const COLUMNS: &[Storage] = T::Stored::COLUMNS;

    #[inline]
    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        self.to_stored().encode(storage, into)
    }

    #[inline]
    fn decode(cell: Cell<'_>, storage: Storage) -> Result<T, Unfit> {
        T::from_stored(T::Stored::decode(cell, storage)?).map_err(Unfit::Invalid)
    }
}

/// Whether a column can hold a type, given the type's `Stored::COLUMNS`.
pub const fn can_hold(kinds: &[Storage], column: Storage) -> bool {
    match kinds {
        [first, rest @ ..] => *first as u8 == column as u8 || can_hold(rest, column),
        [] => matches!(column, Storage::Unknown | Storage::Native),
    }
}

/// The error of a derived enum.
#[cold]
pub fn unknown_variant(stored: &dyn std::fmt::Debug, name: &str) -> Cause {
    format!("{stored:?} stands for no variant of `{name}`").into()
}

/// Sends a variant of an enum that `schema!` has defined. Kept as text it would sort otherwise, so only its own type takes it.
pub fn put_label(label: &str, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
    if storage != Storage::Label {
        return Err("only a column of its own enum type can hold it".into());
    }
    into.push(Cell::Text(label.as_bytes()));
    Ok(())
}

/// The variant that has this label.
pub fn read_label<T: Copy>(cell: Cell<'_>, name: &str, variants: &[(&str, T)]) -> Result<T, Unfit> {
    let stored = builtin::text(cell, "a label")?;
    let found = variants.iter().find(|(label, _)| *label == stored);
    found.map(|(_, variant)| *variant).ok_or_else(|| Unfit::Invalid(unknown_variant(&stored, name)))
}
