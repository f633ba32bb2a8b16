//! The Rust types that columns have, and the text of their values. An emitted crate includes this file too.

pub use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use nrc_runtime::ColumnType;
pub use rust_decimal::Decimal;
pub use serde_json::Value;
pub use uuid::Uuid;

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct Serial(i64);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct Ticket(Uuid);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct Payload(Value);

#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
pub enum Level {
    Low = -1,
    Middle = 2,
    High = 10,
}

#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
pub enum Colour {
    Red,
    Green,
    Blue,
}

/// A value to and from text, by other code than the runtime's.
pub trait Spelled {
    fn spell(&self) -> String;
    fn read(text: &str) -> Self;
}

macro_rules! spelled {
    ($($ty:ty),+: |$value:ident| $spell:expr, |$text:ident| $read:expr) => {$(
        impl Spelled for $ty {
            fn spell(&self) -> String {
                let $value = self;
                $spell
            }

            fn read($text: &str) -> Self {
                $read.unwrap_or_else(|| panic!("{:?} is no {}", $text, stringify!($ty)))
            }
        }
    )+};
}

spelled!(bool, i32, i64, u64, String, Decimal, Uuid, NaiveDate, NaiveTime, Value: |it| it.to_string(), |text| text.parse().ok());
spelled!(f64: |it| format!("{it:?}"), |text| text.parse().ok());
spelled!(Vec<u8>: |it| it.iter().map(|byte| format!("{byte:02x}")).collect(), |text| from_hex(text));
spelled!(NaiveDateTime: |it| it.to_string(), |text| text.replace(' ', "T").parse().ok());
spelled!(DateTime<Utc>: |it| it.naive_utc().spell(), |text| Some(NaiveDateTime::read(text).and_utc()));
spelled!(Serial: |it| it.0.spell(), |text| text.parse().ok().map(Serial));
spelled!(Ticket: |it| it.0.spell(), |text| text.parse().ok().map(Ticket));
spelled!(Payload: |it| it.0.spell(), |text| text.parse().ok().map(Payload));
spelled!(Level: |it| (*it as i64).spell(), |text| variant([Level::Low, Level::Middle, Level::High], text));
spelled!(Colour: |it| format!("{it:?}"), |text| variant([Colour::Red, Colour::Green, Colour::Blue], text));

fn variant<T: Spelled>(variants: [T; 3], text: &str) -> Option<T> {
    variants.into_iter().find(|variant| variant.spell() == text)
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
