//! The stored forms here are a promise: databases outlive releases.

use crate::{TEAMS, assert_fails, open};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{ErrorKind, insert, query, schema};
use serde_json::json;
use uuid::Uuid;

schema! {
    #[derive(serde::Serialize)]
    mod db = sqlite("tests/runtime/schema.sql");
    Event.at: Option<NaiveDateTime>;
    Event.instant: Option<DateTime<Utc>>;
    Event.day: Option<NaiveDate>;
    Event.hour: Option<NaiveTime>;
    Event.token: Option<Uuid>;
    Event.token_text: Option<Uuid>;
    Event.details: Option<serde_json::Value>;
}
use db::{Event, Player, Team};

fn stored(conn: &Connection, column: &str) -> String {
    let sql = format!("SELECT group_concat(quote({column}), ' ' ORDER BY id) FROM event");
    conn.query_row(&sql, [], |row| row.get(0)).unwrap()
}

fn time(text: &str) -> NaiveDateTime {
    text.parse().unwrap()
}

#[test]
fn each_type_has_its_stored_form() {
    let (conn, at, token) = (open(""), time("0987-06-05T04:03:02.100"), Uuid::from_u128(0xab << 120 | 1));
    let event = Event {
        id: 1,
        at: Some(at),
        instant: Some(at.and_utc()),
        day: Some(at.date()),
        hour: Some(at.time()),
        token: Some(token),
        token_text: Some(token),
        details: Some(json!({"a": [1, null, 0.1]})),
    };
    insert! { into Event values #(event: Event) }.run(&conn).unwrap();
    for (column, form) in [
        ("at", "'0987-06-05 04:03:02.100'"),
        ("instant", "'0987-06-05 04:03:02.100'"),
        ("day", "'0987-06-05'"),
        ("hour", "'04:03:02.100'"),
        ("token", "X'AB000000000000000000000000000001'"),
        ("token_text", "'ab000000-0000-0000-0000-000000000001'"),
        ("details", r#"'{"a":[1,null,0.1]}'"#),
    ] {
        assert_eq!(stored(&conn, column), form);
    }
    assert_eq!(query! { Event.filter(|e| e.token == #token && e.token_text == #token) }.run(&conn).unwrap(), [event]);
}

#[test]
fn text_order_is_time_order() {
    let conn = open("");
    let times = [
        "0000-01-01T00:00:00",
        "2016-12-31T23:59:59",
        "2016-12-31T23:59:59.000000001",
        "2016-12-31T23:59:59.000010",
        "2016-12-31T23:59:59.500",
        "2016-12-31T23:59:59.500001",
        "2016-12-31T23:59:60",
        "2016-12-31T23:59:60.250",
        "9999-12-31T23:59:59.999999999",
    ];
    let values = times.map(time);
    insert! { into Event values for at in #(values: [NaiveDateTime]) yield { at, } }.run(&conn).unwrap();
    assert_eq!(stored(&conn, "at"), times.map(|text| format!("'{}'", text.replace('T', " "))).join(" "));
    assert_eq!(query! { for e in Event order by e.at yield e.at }.run(&conn).unwrap(), values.map(Some));
    let later = query! { Event.filter(|e| e.at.is_some_and(|at| at > #(values[4]))).count() };
    assert_eq!(later.run(&conn).unwrap(), 4);
}

#[test]
fn current_timestamp_can_be_read() {
    let events = query! { Event }.run(&open("INSERT INTO event DEFAULT VALUES")).unwrap();
    assert!(events[0].at > Some(time("2000-01-01T00:00:00")));
}

#[test]
fn what_would_compare_wrongly_is_an_error() {
    for (column, value) in [
        ("at", "'2024-01-02T03:04:05'"),
        ("at", "'2024-01-02'"),
        ("at", "'2024-01-02 03:04:05.000'"),
        ("at", "'2024-01-02 03:04:05.5'"),
        ("at", "'2024-01-02 03:04:05.500000'"),
        ("at", "1700000000"),
        ("instant", "'2024-01-02 03:04:05+00:00'"),
        ("day", "'2024-1-02'"),
        ("day", "'2024-02-30'"),
        ("hour", "'03:04'"),
        ("hour", "'03:+4:05'"),
        ("token", "'ab000000-0000-0000-0000-000000000001'"),
        ("token", "x'01'"),
        ("token_text", "'AB000000-0000-0000-0000-000000000001'"),
        ("details", "'{'"),
    ] {
        let conn = open(&format!("INSERT INTO event ({column}) VALUES ({value})"));
        assert_fails(query! { Event }.run(&conn), ErrorKind::Decode, &[&format!("`{column}`")]);
    }
    for year in [-1, 10_000] {
        let day = NaiveDate::from_ymd_opt(year, 1, 1);
        assert_fails(query! { Event.any(|e| e.day == #day) }.run(&open("")), ErrorKind::Parameter, &["`day`", "year"]);
    }
}

#[test]
fn json_scalars_survive_numeric_affinity() {
    let (conn, values) = (open(""), [json!(5), json!(0.5), json!("5"), json!(true), json!(null)]);
    insert! { into Event values for details in #(values: [serde_json::Value]) yield { details, } }.run(&conn).unwrap();
    assert_eq!(query! { for e in Event order by e.id yield e.details }.run(&conn).unwrap(), values.map(Some));
}

#[test]
fn records_serialize_with_their_fields_in_order() {
    let teams = query! {
        for t in Team where t.id == 2 yield { r#type: t.name, players: for p in Player where p.team == t.id yield p }
    };
    let expected = r#"[{"type":"Bees","players":[{"id":3,"team":2,"points":5,"nickname":null}]}]"#;
    assert_eq!(serde_json::to_string(&teams.run(&open(TEAMS)).unwrap()).unwrap(), expected);
}
