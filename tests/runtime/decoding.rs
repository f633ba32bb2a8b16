use crate::db::*;
use crate::{TEAMS, assert_fails, open};
use nrc_runtime::{ErrorKind::Decode, query, schema};

#[test]
fn each_type_comes_back_as_stored() {
    let conn = open(
        "INSERT INTO sample VALUES (1, -9223372036854775808, 2.0, 'a' || char(0) || 'é', x'00ff', 1);
                     INSERT INTO sample VALUES (2, NULL, NULL, '', x'', NULL)",
    );
    let rows = query! { for s in Sample order by s.id yield s }.run(&conn).unwrap();
    let (label, data) = (Some("a\0é".to_owned()), Some(vec![0, 255]));
    let full = Sample { id: 1, whole: Some(i64::MIN), ratio: Some(2.0), label, data, flag: Some(true) };
    let empty = Sample { id: 2, whole: None, ratio: None, label: Some(String::new()), data: Some(vec![]), flag: None };
    assert_eq!(rows, [full, empty]);
}

#[test]
fn a_stored_value_of_the_wrong_type_names_its_field() {
    for (column, value, found) in [
        ("whole", "'many'", "found text"),
        ("whole", "1.5", "1.5"),
        ("whole", "x'01'", "a blob"),
        ("ratio", "'half'", "found text"),
        ("ratio", "9007199254740993", "9007199254740993"),
        ("ratio", "9223372036854775807", "9223372036854775807"),
        ("label", "x'61'", "a blob"),
        ("label", "CAST(x'61ff' AS TEXT)", "UTF-8"),
        ("data", "'text'", "found text"),
        ("flag", "2", "0 or 1"),
        ("flag", "'true'", "0 or 1"),
    ] {
        let conn = open(&format!("INSERT INTO sample ({column}) VALUES ({value})"));
        assert_fails(query! { Sample }.run(&conn), Decode, &[&format!("`{column}`"), found]);
    }
}

#[test]
fn the_error_gives_the_whole_path() {
    let conn = open(&format!("{TEAMS} UPDATE player SET points = 'x' WHERE id = 3"));
    let teams = query! {
        for t in Team yield { t.name, side: { players: for p in Player where p.team == t.id yield p } }
    };
    assert_fails(teams.run(&conn), Decode, &["`side.players.points`"]);
    assert_fails(query! { for p in Player yield (p.id, p.points) }.run(&conn), Decode, &["`1`", "points"]);
    assert_fails(query! { for p in Player yield p.points }.run(&conn), Decode, &["the result", "points"]);
}

#[test]
fn undefined_and_overflowing_results_are_errors() {
    let conn = open(TEAMS);
    let error = query! { for t in Team yield { share: 100 / t.total } }.run(&conn).unwrap_err().to_string();
    assert!(error.contains("`share`") && error.contains("undefined"), "{error}");
    let error = query! { for t in Team yield { more: t.total + #(i64::MAX) } }.run(&conn).unwrap_err().to_string();
    assert!(error.contains("`more`") && error.contains("overflow"), "{error}");
}

#[test]
fn overrides_are_checked_against_what_is_stored() {
    schema! { mod narrow = sqlite("tests/runtime/schema.sql"); Sample.whole: u8; }
    let wholes = query! { for s in narrow::Sample yield { s.whole, } };
    assert_eq!(wholes.run(&open("INSERT INTO sample (whole) VALUES (255)")).unwrap()[0].whole, 255_u8);
    assert_fails(wholes.run(&open("INSERT INTO sample (whole) VALUES (256)")), Decode, &["`whole`", "`u8`", "256"]);
    assert_fails(wholes.run(&open("INSERT INTO sample (whole) VALUES (NULL)")), Decode, &["`whole`", "NULL"]);
}

#[test]
fn the_shape_of_the_result_follows_its_type() {
    let conn = open(TEAMS);
    assert_eq!(query! { Team.count() }.run(&conn).unwrap(), 3);
    assert_eq!(query! { (Team.count(), Team.is_empty()) }.run(&conn).unwrap(), (3, false));
    let name = |id: i64| query! { (for t in Team where t.id == #id yield t.name).first() }.run(&conn).unwrap();
    assert_eq!((name(2), name(9)), (Some("Bees".to_owned()), None));
    let team = |id: i64| query! { (for p in Player where p.id == #id yield p.team).first() }.run(&conn).unwrap();
    assert_eq!((team(1), team(4), team(9)), (Some(Some(1)), Some(None), None));
    assert_eq!(query! { [] }.run(&conn).unwrap(), [(); 0]);
}

#[test]
fn records_of_one_shape_share_a_struct() {
    let conn = open(TEAMS);
    let (a, b) = query! { ({ x: 1, r#type: "t" }, { r#type: "t", x: Team.count() - 2 }) }.run(&conn).unwrap();
    assert_eq!(a.clone(), b);
    assert_eq!(format!("{a:?}"), r#"Record { x: 1, type: "t" }"#);
}

#[test]
fn a_struct_fixes_the_type_of_what_has_no_values() {
    #[derive(Debug, PartialEq)]
    struct Blank {
        names: Vec<String>,
        best: Option<i64>,
    }
    let blank = query! { Blank { names: [], best: None } }.run(&open("")).unwrap();
    assert_eq!(blank, Blank { names: vec![], best: None });
}
