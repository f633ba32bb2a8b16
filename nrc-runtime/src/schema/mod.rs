//! What holds of a whole database, whatever its engine.

pub(crate) mod verify;
pub(crate) mod words;
