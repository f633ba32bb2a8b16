use nrc_runtime::{ColumnType, Decimal, ErrorKind, insert, query, schema, update};
use nrc_workspace::scratch::{SHOP, Scratch};

schema! {
    mod db = postgres("tests/postgres/types.sql");
    Sample.mood: Option<Mood>;
    Sample.host: Option<String>;
    Sample.tags: Option<String>;
}
use db::{Alias, Amount, City, Sample};

#[derive(ColumnType, Clone, Copy, Debug, PartialEq)]
enum Mood {
    #[nrc(rename = "sad")]
    Sad,
    #[nrc(rename = "glad")]
    Glad,
}

fn database() -> Scratch {
    Scratch::new(include_str!("types.sql"))
}

const ROWS: &str = r#"INSERT INTO sample VALUES (1, true, -32768, 2147483647, 0.1, 0.1, -1234.5670, 'é''', 'abc', 'ab', 'A@b',
    '\x00ff', 'glad', 1999, '1999-12-31', '23:59:59.000001', '1969-07-20 20:17:40.5', '2024-02-29 12:00+02',
    '00000000-0000-0000-0000-00000000002a', '{"a": [1, null]}', '[ true ]', '10.0.0.0/8', '{x,y}'); INSERT INTO sample VALUES (2)"#;

fn full() -> Sample {
    Sample {
        id: 1,
        flag: Some(true),
        small: Some(i16::MIN),
        medium: Some(i32::MAX),
        single: Some(0.1_f32),
        double: Some(0.1_f64),
        exact: Some(Decimal::new(-12_345_670, 4)),
        words: Some("é'".into()),
        short: Some("abc".into()),
        padded: Some("ab".into()),
        email: Some("A@b".into()),
        photo: Some(vec![0, 255]),
        mood: Some(Mood::Glad),
        born: Some(1999_i16),
        day: chrono::NaiveDate::from_ymd_opt(1999, 12, 31),
        clock: chrono::NaiveTime::from_hms_micro_opt(23, 59, 59, 1),
        moment: Some("1969-07-20T20:17:40.5".parse::<chrono::NaiveDateTime>().unwrap()),
        instant: Some("2024-02-29T10:00:00Z".parse::<chrono::DateTime<chrono::Utc>>().unwrap()),
        token: Some(uuid::Uuid::from_u128(42)),
        doc: Some(serde_json::json!({ "a": [1, null] })),
        raw: Some(serde_json::json!([true])),
        host: Some("10.0.0.0/8".into()),
        tags: Some("{x,y}".into()),
    }
}

#[test]
fn every_type_is_read_flat_and_nested() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute(ROWS).unwrap();
    db::verify(client).unwrap();
    let rows = query! { for s in Sample order by s.id yield s }.run(client).unwrap();
    assert_eq!(rows[0], full());
    assert!(!format!("{:?}", rows[1]).contains("Some"));
    let nested = query! { for n in [1, 2] yield for s in Sample where s.id >= n order by s.id yield s };
    assert_eq!(nested.run(client).unwrap(), [rows.clone(), rows[1..].to_vec()]);
}

#[test]
fn every_type_is_sent_alone_and_in_a_list() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute(ROWS).unwrap();
    let rows = query! { for s in Sample order by s.id yield s }.run(client).unwrap();
    for row in &rows {
        assert_eq!(query! { for s in Sample where s == #(row: Sample) yield s.id }.run(client).unwrap(), [row.id]);
    }
    client.batch_execute("TRUNCATE sample").unwrap();
    assert_eq!(insert! { into Sample values #(rows: [Sample]) }.run(client).unwrap(), 2);
    assert_eq!(query! { for s in Sample order by s.id yield s }.run(client).unwrap(), rows);
}

#[test]
fn decimals_are_exact() {
    let database = database();
    let client = &mut database.connect();
    let texts = "0 0.00 1 -1 10000 100000000 0.0001 0.00001 1.10 -9999.99999 79228162514264337593543950335 \
        -7.9228162514264337593543950335 0.0000000000000000000000000001 70000000000000000000000000000";
    for (id, text) in (0_i64..).zip(texts.split(' ')) {
        let value: Decimal = text.parse().unwrap();
        let back =
            insert! { into Amount as a values { id: #id, value: #value } returning a.value }.run(client).unwrap();
        assert_eq!(back[0].unwrap().to_string(), text);
        let stored = client.query_one("SELECT value::text FROM amount WHERE id = $1", &[&id]).unwrap();
        assert_eq!(stored.get::<_, &str>(0), text);
    }
    client.batch_execute("TRUNCATE amount; INSERT INTO amount VALUES (1, 12.5::numeric(60, 40))").unwrap();
    assert_eq!(query! { for a in Amount yield a.value }.run(client).unwrap(), [Some(Decimal::new(125, 1))]);
}

#[test]
fn a_value_that_its_rust_type_cannot_hold_is_an_error_with_its_field() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO amount VALUES (1); INSERT INTO sample (id, day) VALUES (1, 'infinity')").unwrap();
    for text in
        ["NaN", "-Infinity", "79228162514264337593543950336", "1e-29", "1e1000", "1.00000000000000000000000000001"]
    {
        client.batch_execute(&format!("UPDATE amount SET value = '{text}'")).unwrap();
        let flat = query! { for a in Amount yield { price: a.value } };
        let nested = query! { for s in Sample yield { s.id, all: for a in Amount yield { price: a.value } } };
        let visited = flat.for_each(client, |row| assert_eq!(row.price, Some(Decimal::MIN), "{text} was read"));
        for error in [flat.run(client).unwrap_err(), nested.run(client).unwrap_err(), visited.unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::Decode);
            assert!(error.to_string().contains("price`: it is NaN, infinite, or has more digits"), "{error}");
        }
    }
    assert!(query! { for s in Sample yield s }.run(client).unwrap_err().to_string().contains("day`"));
    let error = query! { for s in Sample where s.words == #("a\0b") yield s.id }.run(client).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Parameter);
}

#[test]
fn text_goes_by_bytes_and_none_comes_first() {
    use crate::shop::{Customer, Purchase, Turnover};
    let database = Scratch::new(SHOP);
    let client = &mut database.connect();
    assert!(client.query_one("SELECT 'a' < 'B'", &[]).unwrap().get::<_, bool>(0), "the server sorts by bytes anyway");
    assert_eq!(
        query! { for c in Customer order by c.name yield c.name }.run(client).unwrap(),
        ["Zed", "_x", "ada", "Émile"]
    );
    assert_eq!(query! { Customer.map(|c| c.name).min() }.run(client).unwrap().unwrap(), "Zed");
    assert_eq!(query! { for c in Customer order by c.region, c.id yield c.id }.run(client).unwrap(), [2, 1, 3, 4]);
    let statuses = query! { for p in Purchase where p.status != "no label" order by p.status yield p.status };
    assert_eq!(statuses.run(client).unwrap(), ["closed", "closed", "open"]);
    let turnover = query! { for t in Turnover where t.customer_id == 1 yield (t.total, t.count) };
    assert_eq!(turnover.run(client).unwrap(), [(Some(Decimal::new(1060, 2)), Some(2))]);
}

#[test]
fn caseless_text_is_compared_by_bytes() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO sample (id, email) VALUES (1, 'a'), (2, 'A')").unwrap();
    assert_eq!(query! { for s in Sample where s.email == "a" yield s.id }.run(client).unwrap(), [1]);
    assert_eq!(query! { Sample.map(|s| s.email).distinct().count() }.run(client).unwrap(), 2);
    client.batch_execute("INSERT INTO alias VALUES (1, 'a'), (2, 'A')").unwrap();
    assert_eq!(
        query! { for a in Alias where a.name == "a" || a.name.contains("b") yield a.id }.run(client).unwrap(),
        [1]
    );
    let groups = query! { for (name, all) in Alias.group_by(|a| a.name) order by name yield all.map(|a| a.id) };
    assert_eq!(groups.run(client).unwrap(), [[2], [1]]);
}

#[test]
fn a_function_sees_text_under_the_databases_collation() {
    nrc_runtime::query_fn! { extern fn upper(text: String) -> String; }
    let database = database();
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO alias VALUES (1, 'Ölçü')").unwrap();
    let upper = query! {
        for a in Alias where a.name.to_ascii_uppercase() != upper(a.name.trim_ascii())
        yield (upper(a.name), upper(a.name.to_ascii_lowercase()), Alias.map(|b| b.name).max().map(upper))
    };
    assert_eq!(upper.run(client).unwrap(), [("ÖLÇÜ".to_owned(), "ÖLÇÜ".to_owned(), Some("ÖLÇÜ".to_owned()))]);
}

#[test]
fn a_computed_decimal_is_rounded_to_fit() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO amount VALUES (1, 1.98), (2, -1234567.89)").unwrap();
    let third = Decimal::ONE / Decimal::from(3);
    let expected = [Decimal::new(198, 2), Decimal::new(-123_456_789, 2)].map(|value| Some(value * third));
    let thirds = query! { for a in Amount order by a.id yield a.value.map(|value| value * #third) };
    assert_eq!(thirds.run(client).unwrap(), expected);
    let nested = query! { [for a in Amount order by a.id yield a.value.map(|value| value * #third)] };
    assert_eq!(nested.run(client).unwrap(), [expected]);

    update! { for a in Amount where true set a.value = a.value.map(|value| value * #third) }.run(client).unwrap();
    let stored = query! { for a in Amount order by a.id yield a.value }.run(client).unwrap();
    let to_20_places = |value: &Option<Decimal>| value.unwrap().round_dp(20);
    assert!(stored.iter().map(to_20_places).eq(expected.iter().map(to_20_places)), "{stored:?}");

    let most = Decimal::MAX;
    let error = query! { Amount.map(|a| a.value.map(|value| value * #most)) }.run(client).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Decode);
}

#[test]
fn a_collated_varchar_is_a_key_in_any_expression() {
    let database = database();
    let client = &mut database.connect();
    client.batch_execute("INSERT INTO city VALUES ('Izmir'), ('Izmir')").unwrap();
    let groups = query! { for (name, all) in City.group_by(|c| c.name) yield (name.len(), all.count(), [name]) };
    assert_eq!(groups.run(client).unwrap(), [(5, 2, vec!["Izmir".to_owned()])]);
}
