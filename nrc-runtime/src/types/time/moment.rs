//! A point on the proleptic Gregorian calendar, in UTC, whichever crate's type it came from.

pub(crate) const NANOS_PER_SECOND: u32 = 1_000_000_000;
pub(crate) const SECONDS_PER_DAY: i64 = 86_400;

/// A date has the time 0, and a time of day the day 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment {
    /// Since 1970.
    pub(crate) day: i64,
    /// Since midnight.
    pub(crate) second: u32,
    /// A leap second is one more second's worth of these, as in chrono.
    pub(crate) nanos: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub(crate) year: i64,
    pub(crate) month: u32,
    pub(crate) day: u32,
}

const DAYS_IN_400_YEARS: i64 = 146_097;
const DAYS_FROM_YEAR_0_TO_1970: i64 = 719_528;

fn is_leap_year(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// The number of 1 January of the year.
fn first_day_of(year: i64) -> i64 {
    let multiples_before = |period: i64| (year + period - 1).div_euclid(period);
    365 * year + multiples_before(4) - multiples_before(100) + multiples_before(400) - DAYS_FROM_YEAR_0_TO_1970
}

/// Months count from 1, and 13 stands for the end of the year.
fn days_before_month(year: i64, month: u32) -> u32 {
    const DAYS: [u32; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    DAYS[month as usize - 1] + u32::from(month > 2 && is_leap_year(year))
}

fn days_in_month(year: i64, month: u32) -> u32 {
    days_before_month(year, month + 1) - days_before_month(year, month)
}

impl Date {
    pub(crate) fn new(year: i64, month: u32, day: u32) -> Option<Date> {
        let exists = (1..=12).contains(&month) && (1..=days_in_month(year, month)).contains(&day);
        exists.then_some(Date { year, month, day })
    }

    pub(crate) fn midnight(self) -> Moment {
        Moment { day: first_day_of(self.year) + i64::from(self.ordinal()) - 1, ..Moment::default() }
    }

    pub(crate) fn ordinal(self) -> u32 {
        days_before_month(self.year, self.month) + self.day
    }
}

impl Moment {
    /// From the nanoseconds since 1970, or since midnight. `None` if no crate's range comes near it.
    pub(crate) fn from_nanos(nanos: i128) -> Option<Moment> {
        let seconds = i64::try_from(nanos.div_euclid(NANOS_PER_SECOND.into())).ok()?;
        Some(Moment {
            day: i32::try_from(seconds.div_euclid(SECONDS_PER_DAY)).ok()?.into(),
            second: seconds.rem_euclid(SECONDS_PER_DAY) as u32,
            nanos: nanos.rem_euclid(NANOS_PER_SECOND.into()) as u32,
        })
    }

    /// A leap second counts as the last nanosecond before it.
    pub(crate) fn to_nanos(self) -> i128 {
        let seconds = self.day * SECONDS_PER_DAY + i64::from(self.second);
        i128::from(seconds) * i128::from(NANOS_PER_SECOND) + i128::from(self.nanos.min(NANOS_PER_SECOND - 1))
    }

    pub(crate) fn is_leap_second(self) -> bool {
        self.nanos >= NANOS_PER_SECOND
    }

    pub(crate) fn date(self) -> Date {
        // This is at most one year out, either way.
        let estimate = ((self.day + DAYS_FROM_YEAR_0_TO_1970) * 400).div_euclid(DAYS_IN_400_YEARS);
        let year =
            [estimate + 1, estimate].into_iter().find(|it| first_day_of(*it) <= self.day).unwrap_or(estimate - 1);
        let elapsed = (self.day - first_day_of(year)) as u32;
        let earliest = elapsed / 32 + 1;
        let month = earliest + u32::from(days_before_month(year, earliest + 1) <= elapsed);
        Date { year, month, day: elapsed - days_before_month(year, month) + 1 }
    }

    /// The hour, the minute and the second.
    pub(crate) fn clock(self) -> [u32; 3] {
        [self.second / 3600, self.second / 60 % 60, self.second % 60]
    }

    pub(crate) fn at(self, [hour, minute, second]: [u32; 3], nanos: u32) -> Moment {
        Moment { second: (hour * 60 + minute) * 60 + second, nanos, ..self }
    }

    pub(crate) fn plus_seconds(self, seconds: i64) -> Option<Moment> {
        let whole = Moment { nanos: 0, ..self }.to_nanos() + i128::from(seconds) * i128::from(NANOS_PER_SECOND);
        Some(Moment { nanos: self.nanos, ..Moment::from_nanos(whole)? })
    }

    /// A day that the new month lacks becomes its last.
    pub(crate) fn plus_months(self, months: i64) -> Option<Moment> {
        let Date { year, month, day } = self.date();
        let count = year * 12 + i64::from(month - 1) + i64::from(i32::try_from(months).ok()?);
        let (year, month) = (count.div_euclid(12), count.rem_euclid(12) as u32 + 1);
        Some(Moment { day: Date { year, month, day: day.min(days_in_month(year, month)) }.midnight().day, ..self })
    }

    /// Monday is 1.
    pub(crate) fn iso_weekday(self) -> i64 {
        // 1970 began on a Thursday.
        (self.day + 3).rem_euclid(7) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_date_follows_the_one_before() {
        let mut expected = Date { year: -401, month: 1, day: 1 };
        for day in expected.midnight().day..(Date { year: 2401, month: 1, day: 1 }).midnight().day {
            assert_eq!(Moment { day, ..Moment::default() }.date(), expected);
            assert_eq!(expected.midnight().day, day);
            let Date { year, month, day } = expected;
            let next = Date::new(year, month, day + 1).or(Date::new(year, month + 1, 1));
            expected = next.unwrap_or(Date { year: year + 1, month: 1, day: 1 });
        }
        assert_eq!(Date { year: 2000, month: 3, day: 1 }.midnight().day, 11_017);
    }
}
