use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use nrc_runtime::{ErrorKind, delete, insert, query, schema, sql, update};
use nrc_workspace::scratch::Scratch;
use serde_json::{Value, json};
use uuid::Uuid;

schema! {
    mod db = postgres("tests/postgres/edges.sql");
    Moment.at_text: Option<NaiveDateTime>;
    Moment.instant_text: Option<DateTime<Utc>>;
    Moment.clock_text: Option<NaiveTime>;
    Moment.day_text: Option<NaiveDate>;
    Token.raw: Option<Uuid>;
    Token.spelt: Option<Uuid>;
    Document.spelt: Option<Value>;
}
use db::{Document, Moment, Token};

#[derive(Clone, Debug, PartialEq, nrc_runtime::ColumnType)]
pub struct Stamp(NaiveDateTime);

schema! {
    mod wrapped = postgres("tests/postgres/edges.sql");
    Moment.at: Option<Stamp>;
    Moment.at_text: Option<Stamp>;
}

fn database(rows: &str) -> Scratch {
    Scratch::new(&format!("{}{rows}", include_str!("edges.sql")))
}

fn time(text: &str) -> NaiveDateTime {
    text.parse().unwrap()
}

#[test]
fn a_rust_time_is_compared_with_all_its_digits() {
    let database =
        database("INSERT INTO moment (id, at, clock) VALUES (1, '1969-12-31 23:59:59.999999', '23:59:59.999999')");
    let client = &mut database.connect();
    let stored = time("1969-12-31T23:59:59.999999");
    for nanos in [-1000, -1, 0, 1, 999] {
        let t = stored + TimeDelta::nanoseconds(nanos);
        let (expected, clock, list) = ([stored < t, stored <= t, stored == t, stored != t, t < stored], t.time(), [t]);
        let direct = query! { Moment.filter_map(|m| m.at).map(|at| [at < #t, at <= #t, at == #t, at != #t, #t < at]) };
        let listed = query! {
            for t in #(list: [NaiveDateTime]).distinct() for at in Moment.filter_map(|m| m.at)
            yield [at < t, at <= t, at == t, at != t, t < at]
        };
        let of_day = query! {
            for t in [#clock, #clock].take(1) for at in Moment.filter_map(|m| m.clock) yield [at < t, at <= t, at == t, at != t, t < at]
        };
        assert_eq!(direct.run(client).unwrap(), [expected], "{nanos}");
        assert_eq!(listed.run(client).unwrap(), [expected], "{nanos}");
        assert_eq!(of_day.run(client).unwrap(), [expected], "{nanos}");
        assert_eq!(query! { Moment.any(|m| m.at in #list) }.run(client).unwrap(), nanos == 0);
        assert_eq!(
            query! { Moment.map(|m| (if m.id == 0 { m.at } else { Some(#t) })) }.run(client).unwrap(),
            [Some(t)]
        );
    }
    let after = stored + TimeDelta::nanoseconds(1);
    assert_eq!(delete! { for m in Moment where m.at == #after }.run(client).unwrap(), 0);
    assert_eq!(
        update! { for m in Moment where true set m.at = #after returning m.at }.run(client).unwrap(),
        [Some(stored)]
    );
    let every = query! { Moment.filter_map(|m| m.at).filter(|at| at < #(NaiveDateTime::MAX)).count() };
    assert_eq!(every.run(client).unwrap(), 1);
}

#[test]
fn a_time_is_still_compared_with_a_plain_placeholder() {
    let t = time("2024-01-01T00:00:00");
    let range = query! { Moment.filter_map(|m| m.at).filter(|at| at > #t && at < #t) };
    assert_eq!(range.sql(), "SELECT at.at FROM moment at WHERE at.at > $1 AND at.at < $3");
    assert!(sql! { Moment.filter_map(|m| m.at).filter(|at| at < #t) }.ends_with("at.at < $1"));
}

#[test]
fn times_are_copied_to_text_and_back_and_stay_equal() {
    let database = database(
        "INSERT INTO moment (id, at, instant, clock, day) VALUES
            (1, '0001-01-01 00:00', '2024-06-01 12:00:00.12+02', '00:00:00.000001', '0001-01-01'),
            (2, '1969-07-20 20:17:40.5', '9999-12-31 23:59:59.999999+00', '23:59:50', '2024-02-29'), (3, NULL, NULL, NULL, NULL)",
    );
    let client = &mut database.connect();
    client.batch_execute("SET TIME ZONE 'Asia/Kathmandu'; SET DateStyle = 'SQL, DMY'").unwrap();
    let all = query! { for m in Moment order by m.id yield m };
    let to_text = update! {
        for m in Moment where true
        set m.at_text = m.at, m.instant_text = m.instant, m.clock_text = m.clock, m.day_text = m.day
    };
    to_text.run(client).unwrap();
    let rows = all.run(client).unwrap();
    for m in &rows {
        assert_eq!((m.at, m.instant, m.clock, m.day), (m.at_text, m.instant_text, m.clock_text, m.day_text));
    }
    let equal = query! {
        Moment.all(|m| (m.at, m.instant, m.clock, m.day) == (m.at_text, m.instant_text, m.clock_text, m.day_text))
    };
    assert!(equal.run(client).unwrap());
    let from_text = update! {
        for m in Moment where true
        set m.at = m.at_text, m.instant = m.instant_text, m.clock = m.clock_text, m.day = m.day_text
    };
    from_text.run(client).unwrap();
    assert_eq!(all.run(client).unwrap(), rows);

    client.batch_execute("UPDATE moment SET at_text = '1969-07-20 20:17:40.500000001' WHERE id = 2").unwrap();
    let united =
        query! { for t in Moment.filter_map(|m| m.at).union(Moment.filter_map(|m| m.at_text)) order by t yield t };
    let times = ["0001-01-01T00:00:00", "1969-07-20T20:17:40.5", "1969-07-20T20:17:40.500000001"];
    assert_eq!(united.run(client).unwrap(), times.map(time));
    client.batch_execute("UPDATE moment SET at = '10000-01-01'").unwrap();
    assert_eq!(to_text.run(client).unwrap_err().kind(), ErrorKind::Undefined);
}

#[test]
fn a_uuid_is_the_same_in_three_forms() {
    let (database, id) = (database(""), Uuid::from_u128(0xab << 100 | 7));
    let client = &mut database.connect();
    insert! { into Token values { id: 1, native: #id } }.run(client).unwrap();
    for _ in 0..3 {
        let turned = update! { for t in Token where true set t.raw = t.native, t.spelt = t.raw, t.native = t.spelt };
        turned.run(client).unwrap();
        assert_eq!(query! { Token.map(|t| t.spelt.or(t.raw).or(t.native)) }.run(client).unwrap(), [Some(id)]);
    }
    update! { for t in Token where true set t.raw = t.native, t.spelt = t.native }.run(client).unwrap();
    assert!(query! { Token.all(|t| t.raw == t.spelt && t.spelt == t.native) }.run(client).unwrap());
}

#[test]
fn json_is_equal_where_serde_json_finds_it_so() {
    let texts = [
        "1",
        "1.0",
        "1.00",
        "10e-1",
        r#"{"a": 0.1, "b": "1.50 \"\\"}"#,
        r#"{"b":"1.50 \"\\","a":0.100000000000000000001}"#,
        r#"{"b":"1.5 \"\\","a":0.1}"#,
        "100000000000000000000",
        "100000000000000000000.0",
        "[true, -2]",
        "[true,-2.0]",
    ];
    let database = database("");
    let client = &mut database.connect();
    for (id, text) in (0_i32..).zip(texts) {
        client.execute("INSERT INTO document VALUES ($1, $2::text::jsonb, $2::text::json, $2)", &[&id, &text]).unwrap();
    }
    let rows = query! { for d in Document order by d.id yield d }.run(client).unwrap();
    for row in &rows {
        let wanted = row.spelt.clone().unwrap();
        let expected = |column: fn(&Document) -> &Option<Value>| -> Vec<i32> {
            rows.iter().filter(|it| column(it).as_ref() == Some(&wanted)).map(|it| it.id).collect()
        };
        let found = query! {
            let all = for d in Document order by d.id yield d;
            (
                all.filter(|d| d.parsed == #wanted).map(|d| d.id),
                all.filter(|d| d.raw == #wanted).map(|d| d.id),
                all.filter(|d| Document.any(|e| e.id == #(row.id) && d.spelt == e.parsed)).map(|d| d.id),
            )
        };
        assert_eq!(found.run(client).unwrap(), (expected(|d| &d.parsed), expected(|d| &d.raw), expected(|d| &d.spelt)));
    }
    let groups = query! { for (_, same) in Document.group_by(|d| d.parsed) order by same.map(|d| d.id).min() yield same.count() };
    assert_eq!(groups.run(client).unwrap(), [1, 3, 2, 1, 2, 1, 1]);
}

#[test]
fn json_is_stored_as_it_was_given() {
    let database = database("");
    let client = &mut database.connect();
    let (floats, nul) = (json!([1e16, 1.0, 1e-7, 1e300, 10_u64.pow(16)]), json!("a\0"));
    let stored =
        insert! { into Document as d values { id: 1, parsed: #floats, raw: #nul, spelt: #floats } returning d };
    let stored = stored.run(client).unwrap().remove(0);
    assert_eq!((stored.parsed, stored.raw), (Some(floats.clone()), Some(nul)));
    let copied =
        update! { for d in Document where true set d.parsed = d.spelt, d.raw = d.parsed returning (d.parsed, d.raw) };
    assert_eq!(copied.run(client).unwrap(), [(Some(floats.clone()), Some(floats))]);
}

#[test]
fn an_index_finds_json_without_floats() {
    let database = database(
        "INSERT INTO document (id, parsed) SELECT n, to_jsonb(n || '.5') FROM generate_series(1, 500) n; ANALYZE",
    );
    let found = query! { for d in Document where d.parsed == #(json!("7.5")) yield d.id };
    assert!(found.explain(&mut database.connect()).unwrap().to_string().contains("Index"));
}

const NOON_TWICE: &str =
    "INSERT INTO moment (id, at, at_text) VALUES (1, '2024-03-01 12:00:00.25', '2024-03-01 12:00:00')";

#[test]
fn a_function_keeps_its_arguments_form_whatever_its_result_meets() {
    nrc_runtime::query_fn! { extern fn date_trunc(part: String, at: Option<NaiveDateTime>) -> Option<NaiveDateTime>; }
    let same = query! { Moment.map(|m| date_trunc("hour", m.at) == m.at_text) };
    assert_eq!(same.run(&mut database(NOON_TWICE).connect()).unwrap(), [true]);
}

#[test]
fn a_wrapped_time_meets_itself_in_text() {
    let earlier = query! { wrapped::Moment.map(|m| (m.at == m.at_text, m.at_text.or(m.at))) };
    let noon = Stamp(time("2024-03-01T12:00:00"));
    assert_eq!(earlier.run(&mut database(NOON_TWICE).connect()).unwrap(), [(false, Some(noon))]);
}

#[test]
fn a_choice_of_json_and_jsonb_reaches_a_function_as_json() {
    nrc_runtime::query_fn! { extern fn jsonb_typeof(value: Option<Value>) -> String; }
    let database = database("INSERT INTO document (id, parsed, raw) VALUES (1, '{}', '1'), (2, '{}', '[]')");
    let kinds = query! { for d in Document order by d.id yield jsonb_typeof(if d.id == 1 { d.parsed } else { d.raw }) };
    assert_eq!(kinds.run(&mut database.connect()).unwrap(), ["object", "array"]);
}
