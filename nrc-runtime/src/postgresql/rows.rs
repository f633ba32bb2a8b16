//! Reads results from PostgreSQL's binary format.

use super::arrays::Arrays;
use super::numeric;
use crate::contract::cell::{Cell, Source, Storage, utf8};
use crate::contract::plan::{Part, Plan};
use crate::decode::nested::Nested;
use crate::decode::row::{Row, Sink};
use crate::error::{Cause, Error, ErrorKind};
use postgres::types::{FromSql, Kind, Oid, Type};

pub(super) const JSONB_VERSION: u8 = 1;

/// Hands on the rows of the result that one row of its statement holds, and says whether the sink wants more.
pub(super) fn feed(row: &postgres::Row, plan: &Plan, sink: Sink<'_>) -> Result<bool, Error> {
    feed_with(row, &mut Nested::new(plan), sink)
}

#[inline]
fn feed_with(row: &postgres::Row, nested: &mut Nested, sink: Sink<'_>) -> Result<bool, Error> {
    if nested.plan.len() <= 1 {
        return visit(&Values::new(row, nested, 0), nested, sink);
    }
    // The one row has an array for each column of each part.
    let mut arrays = (0..row.len()).map(|column| row.field(column));
    let mut next_part = |part: &Part| Arrays::read(arrays.by_ref().take(part.width.max(1)));
    let result = next_part(&nested.plan[0])?;
    for part in 1..nested.plan.len() {
        next_part(&nested.plan[part])?.each_row(|fields| {
            let values = Values::new(fields, nested, part);
            nested.push(part, &values);
            values.check(nested, part).map(|()| true)
        })?;
    }
    result.each_row(|fields| visit(&Values::new(fields, nested, 0), nested, sink))
}

pub(super) fn feed_all(rows: Vec<postgres::Row>, plan: &Plan, sink: Sink<'_>) -> Result<(), Error> {
    let mut nested = Nested::new(plan);
    nested.known_rows = rows.len();
    rows.into_iter().try_for_each(|row| feed_with(&row, &mut nested, sink).map(drop))
}

#[inline]
fn visit<'a>(values: &Values<'a, impl Fields<'a>>, nested: &Nested, sink: Sink<'_>) -> Result<bool, Error> {
    let mut row = Row::new(values, nested);
    let goes_on = sink(&mut row);
    values.check(nested, 0)?;
    row.finish().map(|()| goes_on)
}

/// A value's type, and its bytes unless it is NULL.
pub(super) type Field<'a> = (Oid, Option<&'a [u8]>);

trait Fields<'a> {
    fn field(&self, column: usize) -> Field<'a>;
}

impl<'a> Fields<'a> for &'a postgres::Row {
    #[inline(always)]
    fn field(&self, column: usize) -> Field<'a> {
        self.try_get(column).map_or((0, Some(&[])), |Raw(oid, bytes)| (oid, bytes))
    }
}

impl<'a> Fields<'a> for &[Field<'a>] {
    #[inline(always)]
    fn field(&self, column: usize) -> Field<'a> {
        self[column]
    }
}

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

struct Values<'a, F> {
    fields: F,
    part: Option<&'static Part>,
    /// The first column that was asked for and has no cell.
    unreadable: std::cell::Cell<Option<(usize, Field<'a>)>>,
}

impl<'a, F: Fields<'a>> Values<'a, F> {
    fn new(fields: F, nested: &Nested, part: usize) -> Self {
        Values { fields, part: nested.plan.get(part), unreadable: None.into() }
    }

    /// The cell for a value that has no exact one.
    #[cold]
    fn unfit(&self, column: usize, field: Field<'a>) -> Cell<'static> {
        let may_round = field.0 == Type::NUMERIC.oid() && self.part.is_some_and(|part| part.rounded.contains(&column));
        if let Some(rounded) = field.1.filter(|_| may_round).and_then(numeric::read_rounded) {
            return Cell::Decimal(rounded);
        }
        self.unreadable.set(self.unreadable.get().or(Some((column, field))));
        // No Rust type reads this, so the row goes no further.
        Cell::Moment(Storage::Unknown, 0)
    }

    #[inline]
    fn check(&self, nested: &Nested, part: usize) -> Result<(), Error> {
        self.unreadable.get().map_or(Ok(()), |(column, (oid, _))| Err(unreadable(&nested.field(part, column), oid)))
    }
}

impl<'a, F: Fields<'a>> Source for Values<'a, F> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Cell<'_> {
        let field @ (oid, Some(bytes)) = self.fields.field(column) else { return Cell::Null };
        cell(oid, bytes).unwrap_or_else(|| self.unfit(column, field))
    }

    fn integer(&self, column: usize) -> Option<Option<i64>> {
        match self.fields.field(column) {
            (INT8, Some(bytes)) => Some(Some(i64::from_be_bytes(bytes.try_into().ok()?))),
            (INT4, Some(bytes)) => Some(Some(i32::from_be_bytes(bytes.try_into().ok()?).into())),
            (_, bytes) => bytes.is_none().then_some(None),
        }
    }

    fn real(&self, column: usize) -> Option<Option<f64>> {
        match self.fields.field(column) {
            (FLOAT8, Some(bytes)) => Some(Some(f64::from_be_bytes(bytes.try_into().ok()?))),
            (_, bytes) => bytes.is_none().then_some(None),
        }
    }

    fn text(&self, column: usize) -> Option<Option<&str>> {
        match self.fields.field(column) {
            (TEXT | VARCHAR, Some(bytes)) => utf8(bytes).map(Some),
            (_, bytes) => bytes.is_none().then_some(None),
        }
    }
}

#[cold]
fn unreadable(field: &str, oid: Oid) -> Error {
    Error::new(ErrorKind::Decode, format!("cannot read {field}: {}", why_unreadable(oid)), None)
}

pub(super) fn why_unreadable(oid: Oid) -> String {
    match Type::from_oid(oid) {
        Some(Type::NUMERIC) => "it is NaN, infinite, or has more digits than a `Decimal` holds".to_owned(),
        Some(ty) => format!("the database gives a `{ty}`"),
        None => format!("the database gives a type of its own (OID {oid})"),
    }
}

// `Type::from_oid` is a call and a second match, which the commonest types skip.
const INT8: Oid = 20;
const INT4: Oid = 23;
const FLOAT8: Oid = 701;
const TEXT: Oid = 25;
const VARCHAR: Oid = 1043;

#[inline(always)]
pub(super) fn cell(oid: Oid, bytes: &[u8]) -> Option<Cell<'_>> {
    match oid {
        INT8 => bytes.try_into().ok().map(|bytes| Cell::Integer(i64::from_be_bytes(bytes))),
        INT4 => bytes.try_into().ok().map(|bytes| Cell::Integer(i32::from_be_bytes(bytes).into())),
        FLOAT8 => bytes.try_into().ok().map(|bytes| Cell::Real(f64::from_be_bytes(bytes))),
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
        Type::NUMERIC => Cell::Decimal(numeric::read(bytes)?),
        Type::BPCHAR | Type::NAME | Type::JSON | Type::UNKNOWN => Cell::Text(bytes),
        Type::JSONB => Cell::Text(bytes.strip_prefix(&[JSONB_VERSION])?),
        Type::BYTEA | Type::UUID => Cell::Bytes(bytes),
        Type::DATE => Cell::Moment(Storage::Date, word()?.into()),
        Type::TIME => Cell::Moment(Storage::Time, long()?),
        Type::TIMESTAMP => Cell::Moment(Storage::Timestamp, long()?),
        Type::TIMESTAMPTZ => Cell::Moment(Storage::Timestamptz, long()?),
        ty if matches!(ty.kind(), Kind::Array(_)) => Cell::Array(bytes),
        _ => return None,
    })
}
