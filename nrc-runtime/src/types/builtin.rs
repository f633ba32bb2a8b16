//! The language's own types. Decoding is strict: no value is changed to make it fit.

use super::{Stored, StoredInOrder, Unfit};
use crate::contract::cell::{Cell, Storage, exact_integer};
use crate::contract::parameters::Parameters;
use crate::error::Cause;

macro_rules! stored {
    ($ty:ty, $columns:expr, |$value:ident| $encode:expr, $expected:expr, |$cell:ident| $decode:expr) => {
        impl StoredInOrder for $ty {}

        #[diagnostic::do_not_recommend]
        impl Stored for $ty {
            const COLUMNS: &[Storage] = &$columns;

            #[inline]
            fn encode(&self, _: Storage, into: &mut Parameters) -> Result<(), Cause> {
                let $value = self;
                into.push($encode);
                Ok(())
            }

            #[inline]
            fn decode($cell: Cell<'_>, _: Storage) -> Result<Self, Unfit> {
                $decode.ok_or(Unfit::Expected($expected))
            }
        }
    };
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        stored!(
            $ty,
            [Storage::Integer],
            |value| Cell::Integer(i64::try_from(*value).map_err(|_| format!("{value} is out of range for `i64`"))?),
            concat!("an integer that fits `", stringify!($ty), "`"),
            |cell| integer(cell).and_then(|value| value.try_into().ok())
        );
    )*};
}

integers!(u8 i8 u16 i16 u32 i32 usize isize u64 i64);

impl StoredInOrder for bool {}

#[diagnostic::do_not_recommend]
impl Stored for bool {
    const COLUMNS: &[Storage] = &[Storage::Bool, Storage::Integer, Storage::Letters];

    #[inline]
    fn encode(&self, _: Storage, into: &mut Parameters) -> Result<(), Cause> {
        into.flag(*self);
        Ok(())
    }

    #[inline]
    fn decode(cell: Cell<'_>, storage: Storage) -> Result<bool, Unfit> {
        match (storage, cell) {
            (Storage::Letters, Cell::Text([letter @ (b't' | b'f')])) => Ok(*letter == b't'),
            (Storage::Letters, _) => Err(Unfit::Expected("'t' or 'f'")),
            _ => integer(cell).and_then(|value| value.try_into().ok()).ok_or(Unfit::Expected("0 or 1")),
        }
    }
}

stored!(f64, [Storage::F64], |value| number(*value)?, "a number that is exactly an `f64`", |cell| real(cell));

stored!(
    f32,
    [Storage::F32, Storage::F64],
    |value| number((*value).into())?,
    "a number that is exactly an `f32`",
    |cell| {
        real(cell).filter(|value| f64::from(*value as f32) == *value || value.is_nan()).map(|value| value as f32)
    }
);

stored!(String, [Storage::Text], |value| Cell::Text(value.as_bytes()), "text", |cell| Some(
    text(cell, "text")?.to_owned()
));

stored!(Vec<u8>, [Storage::Bytes], |value| Cell::Bytes(value), "a blob", |cell| match cell {
    Cell::Bytes(bytes) => Some(bytes.to_vec()),
    _ => None,
});

#[cfg(feature = "postgres")]
stored!(crate::Decimal, [Storage::Decimal], |value| Cell::Decimal(*value), "a decimal", |cell| match cell {
    Cell::Decimal(value) => Some(value),
    _ => integer(cell).map(Into::into),
});

#[inline]
fn integer(cell: Cell<'_>) -> Option<i64> {
    if let Cell::Integer(value) = cell { Some(value) } else { None }
}

#[inline]
fn real(cell: Cell<'_>) -> Option<f64> {
    match cell {
        Cell::Real(value) => Some(value),
        // A NUMERIC column keeps 2.0 as the integer 2.
        Cell::Integer(value) => Some(value as f64).filter(|real| exact_integer(*real) == Some(value)),
        _ => None,
    }
}

#[inline]
pub(super) fn text<'a>(cell: Cell<'a>, expected: &'static str) -> Result<&'a str, Unfit> {
    let Cell::Text(bytes) = cell else { return Err(Unfit::Expected(expected)) };
    str::from_utf8(bytes).map_err(|error| Unfit::Invalid(format!("the text is not valid UTF-8: {error}").into()))
}

/// SQLite would take a NaN for NULL.
#[inline]
fn number(value: f64) -> Result<Cell<'static>, Cause> {
    if value.is_nan() { Err("it is NaN".into()) } else { Ok(Cell::Real(value)) }
}
