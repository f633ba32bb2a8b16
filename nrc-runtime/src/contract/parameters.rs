//! The Rust values of one query, copied where the macro stands.

use crate::contract::buffer::Buffer;
use crate::contract::cell::Cell;
use crate::contract::plan::{Candidate, Switch};
use crate::error::{Cause, Error, ErrorKind, NEGATIVE_COUNT};

#[derive(Clone, Default)]
pub struct Parameters {
    cells: Buffer,
    lists: Vec<Extent>,
    /// About the first value that cannot be sent.
    failure: Option<Box<str>>,
}

/// The cells of one collection, row after row.
#[derive(Clone, Copy)]
struct Extent {
    start: usize,
    width: usize,
    len: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Parameter<'a> {
    Scalar(Cell<'a>),
    Rows(Rows<'a>),
}

/// A Rust collection.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    cells: &'a Buffer,
    extent: Extent,
}

impl<'a> Rows<'a> {
    pub(crate) fn len(&self) -> usize {
        self.extent.len
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn width(&self) -> usize {
        self.extent.width
    }

    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell<'a> {
        self.cells.get(self.extent.start + row * self.extent.width + column)
    }
}

impl Parameters {
    #[inline]
    pub fn new() -> Parameters {
        Parameters::default()
    }

    #[inline]
    pub fn push(&mut self, cell: Cell<'_>) {
        self.cells.push(cell);
    }

    pub fn flag(&mut self, holds: bool) {
        self.push(Cell::Integer(holds.into()));
    }

    pub fn null(&mut self) {
        self.push(Cell::Null);
    }

    /// Starts a collection. The cells up to `end_rows` are its elements, `width` to each.
    pub fn begin_rows(&mut self, width: usize) {
        self.lists.push(Extent { start: self.cells.len(), width, len: 0 });
    }

    pub fn end_rows(&mut self) {
        if let Some(list) = self.lists.last_mut() {
            list.len = (self.cells.len() - list.start) / list.width;
        }
    }

    /// Adds whether the collection just ended holds a NULL.
    pub fn flag_null_in_rows(&mut self) {
        let start = self.lists.last().map_or(0, |list| list.start);
        self.flag((start..self.cells.len()).any(|position| self.cells.get(position) == Cell::Null));
    }

    /// Says that the value just added is a limit or an offset.
    pub fn check_count(&mut self, name: &str) {
        if let Cell::Integer(count @ ..0) = self.cells.get(self.cells.len() - 1) {
            self.failure.get_or_insert_with(|| format!("{NEGATIVE_COUNT}, but `{name}` is {count}").into());
        }
    }

    /// The position of the variant to run.
    pub fn variant(&self, switches: &[Switch]) -> usize {
        let outcomes = |switch: &Switch| if let Switch::IsOneOf(_, among) = switch { among.len() + 1 } else { 2 };
        switches.iter().rfold(0, |position, switch| position * outcomes(switch) + self.outcome(*switch))
    }

    pub(crate) fn outcome(&self, switch: Switch) -> usize {
        let cell = |at| if let Some(Parameter::Scalar(cell)) = self.iter().nth(at) { cell } else { Cell::Null };
        match switch {
            Switch::IsTrue(at) => usize::from(cell(at) == Cell::Integer(1)),
            Switch::IsSome(at) => usize::from(cell(at) != Cell::Null),
            Switch::HasRows(at) => {
                usize::from(matches!(self.iter().nth(at), Some(Parameter::Rows(rows)) if rows.len() > 0))
            }
            Switch::IsOneOf(at, candidates) => {
                let value = cell(at);
                let is_equal = |candidate: &Candidate| match *candidate {
                    Candidate::Int(number) => value == Cell::Integer(number),
                    Candidate::Text(text) => value == Cell::Text(text.as_bytes()),
                    Candidate::Parameter(other) => value != Cell::Null && value == cell(other),
                };
                candidates.iter().position(is_equal).map_or(0, |at| at + 1)
            }
        }
    }

    #[cold]
    pub(crate) fn refuse(&mut self, name: &str, why: &Cause) {
        self.failure.get_or_insert_with(|| format!("cannot use the Rust value `{name}`: {why}").into());
        self.push(Cell::Null);
    }

    #[cfg(feature = "postgres")]
    pub(crate) fn take_failure_of(&mut self, part: &mut Parameters) {
        self.failure = self.failure.take().or(part.failure.take());
    }

    /// An engine calls this before it sends anything.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.failure.as_deref().map_or(Ok(()), |why| Err(Error::new(ErrorKind::Parameter, why, None)))
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = Parameter<'_>> {
        let (cells, mut lists, mut position) = (&self.cells, self.lists.iter().peekable(), 0);
        std::iter::from_fn(move || {
            if let Some(&extent) = lists.next_if(|list| list.start == position) {
                position += extent.len * extent.width;
                return Some(Parameter::Rows(Rows { cells, extent }));
            }
            position += 1;
            (position <= cells.len()).then(|| Parameter::Scalar(cells.get(position - 1)))
        })
    }
}
