//! The types of jiff. Its versions 0.2 and 1 are different crates, and a program may have either.

macro_rules! version {
    ($jiff:ident) => {
        const _: () = {
            use crate::contract::cell::Storage;
            use crate::types::time::moment::{self, Moment};
            use crate::types::time::{Temporal, stored};
            use $jiff::Timestamp;
            use $jiff::civil::{Date, DateTime, Time};

            stored!(Date, Time, DateTime, Timestamp);

            impl Temporal for Date {
                const CRATE: &str = "jiff";
                const NATIVE: Storage = Storage::Date;

                fn to_moment(&self) -> Moment {
                    moment::Date { year: self.year().into(), month: self.month() as u32, day: self.day() as u32 }
                        .midnight()
                }

                fn from_moment(moment: Moment) -> Option<Self> {
                    let moment::Date { year, month, day } = moment.date();
                    Date::new(year.try_into().ok()?, month as i8, day as i8).ok()
                }
            }

            impl Temporal for Time {
                const CRATE: &str = "jiff";
                const NATIVE: Storage = Storage::Time;

                fn to_moment(&self) -> Moment {
                    let clock = [self.hour(), self.minute(), self.second()].map(|part| part as u32);
                    Moment::default().at(clock, self.subsec_nanosecond().cast_unsigned())
                }

                fn from_moment(moment: Moment) -> Option<Self> {
                    let [hour, minute, second] = moment.clock().map(|part| part as i8);
                    Time::new(hour, minute, second, moment.nanos.try_into().ok()?).ok()
                }
            }

            impl Temporal for DateTime {
                const CRATE: &str = "jiff";
                const NATIVE: Storage = Storage::Timestamp;

                fn to_moment(&self) -> Moment {
                    Moment { day: self.date().to_moment().day, ..self.time().to_moment() }
                }

                fn from_moment(moment: Moment) -> Option<Self> {
                    Some(DateTime::from_parts(Date::from_moment(moment)?, Time::from_moment(moment)?))
                }
            }

            impl Temporal for Timestamp {
                const CRATE: &str = "jiff";
                const NATIVE: Storage = Storage::Timestamptz;

                fn to_moment(&self) -> Moment {
                    Moment::from_nanos(self.as_nanosecond()).expect("jiff's years have at most four digits")
                }

                fn from_moment(moment: Moment) -> Option<Self> {
                    let range = Timestamp::MIN.as_nanosecond()..=Timestamp::MAX.as_nanosecond();
                    let fits = range.contains(&moment.to_nanos()) && !moment.is_leap_second();
                    fits.then(|| Timestamp::from_nanosecond(moment.to_nanos()).ok())?
                }
            }
        };
    };
}

version!(jiff);
version!(jiff02);
