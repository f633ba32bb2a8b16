//! Dates and times: PostgreSQL's own, or one of the forms of SQLite. Any other value would compare wrongly, so reading it
//! is an error.

// Each engine and each crate uses a part of this.
#![cfg_attr(
    not(all(feature = "sqlite", feature = "postgres", feature = "chrono", feature = "time", feature = "jiff")),
    allow(dead_code, unused_macros, unused_imports)
)]

#[cfg(feature = "chrono")]
mod chrono;
pub(crate) mod form;
#[cfg(feature = "jiff")]
mod jiff;
pub(crate) mod moment;
pub(crate) mod spelling;
#[cfg(feature = "time")]
mod time_crate;

use super::Unfit;
use crate::contract::cell::{Cell, Storage, utf8};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use form::{COMPUTED, FORMS, Form};
use moment::{Moment, NANOS_PER_SECOND, SECONDS_PER_DAY};
use spelling::Kind;

/// A crate's date or time.
trait Temporal: Sized {
    const CRATE: &str;
    /// The type of PostgreSQL's that holds it.
    const NATIVE: Storage;

    fn to_moment(&self) -> Moment;
    fn from_moment(moment: Moment) -> Option<Self>;
}

/// Makes each of the types, which are `Temporal`, one that a column can hold.
macro_rules! stored {
    ($($ty:ty),*) => {$(
        impl crate::types::StoredInOrder for $ty {}

        #[diagnostic::do_not_recommend]
        impl crate::types::Stored for $ty {
            const COLUMNS: &[Storage] = super::columns(<$ty as Temporal>::NATIVE);

            fn encode(
                &self,
                storage: Storage,
                into: &mut crate::contract::parameters::Parameters,
            ) -> Result<(), crate::error::Cause> {
                super::encode(self.to_moment(), Self::NATIVE, storage, into)
            }

            fn decode(cell: crate::contract::cell::Cell<'_>, storage: Storage) -> Result<Self, crate::types::Unfit> {
                let moment = super::decode(cell, Self::NATIVE, storage)?;
                moment.and_then(Self::from_moment).ok_or_else(|| super::out_of_range(Self::CRATE))
            }
        }
    )*};
}
use stored;

const fn columns(native: Storage) -> &'static [Storage] {
    use Storage::*;
    match native {
        Date => &[Date, Text],
        Time => &[Time, Text, MixedTimeOfDay],
        Timestamp => const { &with_forms(Timestamp) },
        _ => const { &with_forms(Timestamptz) },
    }
}

const fn with_forms(native: Storage) -> [Storage; FORMS.len() + 1] {
    let (mut all, mut at) = ([native; _], 0);
    while at < FORMS.len() {
        all[at + 1] = FORMS[at].1;
        at += 1;
    }
    all
}

/// What a type holds that this type of PostgreSQL's can hold, if that is a date or a time.
pub(crate) fn kind_of(native: Storage) -> Option<Kind> {
    match native {
        Storage::Date => Some(Kind::Date),
        Storage::Time => Some(Kind::TimeOfDay),
        Storage::Timestamp | Storage::Timestamptz => Some(Kind::DateTime),
        _ => None,
    }
}

/// The nanoseconds in each step of PostgreSQL's count, and from 1970 to its zero, which for a date is in 2000.
fn scale(native: Storage) -> (i128, i128) {
    let day = i128::from(SECONDS_PER_DAY) * i128::from(NANOS_PER_SECOND);
    (if native == Storage::Date { day } else { 1_000 }, if native == Storage::Time { 0 } else { 10_957 * day })
}

/// A form that rounds is never asked for: a Rust value travels whole, and the statement rounds it.
fn encode(moment: Moment, native: Storage, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
    if storage != native && storage != Storage::Native {
        let spelling = Form::of(storage).spelling().ok_or("it cannot be sent as a number")?;
        into.push(Cell::Text(spelling.spell(moment, kind_of(native).unwrap_or(Kind::DateTime))?.as_bytes()));
        return Ok(());
    }
    let (step, zero) = scale(native);
    let nanos = moment.to_nanos() - zero;
    let count = i64::try_from(nanos.div_euclid(step)).ok().filter(|_| !moment.is_leap_second());
    let count = count.ok_or("PostgreSQL cannot hold it")?;
    into.push(match nanos.rem_euclid(step) as u16 {
        0 => Cell::Moment(native, count),
        nanos => Cell::FinerMoment(native, count, nanos),
    });
    Ok(())
}

/// `None` is out of range.
fn decode(cell: Cell<'_>, native: Storage, storage: Storage) -> Result<Option<Moment>, Unfit> {
    let kind = kind_of(native).unwrap_or(Kind::DateTime);
    let nanos = match cell {
        Cell::Moment(found, count) if found == native => i128::from(count) * scale(native).0 + scale(native).1,
        // A time that may have finer digits than PostgreSQL's comes as seconds.
        #[cfg(feature = "postgres")]
        Cell::Decimal(seconds) if kind != Kind::Date => {
            let nanos = seconds.checked_mul(NANOS_PER_SECOND.into()).and_then(|it| i128::try_from(it.floor()).ok());
            nanos.unwrap_or(i128::MAX)
        }
        _ => return in_form(cell, kind, storage).map(Some),
    };
    Ok(Moment::from_nanos(nanos).filter(|moment| kind != Kind::TimeOfDay || moment.day == 0))
}

fn in_form(cell: Cell<'_>, kind: Kind, storage: Storage) -> Result<Moment, Unfit> {
    let form = Form::of(storage);
    let moment = form.read(cell, kind).or_else(|| Form::Text(COMPUTED).read(cell, kind));
    moment.ok_or_else(|| misfit(cell, kind, form))
}

#[cold]
fn misfit(cell: Cell<'_>, kind: Kind, form: Form) -> Unfit {
    let expected = match kind {
        _ if form != Form::DEFAULT => "a time in the form that `schema!` gives its column",
        Kind::Date => "a date written as YYYY-MM-DD",
        Kind::TimeOfDay => "a time written as HH:MM:SS, with the fewest of 0, 3, 6 or 9 decimals",
        Kind::DateTime => "a time written as YYYY-MM-DD HH:MM:SS, with the fewest of 0, 3, 6 or 9 decimals",
    };
    match cell {
        Cell::Text(bytes) if let Some(stored) = utf8(bytes) => {
            Unfit::Invalid(format!("{stored:?} is not {expected}").into())
        }
        _ => Unfit::Expected(expected),
    }
}

#[cold]
fn out_of_range(krate: &str) -> Unfit {
    Unfit::Invalid(format!("it is out of {krate}'s range").into())
}
