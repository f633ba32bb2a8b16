//! Reads arrays: those of columns, and the rows of a nested result's part, which travel as an array for each column.

use super::rows::{self, Field, why_unreadable};
use crate::contract::cell::{Cell, Storage};
use crate::decode::row::Row;
use crate::error::{Error, ErrorKind};
use crate::support::arrays::null_element;
use crate::types::{Stored, Unfit};
use postgres::types::Oid;

/// They are equally long.
pub(super) struct Arrays<'a>(Vec<Array<'a>>);

#[derive(Default)]
struct Array<'a> {
    element_type: Oid,
    length: u32,
    elements: &'a [u8],
}

impl<'a> Arrays<'a> {
    pub(super) fn read(columns: impl Iterator<Item = Field<'a>>) -> Result<Arrays<'a>, Error> {
        // Of no rows, `array_agg` makes NULL.
        let arrays = columns.map(|(_, bytes)| bytes.map_or(Some(Array::default()), array));
        arrays.collect::<Option<_>>().map(Arrays).ok_or_else(malformed)
    }

    /// Goes on until `visit` says to stop, and says whether it came to the end.
    pub(super) fn each_row(
        mut self,
        mut visit: impl FnMut(&[Field<'a>]) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let mut fields: Vec<Field<'a>> = self.0.iter().map(|array| (array.element_type, None)).collect();
        for _ in 0..self.0.first().map_or(0, |array| array.length) {
            for (array, (_, field)) in self.0.iter_mut().zip(&mut fields) {
                *field = value(&mut array.elements).ok_or_else(malformed)?;
            }
            if !visit(&fields)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cold]
fn malformed() -> Error {
    Error::new(ErrorKind::Decode, "the database sent a malformed array", None)
}

fn array(mut elements: &[u8]) -> Option<Array<'_>> {
    let [dimensions, _flags, element_type, length, _lower_bound] = [(); 5].map(|()| word(&mut elements));
    (dimensions? == 1).then_some(Array { element_type: element_type?, length: length?, elements })
}

#[inline]
fn word(input: &mut &[u8]) -> Option<u32> {
    let (word, rest) = input.split_first_chunk()?;
    *input = rest;
    Some(u32::from_be_bytes(*word))
}

/// A length and that many bytes, or NULL.
#[inline]
fn value<'a>(input: &mut &'a [u8]) -> Option<Option<&'a [u8]>> {
    match word(input)? {
        u32::MAX => Some(None),
        length => input.split_off(..length as usize).map(Some),
    }
}

/// Visits the elements of a column's array.
pub(super) fn each_element(cell: Cell<'_>, visit: &mut dyn FnMut(Cell<'_>) -> Result<(), Unfit>) -> Result<(), Unfit> {
    const EXPECTED: Unfit = Unfit::Expected("an array");
    let (Cell::Array(bytes) | Cell::Bytes(bytes)) = cell else { return Err(EXPECTED) };
    let Array { element_type, length, mut elements } = match word(&mut { bytes }) {
        Some(0) => return Ok(()),
        Some(1) => array(bytes).ok_or(EXPECTED)?,
        _ => return Err(Unfit::Invalid("the array has several dimensions; read its column as `String`".into())),
    };
    (0..length).try_for_each(|_| match value(&mut elements).ok_or(EXPECTED)? {
        Some(bytes) => {
            let why = || Unfit::Invalid(format!("in an element, {}", why_unreadable(element_type)).into());
            visit(rows::cell(element_type, bytes).ok_or_else(why)?)
        }
        None => visit(Cell::Null),
    })
}

/// An element as its type holds it, or as an `Option` of that.
pub trait Element<T>: Sized {
    fn of(element: Option<T>) -> Option<Self>;
}

impl<T: Stored> Element<T> for T {
    fn of(element: Option<T>) -> Option<T> {
        element
    }
}

impl<T: Stored> Element<T> for Option<T> {
    fn of(element: Option<T>) -> Option<Self> {
        Some(element)
    }
}

impl Row<'_> {
    /// Reads a column's array. `None` is NULL where `is_optional`, or a failure. `line` is the column's in `schema!`.
    pub fn array<T: Stored, E: Element<T>>(
        &mut self,
        storage: Storage,
        is_optional: bool,
        line: &str,
    ) -> Option<Vec<E>> {
        let (cell, mut elements) = (self.cell(), Vec::new());
        if is_optional && cell == Cell::Null {
            return None;
        }
        let outcome = each_element(cell, &mut |cell| {
            let element = (cell != Cell::Null).then(|| T::decode(cell, storage)).transpose()?;
            elements.push(E::of(element).ok_or_else(|| null_element(line))?);
            Ok(())
        });
        outcome.map(|()| elements).map_err(|unfit| self.fail(unfit)).ok()
    }
}
