//! A UUID is its 16 bytes, or text in one of three spellings.

use super::builtin::text;
use super::{Stored, StoredInOrder, Unfit};
use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use uuid::Uuid;

impl StoredInOrder for Uuid {}

#[diagnostic::do_not_recommend]
impl Stored for Uuid {
    const COLUMNS: &[Storage] = &[Storage::Uuid, Storage::Bytes, Storage::Text, Storage::Upper, Storage::Simple];

    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        let mut buffer = Uuid::encode_buffer();
        let text = spell(self, storage, &mut buffer);
        into.push(text.map_or(Cell::Bytes(self.as_bytes()), |text| Cell::Text(text.as_bytes())));
        Ok(())
    }

    fn decode(cell: Cell<'_>, storage: Storage) -> Result<Uuid, Unfit> {
        const AS_BYTES: Unfit = Unfit::Expected("the 16 bytes of a UUID");
        let expected = match (storage, cell) {
            (Storage::Text, _) => "a UUID in lower case with hyphens",
            (Storage::Upper, _) => "a UUID in upper case with hyphens",
            (Storage::Simple, _) => "a UUID as 32 digits in lower case",
            (_, Cell::Bytes(bytes)) => return Uuid::from_slice(bytes).or(Err(AS_BYTES)),
            _ => return Err(AS_BYTES),
        };
        let stored = text(cell, expected)?;
        // Another spelling would be unequal to the same UUID as a parameter.
        let is_canonical = |uuid: &Uuid| spell(uuid, storage, &mut Uuid::encode_buffer()) == Some(stored);
        Uuid::try_parse(stored).ok().filter(is_canonical).ok_or(Unfit::Expected(expected))
    }
}

/// `None` if it is stored as bytes.
fn spell<'a>(uuid: &Uuid, storage: Storage, buffer: &'a mut [u8]) -> Option<&'a str> {
    match storage {
        Storage::Text => Some(uuid.hyphenated().encode_lower(buffer)),
        Storage::Upper => Some(uuid.hyphenated().encode_upper(buffer)),
        Storage::Simple => Some(uuid.simple().encode_lower(buffer)),
        _ => None,
    }
}
