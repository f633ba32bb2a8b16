//! The one error type.

use std::fmt;

pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a query or a write failed. Match on [`Error::kind`]; the driver's error, if there is one, is the
/// [`source`](std::error::Error::source).
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    constraint: Option<Box<str>>,
    source: Option<Cause>,
}

/// What kind of failure an [`Error`] is. The kinds mean the same on every engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A write would give two rows the same primary or unique key.
    Unique,
    /// A write would break a foreign key.
    ForeignKey,
    /// A write would leave NULL in a column that forbids it.
    NotNull,
    /// A write would break a CHECK constraint.
    Check,
    /// Another constraint, or a trigger, refused a write.
    Constraint,
    /// Two rows in the input of an upsert have one key, or the further generators of an update match one row twice.
    RepeatedKey,
    /// Another connection is in the way. Trying the transaction again may succeed.
    Busy,
    /// A value in the result, or a stored one that the query looks into, does not fit its Rust type.
    Decode,
    /// A Rust value cannot be sent, such as a NaN or an integer out of range; or a limit is negative.
    Parameter,
    /// The engine met a value that is undefined or overflows.
    Undefined,
    /// The database differs from the schema that the program was compiled with.
    SchemaMismatch,
    /// Any other failure of the engine or the connection.
    Database,
    /// [`one`](crate::Query::one) found no row.
    NotFound,
    /// [`one`](crate::Query::one) or [`optional`](crate::Query::optional) found more than one row.
    TooMany,
}

impl Error {
    /// What kind of failure this is.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the constraint or the unique index that refused a write, if the engine gives one.
    ///
    /// On SQLite it is what the message names: a CHECK's name, or its text if it has none; the name of an index on
    /// expressions; and for any other key, or NOT NULL, the columns, as in `"tag.todo_id, tag.name"`. SQLite names no
    /// foreign key, and PostgreSQL no NOT NULL of a column.
    #[must_use]
    pub fn constraint(&self) -> Option<&str> {
        self.0.constraint.as_deref()
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>, source: Option<Cause>) -> Error {
        Error(Box::new(Details { kind, message: message.into(), constraint: None, source }))
    }

    pub(crate) fn with_constraint(mut self, constraint: Option<Box<str>>) -> Error {
        self.0.constraint = constraint;
        self
    }

    /// A driver's error, with the engine's words for it. A failure that the SQL raised on purpose overrides `kind`.
    pub(crate) fn from_engine(kind: ErrorKind, words: String, source: Cause) -> Error {
        // The message of a violated constraint may quote data, which could look like a marker.
        let fault = matches!(kind, ErrorKind::Database | ErrorKind::Undefined).then(|| fault(&words)).flatten();
        let (kind, message) = fault.unwrap_or((kind, words));
        Error::new(kind, message, Some(source))
    }

    pub(crate) fn not_found() -> Error {
        Error::new(ErrorKind::NotFound, NOT_FOUND, None)
    }

    pub(crate) fn too_many() -> Error {
        Error::new(ErrorKind::TooMany, TOO_MANY, None)
    }

    #[cfg(feature = "postgres")]
    pub(crate) fn repeated_key(source: Cause) -> Error {
        Error::new(ErrorKind::RepeatedKey, REPEATED_KEY, Some(source))
    }
}

pub(crate) const NEGATIVE_COUNT: &str = "a limit or an offset cannot be negative";
const REPEATED_KEY: &str = "two rows in the input of `on conflict … set` have the same key";
const REPEATED_MATCH: &str = "the further `for`s of this update match one row twice, so it has two new values";
const NOT_FOUND: &str = "expected one row, but found none";
const TOO_MANY: &str = "expected no more than one row, but found several";

/// Reads the marker of one of the compiler's `Fault`s, or of a write that counts its rows.
fn fault(words: &str) -> Option<(ErrorKind, String)> {
    let marked = words.split_once("nrc<")?.1;
    if let Some(message) = marked.strip_prefix("unfit ") {
        return Some((ErrorKind::Decode, message.rsplit_once('>')?.0.to_owned()));
    }
    let (marker, _) = marked.split_once('>')?;
    Some(match marker {
        "count" => (ErrorKind::Parameter, NEGATIVE_COUNT.to_owned()),
        "key" => (ErrorKind::RepeatedKey, REPEATED_KEY.to_owned()),
        "match" => (ErrorKind::RepeatedKey, REPEATED_MATCH.to_owned()),
        "rows 0" => (ErrorKind::NotFound, NOT_FOUND.to_owned()),
        "rows 2" => (ErrorKind::TooMany, TOO_MANY.to_owned()),
        _ => {
            let field = marker.strip_prefix("value ")?;
            let subject = if field.is_empty() { "a value".to_owned() } else { format!("the value for `{field}`") };
            (ErrorKind::Undefined, format!("{subject} is undefined, overflows, or would not be stored as it is"))
        }
    })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { kind, message, source, .. } = &*self.0;
        f.debug_struct("Error").field("kind", kind).field("message", message).field("source", source).finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
