//! The types of chrono.

use super::moment::Moment;
use super::{Temporal, stored};
use crate::contract::cell::Storage;
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};

stored!(NaiveDate, NaiveTime, NaiveDateTime, DateTime<Utc>);

impl Temporal for NaiveDate {
    const CRATE: &str = "chrono";
    const NATIVE: Storage = Storage::Date;

    fn to_moment(&self) -> Moment {
        Moment { day: self.to_epoch_days().into(), ..Moment::default() }
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        NaiveDate::from_epoch_days(moment.day.try_into().ok()?)
    }
}

impl Temporal for NaiveTime {
    const CRATE: &str = "chrono";
    const NATIVE: Storage = Storage::Time;

    fn to_moment(&self) -> Moment {
        Moment { day: 0, second: self.num_seconds_from_midnight(), nanos: self.nanosecond() }
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        NaiveTime::from_num_seconds_from_midnight_opt(moment.second, moment.nanos)
    }
}

impl Temporal for NaiveDateTime {
    const CRATE: &str = "chrono";
    const NATIVE: Storage = Storage::Timestamp;

    fn to_moment(&self) -> Moment {
        Moment { day: self.date().to_moment().day, ..self.time().to_moment() }
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        Some(NaiveDate::from_moment(moment)?.and_time(NaiveTime::from_moment(moment)?))
    }
}

impl Temporal for DateTime<Utc> {
    const CRATE: &str = "chrono";
    const NATIVE: Storage = Storage::Timestamptz;

    fn to_moment(&self) -> Moment {
        self.naive_utc().to_moment()
    }

    fn from_moment(moment: Moment) -> Option<Self> {
        NaiveDateTime::from_moment(moment).map(|time| time.and_utc())
    }
}
