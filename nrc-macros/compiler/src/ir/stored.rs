//! The forms in which columns hold the user's types.
//!
//! The compiler cannot see into such a type. It knows each value's form, which is its [`Base`], and rustc checks that
//! values which meet have one type. The two forms then say what the type is: only a UUID is kept both as bytes and as
//! text.

use crate::ir::types::{Base, RustType};

/// Text, bytes and integers are forms too, under their own bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoredForm {
    /// One of PostgreSQL's times, which have microseconds.
    Micros(Clock),
    /// A time with all its digits, as a decimal number of seconds. No column has it; times of other forms meet in it.
    Seconds(Clock),
    Date,
    Uuid,
    /// A UUID in a SQLite column of unknown type. It is written as bytes, but a view or another program may give text.
    VagueUuid,
    Jsonb,
    /// PostgreSQL's `json`, which has no equality and is read as text.
    Json,
    /// JSON in a column of text.
    JsonText,
    /// JSON text that is equal exactly where serde_json's values are. No column has it; JSON is compared in it.
    CanonicalJson,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clock {
    Timestamp,
    Timestamptz,
    Time,
}

impl StoredForm {
    /// PostgreSQL's type for a value of this form.
    pub fn sql_type(self) -> &'static str {
        match self {
            StoredForm::Micros(Clock::Timestamp) => "timestamp",
            StoredForm::Micros(Clock::Timestamptz) => "timestamptz",
            StoredForm::Micros(Clock::Time) => "time",
            StoredForm::Seconds(_) => "numeric",
            StoredForm::Date => "date",
            StoredForm::Uuid => "uuid",
            StoredForm::VagueUuid => "bytea",
            StoredForm::Jsonb => "jsonb",
            StoredForm::Json | StoredForm::JsonText | StoredForm::CanonicalJson => "text",
        }
    }

    pub fn is_json(self) -> bool {
        matches!(self, StoredForm::Jsonb | StoredForm::Json | StoredForm::JsonText | StoredForm::CanonicalJson)
    }

    pub fn clock(self) -> Option<Clock> {
        if let StoredForm::Micros(clock) | StoredForm::Seconds(clock) = self { Some(clock) } else { None }
    }
}

/// Whether a user's type is kept as a certain library's type is. That decides its form, but only rustc can tell: the
/// type may be an alias or a wrapper. So the query is compiled for each answer, and a constant picks one.
#[derive(Clone, Debug)]
pub struct Question {
    pub family: Family,
    pub ty: RustType,
    /// The `type_id` of the columns that have the type, if any do.
    pub columns: Option<u64>,
    /// The keys of all the routes to it.
    pub routes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Equal values may have different texts.
    Json,
    /// It is text in a column of text, but bytes in a column of unknown type.
    Uuid,
}

impl Question {
    /// The answer that the name suggests.
    pub fn guess(&self) -> bool {
        match self.family {
            Family::Json => ["Value", "JsonValue"].contains(&self.ty.short_name()),
            Family::Uuid => self.ty.short_name() == "Uuid",
        }
    }

    /// The form of the type where it has this base, if the answer is yes and changes it.
    pub fn form_if_so(&self, base: &Base) -> Option<Base> {
        match (self.family, base) {
            (Family::Json, Base::Text | Base::Unknown) => Some(Base::Other(StoredForm::JsonText)),
            (Family::Uuid, Base::Unknown) => Some(Base::Other(StoredForm::VagueUuid)),
            _ => None,
        }
    }
}
