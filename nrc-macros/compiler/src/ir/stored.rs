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
    /// A time in a SQLite column, unless in the default form, which is text.
    Time(TimeForm),
    UpperUuid,
    /// A UUID as 32 digits.
    SimpleUuid,
    /// A `bool` as `'t'` or `'f'`.
    Letters,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeForm {
    SpacedOffset,
    Rfc3339,
    Rfc3339Millis,
    IsoMillis,
    SpacedMicros,
    PaddedMicros,
    UnixSeconds,
    UnixMillis,
    UnixMicros,
    UnixNanos,
    Mixed,
    MixedTimeOfDay,
    /// The default form after an `@`. No column has it; a result travels in it where its type's form might not hold it.
    Computed,
}

impl TimeForm {
    /// Those that can follow `stored`.
    pub const NAMED: [TimeForm; 11] = {
        use TimeForm::*;
        [
            SpacedOffset,
            Rfc3339,
            Rfc3339Millis,
            IsoMillis,
            SpacedMicros,
            PaddedMicros,
            UnixSeconds,
            UnixMillis,
            UnixMicros,
            UnixNanos,
            Mixed,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            TimeForm::SpacedOffset => "spaced_offset",
            TimeForm::Rfc3339 => "rfc3339",
            TimeForm::Rfc3339Millis => "rfc3339_millis",
            TimeForm::IsoMillis => "iso_millis",
            TimeForm::SpacedMicros => "spaced_micros",
            TimeForm::PaddedMicros => "padded_micros",
            TimeForm::UnixSeconds => "unix_seconds",
            TimeForm::UnixMillis => "unix_millis",
            TimeForm::UnixMicros => "unix_micros",
            TimeForm::UnixNanos => "unix_nanos",
            TimeForm::Mixed | TimeForm::MixedTimeOfDay => "mixed",
            TimeForm::Computed => "computed",
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, TimeForm::UnixSeconds | TimeForm::UnixMillis | TimeForm::UnixMicros | TimeForm::UnixNanos)
    }

    /// Whether it lacks some times of the default form: for its precision, or for its range.
    pub fn is_limited(self) -> bool {
        use TimeForm::{IsoMillis, PaddedMicros, Rfc3339Millis, SpacedMicros};
        self.is_number() || matches!(self, Rfc3339Millis | IsoMillis | SpacedMicros | PaddedMicros)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clock {
    Timestamp,
    Timestamptz,
    Time,
}

impl StoredForm {
    /// PostgreSQL's type for a value of this form. For one of SQLite's alone, its name after `stored`.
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
            StoredForm::Time(form) => form.name(),
            StoredForm::UpperUuid => "upper",
            StoredForm::SimpleUuid => "simple",
            StoredForm::Letters => "t_f",
            StoredForm::Json | StoredForm::JsonText | StoredForm::CanonicalJson => "text",
        }
    }

    pub fn is_json(self) -> bool {
        matches!(self, StoredForm::Jsonb | StoredForm::Json | StoredForm::JsonText | StoredForm::CanonicalJson)
    }

    /// Whether only `stored` in `schema!` gives a column this form.
    pub fn is_declared(self) -> bool {
        matches!(self, StoredForm::Time(_) | StoredForm::UpperUuid | StoredForm::SimpleUuid | StoredForm::Letters)
    }

    pub fn clock(self) -> Option<Clock> {
        if let StoredForm::Micros(clock) | StoredForm::Seconds(clock) = self { Some(clock) } else { None }
    }
}

impl Base {
    /// What stands for it at an `extern fn`, whose SQL is written for a Rust type and cannot know each column's `stored`.
    pub fn undeclared(&self) -> Base {
        match self.form() {
            Some(StoredForm::Time(_) | StoredForm::UpperUuid | StoredForm::SimpleUuid) => Base::Text,
            _ => self.clone(),
        }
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
