//! The types of the time crate.

use super::moment::Moment;
use super::{Temporal, stored};
use crate::contract::cell::Storage;
use time::{Date, OffsetDateTime, PrimitiveDateTime, Time, UtcDateTime};

stored!(Date, Time, PrimitiveDateTime, OffsetDateTime, UtcDateTime);

const JULIAN_DAY_OF_1970: i64 = 2_440_588;

impl Temporal for Date {
    const CRATE: &str = "time";
    const NATIVE: Storage = Storage::Date;

    fn to_moment(&self) -> Moment {
        Moment { day: i64::from(self.to_julian_day()) - JULIAN_DAY_OF_1970, ..Moment::default() }
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        Date::from_julian_day((moment.day + JULIAN_DAY_OF_1970).try_into().ok()?).ok()
    }
}

impl Temporal for Time {
    const CRATE: &str = "time";
    const NATIVE: Storage = Storage::Time;

    fn to_moment(&self) -> Moment {
        Moment::default().at([self.hour(), self.minute(), self.second()].map(u32::from), self.nanosecond())
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        let [hour, minute, second] = moment.clock().map(|part| part as u8);
        Time::from_hms_nano(hour, minute, second, moment.nanos).ok()
    }
}

impl Temporal for PrimitiveDateTime {
    const CRATE: &str = "time";
    const NATIVE: Storage = Storage::Timestamp;

    fn to_moment(&self) -> Moment {
        Moment { day: self.date().to_moment().day, ..self.time().to_moment() }
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        Some(PrimitiveDateTime::new(Date::from_moment(moment)?, Time::from_moment(moment)?))
    }
}

impl Temporal for OffsetDateTime {
    const CRATE: &str = "time";
    const NATIVE: Storage = Storage::Timestamptz;

    fn to_moment(&self) -> Moment {
        Moment::from_nanos(self.unix_timestamp_nanos()).expect("the crate's years have at most six digits")
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        PrimitiveDateTime::from_moment(moment).map(PrimitiveDateTime::assume_utc)
    }
}

impl Temporal for UtcDateTime {
    const CRATE: &str = "time";
    const NATIVE: Storage = Storage::Timestamptz;

    fn to_moment(&self) -> Moment {
        PrimitiveDateTime::new(self.date(), self.time()).to_moment()
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        PrimitiveDateTime::from_moment(moment).map(PrimitiveDateTime::as_utc)
    }
}
