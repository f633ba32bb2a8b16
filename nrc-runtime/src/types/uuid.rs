//! A UUID is its 16 bytes, or in a text column its lower-case hyphenated form.

use super::builtin::text;
use super::{Stored, StoredInOrder, Unfit};
use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use uuid::Uuid;

impl StoredInOrder for Uuid {}

#[diagnostic::do_not_recommend]
impl Stored for Uuid {
    const COLUMNS: &[Storage] = &[Storage::Uuid, Storage::Bytes, Storage::Text];

    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        match storage {
            Storage::Text => into.push(Cell::Text(self.hyphenated().encode_lower(&mut [0; 36]).as_bytes())),
            _ => into.push(Cell::Bytes(self.as_bytes())),
        }
        Ok(())
    }

    fn decode(cell: Cell<'_>, storage: Storage) -> Result<Uuid, Unfit> {
        const AS_TEXT: &str = "a UUID in lower case with hyphens";
        const AS_BYTES: Unfit = Unfit::Expected("the 16 bytes of a UUID");
        match (storage, cell) {
            (Storage::Text, _) => {
                let stored = text(cell, AS_TEXT)?;
                // Another spelling would be unequal to the same UUID as a parameter.
                let is_canonical = |uuid: &Uuid| uuid.hyphenated().encode_lower(&mut [0; 36]) == stored;
                Uuid::try_parse(stored).ok().filter(is_canonical).ok_or(Unfit::Expected(AS_TEXT))
            }
            (_, Cell::Bytes(bytes)) => Uuid::from_slice(bytes).or(Err(AS_BYTES)),
            _ => Err(AS_BYTES),
        }
    }
}
