//! Makes a prepared statement refuse the values that were meant for another.
//!
//! The driver calls its statements `s0`, `s1`, … in every process, so behind a pooler a name may stand for someone
//! else's. Each of ours therefore ends in unused parameters, whose array types spell a hash of its text. An array
//! states the type of its elements, and the server checks that, and the number of values, before it runs anything.

use super::arguments::Argument;
use crate::error::Cause;
use bytes::{BufMut, BytesMut};
use postgres::error::{DbError, SqlState};
use postgres::types::{IsNull, Kind, ToSql, Type, to_sql_checked};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The number of parameters in a seal. Each holds five bits of the hash, and costs the server a little at every run.
pub(super) const LENGTH: usize = 4;

#[rustfmt::skip]
static DIGITS: [Type; 32] = [
    Type::BIT_ARRAY, Type::BOOL_ARRAY, Type::BOX_ARRAY, Type::BPCHAR_ARRAY, Type::BYTEA_ARRAY, Type::CHAR_ARRAY,
    Type::CIDR_ARRAY, Type::CIRCLE_ARRAY, Type::DATE_ARRAY, Type::FLOAT4_ARRAY, Type::FLOAT8_ARRAY, Type::INET_ARRAY,
    Type::INT2_ARRAY, Type::INT4_ARRAY, Type::INT8_ARRAY, Type::INTERVAL_ARRAY, Type::JSON_ARRAY, Type::JSONB_ARRAY,
    Type::MACADDR_ARRAY, Type::MONEY_ARRAY, Type::NAME_ARRAY, Type::NUMERIC_ARRAY, Type::OID_ARRAY, Type::POINT_ARRAY,
    Type::TEXT_ARRAY, Type::TIME_ARRAY, Type::TIMESTAMP_ARRAY, Type::TIMESTAMPTZ_ARRAY, Type::TIMETZ_ARRAY,
    Type::UUID_ARRAY, Type::VARBIT_ARRAY, Type::VARCHAR_ARRAY,
];

/// The types to prepare a statement with.
pub(super) fn sealed_types(sql: &str, arguments: &[Argument<'_>]) -> Vec<Type> {
    let mut types: Vec<_> = arguments.iter().map(Argument::ty).collect();
    let mut hasher = DefaultHasher::new();
    (sql, &types).hash(&mut hasher);
    let hash = hasher.finish();
    types.extend((0..LENGTH).map(|place| DIGITS[(hash >> (5 * place)) as usize % DIGITS.len()].clone()));
    types
}

/// The values to run it with.
pub(super) fn sealed_values<'a>(arguments: &'a [Argument<'_>]) -> Vec<&'a (dyn ToSql + Sync)> {
    arguments.iter().map(|argument| argument as _).chain([&EmptyArray as _; LENGTH]).collect()
}

/// Whether the server found the values to be of another number or type than its statement takes.
pub(super) fn is_broken(error: &DbError) -> bool {
    match *error.code() {
        // A pooler reports its own troubles under the first code, with no routine.
        SqlState::PROTOCOL_VIOLATION | SqlState::INVALID_BINARY_REPRESENTATION => error.routine().is_some(),
        SqlState::DATATYPE_MISMATCH => error.routine() == Some("array_recv"),
        _ => false,
    }
}

#[derive(Debug)]
struct EmptyArray;

impl ToSql for EmptyArray {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, Cause> {
        let Kind::Array(element) = ty.kind() else { return Err(format!("`{ty}` is no array").into()) };
        let (dimensions, flags) = (0, 0);
        [dimensions, flags, element.oid()].into_iter().for_each(|word| out.put_u32(word));
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}
