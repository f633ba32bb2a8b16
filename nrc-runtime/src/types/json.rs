//! A JSON value is its compact text.

use super::builtin::text;
use super::{Stored, Unfit};
use crate::cell::{Cell, Storage};
use crate::error::Cause;
use crate::parameters::Parameters;
use serde_json::Value;

#[diagnostic::do_not_recommend]
impl Stored for Value {
    const COLUMNS: &[Storage] = &[Storage::Jsonb, Storage::Text];

    fn encode(&self, _: Storage, into: &mut Parameters) -> Result<(), Cause> {
        into.push(Cell::Text(&serde_json::to_vec(self)?));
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
