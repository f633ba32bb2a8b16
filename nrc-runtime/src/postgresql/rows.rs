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
    let mut nested = Nested::new(plan);
    if plan.parts.len() <= 1 {
        let value = |column| row.try_get(column).map_or((0, Some(&[][..])), |Raw(oid, bytes)| (oid, bytes));
        return visit(&Values::new(value), &nested, sink);
    }
    // The one row has an array of records for each part.
    for part in 1..plan.parts.len() {
        each_record(row, part, |fields| {
            let values = Values::new(|column| fields[column]);
            nested.push(part, &values, fields.len());
            values.check(&nested, part).map(|()| true)
        })?;
    }
    each_record(row, 0, |fields| visit(&Values::new(|column| fields[column]), &nested, sink))
}

pub(super) fn feed_all(rows: &[postgres::Row], plan: &Plan, sink: Sink<'_>) -> Result<(), Error> {
    rows.iter().try_for_each(|row| feed(row, plan, sink).map(drop))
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
    #[inline]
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

#[inline]
fn cell(oid: Oid, bytes: &[u8]) -> Option<Cell<'_>> {
    let long = || bytes.try_into().ok().map(i64::from_be_bytes);
    let word = || bytes.try_into().ok().map(i32::from_be_bytes);
    Some(match Type::from_oid(oid)? {
        Type::BOOL => Cell::Integer((*bytes.first()?).into()),
        Type::INT2 => Cell::Integer(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        Type::INT4 => Cell::Integer(word()?.into()),
        Type::INT8 => Cell::Integer(long()?),
        Type::OID => Cell::Integer(word()?.cast_unsigned().into()),
        Type::FLOAT4 => Cell::Real(f32::from_bits(word()?.cast_unsigned()).into()),
        Type::FLOAT8 => Cell::Real(f64::from_bits(long()?.cast_unsigned())),
        Type::NUMERIC => Cell::Decimal(numeric::read(bytes)?),
        Type::TEXT | Type::VARCHAR | Type::BPCHAR | Type::NAME | Type::JSON | Type::UNKNOWN => Cell::Text(bytes),
        Type::JSONB => Cell::Text(bytes.strip_prefix(&[JSONB_VERSION])?),
        Type::BYTEA | Type::UUID => Cell::Bytes(bytes),
        Type::DATE => Cell::Moment(Storage::Date, word()?.into()),
        Type::TIME => Cell::Moment(Storage::Time, long()?),
        Type::TIMESTAMP => Cell::Moment(Storage::Timestamp, long()?),
        Type::TIMESTAMPTZ => Cell::Moment(Storage::Timestamptz, long()?),
        _ => return None,
    })
}

/// Visits the records of an array until `visit` says to stop. NULL is an empty array.
fn each_record<'a>(
    row: &'a postgres::Row,
    column: usize,
    mut visit: impl FnMut(&[Field<'a>]) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let malformed = || Error::new(ErrorKind::Decode, "the database sent a malformed array of records", None);
    let Raw(_, Some(mut array)) = row.try_get(column)? else { return Ok(true) };
    let mut fields = Vec::new();
    for _ in 0..array_length(&mut array).ok_or_else(malformed)? {
        let record = value(&mut array).flatten().ok_or_else(malformed)?;
        read_record(record, &mut fields).ok_or_else(malformed)?;
        if !visit(&fields)? {
            return Ok(false);
        }
    }
    Ok(true)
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

fn array_length(input: &mut &[u8]) -> Option<u32> {
    let (dimensions, _flags, _element_type) = (word(input)?, word(input)?, word(input)?);
    if dimensions == 0 {
        return Some(0);
    }
    let (length, _lower_bound) = (word(input)?, word(input)?);
    (dimensions == 1).then_some(length)
}

fn read_record<'a>(mut input: &'a [u8], fields: &mut Vec<Field<'a>>) -> Option<()> {
    fields.clear();
    for _ in 0..word(&mut input)? {
        fields.push((word(&mut input)?, value(&mut input)?));
    }
    Some(())
}
