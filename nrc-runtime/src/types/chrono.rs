//! Dates and times: PostgreSQL's own, or text in the format of SQLite's `CURRENT_TIMESTAMP`.
//!
//! Each value has one spelling, and spellings sort as values do. Any other text would compare wrongly, so it is refused.

use super::builtin::text;
use super::{Stored, StoredInOrder, Unfit};
use crate::contract::cell::{Cell, Storage};
use crate::contract::parameters::Parameters;
use crate::error::Cause;
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc};

/// Where PostgreSQL counts from.
const EPOCH: NaiveDateTime = NaiveDate::from_ymd_opt(2000, 1, 1).unwrap().and_time(NaiveTime::MIN);
const NANOS_PER_SECOND: u32 = 1_000_000_000;

trait Moment: Sized {
    const FORMAT: &str;

    fn spell(&self) -> Result<String, Cause>;
    fn parse(text: &str) -> Option<Self>;
    fn count(&self) -> Option<i64>;
    fn from_count(count: i64) -> Option<Self>;
    fn nanos_beyond_count(&self) -> u16;
    /// From the time since 1970, or since midnight, which is how a query gives a time that may have finer digits.
    #[cfg(feature = "postgres")]
    fn from_unix(span: TimeDelta) -> Option<Self>;
}

#[cfg(feature = "postgres")]
fn span(seconds: crate::Decimal) -> Option<TimeDelta> {
    let nanos = (seconds - seconds.floor()) * crate::Decimal::from(NANOS_PER_SECOND);
    TimeDelta::new(seconds.floor().try_into().ok()?, nanos.try_into().ok()?)
}

macro_rules! stored {
    ($($ty:ty: $native:path,)*) => {$(
        impl StoredInOrder for $ty {}

        #[diagnostic::do_not_recommend]
        impl Stored for $ty {
            const COLUMNS: &[Storage] = &[$native, Storage::Text];

            fn encode(&self, storage: Storage, into: &mut Parameters) -> Result<(), Cause> {
                match storage {
                    $native | Storage::Native => {
                        let count = self.count().ok_or("PostgreSQL cannot hold it")?;
                        into.push(match self.nanos_beyond_count() {
                            0 => Cell::Moment($native, count),
                            nanos => Cell::FinerMoment($native, count, nanos),
                        });
                    }
                    _ => into.push(Cell::Text(self.spell()?.as_bytes())),
                }
                Ok(())
            }

            fn decode(cell: Cell<'_>, _: Storage) -> Result<Self, Unfit> {
                let out_of_range = || Unfit::Invalid("it is out of chrono's range".into());
                match cell {
                    Cell::Moment($native, count) => return Self::from_count(count).ok_or_else(out_of_range),
                    #[cfg(feature = "postgres")]
                    Cell::Decimal(seconds) => {
                        return span(seconds).and_then(Self::from_unix).ok_or_else(out_of_range);
                    }
                    _ => {}
                }
                let stored = text(cell, Self::FORMAT)?;
                Self::parse(stored).ok_or_else(|| Unfit::Invalid(format!("{stored:?} is not {}", Self::FORMAT).into()))
            }
        }
    )*};
}

stored! {
    NaiveDate: Storage::Date,
    NaiveTime: Storage::Time,
    NaiveDateTime: Storage::Timestamp,
    DateTime<Utc>: Storage::Timestamptz,
}

fn digits(text: &str, width: usize) -> Option<u32> {
    (text.len() == width && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// Three numbers, of which the last two have two digits.
fn triple(text: &str, separator: char, first_width: usize) -> Option<(u32, u32, u32)> {
    let (first, rest) = text.split_once(separator)?;
    let (second, third) = rest.split_once(separator)?;
    Some((digits(first, first_width)?, digits(second, 2)?, digits(third, 2)?))
}

impl Moment for NaiveDate {
    const FORMAT: &str = "a date written as YYYY-MM-DD";

    fn spell(&self) -> Result<String, Cause> {
        match self.year() {
            year @ 0..=9999 => Ok(format!("{year:04}-{:02}-{:02}", self.month(), self.day())),
            year => Err(format!("the year {year} is outside 0..=9999, so its text would sort wrongly").into()),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let (year, month, day) = triple(text, '-', 4)?;
        NaiveDate::from_ymd_opt(year.cast_signed(), month, day)
    }

    fn count(&self) -> Option<i64> {
        Some((*self - EPOCH.date()).num_days())
    }

    fn from_count(days: i64) -> Option<Self> {
        EPOCH.date().checked_add_signed(TimeDelta::try_days(days)?)
    }

    fn nanos_beyond_count(&self) -> u16 {
        0
    }

    #[cfg(feature = "postgres")]
    fn from_unix(_: TimeDelta) -> Option<Self> {
        None
    }
}

impl Moment for NaiveTime {
    const FORMAT: &str = "a time written as HH:MM:SS, with the fewest of 0, 3, 6 or 9 decimals";

    fn spell(&self) -> Result<String, Cause> {
        // chrono keeps a leap second in the nanoseconds.
        let (leap, nanos) = (self.nanosecond() / NANOS_PER_SECOND, self.nanosecond() % NANOS_PER_SECOND);
        if leap > 0 && self.second() != 59 {
            return Err("its leap second is not at the end of a minute".into());
        }
        let fraction = format!(".{nanos:09}");
        let fraction = fraction.trim_end_matches("000").trim_end_matches('.');
        Ok(format!("{:02}:{:02}:{:02}{fraction}", self.hour(), self.minute(), self.second() + leap))
    }

    fn parse(text: &str) -> Option<Self> {
        let (whole, nanos) = match text.split_once('.') {
            None => (text, 0),
            Some((whole, fraction)) if matches!(fraction.len(), 3 | 6 | 9) && !fraction.ends_with("000") => {
                (whole, digits(fraction, fraction.len())? * 10_u32.pow(9 - fraction.len() as u32))
            }
            Some(_) => return None,
        };
        let (hour, minute, second) = triple(whole, ':', 2)?;
        let leap = u32::from(second == 60);
        NaiveTime::from_hms_nano_opt(hour, minute, second - leap, nanos + leap * NANOS_PER_SECOND)
    }

    fn count(&self) -> Option<i64> {
        (self.nanosecond() < NANOS_PER_SECOND).then(|| (*self - NaiveTime::MIN).num_microseconds())?
    }

    fn from_count(micros: i64) -> Option<Self> {
        let (time, wrapped) = NaiveTime::MIN.overflowing_add_signed(TimeDelta::microseconds(micros));
        (wrapped == 0).then_some(time)
    }

    fn nanos_beyond_count(&self) -> u16 {
        (self.nanosecond() % 1000) as u16
    }

    #[cfg(feature = "postgres")]
    fn from_unix(span: TimeDelta) -> Option<Self> {
        let (time, wrapped) = NaiveTime::MIN.overflowing_add_signed(span);
        (wrapped == 0).then_some(time)
    }
}

impl Moment for NaiveDateTime {
    const FORMAT: &str = "a time written as YYYY-MM-DD HH:MM:SS, with the fewest of 0, 3, 6 or 9 decimals";

    fn spell(&self) -> Result<String, Cause> {
        Ok(format!("{} {}", self.date().spell()?, self.time().spell()?))
    }

    fn parse(text: &str) -> Option<Self> {
        let (date, time) = text.split_once(' ')?;
        Some(NaiveDate::parse(date)?.and_time(NaiveTime::parse(time)?))
    }

    fn count(&self) -> Option<i64> {
        self.date().count()?.checked_mul(86_400_000_000)?.checked_add(self.time().count()?)
    }

    fn from_count(micros: i64) -> Option<Self> {
        EPOCH.checked_add_signed(TimeDelta::microseconds(micros))
    }

    fn nanos_beyond_count(&self) -> u16 {
        self.time().nanos_beyond_count()
    }

    #[cfg(feature = "postgres")]
    fn from_unix(span: TimeDelta) -> Option<Self> {
        DateTime::from_unix(span).map(|time| time.naive_utc())
    }
}

impl Moment for DateTime<Utc> {
    const FORMAT: &str = NaiveDateTime::FORMAT;

    fn spell(&self) -> Result<String, Cause> {
        self.naive_utc().spell()
    }

    fn parse(text: &str) -> Option<Self> {
        NaiveDateTime::parse(text).map(|time| time.and_utc())
    }

    fn count(&self) -> Option<i64> {
        self.naive_utc().count()
    }

    fn from_count(micros: i64) -> Option<Self> {
        NaiveDateTime::from_count(micros).map(|time| time.and_utc())
    }

    fn nanos_beyond_count(&self) -> u16 {
        self.time().nanos_beyond_count()
    }

    #[cfg(feature = "postgres")]
    fn from_unix(span: TimeDelta) -> Option<Self> {
        DateTime::UNIX_EPOCH.checked_add_signed(span)
    }
}
