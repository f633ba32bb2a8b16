//! The values whose stored forms are compared. Each field is a column of `forms/schema.sql`.

use uuid::Uuid;

/// The year, month, day, hour, minute, second and nanosecond, in UTC.
type Moment = (i16, i8, i8, i8, i8, i8, i32);

/// Spellings differ in how they pad, and in which zeros they drop.
const MOMENTS: [Moment; 10] = [
    (2024, 1, 31, 23, 59, 7, 250_000_000),
    (2024, 2, 1, 23, 59, 7, 0),
    (2024, 2, 2, 23, 59, 7, 500_000_000),
    (2024, 2, 3, 23, 59, 7, 123_000_000),
    (2024, 2, 4, 23, 59, 7, 123_456_000),
    (2024, 2, 5, 23, 59, 7, 123_456_789),
    // Diesel writes a `time::Time` without its decimals if they are less than a microsecond.
    (2024, 2, 6, 23, 59, 7, 1_001),
    (2024, 2, 29, 0, 0, 0, 0),
    (2024, 12, 31, 12, 30, 0, 0),
    (1969, 7, 20, 9, 5, 3, 0),
];

#[allow(dead_code, reason = "not every driver has every type")]
pub struct Sample {
    pub chrono_date: chrono::NaiveDate,
    pub chrono_time: chrono::NaiveTime,
    pub chrono_naive: chrono::NaiveDateTime,
    pub chrono_utc: chrono::DateTime<chrono::Utc>,
    pub time_date: time::Date,
    pub time_time: time::Time,
    pub time_primitive: time::PrimitiveDateTime,
    pub time_offset: time::OffsetDateTime,
    pub jiff_date: jiff::civil::Date,
    pub jiff_time: jiff::civil::Time,
    pub jiff_civil: jiff::civil::DateTime,
    pub jiff_timestamp: jiff::Timestamp,
    pub uuid: Uuid,
    pub uuid_hyphenated: Uuid,
    pub uuid_simple: Uuid,
    pub flag: bool,
}

fn sample(index: usize, (year, month, day, hour, minute, second, nanosecond): Moment) -> Sample {
    let jiff_civil = jiff::civil::datetime(year, month, day, hour, minute, second, nanosecond);
    let jiff_timestamp = jiff::tz::Offset::UTC.to_timestamp(jiff_civil).unwrap();
    let unix_nanos = jiff_timestamp.as_nanosecond();
    let chrono_utc = chrono::DateTime::from_timestamp_nanos(unix_nanos.try_into().unwrap());
    let time_offset = time::OffsetDateTime::from_unix_timestamp_nanos(unix_nanos).unwrap();
    let uuid = Uuid::from_u128(0x67e55044_10b1_426f_9247_bb680e5fe0c8 + index as u128);
    Sample {
        chrono_date: chrono_utc.date_naive(),
        chrono_time: chrono_utc.time(),
        chrono_naive: chrono_utc.naive_utc(),
        chrono_utc,
        time_date: time_offset.date(),
        time_time: time_offset.time(),
        time_primitive: time_offset.date().with_time(time_offset.time()),
        time_offset,
        jiff_date: jiff_civil.date(),
        jiff_time: jiff_civil.time(),
        jiff_civil,
        jiff_timestamp,
        uuid,
        uuid_hyphenated: uuid,
        uuid_simple: uuid,
        flag: index.is_multiple_of(2),
    }
}

pub fn all() -> impl Iterator<Item = Sample> {
    MOMENTS.into_iter().enumerate().map(|(index, moment)| sample(index, moment))
}

/// The path of the file that holds them.
pub fn database() -> String {
    std::env::args().nth(1).expect("the first argument is the database")
}
