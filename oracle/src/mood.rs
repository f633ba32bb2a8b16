//! Stands in for the enum that `schema!` defines from PostgreSQL's `mood`. An emitted crate has the real one.

use crate::rust_types::Spelled;
use nrc_runtime::__private::{Cause, Cell, Parameters, Storage, Stored, Unfit, put_label, read_label};

/// In the database's order, which is not that of their text.
pub const LABELS: [&str; 3] = ["sad", "so so", "happy"];

/// The position of a label.
#[derive(Clone, Copy)]
pub struct Mood(usize);

impl Stored for Mood {
    const COLUMNS: &[Storage] = &[Storage::Label];

    fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
        put_label(LABELS[self.0], storage, into)
    }

    fn decode(cell: Cell<'_>, _: Storage) -> Result<Mood, Unfit> {
        read_label(cell, "Mood", &[0, 1, 2].map(|at| (LABELS[at], Mood(at))))
    }
}

impl Spelled for Mood {
    fn spell(&self) -> String {
        self.0.to_string()
    }

    fn read(text: &str) -> Mood {
        Mood(u64::read(text) as usize)
    }
}
