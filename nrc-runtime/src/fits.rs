//! Which Rust values may stand where a query has a value of one column.

use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use crate::types::Stored;
use std::any::type_name;
use std::borrow::Cow;
use std::marker::PhantomData;

#[diagnostic::on_unimplemented(
    message = "this Rust value has the type `{Self}`, but the query needs `{T}`",
    label = "expected `{T}`",
    note = "convert the value, or give its type, as in `#(value: Option<i64>)`"
)]
pub trait Fits<T> {
    fn put(&self, into: &mut Parameters) -> Result<(), Cause>;

    /// Adds the value, or notes why it cannot be sent.
    #[inline]
    fn bind(&self, into: &mut Parameters, name: &str) {
        if let Err(why) = self.put(into) {
            into.refuse(name, &why);
        }
    }
}

/// Implements `Fits<T>` and `Fits<Option<T>>`.
macro_rules! fits {
    ([$($generics:tt)*] $from:ty => $to:ty, |$value:ident, $into:ident| $put:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Fits<$to> for $from {
            #[inline]
            fn put(&self, $into: &mut Parameters) -> Result<(), Cause> {
                let $value = self;
                $put
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Fits<Option<$to>> for $from {
            #[inline]
            fn put(&self, into: &mut Parameters) -> Result<(), Cause> {
                <Self as Fits<$to>>::put(self, into)
            }
        }
    };
}

/// An integer type of the language.
pub trait Integer: Stored {}

macro_rules! integers {
    ($($to:ty)*; $($only_from:ty)*) => {
        $(impl Integer for $to {})*
        integers!($($to)* $($only_from)*);
    };
    ($($from:ty)*) => {$(
        fits!([I: Integer] $from => I, |value, into| {
            let cell = i64::try_from(*value).ok().map(Cell::Integer);
            let cell = cell.filter(|cell| I::decode(*cell, Storage::Integer).is_ok());
            into.push(cell.ok_or_else(|| out_of_range(value, type_name::<I>()))?);
            Ok(())
        });
    )*};
}

integers!(u8 i8 u16 i16 u32 i32 usize u64 i64; isize i128 u128);

#[cold]
fn out_of_range(value: &dyn std::fmt::Display, target: &str) -> String {
    let bound = if matches!(target, "u64" | "usize") { ", which in a query stops at `i64::MAX`" } else { "" };
    format!("{value} is out of range for `{target}`{bound}")
}

#[inline]
#[expect(clippy::unnecessary_wraps, reason = "the body of `Fits::put`")]
fn push(cell: Cell<'_>, into: &mut Parameters) -> Result<(), Cause> {
    into.push(cell);
    Ok(())
}

fits!([] bool => bool, |value, into| value.encode(Storage::Bool, into));
fits!([] f32 => f32, |value, into| value.encode(Storage::F32, into));
fits!([] f32 => f64, |value, into| value.encode(Storage::F64, into));
fits!([] f64 => f64, |value, into| value.encode(Storage::F64, into));
fits!([] str => String, |value, into| push(Cell::Text(value.as_bytes()), into));
fits!([] String => String, |value, into| push(Cell::Text(value.as_bytes()), into));
fits!([] char => String, |value, into| push(Cell::Text(value.encode_utf8(&mut [0; 4]).as_bytes()), into));
fits!([] [u8] => Vec<u8>, |value, into| push(Cell::Bytes(value), into));
fits!([] Vec<u8> => Vec<u8>, |value, into| push(Cell::Bytes(value), into));
fits!([const N: usize] [u8; N] => Vec<u8>, |value, into| push(Cell::Bytes(value), into));
#[cfg(feature = "postgres")]
fits!([] crate::Decimal => crate::Decimal, |value, into| push(Cell::Decimal(*value), into));

macro_rules! pointers {
    ($($pointer:ty $(: $bound:path)?,)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, V: Fits<T> + ?Sized $(+ $bound)?> Fits<T> for $pointer {
            #[inline]
            fn put(&self, into: &mut Parameters) -> Result<(), Cause> {
                V::put(self, into)
            }
        }
    )*};
}

pointers!(&V, &mut V, Box<V>, std::rc::Rc<V>, std::sync::Arc<V>, Cow<'_, V>: ToOwned,);

#[diagnostic::do_not_recommend]
impl<T, V: Fits<T>> Fits<Option<T>> for Option<V> {
    #[inline]
    fn put(&self, into: &mut Parameters) -> Result<(), Cause> {
        match self {
            Some(value) => value.put(into),
            None => push(Cell::Null, into),
        }
    }
}

/// Like `Fits`, for users' types. A reference could itself be such a type, so rustc infers `Via` to tell them apart.
#[diagnostic::on_unimplemented(
    message = "this Rust value has the type `{Self}`, but the query needs `{T}`",
    label = "expected `{T}`",
    note = "convert the value, or give its type, as in `#(value: Option<i64>)`"
)]
pub trait FitsUser<T, Via> {
    fn put(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause>;

    #[inline]
    fn bind(&self, storage: Storage, into: &mut Parameters, name: &str) {
        if let Err(why) = self.put(storage, into) {
            into.refuse(name, &why);
        }
    }
}

pub struct Itself;
pub struct AsSome;
pub struct Behind<Via>(PhantomData<Via>);

macro_rules! fits_user {
    ($([$($generics:tt)*] $from:ty => $to:ty, $via:ty, $put:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> FitsUser<$to, $via> for $from {
            #[inline]
            fn put(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
                $put(self, storage, into)
            }
        }
    )*};
}

fits_user! {
    [T: Stored] T => T, Itself, T::encode;
    [T: Stored] T => Option<T>, AsSome, T::encode;
    [T, Via, V: FitsUser<T, Via>] &V => T, Behind<Via>, V::put;
    [T, Via, V: FitsUser<T, Via>] &mut V => T, Behind<Via>, V::put;
    [T, Via, V: FitsUser<T, Via>] Option<V> => Option<T>, Behind<Via>, put_option;
}

fn put_option<T, Via>(
    value: &Option<impl FitsUser<T, Via>>,
    storage: Storage,
    into: &mut Parameters,
) -> Result<(), Cause> {
    match value {
        Some(value) => value.put(storage, into),
        None => push(Cell::Null, into),
    }
}
