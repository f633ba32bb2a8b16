//! Reads the rows of a nested result's part, which travel as an array for each column.

use super::rows::Field;
use crate::error::{Error, ErrorKind};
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
