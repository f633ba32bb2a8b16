//! What the oracle knows, and the compiler does not, of the types in `rust_types.rs`.

use crate::mood::Mood;
use crate::rust_types::{self as rust, Spelled};
use nrc_compiler::ir::stored::{Family, Question};
use nrc_compiler::ir::types::Type;
use nrc_runtime::__private::{Parameters, Row, Storage, Stored};

/// What a value is underneath.
///
/// The interpreter holds the first two as integers, and all others but the last as text that sorts as they do.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Integer,
    /// The position of a label of a PostgreSQL enum.
    Label,
    Variant,
    Uuid,
    Day,
    Moment,
    TimeOfDay,
    Json,
}

pub struct Opaque {
    /// As Rust spells it.
    pub name: &'static str,
    pub content: Content,
    /// The values that cases draw from.
    pub samples: &'static [&'static str],
    pub encode: fn(&str, Storage, &mut Parameters),
    pub decode: Decoder,
}

/// Gives the next column; `None` for NULL, or if the row has noted a failure.
pub type Decoder = fn(&mut Row<'_>, Storage, Holds) -> Option<Vec<Option<String>>>;

/// What a column of a result holds.
#[derive(Clone, Copy)]
pub struct Holds {
    pub null: bool,
    pub array: bool,
}

/// The last reads as a number if its hyphens are dropped.
const UUIDS: &[&str] = &[
    "00112233-4455-6677-8899-aabbccddeeff",
    "a0000000-0000-4000-8000-00000000000f",
    "ffffffff-0000-0000-0000-000000000000",
    "00000000-0000-0000-0000-000000000012",
];
const DAYS: &[&str] = &["2024-03-01", "1999-12-31", "2024-02-29", "0987-01-01"];
/// PostgreSQL counts from 2000, so to round the last down is to round it away from zero.
const MOMENTS: &[&str] = &[
    "2024-03-01 10:00:00",
    "2024-03-01 10:00:00.000001",
    "2024-03-01 10:00:00.000001500",
    "2024-03-01 10:00:00.000001999",
    "2024-03-01 10:00:00.000000001",
    "2024-03-01 10:00:00.000002",
    "2024-03-01 10:00:00.250",
    "1999-12-31 23:59:59.999999",
    "1999-12-31 23:59:59.999999500",
];
const TIMES_OF_DAY: &[&str] =
    &["10:00:00", "00:00:00", "23:59:59.999999", "10:00:00.000001500", "10:00:00.000001", "09:05:07.250"];
/// Each value in the spellings of several programs.
const DOCUMENTS: &[&str] = &[
    "1",
    "1.0",
    "1.00",
    r#"{"a":1,"b":[2.5]}"#,
    r#"{"a": 1, "b": [2.50]}"#,
    r#"{ "b":[25e-1],"a":1 }"#,
    r#"{"a":1.0,"b":[2.5]}"#,
    r#"{"b": [2.5], "a": 1.00}"#,
    r#""é""#,
    r#""\u00e9""#,
    r#""1""#,
    "null",
    "[100]",
    "[100.0]",
    "[1e2]",
    " 1",
];

const fn opaque<T: Stored + Spelled>(name: &'static str, content: Content, samples: &'static [&'static str]) -> Opaque {
    Opaque {
        name,
        content,
        samples,
        encode: |text, storage, into| T::read(text).encode(storage, into).expect("every sample can be sent"),
        decode: decode::<T>,
    }
}

/// The text of a value, or of each element of an array.
pub fn decode<T: Stored + Spelled>(row: &mut Row<'_>, storage: Storage, holds: Holds) -> Option<Vec<Option<String>>> {
    let values: Vec<Option<T>> = match holds {
        #[cfg(feature = "postgres")]
        Holds { array: true, null } => row.array::<T, _>(storage, null, "")?,
        #[cfg(not(feature = "postgres"))]
        Holds { array: true, .. } => panic!("only PostgreSQL has arrays"),
        Holds { null: true, .. } => vec![Some(row.optional_user(storage)?)],
        Holds { null: false, .. } => vec![Some(row.user(storage)?)],
    };
    Some(values.iter().map(|value| value.as_ref().map(T::spell)).collect())
}

pub static OPAQUE: [Opaque; 12] = [
    opaque::<rust::Uuid>("Uuid", Content::Uuid, UUIDS),
    opaque::<rust::Ticket>("Ticket", Content::Uuid, UUIDS),
    opaque::<rust::Serial>("Serial", Content::Integer, &["0", "2", "10", "-1"]),
    opaque::<rust::Level>("Level", Content::Integer, &["2", "10", "-1"]),
    opaque::<rust::Colour>("Colour", Content::Variant, &["Red", "Green", "Blue"]),
    opaque::<rust::NaiveDate>("NaiveDate", Content::Day, DAYS),
    opaque::<rust::NaiveDateTime>("NaiveDateTime", Content::Moment, MOMENTS),
    opaque::<rust::DateTime<rust::Utc>>("DateTime<Utc>", Content::Moment, MOMENTS),
    opaque::<rust::NaiveTime>("NaiveTime", Content::TimeOfDay, TIMES_OF_DAY),
    opaque::<Mood>("Mood", Content::Label, &["0", "1", "2"]),
    opaque::<rust::Value>("Value", Content::Json, DOCUMENTS),
    opaque::<rust::Payload>("Payload", Content::Json, DOCUMENTS),
];

/// A bit for each question that rustc would answer otherwise than the compiler guessed.
pub fn wrong_guesses(questions: &[Question]) -> usize {
    let is_wrong = |question: &Question| {
        let content = if question.family == Family::Json { Content::Json } else { Content::Uuid };
        question.guess() != Opaque::named(question.ty.short_name()).is_some_and(|it| it.content == content)
    };
    questions.iter().enumerate().map(|(bit, question)| usize::from(is_wrong(question)) << bit).sum()
}

impl Opaque {
    /// A column's type comes without its arguments.
    pub fn named(name: &str) -> Option<&'static Opaque> {
        OPAQUE.iter().find(|it| it.name.split('<').next() == name.split(['<', ' ']).next())
    }

    pub fn of(ty: &Type) -> Option<&'static Opaque> {
        if let Type::User(rust, _) = ty { Opaque::named(&rust.name) } else { None }
    }

    pub fn is_ordered(&self) -> bool {
        !matches!(self.content, Content::Variant | Content::Json)
    }
}
