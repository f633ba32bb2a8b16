//! Tells from a SQLite column's values which form they are in, for the types that have several.

use super::time::form::{FORMS, Form};
use super::time::kind_of;
use super::time::spelling::Kind;
use crate::contract::cell::{Cell, Storage};

#[derive(Clone, Copy)]
enum Family {
    Bool,
    Uuid,
    Time(Kind),
}

/// What the values that have been seen of one column say of its form.
pub(crate) struct Evidence {
    family: Family,
    declared: Storage,
    /// The forms that hold all of them, each with its name after `stored`.
    candidates: Vec<(&'static str, Storage)>,
    /// Some value is in the declared form.
    has_fit: bool,
    has_misfit: bool,
    /// Some value is not, and is in another form of the type.
    has_foreign: bool,
}

impl Family {
    fn forms(self) -> Vec<(&'static str, Storage)> {
        use Storage::{Bool, Bytes, Letters, Simple, Text, Upper};
        match self {
            Family::Bool => vec![("", Bool), ("t_f", Letters)],
            Family::Uuid => vec![("bytes", Bytes), ("hyphenated", Text), ("upper", Upper), ("simple", Simple)],
            Family::Time(Kind::DateTime) => FORMS.iter().map(|(name, storage, _)| (*name, *storage)).collect(),
            Family::Time(Kind::TimeOfDay) => vec![("", Text), ("mixed", Storage::MixedTimeOfDay)],
            Family::Time(Kind::Date) => vec![("", Text)],
        }
    }

    fn holds(self, storage: Storage, cell: Cell<'_>) -> bool {
        match (self, storage, cell) {
            (Family::Bool, Storage::Letters, _) => matches!(cell, Cell::Text(b"t" | b"f")),
            (Family::Bool, ..) => matches!(cell, Cell::Integer(0 | 1)),
            (Family::Uuid, Storage::Text | Storage::Upper | Storage::Simple, Cell::Text(text)) => {
                spells_uuid(text, storage)
            }
            (Family::Uuid, Storage::Text | Storage::Upper | Storage::Simple, _) => false,
            (Family::Uuid, ..) => matches!(cell, Cell::Bytes(bytes) if bytes.len() == 16),
            (Family::Time(kind), ..) => Form::of(storage).read(cell, kind).is_some(),
        }
    }
}

fn spells_uuid(text: &[u8], storage: Storage) -> bool {
    let (length, hyphens) = if storage == Storage::Simple { (32, &[][..]) } else { (36, &[8, 13, 18, 23][..]) };
    let letters = if storage == Storage::Upper { b'A'..=b'F' } else { b'a'..=b'f' };
    let is_right = |(at, byte): (usize, &u8)| match hyphens.contains(&at) {
        true => *byte == b'-',
        false => byte.is_ascii_digit() || letters.contains(byte),
    };
    text.len() == length && text.iter().enumerate().all(is_right)
}

impl Evidence {
    /// From a type's `Stored::COLUMNS`. `None` if no value of the type can be in a wrong form.
    pub(crate) fn new(kinds: &[Storage], declared: Storage) -> Option<Evidence> {
        let family = match *kinds.first()? {
            Storage::Bool => Family::Bool,
            Storage::Uuid => Family::Uuid,
            native => Family::Time(kind_of(native)?),
        };
        let candidates = family.forms();
        Some(Evidence { family, declared, candidates, has_fit: false, has_misfit: false, has_foreign: false })
    }

    pub(crate) fn note(&mut self, cell: Cell<'_>) {
        let family = self.family;
        if cell == Cell::Null {
            return;
        }
        self.candidates.retain(|(_, storage)| family.holds(*storage, cell));
        if family.holds(self.declared, cell) {
            self.has_fit = true;
        } else {
            self.has_misfit = true;
            self.has_foreign = self.has_foreign || family.forms().iter().any(|(_, it)| family.holds(*it, cell));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.has_fit && !self.has_misfit
    }

    /// A stray value among right ones, which is in no form at all, is left for `verify_data`.
    pub(crate) fn shows_another_form(&self) -> bool {
        self.has_foreign || self.has_misfit && !self.has_fit
    }

    /// What to do about it. `line` is the column's line in `schema!`, up to the end of its type.
    pub(crate) fn advice(&self, line: &str) -> String {
        let may_be_mixed = self.candidates.iter().skip(1).any(|(name, _)| *name == "mixed");
        let otherwise = if may_be_mixed { ", or `stored mixed` if other rows are spelt otherwise" } else { "" };
        match self.candidates.first() {
            Some(("", _)) => format!("write `{line};` in `schema!`, without `stored`"),
            Some((name, _)) => format!("write `{line} stored {name};` in `schema!`{otherwise}"),
            None => {
                "no form that can follow `stored` holds all its values, so bring them to one form, or give the column \
                     the type that they have"
                    .to_owned()
            }
        }
    }
}
