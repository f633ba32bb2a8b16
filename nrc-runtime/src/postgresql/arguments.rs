//! Sends parameters in PostgreSQL's binary format.

use super::numeric;
use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::{Parameter, Parameters, Rows};
use crate::contract::plan::{Finer, ParameterType, Plan};
use crate::error::{Cause, Error};
use bytes::{BufMut, BytesMut};
use postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use std::fmt;

/// One parameter of a statement.
pub(super) struct Argument<'a> {
    value: Value<'a>,
    storage: Storage,
    /// What to send of a time, if not the time rounded down.
    finer: Option<Finer>,
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Scalar(Cell<'a>),
    /// One column of a Rust collection, which travels as an array.
    Column(Rows<'a>, usize),
}

pub(super) fn arguments<'a>(plan: &Plan, parameters: &'a Parameters) -> Result<Vec<Argument<'a>>, Error> {
    parameters.check()?;
    let mut arguments: Vec<Argument> = Vec::with_capacity(plan.parameters.len());
    let mut given = parameters.iter();
    for ty in plan.parameters {
        let storages = match *ty {
            ParameterType::Scalar(ref storage) => std::slice::from_ref(storage),
            ParameterType::Rows(storages) => storages,
            ParameterType::Digits(position, column, finer) => {
                let time = &arguments[plan.parameters[..position].iter().map(width).sum::<usize>() + column];
                arguments.push(time.digits(finer));
                continue;
            }
        };
        let parameter = given.next().expect("the binder gives a value for each parameter");
        arguments.extend(storages.iter().enumerate().map(|(column, storage)| {
            let (value, storage) = match parameter {
                Parameter::Scalar(cell) => (Value::Scalar(cell), settle(*storage, [cell])),
                Parameter::Rows(rows) => (Value::Column(rows, column), settle(*storage, cells(rows, column))),
            };
            Argument { value, storage, finer: None }
        }));
    }
    Ok(arguments)
}

fn width(ty: &ParameterType) -> usize {
    if let ParameterType::Rows(storages) = ty { storages.len() } else { 1 }
}

/// The arguments as the driver takes them for a statement that is not prepared.
pub(super) fn typed<'a>(arguments: &'a [Argument<'_>]) -> Vec<(&'a (dyn ToSql + Sync), Type)> {
    arguments.iter().map(|argument| (argument as _, argument.ty())).collect()
}

fn cells(rows: Rows<'_>, column: usize) -> impl Iterator<Item = Cell<'_>> {
    (0..rows.len()).map(move |row| rows.cell(row, column))
}

/// Where no column says how a user's type is stored, its values do.
fn settle<'a>(storage: Storage, values: impl IntoIterator<Item = Cell<'a>>) -> Storage {
    if !matches!(storage, Storage::Native | Storage::Unknown) {
        return storage;
    }
    match values.into_iter().find(|cell| *cell != Cell::Null) {
        Some(Cell::Integer(_)) => Storage::Integer,
        Some(Cell::Real(_)) => Storage::F64,
        Some(Cell::Bytes(_)) => Storage::Bytes,
        Some(Cell::Decimal(_)) => Storage::Decimal,
        Some(Cell::Moment(storage, _) | Cell::FinerMoment(storage, ..)) => storage,
        Some(Cell::Text(_) | Cell::Array(_) | Cell::Null) | None => Storage::Text,
    }
}

/// The type, and its array.
fn types(storage: Storage) -> (Type, Type) {
    match storage {
        Storage::Bool => (Type::BOOL, Type::BOOL_ARRAY),
        Storage::Integer => (Type::INT8, Type::INT8_ARRAY),
        Storage::F32 => (Type::FLOAT4, Type::FLOAT4_ARRAY),
        Storage::F64 => (Type::FLOAT8, Type::FLOAT8_ARRAY),
        Storage::Decimal => (Type::NUMERIC, Type::NUMERIC_ARRAY),
        Storage::Bytes => (Type::BYTEA, Type::BYTEA_ARRAY),
        Storage::Timestamp => (Type::TIMESTAMP, Type::TIMESTAMP_ARRAY),
        Storage::Timestamptz => (Type::TIMESTAMPTZ, Type::TIMESTAMPTZ_ARRAY),
        Storage::Date => (Type::DATE, Type::DATE_ARRAY),
        Storage::Time => (Type::TIME, Type::TIME_ARRAY),
        Storage::Uuid => (Type::UUID, Type::UUID_ARRAY),
        Storage::Jsonb => (Type::JSONB, Type::JSONB_ARRAY),
        _ => (Type::TEXT, Type::TEXT_ARRAY),
    }
}

impl<'a> Argument<'a> {
    fn digits(&self, finer: Finer) -> Argument<'a> {
        let storage = if let Finer::Nanos = finer { Storage::Integer } else { self.storage };
        Argument { value: self.value, storage, finer: Some(finer) }
    }

    fn part<'c>(&self, cell: Cell<'c>) -> Cell<'c> {
        match (cell, self.finer) {
            (Cell::FinerMoment(storage, micros, _), None) => Cell::Moment(storage, micros),
            (Cell::FinerMoment(storage, micros, _), Some(Finer::Ceiling)) => Cell::Moment(storage, micros + 1),
            (Cell::FinerMoment(.., nanos), Some(Finer::Nanos)) => Cell::Integer(nanos.into()),
            (Cell::Moment(..), Some(Finer::Nanos)) => Cell::Integer(0),
            _ => cell,
        }
    }

    pub(super) fn ty(&self) -> Type {
        match self.value {
            Value::Scalar(_) => types(self.storage).0,
            Value::Column(..) => types(self.storage).1,
        }
    }
}

impl ToSql for Argument<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, Cause> {
        match self.value {
            Value::Scalar(cell) => write(self.part(cell), self.storage, out),
            Value::Column(rows, column) => {
                write_array(rows.len(), cells(rows, column).map(|cell| self.part(cell)), self.storage, out)
                    .map(|()| IsNull::No)
            }
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

/// The driver logs parameters, and they may be secret.
impl fmt::Debug for Argument<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.ty())
    }
}

fn write(cell: Cell<'_>, storage: Storage, out: &mut BytesMut) -> Result<IsNull, Cause> {
    match (cell, storage) {
        (Cell::Null, _) => return Ok(IsNull::Yes),
        (Cell::Integer(value), Storage::Bool) => out.put_u8((value != 0).into()),
        (Cell::Integer(value), Storage::Integer) => out.put_i64(value),
        // The cell was widened from an `f32`.
        (Cell::Real(value), Storage::F32) => out.put_f32(value as f32),
        (Cell::Real(value), Storage::F64) => out.put_f64(value),
        (Cell::Decimal(value), Storage::Decimal) => numeric::write(value, out),
        (Cell::Text(bytes), Storage::Text | Storage::Label) | (Cell::Bytes(bytes), Storage::Bytes | Storage::Uuid) => {
            out.put(bytes)
        }
        (Cell::Text(json), Storage::Jsonb) => {
            out.put_u8(super::rows::JSONB_VERSION);
            out.put(json);
        }
        (Cell::Moment(Storage::Date, days), Storage::Date) => out.put_i32(days.try_into()?),
        (Cell::Moment(kind, micros), _) if kind == storage => out.put_i64(micros),
        _ => return Err(format!("{cell} cannot be sent as `{}`", types(storage).0).into()),
    }
    Ok(IsNull::No)
}

fn write_array<'a>(
    length: usize,
    cells: impl Iterator<Item = Cell<'a>>,
    storage: Storage,
    out: &mut BytesMut,
) -> Result<(), Cause> {
    let (dimensions, flags, lower_bound) = (1, 0, 1);
    for word in [dimensions, flags, types(storage).0.oid(), length.try_into()?, lower_bound] {
        out.put_u32(word);
    }
    for cell in cells {
        out.put_i32(-1);
        let start = out.len();
        if let IsNull::No = write(cell, storage, out)? {
            let length = i32::try_from(out.len() - start)?;
            out[start - 4..start].copy_from_slice(&length.to_be_bytes());
        }
    }
    Ok(())
}
