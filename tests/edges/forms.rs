use crate::{open, sorted};
use nrc_runtime::{ColumnType, ErrorKind, insert, query, schema, update};
use serde_json::{Value, json};
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, ColumnType)]
pub struct Serial(Uuid);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct Settings(Value);

#[derive(Clone, Debug, PartialEq, ColumnType)]
pub struct Word(String);

schema! {
    mod plain = sqlite("tests/edges/schema.sql");
    Sensor.raw: Option<Uuid>; Sensor.spelt: Option<Uuid>; Sensor.vague: Option<Uuid>;
    Config.body: Option<Value>; Config.bare: Option<Value>;
}

schema! {
    mod wrapped = sqlite("tests/edges/schema.sql");
    Sensor.raw: Option<Serial>; Sensor.spelt: Option<Serial>; Sensor.vague: Option<Serial>;
    Config.body: Option<Settings>; Config.kind: Option<Word>;
}

const SENSORS: &str = "INSERT INTO sensor VALUES
    (x'0123456789abcdef0123456789abcdef', 'ffffffff-0000-0000-0000-000000000001', NULL, 'a'),
    (NULL, '01234567-89ab-cdef-0123-456789abcdef', x'ffffffff000000000000000000000001', 'b')";
const LOW: Uuid = Uuid::from_u128(0x0123_4567_89ab_cdef_0123_4567_89ab_cdef);
const HIGH: Uuid = Uuid::from_u128(0xffff_ffff << 96 | 1);

macro_rules! uuid_tests {
    ($module:ident, $db:ident, $ty:ident, $wrap:expr) => {
        mod $module {
            use super::{$db::Sensor, *};

            #[test]
            fn forms_compare_and_unite() {
                let (conn, [low, high]) = (open(SENSORS), [LOW, HIGH].map($wrap));
                let joined = query! { for a in Sensor for b in Sensor where a.raw == b.spelt yield a.name + b.name };
                assert_eq!(joined.run(&conn).unwrap(), ["ab"]);
                let joined = query! { for a in Sensor for b in Sensor where a.spelt == b.vague yield a.name + b.name };
                assert_eq!(joined.run(&conn).unwrap(), ["ab"]);
                let all = query! {
                    for id in Sensor.flat_map(|s| [s.vague, s.spelt, s.raw]).distinct() order by id yield id
                };
                assert_eq!(all.run(&conn).unwrap(), [None, Some(low), Some(high)]);
                let either = query! { for s in Sensor order by s.name yield (s.raw.or(s.spelt), s.vague.or(s.spelt)) };
                assert_eq!(either.run(&conn).unwrap(), [(Some(low), Some(high)); 2]);
                let found = query! { let id = #(low: $ty); Sensor.filter(|s| s.raw == id || s.spelt == id).count() };
                assert_eq!(found.run(&conn).unwrap(), 2);
            }

            #[test]
            fn forms_are_copied() {
                let (conn, [low, high]) = (open(SENSORS), [LOW, HIGH].map($wrap));
                let turned = update! {
                    for s in Sensor where true set s.spelt = s.raw, s.vague = s.spelt returning (s.spelt, s.vague)
                };
                assert_eq!(turned.run(&conn).unwrap(), [(Some(low), Some(high)), (None, Some(low))]);
            }
        }
    };
}

uuid_tests!(uuids, plain, Uuid, std::convert::identity);
uuid_tests!(wrapped_uuids, wrapped, Serial, Serial);

#[test]
fn the_indexed_side_of_a_join_keeps_its_form() {
    use plain::Sensor;
    let joined = query! { for a in Sensor for b in Sensor where a.spelt == b.raw && a.name == "a" yield b.name };
    assert!(joined.explain(&open("")).unwrap().to_string().contains("(raw=?)"));
}

const CONFIGS: &str = r#"INSERT INTO config (id, body, kind) VALUES
    (1, '{"x":1.0,"y":"é"}', 'a'), (2, '{ "y": "\u00e9", "x": 10e-1 }', 'a '), (3, '{"x":1,"y":"é"}', 'a'),
    (4, '[-0.0]', NULL), (5, '[0.0]', NULL), (6, NULL, NULL)"#;

#[test]
fn json_is_equal_where_serde_json_finds_it_so() {
    use plain::Config;
    let (conn, wanted) = (open(CONFIGS), json!({ "y": "é", "x": 1.0 }));
    assert_eq!(query! { for c in Config where c.body == #wanted yield c.id }.run(&conn).map(sorted).unwrap(), [1, 2]);
    let list = [json!([0.0]), wanted];
    assert_eq!(query! { for c in Config where !(c.body in #list) yield c.id }.run(&conn).map(sorted).unwrap(), [3, 6]);
    assert_eq!(query! { Config.map(|c| c.body).distinct().count() }.run(&conn).unwrap(), 4);
    let groups = query! { for (_, same) in Config.group_by(|c| c.body) yield for c in same order by c.id yield c.id };
    assert_eq!(groups.run(&conn).map(sorted).unwrap(), [vec![1, 2], vec![3], vec![4, 5], vec![6]]);
    let sets = query! { for c in Config where c.id <= 2 yield set { for _ in Config yield c.body } };
    assert_eq!(sets.run(&conn).unwrap(), [[Some(list[1].clone())], [Some(list[1].clone())]]);
    let rest =
        query! { Config.map(|c| c.body).except_all(Config.filter(|c| c.id == 2).flat_map(|c| [c.body, c.body])) };
    assert_eq!(rest.run(&conn).unwrap().len(), 4);
}

#[test]
fn a_wrapper_of_json_is_told_from_a_wrapper_of_text() {
    use wrapped::Config;
    let (conn, wanted, kind) = (open(CONFIGS), Settings(json!({ "x": 1.0, "y": "é" })), Word("a ".into()));
    let found = query! { for c in Config where c.body == #wanted && c.kind == #kind yield c.id };
    assert_eq!(found.run(&conn).unwrap(), [2]);
    assert_eq!(
        query! { for c in Config where c.kind == #kind yield c.id }.sql(),
        "SELECT c.id FROM config c WHERE c.kind IS ?1"
    );
}

#[test]
fn a_bare_json_number_is_kept_and_found_or_else_refused() {
    use plain::Config;
    let conn = open("");
    for (id, value) in (1_i64..).zip([json!(7), json!(0.25), json!(1e300), json!("7")]) {
        insert! { into Config values { id: #id, bare: #value } }.run(&conn).unwrap();
        assert_eq!(query! { for c in Config where c.bare == #value yield c.id }.run(&conn).unwrap(), [id]);
    }
    for value in [json!(7.0), json!(u64::MAX)] {
        assert_eq!(
            insert! { into Config values { bare: #value } }.run(&conn).unwrap_err().kind(),
            ErrorKind::Undefined
        );
    }
}

#[test]
fn text_that_is_no_json_equals_nothing_and_cannot_be_read() {
    use plain::Config;
    let (conn, wanted) = (open("INSERT INTO config (body) VALUES ('{'), ('{ }')"), json!({}));
    assert_eq!(query! { for c in Config where c.body == #wanted yield c.id }.run(&conn).unwrap(), [2]);
    assert_eq!(query! { Config.map(|c| c.body).distinct() }.run(&conn).unwrap_err().kind(), ErrorKind::Decode);
}

mod own {
    #[derive(Clone, Debug, PartialEq, nrc_runtime::ColumnType)]
    pub struct Value(pub String);
}

#[test]
fn a_type_that_only_has_the_name_of_json_is_text() {
    schema! {
        mod named = sqlite("tests/edges/schema.sql");
        Config.body: Option<Value>; Config.kind: Option<own::Value>;
    }
    let conn = open("INSERT INTO config (id, body, kind) VALUES (1, '[ ]', '1.1'), (2, '[]', '1.10')");
    let found = |id: Option<i64>| {
        query! {
            for c in named::Config
            where c.body == #(json!([])) && c.kind == #(own::Value("1.1".into())) && #id.is_none_or(|id| c.id == id)
            yield c.id
        }
    };
    assert_eq!(found(None).run(&conn).unwrap(), [1]);
    assert!(found(Some(1)).explain(&conn).unwrap().to_string().contains("PRIMARY KEY"));
}

#[test]
fn a_column_of_unknown_type_may_hold_a_uuid_as_text() {
    for spelling in ["spelt", "upper(spelt)", "replace(spelt, '-', '')"] {
        let conn = open(&format!("{SENSORS}; UPDATE sensor SET vague = {spelling}"));
        assert!(query! { plain::Sensor.all(|s| s.vague == s.spelt) }.run(&conn).unwrap(), "{spelling}");
    }
}

#[test]
fn a_function_gets_one_type_in_one_form() {
    nrc_runtime::query_fn! { extern fn ifnull(first: Option<Uuid>, second: Option<Uuid>) -> Option<Uuid>; }
    let firsts = query! { for s in plain::Sensor order by s.name yield ifnull(s.raw, s.spelt) };
    assert_eq!(firsts.run(&open(SENSORS)).unwrap(), [Some(LOW); 2]);
}

#[test]
fn a_uuid_of_unknown_form_meets_a_choice_of_forms() {
    use wrapped::Sensor;
    let all = query! { Sensor.map(|s| if false { s.raw } else { s.spelt }).union(Sensor.map(|s| s.vague)).count() };
    assert_eq!(all.run(&open(SENSORS)).unwrap(), 3);
}

#[test]
fn a_function_gives_its_type_in_the_form_of_its_argument() {
    type Id = Uuid;
    nrc_runtime::query_fn! { extern fn ifnull(first: Option<Id>, second: Id) -> Id; }
    let spelt = query! { for s in plain::Sensor where s.name == "b" yield ifnull(s.spelt, #(Uuid::nil())) };
    assert_eq!(spelt.run(&open(SENSORS)).unwrap(), [LOW]);
}

mod text {
    #[derive(Clone, Debug, PartialEq, nrc_runtime::ColumnType)]
    pub struct Id(pub String);
}

mod number {
    #[derive(Clone, Debug, PartialEq, nrc_runtime::ColumnType)]
    pub struct Id(pub i64);
}

#[test]
fn two_types_of_one_name_keep_their_own_forms() {
    schema! {
        mod named = sqlite("tests/edges/schema.sql");
        Excluded.word: text::Id; Excluded.times: number::Id;
    }
    nrc_runtime::query_fn! {
        extern fn substr(word: text::Id, from: number::Id) -> String;
        extern fn abs(times: number::Id) -> number::Id;
    }
    let parts = query! { named::Excluded.map(|e| (substr(e.word, e.times), abs(e.times))) };
    let conn = open("INSERT INTO excluded VALUES ('hello', 2)");
    assert_eq!(parts.run(&conn).unwrap(), [("ello".to_owned(), number::Id(2))]);
}
