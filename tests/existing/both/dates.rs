use super::{Database, tables};
use chrono::{DateTime, Datelike, Days, Months, NaiveDate, NaiveDateTime, TimeDelta, Timelike, Utc};
use nrc_runtime::{insert, query, update};

tables! { db; Event.at: NaiveDateTime; Event.instant: DateTime<Utc>; Event.day: NaiveDate; }
tables! { of_time; Event.at: time::PrimitiveDateTime; Event.instant: time::OffsetDateTime; Event.day: time::Date; }
tables! { of_jiff; Event.at: jiff::civil::DateTime; Event.instant: jiff::Timestamp; Event.day: jiff::civil::Date; }
use db::Event;

/// The ends of years, months and weeks, a leap day, and the night on which New York's clocks go forward.
const TIMES: [&str; 8] = [
    "0003-01-01T00:00:00",
    "1969-12-31T23:59:59.999999",
    "2023-12-31T23:59:59.999",
    "2024-01-01T00:00:00",
    "2024-01-31T12:30:07.250",
    "2024-02-29T00:00:00.000001",
    "2024-03-10T06:59:59",
    "9990-08-31T23:00:00",
];

fn times() -> [NaiveDateTime; 8] {
    TIMES.map(|it| it.parse().unwrap())
}

fn events() -> Database {
    let mut database = Database::new("");
    for (id, at) in (0..).zip(times()) {
        let row = insert! { into Event values { id: #id, at: #at, instant: #(at.and_utc()), day: #(at.date()) } };
        row.run(database.conn()).unwrap();
    }
    database
}

#[test]
fn parts_are_chronos() {
    let found = query! {
        let parts = |t| [t.year(), t.month(), t.day(), t.ordinal(), t.iso_weekday()];
        let clock = |t| [t.hour(), t.minute(), t.second()];
        for e in Event order by e.id yield (parts(e.at), parts(e.instant), parts(e.day), clock(e.at), clock(e.instant))
    };
    let expected = times().map(|t| {
        let parts = [t.year().unsigned_abs(), t.month(), t.day(), t.ordinal(), t.weekday().number_from_monday()];
        let (parts, clock) =
            (parts.map(i64::from).to_vec(), [t.hour(), t.minute(), t.second()].map(i64::from).to_vec());
        (parts.clone(), parts.clone(), parts, clock.clone(), clock)
    });
    assert_eq!(found.run(events().conn()).unwrap(), expected);
}

#[test]
fn periods_start_as_in_the_calendar() {
    let found = query! {
        let starts = |t| (t.date(), t.start_of_week(), t.start_of_month(), t.start_of_year());
        for e in Event order by e.id yield (starts(e.at), starts(e.instant))
    };
    let expected = times().map(|t| t.date()).map(|day| {
        let monday = day - Days::new(day.weekday().num_days_from_monday().into());
        let starts = (day, monday, day.with_day(1).unwrap(), day.with_ordinal(1).unwrap());
        (starts, starts)
    });
    assert_eq!(found.run(events().conn()).unwrap(), expected);
}

#[test]
fn a_span_keeps_every_decimal_and_clamps_a_month() {
    let mut database = events();
    for n in [0u32, 1, 13] {
        let found = query! {
            for e in Event let n = #(n: u32); order by e.id
            yield (e.at + n.months(), e.instant - n.months(), e.instant + n.days(), e.at - n.seconds(), e.day + n.months())
        };
        let expected = times().map(|t| {
            let (months, utc) = (Months::new(n), t.and_utc());
            (
                t + months,
                utc - months,
                utc + TimeDelta::days(n.into()),
                t - TimeDelta::seconds(n.into()),
                t.date() + months,
            )
        });
        assert_eq!(found.run(database.conn()).unwrap(), expected, "{n}");
    }
}

#[test]
fn a_difference_is_truncated_towards_zero() {
    let found = query! {
        for a in Event for b in Event order by a.id, b.id
        yield ((a.at - b.at).num_seconds(), (a.instant - b.instant).num_hours(), (a.day - b.day).num_days())
    };
    let between = |a: NaiveDateTime, b: NaiveDateTime| {
        ((a - b).num_seconds(), (a - b).num_hours(), (a.date() - b.date()).num_days())
    };
    let expected: Vec<_> = times().into_iter().flat_map(|a| times().map(|b| between(a, b))).collect();
    assert_eq!(found.run(events().conn()).unwrap(), expected);
}

#[test]
fn a_year_or_a_date_picks_its_rows_whatever_it_is() {
    let mut database = events();
    for year in [i64::MIN, 0, 3, 2023, 2024, 9990, 9999, 10_000, i64::MAX] {
        let found = query! { (Event.filter(|e| e.at.year() == #year).count(), Event.filter(|e| e.instant.year() != #year).count()) };
        let count = times().iter().filter(|t| i64::from(t.year()) == year).count() as i64;
        assert_eq!(found.run(database.conn()).unwrap(), (count, 8 - count), "{year}");
    }
    for (id, day) in (0..).zip(times().map(|t| t.date())) {
        let found = query! { for e in Event where e.at.date() == #day && e.instant.date() == #day yield e.id };
        assert_eq!(found.run(database.conn()).unwrap(), [id]);
    }
}

#[test]
fn a_text_literal_is_a_time_where_one_is_wanted() {
    let mut database = events();
    let january = query! { Event.filter(|e| e.instant >= "2024-01-01" && e.at <= "2024-01-31 12:30:07.25").count() };
    assert_eq!(january.run(database.conn()).unwrap(), 2);
    let moved =
        update! { for e in Event where e.day == "2024-02-29" set e.at = "2023-12-31 23:59:59.999" returning e.at };
    assert_eq!(moved.run(database.conn()).unwrap(), [times()[2]]);
}

#[test]
fn time_and_jiff_give_what_chrono_gives() {
    let mut database = events();
    let since = time::OffsetDateTime::from_unix_timestamp(1_706_704_207).unwrap();
    let found = query! {
        for e in of_time::Event where e.instant > #since order by e.id limit 1
        yield (e.instant + 1.months(), e.at.start_of_week(), e.at, e.day.ordinal())
    };
    let (later, monday, at, ordinal) = found.run(database.conn()).unwrap()[0];
    assert_eq!(later - since, time::Duration::days(29) + time::Duration::milliseconds(250));
    assert_eq!((monday.to_ordinal_date(), at.as_hms_milli(), ordinal), ((2024, 29), (12, 30, 7, 250), 31));

    let since = jiff::Timestamp::from_second(1_706_704_207).unwrap();
    let found = query! {
        for e in of_jiff::Event where e.instant > #since order by e.id limit 1
        yield (e.instant + 1.months(), e.at.start_of_week(), e.at)
    };
    let (later, monday, at) = found.run(database.conn()).unwrap()[0];
    assert_eq!(format!("{later} {monday} {at}"), "2024-02-29T12:30:07.25Z 2024-01-29 2024-01-31T12:30:07.25");
}
