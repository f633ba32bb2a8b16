//! The syntax of a bundle: lines of fields. Its alphabet needs no escape in a string literal, so reading is slicing.

use std::fmt::Write as _;
use std::rc::Rc;

pub(super) const LINE_END: char = '^';
const FIELD_END: char = '~';
/// Stands on both sides of a character's number.
const ESCAPE: char = '`';

/// A value that travels as one or more fields.
pub(super) trait Carried: Sized {
    fn write(&self, out: &mut String);
    /// `None` for text that `write` did not make.
    fn read(fields: &mut Fields) -> Option<Self>;
}

pub(super) struct Fields<'a>(std::str::Split<'a, char>);

impl<'a> Fields<'a> {
    pub(super) fn of(line: &'a str) -> Fields<'a> {
        Fields(line.split(FIELD_END))
    }

    /// A field that was written by [`plain`].
    pub(super) fn plain(&mut self) -> Option<&'a str> {
        self.0.next()
    }

    pub(super) fn read<T: Carried>(&mut self) -> Option<T> {
        T::read(self)
    }
}

/// Writes a field that needs no escapes.
pub(super) fn plain(out: &mut String, field: &str) {
    out.push_str(field);
    out.push(FIELD_END);
}

impl Carried for Rc<str> {
    fn write(&self, out: &mut String) {
        for letter in self.chars() {
            match letter {
                ' '..='~' if !matches!(letter, '"' | '\'' | '\\' | LINE_END | FIELD_END | ESCAPE) => out.push(letter),
                _ => drop(write!(out, "{ESCAPE}{}{ESCAPE}", u32::from(letter))),
            }
        }
        out.push(FIELD_END);
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        let field = fields.plain()?;
        if !field.contains(ESCAPE) {
            return Some(field.into());
        }
        let mut text = String::new();
        for (at, piece) in field.split(ESCAPE).enumerate() {
            if at % 2 == 0 { text.push_str(piece) } else { text.push(char::from_u32(piece.parse().ok()?)?) }
        }
        Some(text.into())
    }
}

impl Carried for u64 {
    fn write(&self, out: &mut String) {
        plain(out, &self.to_string());
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        fields.plain()?.parse().ok()
    }
}

impl Carried for usize {
    fn write(&self, out: &mut String) {
        (*self as u64).write(out);
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        u64::read(fields)?.try_into().ok()
    }
}

impl Carried for bool {
    fn write(&self, out: &mut String) {
        plain(out, if *self { "y" } else { "" });
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        Some(!fields.plain()?.is_empty())
    }
}

impl<T: Carried> Carried for Option<T> {
    fn write(&self, out: &mut String) {
        self.is_some().write(out);
        self.iter().for_each(|content| content.write(out));
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        if fields.read()? { fields.read().map(Some) } else { Some(None) }
    }
}

impl<T: Carried> Carried for Rc<T> {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        fields.read().map(Rc::new)
    }
}

impl<T: Carried> Carried for Vec<T> {
    fn write(&self, out: &mut String) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        (0..usize::read(fields)?).map(|_| fields.read()).collect()
    }
}

impl<A: Carried, B: Carried> Carried for (A, B) {
    fn write(&self, out: &mut String) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        Some((fields.read()?, fields.read()?))
    }
}
