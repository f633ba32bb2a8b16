//! Reads results from PostgreSQL's binary format.

use super::numeric;
use crate::cell::{Cell, Source, Storage};
use crate::error::{Cause, Error, ErrorKind};
use crate::nested::Nested;
use crate::plan::Plan;
use crate::row::{Row, Sink};
use postgres::types::{FromSql, Oid, Type};

pub(super) const JSONB_VERSION: u8 = 1;

/// Hands on the rows of the result that one row of its statement holds, and says whether the sink wants more.
pub(super) fn feed(row: &postgres::Row, plan: &Plan, sink: Sink<'_>) -> Result<bool, Error> {
    feed_with(row, &mut Nested::new(plan), sink)
}

#[inline]
fn feed_with(row: &postgres::Row, nested: &mut Nested, sink: Sink<'_>) -> Result<bool, Error> {
    if nested.plan.len() <= 1 {
        let value = |column| row.try_get(column).map_or((0, Some(&[][..])), |Raw(oid, bytes)| (oid, bytes));
        return visit(&Values::new(value), nested, sink);
    }
    // The one row has a record of arrays for each part.
    for part in 1..nested.plan.len() {
        each_row(row, part, |fields| {
            let values = Values::new(|column| fields[column]);
            nested.push(part, &values, fields.len());
            values.check(nested, part).map(|()| true)
        })?;
    }
    each_row(row, 0, |fields| visit(&Values::new(|column| fields[column]), nested, sink))
}

pub(super) fn feed_all(rows: Vec<postgres::Row>, plan: &Plan, sink: Sink<'_>) -> Result<(), Error> {
    let mut nested = Nested::new(plan);
    nested.known_rows = rows.len();
    rows.into_iter().try_for_each(|row| feed_with(&row, &mut nested, sink).map(drop))
}

#[inline]
fn visit<'a>(values: &Values<'a, impl Fn(usize) -> Field<'a>>, nested: &Nested, sink: Sink<'_>) -> Result<bool, Error> {
    let mut row = Row::new(values, nested);
    let goes_on = sink(&mut row);
    values.check(nested, 0)?;
    row.finish().map(|()| goes_on)
}

/// A value's type, and its bytes unless it is NULL.
type Field<'a> = (Oid, Option<&'a [u8]>);

struct Raw<'a>(Oid, Option<&'a [u8]>);

impl<'a> FromSql<'a> for Raw<'a> {
    #[inline]
    fn from_sql(ty: &Type, bytes: &'a [u8]) -> Result<Self, Cause> {
        Ok(Raw(ty.oid(), Some(bytes)))
    }

    #[inline]
    fn from_sql_null(ty: &Type) -> Result<Self, Cause> {
        Ok(Raw(ty.oid(), None))
    }

    #[inline]
    fn accepts(_: &Type) -> bool {
        true
    }
}

/// A row or a record.
struct Values<'a, F> {
    field: F,
    /// The first column that was asked for and has no cell.
    unreadable: std::cell::Cell<Option<(usize, Field<'a>)>>,
}

impl<'a, F: Fn(usize) -> Field<'a>> Values<'a, F> {
    fn new(field: F) -> Self {
        Values { field, unreadable: None.into() }
    }

    #[inline]
    fn check(&self, nested: &Nested, part: usize) -> Result<(), Error> {
        self.unreadable.get().map_or(Ok(()), |(column, (oid, _))| Err(unreadable(&nested.field(part, column), oid)))
    }
}

impl<'a, F: Fn(usize) -> Field<'a>> Source for Values<'a, F> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Cell<'_> {
        let field @ (oid, Some(bytes)) = (self.field)(column) else { return Cell::Null };
        cell(oid, bytes).unwrap_or_else(|| {
            self.unreadable.set(self.unreadable.get().or(Some((column, field))));
            // No Rust type reads this, so the row goes no further.
            Cell::Moment(Storage::Unknown, 0)
        })
    }
}

#[cold]
fn unreadable(field: &str, oid: Oid) -> Error {
    let why = match Type::from_oid(oid) {
        Some(Type::NUMERIC) => "it is NaN, infinite, or has more digits than a `Decimal` holds".to_owned(),
        Some(ty) => format!("the database gives a `{ty}`"),
        None => format!("the database gives a type of its own (OID {oid})"),
    };
    Error::new(ErrorKind::Decode, format!("cannot read {field}: {why}"), None)
}

/// `Type::from_oid` is a call and a second match, which the commonest types skip.
#[inline(always)]
fn cell(oid: Oid, bytes: &[u8]) -> Option<Cell<'_>> {
    const INT8: Oid = 20;
    const INT4: Oid = 23;
    const TEXT: Oid = 25;
    const VARCHAR: Oid = 1043;
    match oid {
        INT8 => bytes.try_into().ok().map(|bytes| Cell::Integer(i64::from_be_bytes(bytes))),
        INT4 => bytes.try_into().ok().map(|bytes| Cell::Integer(i32::from_be_bytes(bytes).into())),
        TEXT | VARCHAR => Some(Cell::Text(bytes)),
        _ => rarer_cell(oid, bytes),
    }
}

fn rarer_cell(oid: Oid, bytes: &[u8]) -> Option<Cell<'_>> {
    let long = || bytes.try_into().ok().map(i64::from_be_bytes);
    let word = || bytes.try_into().ok().map(i32::from_be_bytes);
    Some(match Type::from_oid(oid)? {
        Type::BOOL => Cell::Integer((*bytes.first()?).into()),
        Type::INT2 => Cell::Integer(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        Type::OID => Cell::Integer(word()?.cast_unsigned().into()),
        Type::FLOAT4 => Cell::Real(f32::from_bits(word()?.cast_unsigned()).into()),
        Type::FLOAT8 => Cell::Real(f64::from_bits(long()?.cast_unsigned())),
        Type::NUMERIC => Cell::Decimal(numeric::read(bytes)?),
        Type::BPCHAR | Type::NAME | Type::JSON | Type::UNKNOWN => Cell::Text(bytes),
        Type::JSONB => Cell::Text(bytes.strip_prefix(&[JSONB_VERSION])?),
        Type::BYTEA | Type::UUID => Cell::Bytes(bytes),
        Type::DATE => Cell::Moment(Storage::Date, word()?.into()),
        Type::TIME => Cell::Moment(Storage::Time, long()?),
        Type::TIMESTAMP => Cell::Moment(Storage::Timestamp, long()?),
        Type::TIMESTAMPTZ => Cell::Moment(Storage::Timestamptz, long()?),
        _ => return None,
    })
}

/// Visits the rows that a record of equally long arrays holds, until `visit` says to stop.
fn each_row<'a>(
    row: &'a postgres::Row,
    column: usize,
    mut visit: impl FnMut(&[Field<'a>]) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let malformed = || Error::new(ErrorKind::Decode, "the database sent a malformed record of arrays", None);
    let Raw(_, record) = row.try_get(column)?;
    let mut arrays = record.and_then(arrays).ok_or_else(malformed)?;
    let mut fields: Vec<Field<'a>> = arrays.iter().map(|array| (array.element_type, None)).collect();
    for _ in 0..arrays.first().map_or(0, |array| array.length) {
        for (array, (_, field)) in arrays.iter_mut().zip(&mut fields) {
            *field = value(&mut array.elements).ok_or_else(malformed)?;
        }
        if !visit(&fields)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[derive(Default)]
struct Array<'a> {
    element_type: Oid,
    length: u32,
    elements: &'a [u8],
}

fn word(input: &mut &[u8]) -> Option<u32> {
    let (word, rest) = input.split_first_chunk()?;
    *input = rest;
    Some(u32::from_be_bytes(*word))
}

/// A length and that many bytes, or NULL.
fn value<'a>(input: &mut &'a [u8]) -> Option<Option<&'a [u8]>> {
    match word(input)? {
        u32::MAX => Some(None),
        length => input.split_off(..length as usize).map(Some),
    }
}

fn arrays(mut record: &[u8]) -> Option<Vec<Array<'_>>> {
    let count = word(&mut record)?;
    let mut next = || {
        // Of no rows, `array_agg` makes NULL.
        let (_array_type, Some(mut elements)) = (word(&mut record)?, value(&mut record)?) else {
            return Some(Array::default());
        };
        let [dimensions, _flags, element_type, length, _lower_bound] = [(); 5].map(|()| word(&mut elements));
        (dimensions? == 1).then_some(Array { element_type: element_type?, length: length?, elements })
    };
    (0..count).map(|_| next()).collect()
}
