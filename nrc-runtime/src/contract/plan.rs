//! What the compiler hands to the runtime. The compiler's `compiled` module states the layout of values.

use crate::contract::cell::Storage;

/// One variant of a query or a write.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The statements, joined.
    pub sql: &'static str,
    /// What a PostgreSQL client that prepares nothing sends instead, unless it is empty.
    pub unprepared: &'static str,
    pub statements: &'static [&'static str],
    /// Empty, or each of the statements and then `unprepared`, in fragments to join for the query's values.
    pub fragments: &'static [&'static [Fragment]],
    /// The result, then each nested collection in pre-order. It may be empty if nothing is nested.
    pub parts: &'static [Part],
    /// The path of each column for messages: columns are separated by `,` and parts by `;`.
    pub fields: &'static str,
    /// Given for PostgreSQL only.
    pub parameters: &'static [ParameterType],
    pub effect: Effect,
}

impl Plan {
    pub(crate) fn is_write(&self) -> bool {
        !matches!(self.effect, Effect::Read | Effect::ReadByKeys(_))
    }

    #[cfg(feature = "postgres")]
    pub(crate) fn unprepared_sql(&self) -> &'static str {
        if self.unprepared.is_empty() { self.sql } else { self.unprepared }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub width: usize,
    /// The columns of computed decimals, which may be rounded to fit.
    pub rounded: &'static [usize],
    /// The columns that say whose child a row is.
    pub key: &'static [usize],
    /// For each collection directly in the element, the columns that hold the key of its rows.
    pub children: &'static [&'static [usize]],
}

#[derive(Clone, Copy, Debug)]
pub enum ParameterType {
    Scalar(Storage),
    Rows(&'static [Storage]),
    /// More of the time in a column of the parameter at a position. These follow the parameters themselves.
    Digits(usize, usize, Finer),
}

/// What PostgreSQL needs of a Rust time, beside the time rounded down to a microsecond.
#[derive(Clone, Copy, Debug)]
pub enum Finer {
    Ceiling,
    Nanos,
}

/// A test of the parameter at a position, which picks among variants.
#[derive(Clone, Copy, Debug)]
pub enum Switch {
    IsTrue(usize),
    IsSome(usize),
    HasRows(usize),
    /// The outcome counts, from 1, to the first candidate that it equals.
    IsOneOf(usize, &'static [Candidate]),
}

#[derive(Clone, Copy, Debug)]
pub enum Candidate {
    Int(i64),
    Text(&'static str),
    Parameter(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Fragment {
    Text(&'static str),
    /// Comes before the next text, unless another separator comes first.
    Separator(&'static str),
    /// The fragments for each outcome.
    Choice(Switch, &'static [&'static [Fragment]]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Read,
    /// A nested result whose later statements take the distinct values of these sets of the first one's columns, each as
    /// one more collection after the parameters. For SQLite only.
    ReadByKeys(&'static [&'static [usize]]),
    /// An insert of at most one row that returns nothing.
    WriteOne,
    WriteMany,
    /// The statements run in order as one atomic write, each with the same parameters. The rows of the `reported` one
    /// are the result, and their number is the count. The plan has no `parts`. For SQLite only.
    WriteInSteps {
        reported: usize,
        /// The last statement must change as many rows as the one before it gave, or the write fails.
        must_agree: bool,
    },
}

/// The columns that a SQLite query compares, and that may hold their values in another form than `schema!` says.
#[derive(Clone, Copy, Debug)]
pub struct Looks {
    /// A statement that takes the write lock and changes nothing. A read has one only if it locks rows.
    pub lock: &'static str,
    pub columns: &'static [Look],
}

#[derive(Clone, Copy, Debug)]
pub struct Look {
    /// Its line in `schema!`, up to the end of its type.
    pub line: &'static str,
    /// Reads a bounded number of its values.
    pub sql: &'static str,
    pub storage: Storage,
    /// The `Stored::COLUMNS` of its type.
    pub kinds: &'static [Storage],
}
