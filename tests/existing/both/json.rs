use super::{Database, tables};
use nrc_runtime::{JsonOf, insert, query};
use serde_json::{Value, json};

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Settings {
    theme: String,
    zoom: f64,
}

tables! { db; Document.body: Value; Document.settings: Option<JsonOf<Settings>>; }
use db::Document;

fn bodies() -> Vec<Value> {
    vec![
        json!({ "a": 1, "a.b": "dot", "\"": [true, null], "": 1.5, "0": u64::MAX, "n": null }),
        json!({ "a": { "b": -7 }, "n": "1" }),
        json!([1.0, "é", [2], false]),
        json!("a"),
        json!(null),
    ]
}

fn documents() -> Database {
    let mut database = Database::new("");
    for (id, body) in (0..).zip(bodies()) {
        insert! { into Document values { id: #id, body: #body } }.run(database.conn()).unwrap();
    }
    database
}

type Readings = (Option<Value>, Option<String>, Option<i64>, Option<f64>, Option<bool>, Option<Vec<Value>>);

fn readings(part: Option<&Value>) -> Readings {
    (
        part.cloned(),
        part.and_then(Value::as_str).map(str::to_owned),
        part.and_then(Value::as_i64),
        part.and_then(Value::as_f64),
        part.and_then(Value::as_bool),
        part.and_then(Value::as_array).cloned(),
    )
}

nrc_runtime::query_fn! {
    fn read(part) {
        (
            part,
            part.and_then(|it| it.as_str()),
            part.and_then(|it| it.as_i64()),
            part.and_then(|it| it.as_f64()),
            part.and_then(|it| it.as_bool()),
            part.and_then(|it| it.as_array()),
        )
    }
}

#[test]
fn a_key_is_any_text() {
    let mut database = documents();
    for key in ["a", "a.b", "\"", "", "0", "n", "$", "missing"] {
        let found = query! { for d in Document order by d.id yield read(d.body.get(#(key: String))) };
        let expected: Vec<_> = bodies().iter().map(|body| readings(body.get(key))).collect();
        assert_eq!(found.run(database.conn()).unwrap(), expected, "{key}");
    }
}

#[test]
fn only_an_array_has_positions() {
    let mut database = documents();
    for at in [-1, 0, 1, 2, 3, 4, i64::MAX] {
        let found = query! { for d in Document order by d.id yield read(d.body.get(#(at: i64))) };
        let expected: Vec<_> =
            bodies().iter().map(|body| readings(usize::try_from(at).ok().and_then(|at| body.get(at)))).collect();
        assert_eq!(found.run(database.conn()).unwrap(), expected, "{at}");
    }
}

#[test]
fn any_serde_type_comes_back() {
    let mut database = Database::new("");
    let settings = Settings { theme: "dark".into(), zoom: 1e16 };
    let kept = JsonOf(settings.clone());
    insert! { into Document values { id: 1, body: #(json!({})), settings: #kept } }.run(database.conn()).unwrap();
    let found = query! { Document.filter_map(|d| d.settings) }.run(database.conn()).unwrap();
    assert_eq!(found.into_iter().map(|it| it.0).collect::<Vec<_>>(), [settings]);

    let mut database = Database::new(r#"INSERT INTO document VALUES (1, '{}', '{"theme": 3}')"#);
    let error = query! { for d in Document yield { d.settings, } }.run(database.conn()).unwrap_err();
    assert!(error.to_string().contains("settings"), "{error}");
}

#[test]
fn what_could_not_be_read_back_is_not_written() {
    let (mut database, kept) = (Database::new(""), JsonOf(Settings { theme: "null".into(), zoom: f64::NAN }));
    let error = insert! { into Document values { id: 1, body: #(json!({})), settings: #kept } }.run(database.conn());
    assert_eq!(error.unwrap_err().kind(), nrc_runtime::ErrorKind::Parameter);
}
