//! `verify_data`: whether each stored value is one of its column's Rust type.

use crate::contract::cell::{Cell, Storage};
use crate::contract::plan::{Effect, Plan};
use crate::error::{Error, ErrorKind};
use crate::schema::words::Words;
use crate::types::{Stored, Unfit};

/// Reads the values of one type in one form.
#[derive(Clone, Copy)]
pub struct Reader {
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
    kinds: &'static [Storage],
    storage: Storage,
    read: fn(Cell<'_>, Storage) -> Result<(), Unfit>,
}

impl Reader {
    #[must_use]
    pub const fn of<T: Stored>(storage: Storage) -> Reader {
        Reader { kinds: T::COLUMNS, storage, read: |cell, storage| T::decode(cell, storage).map(drop) }
    }
}

/// Reads the elements of an array.
pub(crate) type Elements = fn(Cell<'_>, &mut dyn FnMut(Cell<'_>) -> Result<(), Unfit>) -> Result<(), Unfit>;

pub(crate) struct TableData {
    name: &'static str,
    sql: &'static str,
    columns: Vec<ColumnData>,
    failure: Option<Error>,
}

struct ColumnData {
    /// Its line in `schema!`, up to the end of its type.
    line: &'static str,
    is_optional: bool,
    /// For an array: whether an element may be NULL.
    has_optional_elements: Option<bool>,
    reader: Reader,
    misfits: u64,
    first_misfit: Option<String>,
    #[cfg(feature = "sqlite")]
    evidence: Option<crate::types::forms::Evidence>,
}

/// From what `schema!` wrote, in which each column has the position of its reader.
pub(crate) fn tables(description: &'static str, readers: &[Reader]) -> Vec<TableData> {
    let column = |words: &mut Words<'static>| {
        let (line, is_optional, elements, reader) = (words.next(), words.flag(), words.next(), readers[words.number()]);
        ColumnData {
            line,
            is_optional,
            has_optional_elements: elements.parse().ok(),
            reader,
            misfits: 0,
            first_misfit: None,
            #[cfg(feature = "sqlite")]
            evidence: None,
        }
    };
    Words::of(description).list(|words| TableData {
        name: words.next(),
        sql: words.next(),
        columns: words.list(column),
        failure: None,
    })
}

impl TableData {
    /// Has the advice name the form that a column's values are in.
    #[cfg(feature = "sqlite")]
    pub(crate) fn tell_forms(&mut self) {
        for column in &mut self.columns {
            column.evidence = crate::types::forms::Evidence::new(column.reader.kinds, column.reader.storage);
        }
    }

    /// It reads every row. A statement that runs once is not worth keeping, so the plan lists none.
    pub(crate) fn plan(&self) -> Plan {
        let (statements, fragments, parts, parameters) = Default::default();
        Plan {
            sql: self.sql,
            unprepared: "",
            statements,
            fragments,
            parts,
            fields: "",
            parameters,
            effect: Effect::Read,
        }
    }

    pub(crate) fn note<'a>(&mut self, mut next_cell: impl FnMut() -> Cell<'a>, elements: Elements) {
        self.columns.iter_mut().for_each(|column| column.note(next_cell(), elements));
    }

    /// A table that cannot be read to its end is one more finding, unless the connection is at fault.
    pub(crate) fn finish(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::Decode | ErrorKind::SchemaMismatch) => {
                self.failure = Some(error)
            }
            outcome => outcome?,
        }
        Ok(())
    }
}

impl ColumnData {
    fn note(&mut self, cell: Cell<'_>, elements: Elements) {
        #[cfg(feature = "sqlite")]
        self.evidence.iter_mut().for_each(|evidence| evidence.note(cell));
        let Reader { storage, read, .. } = self.reader;
        let outcome = match (cell, self.has_optional_elements) {
            (Cell::Null, _) if self.is_optional => Ok(()),
            (Cell::Null, _) => Err(Unfit::Invalid("it is NULL, which only an `Option` can be".into())),
            (_, None) => read(cell, storage),
            (_, Some(is_optional)) => elements(cell, &mut |element| match element {
                Cell::Null if is_optional => Ok(()),
                Cell::Null => Err(super::arrays::null_element(self.line)),
                _ => read(element, storage),
            }),
        };
        if let Err(unfit) = outcome {
            self.misfits += 1;
            self.first_misfit.get_or_insert_with(|| match unfit {
                Unfit::Expected(expected) => format!("expected {expected}, found {cell}"),
                Unfit::Invalid(cause) => cause.to_string(),
            });
        }
    }

    fn finding(&self) -> Option<String> {
        let (name, ty) = self.line.split_once(": ")?;
        let (count, first) = (self.misfits, self.first_misfit.as_ref()?);
        let values = if count == 1 { "value that is" } else { "values that are" };
        let finding = format!("`{name}` has {count} {values} no `{ty}` (the first: {first})");
        #[cfg(feature = "sqlite")]
        if let Some(evidence) = self.evidence.as_ref().filter(|it| it.shows_another_form()) {
            return Some(format!("{finding}; {}", evidence.advice(self.line)));
        }
        Some(finding)
    }
}

pub(crate) fn judge(tables: &[TableData]) -> Result<(), Error> {
    let mut found = Vec::new();
    for TableData { name, columns, failure, .. } in tables {
        found.extend(columns.iter().filter_map(ColumnData::finding));
        found.extend(failure.iter().map(|error| format!("`{name}` cannot be read to its end: {error}")));
    }
    if found.is_empty() {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::SchemaMismatch,
        format!("the data does not fit the schema:\n- {}", found.join("\n- ")),
        None,
    ))
}
