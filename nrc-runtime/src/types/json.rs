//! A JSON value is its compact text.

use super::builtin::text;
use super::{Stored, Unfit};
use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;
use serde_json::{Serializer, Value};
use std::io::{self, Write};
use std::ops::{Deref, DerefMut};

#[diagnostic::do_not_recommend]
impl Stored for Value {
    const COLUMNS: &[Storage] = &[Storage::Jsonb, Storage::Text];

    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        into.push(Cell::Text(&spelt(self, storage)?));
        Ok(())
    }

    fn decode(cell: Cell<'_>, _: Storage) -> Result<Value, Unfit> {
        match cell {
            // A SQLite column declared as JSON has numeric affinity, which turns the text of a number into a number.
            Cell::Integer(value) => Ok(value.into()),
            Cell::Real(value) if value.is_finite() => Ok(value.into()),
            _ => serde_json::from_str(text(cell, "JSON text")?).map_err(|error| Unfit::Invalid(error.into())),
        }
    }
}

/// Keeps any serde type in a column, as JSON: `Kiosk.layout: JsonOf<Layout>;` in `schema!`.
///
/// It has no `==`, in a query or outside, as equal values need not have equal JSON. Compare what it holds, `.0`, in Rust.
#[derive(Clone, Copy, Debug, Default)]
pub struct JsonOf<T>(pub T);

impl<T> Deref for JsonOf<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for JsonOf<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Serialize> Serialize for JsonOf<T> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for JsonOf<T> {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        T::deserialize(from).map(JsonOf)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> Stored for JsonOf<T> {
    const COLUMNS: &[Storage] = Value::COLUMNS;

    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        let text = spelt(&self.0, storage)?;
        // serde_json writes a NaN or an infinity as `null`, which would leave a row that cannot be read.
        if text.windows(4).any(|it| it == b"null") {
            serde_json::from_slice::<T>(&text).map_err(|error| format!("its JSON could not be read back: {error}"))?;
        }
        into.push(Cell::Text(&text));
        Ok(())
    }

    fn decode(cell: Cell<'_>, storage: Storage) -> Result<Self, Unfit> {
        let read = match cell {
            Cell::Text(text) => serde_json::from_slice(text),
            _ => serde_json::from_value(Value::decode(cell, storage)?),
        };
        read.map(JsonOf).map_err(|error| Unfit::Invalid(error.into()))
    }
}

fn spelt(value: &impl Serialize, storage: Storage) -> Result<Vec<u8>, Cause> {
    let mut text = Vec::new();
    match storage {
        Storage::Jsonb => value.serialize(&mut Serializer::with_formatter(&mut text, FloatsWithPoint))?,
        _ => serde_json::to_writer(&mut text, value)?,
    }
    Ok(text)
}

/// `jsonb` keeps no exponent, so it would give `1e16` back as an integer.
struct FloatsWithPoint;

impl Formatter for FloatsWithPoint {
    fn write_f64<W: Write + ?Sized>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        write!(writer, "{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
    }
}

/// The text that a stored value shares with those equal to it, and with no other; `None` if it is no JSON.
#[cfg(feature = "sqlite")]
pub(crate) fn canonical(cell: Cell<'_>) -> Option<String> {
    fn settle(value: &mut Value) {
        match value {
            Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => *value = 0.0.into(),
            Value::Array(items) => items.iter_mut().for_each(settle),
            Value::Object(members) => members.values_mut().for_each(settle),
            _ => {}
        }
    }
    let mut value = Value::decode(cell, Storage::Unknown).ok()?;
    value.sort_all_objects();
    settle(&mut value);
    Some(value.to_string())
}
