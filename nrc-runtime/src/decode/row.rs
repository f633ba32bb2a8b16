//! Reads a row from left to right.
//!
//! To keep generated code small, reading a built-in type cannot fail on the spot: the row notes the failure and gives a
//! stand-in, and the finished value is thrown away.

use crate::contract::cell::{Cell, Source, Storage};
use crate::contract::key::{Group, Key};
use crate::decode::nested::Nested;
use crate::error::{Error, ErrorKind};
use crate::types::{Stored, Unfit};

/// Gives `None` if the row has noted a failure, or if the whole result is `None`.
pub type Decoder<T> = fn(&mut Row<'_>) -> Option<T>;

/// Takes each row of a result, and says whether to go on.
pub type Sink<'a> = &'a mut dyn FnMut(&mut Row<'_>) -> bool;

/// The struct of a table.
pub trait TableRow: Sized {
    fn decode(row: &mut Row<'_>) -> Option<Self>;
}

pub struct Row<'a> {
    source: &'a dyn Source,
    nested: &'a Nested,
    part: usize,
    /// The next column, and the next of the element's collections.
    column: usize,
    collection: usize,
    failure: Option<Error>,
}

macro_rules! readers {
    ($($plain:ident $optional:ident $ty:ty $(: $quickly:ident)?,)*) => {$(
        pub fn $plain(&mut self) -> $ty {
            $(if let Some(Some(value)) = self.source.$quickly(self.column) {
                self.column += 1;
                return value.into();
            })?
            self.user(Storage::Unknown).unwrap_or_default()
        }

        pub fn $optional(&mut self) -> Option<$ty> {
            $(if let Some(value) = self.source.$quickly(self.column) {
                self.column += 1;
                return value.map(Into::into);
            })?
            self.optional_user(Storage::Unknown)
        }
    )*};
}

impl<'a> Row<'a> {
    /// A row of the result's first part. The others must be in `nested` by now.
    #[inline]
    pub(crate) fn new(source: &'a dyn Source, nested: &'a Nested) -> Row<'a> {
        Row { source, nested, part: 0, column: 0, collection: 0, failure: None }
    }

    /// The whole row, unless some part of it failed.
    #[inline]
    pub fn decode<T>(&mut self, decoder: Decoder<T>) -> Option<T> {
        let value = decoder(self);
        if self.failure.is_none() { value } else { None }
    }

    #[inline]
    pub(crate) fn known_rows(&self) -> usize {
        self.nested.known_rows
    }

    #[inline]
    pub(crate) fn finish(self) -> Result<(), Error> {
        self.failure.map_or(Ok(()), Err)
    }

    readers! {
        bool optional_bool bool, u8 optional_u8 u8, i8 optional_i8 i8, u16 optional_u16 u16, i16 optional_i16 i16,
        u32 optional_u32 u32, i32 optional_i32 i32, usize optional_usize usize, u64 optional_u64 u64,
        i64 optional_i64 i64: integer, f32 optional_f32 f32, f64 optional_f64 f64: real,
        text optional_text String: text, bytes optional_bytes Vec<u8>,
    }

    #[cfg(feature = "postgres")]
    readers! { decimal optional_decimal crate::Decimal, }

    /// The next column as it is.
    #[inline]
    pub fn cell(&mut self) -> Cell<'a> {
        self.column += 1;
        self.source.cell(self.column - 1)
    }

    /// `None` is a failure.
    #[inline(never)]
    pub fn user<T: Stored>(&mut self, storage: Storage) -> Option<T> {
        let cell = self.cell();
        self.convert(cell, storage)
    }

    #[inline(never)]
    pub fn optional_user<T: Stored>(&mut self, storage: Storage) -> Option<T> {
        match self.cell() {
            Cell::Null => None,
            cell => self.convert(cell, storage),
        }
    }

    #[inline]
    fn convert<T: Stored>(&mut self, cell: Cell<'_>, storage: Storage) -> Option<T> {
        match T::decode(cell, storage) {
            Ok(value) => Some(value),
            Err(unfit) => {
                self.fail(unfit);
                None
            }
        }
    }

    /// Reads whether an `Option` of several places is `Some`, and if not passes over its content.
    pub fn is_some(&mut self, columns: usize, collections: usize) -> bool {
        let is_some = self.bool();
        if !is_some {
            self.column += columns;
            self.collection += collections;
        }
        is_some
    }

    /// Reads a type that has no values, which no correct statement asks for.
    pub fn void<T>(&mut self) -> Option<T> {
        self.failure.get_or_insert_with(|| Error::new(ErrorKind::Decode, "a row came where there can be none", None));
        None
    }

    /// Reads the element's next collection.
    pub fn list<T>(&mut self, decoder: &dyn Fn(&mut Row<'_>) -> Option<T>) -> Vec<T> {
        let (part, group) = self.next_collection();
        let mut elements = Vec::with_capacity(group.len);
        self.visit(part, group, &mut |row| decoder(row).map(|element| elements.push(element)).is_some());
        elements
    }

    fn next_collection(&mut self) -> (usize, Group) {
        let part = self.nested.part(self.part).children[self.collection];
        let columns = self.nested.plan[self.part].children[self.collection];
        self.collection += 1;
        (part, self.nested.part(part).index.group(&Key::of(columns.iter().map(|column| self.source.cell(*column)))))
    }

    fn visit(&mut self, part: usize, group: Group, sink: Sink<'_>) {
        let rows = self.nested.part(part);
        for position in rows.index.rows(group) {
            if self.failure.is_some() {
                return;
            }
            let source = rows.row(position);
            let mut row = Row { part, ..Row::new(&source, self.nested) };
            sink(&mut row);
            self.failure = row.failure;
        }
    }

    /// Notes that the column just read does not fit.
    #[cold]
    pub(crate) fn fail(&mut self, unfit: Unfit) {
        if self.failure.is_some() {
            return;
        }
        let (cell, field) = (self.source.cell(self.column - 1), self.describe(self.column - 1));
        let (why, source) = match unfit {
            Unfit::Invalid(cause) => (cause.to_string(), Some(cause)),
            Unfit::Expected(expected) => {
                let hint = match cell {
                    Cell::Null => {
                        "; the value may be undefined, as after a division by zero, or have overflowed, or be missing after `unwrap` or a dangling key"
                    }
                    Cell::Real(_) | Cell::Integer(_) if expected.contains("integer") => {
                        "; the value may have overflowed"
                    }
                    _ => "",
                };
                (format!("expected {expected}, found {cell}{hint}"), None)
            }
        };
        self.failure = Some(Error::new(ErrorKind::Decode, format!("cannot read {field}: {why}"), source));
    }

    fn describe(&self, column: usize) -> String {
        let (path, field) = (self.nested.path(self.part, column), self.nested.field(self.part, column));
        match self.source.column_name(column).filter(|_| !path.contains(char::is_alphabetic)) {
            Some(name) => format!("{field} (`{name}` in the SQL)"),
            None => field,
        }
    }
}
