//! The forms in which columns hold the user's types.
//!
//! The compiler cannot see into such a type. It knows each value's form, which is its [`Base`], and rustc checks that
//! values which meet have one type. The two forms then say what the type is: only a UUID is kept both as bytes and as
//! text.

use crate::ir::types::{Base, RustType};
use std::rc::Rc;

/// Text, bytes and integers are forms too, under their own bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoredForm {
    /// One of PostgreSQL's times, which have microseconds.
    Micros(Clock),
    /// A time with all its digits, as a decimal number of seconds. No column has it; times of other forms meet in it.
    Seconds(Clock),
    Date,
    Uuid,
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
    /// The short name of the type.
    pub name: Rc<str>,
    /// The answer is yes if it is for any of these.
    pub types: Vec<RustType>,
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
            Family::Json => ["Value", "JsonValue"].contains(&&*self.name),
            Family::Uuid => &*self.name == "Uuid",
        }
    }

    /// The form of the type with this name and base, if the answer is yes and changes it.
    pub fn form_if_so(&self, name: &str, base: &Base) -> Option<Base> {
        match (self.family, base) {
            _ if name != &*self.name => None,
            (Family::Json, Base::Text | Base::Unknown) => Some(Base::Other(StoredForm::JsonText)),
            (Family::Uuid, Base::Unknown) => Some(Base::Bytes),
            _ => None,
        }
    }
}
