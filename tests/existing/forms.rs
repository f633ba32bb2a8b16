use crate::{Database, tables};
use chrono::{DateTime, DurationRound, TimeDelta, Utc};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{delete, insert, query, update};
use uuid::Uuid;

type Time = DateTime<Utc>;

tables! {
    db;
    Moment.plain: DateTime<Utc>;
    Moment.spaced: DateTime<Utc> stored spaced_offset;
    Moment.rfc: DateTime<Utc> stored rfc3339;
    Moment.prisma: DateTime<Utc> stored rfc3339_millis;
    Moment.iso: DateTime<Utc> stored iso_millis;
    Moment.django: DateTime<Utc> stored spaced_micros;
    Moment.padded: DateTime<Utc> stored padded_micros;
    Moment.seconds: DateTime<Utc> stored unix_seconds;
    Moment.millis: DateTime<Utc> stored unix_millis;
    Moment.micros: DateTime<Utc> stored unix_micros;
    Moment.nanos: DateTime<Utc> stored unix_nanos;
    Moment.mixed: DateTime<Utc> stored mixed;
    Device.raw: Option<Uuid> stored bytes;
    Device.lower: Option<Uuid> stored hyphenated;
    Device.upper: Option<Uuid> stored upper;
    Device.simple: Option<Uuid> stored simple;
    type BOOLEAN: bool stored t_f;
}
use db::{Device, Moment};

/// The nanoseconds between the values of each column.
const STEPS: [i64; 12] = [1, 1, 1, 1_000_000, 1_000_000, 1000, 1000, 1_000_000_000, 1_000_000, 1000, 1, 1];

nrc_runtime::query_fn! {
    fn each_form(m: Moment, f) {
        [
            f(m.plain), f(m.spaced), f(m.rfc), f(m.prisma), f(m.iso), f(m.django),
            f(m.padded), f(m.seconds), f(m.millis), f(m.micros), f(m.nanos), f(m.mixed),
        ]
    }
}

fn times() -> [Time; 6] {
    let nanos = [
        -1,
        0,
        1_706_745_547_000_000_000,
        1_706_745_547_250_000_000,
        1_706_745_547_250_000_001,
        1_706_745_547_250_900_000,
    ];
    nanos.map(DateTime::from_timestamp_nanos)
}

/// What the columns hold after `time` was written to each.
fn rounded(time: Time) -> [Time; 12] {
    STEPS.map(|step| time.duration_trunc(TimeDelta::nanoseconds(step)).unwrap())
}

fn moments(times: &[Time]) -> Connection {
    let Database(conn) = Database::new("");
    let rows = insert! {
        into Moment values for t in #(times: [DateTime<Utc>]) yield {
            plain: t, spaced: t, rfc: t, prisma: t, iso: t, django: t, padded: t, seconds: t, millis: t, micros: t, nanos: t, mixed: t
        }
    };
    rows.run(&conn).unwrap();
    conn
}

fn stored(conn: &Connection, columns: &str, table: &str) -> Vec<String> {
    let quoted: Vec<_> = columns.split(' ').map(|it| format!("quote({it})")).collect();
    let mut statement =
        conn.prepare(&format!("SELECT {} FROM {table} ORDER BY id", quoted.join(" || ' ' || "))).unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_write_gives_the_columns_form() {
    let conn = moments(&[times()[2], times()[5]]);
    for (column, whole, fraction) in [
        ("plain", "'2024-01-31 23:59:07'", "'2024-01-31 23:59:07.250900'"),
        ("spaced", "'2024-01-31 23:59:07+00:00'", "'2024-01-31 23:59:07.250900+00:00'"),
        ("rfc", "'2024-01-31T23:59:07+00:00'", "'2024-01-31T23:59:07.250900+00:00'"),
        ("prisma", "'2024-01-31T23:59:07.000+00:00'", "'2024-01-31T23:59:07.250+00:00'"),
        ("iso", "'2024-01-31T23:59:07.000Z'", "'2024-01-31T23:59:07.250Z'"),
        ("django", "'2024-01-31 23:59:07'", "'2024-01-31 23:59:07.250900'"),
        ("padded", "'2024-01-31 23:59:07.000000'", "'2024-01-31 23:59:07.250900'"),
        ("seconds", "1706745547", "1706745547"),
        ("millis", "1706745547000", "1706745547250"),
        ("micros", "1706745547000000", "1706745547250900"),
        ("nanos", "1706745547000000000", "1706745547250900000"),
        ("mixed", "'2024-01-31 23:59:07'", "'2024-01-31 23:59:07.250900'"),
    ] {
        assert_eq!(stored(&conn, column, "moment"), [whole, fraction], "{column}");
    }
    db::verify_data(&conn).unwrap();
}

#[test]
fn a_written_time_is_rounded_down() {
    let read = query! { for m in Moment order by m.id yield each_form(m, |t| t) };
    assert_eq!(read.run(&moments(&times())).unwrap(), times().map(rounded));
}

#[test]
fn a_compared_time_keeps_every_digit() {
    let conn = moments(&times());
    for t in times() {
        let found = query! { for m in Moment order by m.id yield each_form(m, |at| (at < #t, at == #t, at <= #t)) };
        assert_eq!(
            found.run(&conn).unwrap(),
            times().map(|it| rounded(it).map(|at| (at < t, at == t, at <= t))),
            "{t}"
        );
    }
}

#[test]
fn columns_of_different_forms_join_and_group() {
    let conn = moments(&times());
    let rows = times().map(rounded);
    let pairs = |test: fn(&[Time; 12], &[Time; 12]) -> bool| {
        rows.iter().map(|a| rows.iter().filter(|b| test(a, b)).count() as i64).sum::<i64>()
    };
    let found = query! {
        let pairs = |test| (for a in Moment for b in Moment where test(a, b) yield 1).count();
        (pairs(|a, b| a.rfc == b.millis), pairs(|a, b| a.iso < b.django), pairs(|a, b| a.seconds >= b.mixed))
    };
    let expected = (pairs(|a, b| a[2] == b[8]), pairs(|a, b| a[4] < b[5]), pairs(|a, b| a[7] >= b[11]));
    assert_eq!(found.run(&conn).unwrap(), expected);

    let mut all = rows.concat();
    all.sort();
    let groups = query! {
        for (t, same) in Moment.flat_map(|m| each_form(m, |t| t)).group_by(|t| t) order by t yield (t, same.count())
    };
    let expected: Vec<_> = all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as i64)).collect();
    assert_eq!(groups.run(&conn).unwrap(), expected);
}

#[test]
fn mixed_reads_any_spelling() {
    let conn = moments(&times()[..3]);
    let spellings = "CASE id WHEN 1 THEN '2024-02-01T01:00:00.5+02:00' WHEN 2 THEN '2024-01-31 23:00:00.500000' ELSE '2024-01-31T22:00:00-01:30' END";
    conn.execute_batch(&format!("UPDATE moment SET mixed = {spellings}")).unwrap();
    let groups = query! { for (t, same) in Moment.group_by(|m| m.mixed) order by t yield (t.minute(), same.count()) };
    assert_eq!(groups.run(&conn).unwrap(), [(0, 2), (30, 1)]);
}

#[test]
fn a_function_takes_and_gives_the_usual_form() {
    nrc_runtime::query_fn! {
        #[sql = "datetime({seconds}, 'unixepoch')"]
        extern fn at(seconds: i64) -> DateTime<Utc>;
        #[sql = "datetime({t}, '+1 day')"]
        extern fn tomorrow(t: DateTime<Utc>) -> DateTime<Utc>;
        extern fn max(a: DateTime<Utc>, b: DateTime<Utc>) -> DateTime<Utc>;
    }
    let (conn, t) = (moments(&times()[2..3]), times()[4]);
    let found = query! {
        for m in Moment
        yield each_form(m, |then| (then == at(1706745547), tomorrow(then) == "2024-02-01 23:59:07", tomorrow(then), max(then, #t)))
    };
    assert_eq!(found.run(&conn).unwrap(), [[(true, true, times()[2] + TimeDelta::days(1), t); 12]]);
    update! { for m in Moment where true set m.iso = at(0), m.millis = tomorrow(m.seconds) }.run(&conn).unwrap();
    assert_eq!(stored(&conn, "iso millis", "moment"), ["'1970-01-01T00:00:00.000Z' 1706831947000"]);
}

#[test]
fn a_form_keeps_its_index() {
    let (conn, t) = (moments(&[]), times()[4]);
    let plans = [
        ("moment_rfc", query! { for m in Moment where m.rfc >= #t yield m.id }.explain(&conn)),
        ("moment_iso", query! { for m in Moment where m.iso.year() == #(2024) yield m.id }.explain(&conn)),
        ("moment_millis", query! { for m in Moment where m.millis == #t yield m.id }.explain(&conn)),
    ];
    for (index, plan) in plans {
        let plan = plan.unwrap().to_string();
        assert!(plan.contains("SEARCH") && plan.contains(index), "{plan}");
    }
}

#[test]
fn a_uuid_is_the_same_in_every_form() {
    let Database(conn) = Database::new("");
    let id = Uuid::from_u128(0xf000_0000_0000_4000_8000_0000_0000_0abc);
    insert! { into Device values { upper: #id, } }.run(&conn).unwrap();
    update! { for d in Device where d.upper == #id set d.raw = d.upper, d.simple = d.upper }.run(&conn).unwrap();
    update! { for d in Device where d.raw == d.simple set d.lower = d.simple }.run(&conn).unwrap();
    let expected = "X'F0000000000040008000000000000ABC' 'f0000000-0000-4000-8000-000000000abc' \
                    'F0000000-0000-4000-8000-000000000ABC' 'f0000000000040008000000000000abc'";
    assert_eq!(stored(&conn, "raw lower upper simple", "device"), [expected]);
    let all = query! { Device.flat_map(|d| [d.raw, d.lower, d.upper, d.simple]).distinct() };
    assert_eq!(all.run(&conn).unwrap(), [Some(id)]);
}

#[test]
fn letters_are_booleans() {
    let Database(conn) = Database::new("INSERT INTO device (live) VALUES ('t'), ('f'), ('t')");
    assert_eq!(query! { Device.map(|d| d.live as i64).sum() }.run(&conn).unwrap(), 2);
    assert_eq!(delete! { for d in Device where !d.live }.run(&conn).unwrap(), 1);
    update! { for d in Device where d.live == #(true) set d.live = d.id > 1 }.run(&conn).unwrap();
    assert_eq!(stored(&conn, "live", "device"), ["'f'", "'t'"]);
}

#[test]
fn a_function_is_registered_though_sqlite_reports_another_error() {
    let conn = moments(&times());
    let removed = delete! {
        for m in Moment where {
            let oldest = for it in Moment where it.plain.year() < 2000 order by it.id limit 2 yield it.id;
            if oldest.filter(|id| id ^ m.id == 0).min().is_some() { oldest.map(|id| id ^ m.id).min().is_some() } else { false }
        }
    };
    assert!(removed.sql().starts_with("WITH"), "{}", removed.sql());
    assert_eq!(removed.run(&conn).unwrap(), 2);
}
