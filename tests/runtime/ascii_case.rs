//! A SQLite whose `lower`, `upper` and LIKE know all letters, as one that is built with ICU.

use crate::db::*;
use crate::open;
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::rusqlite::functions::{Context, FunctionFlags};
use nrc_runtime::{query, query_fn, update};

const TEAM: &str = "INSERT INTO team VALUES (1, 'ÉAéa', 0)";

fn with_icu() -> Connection {
    let (conn, flags) = (open(TEAM), FunctionFlags::SQLITE_DETERMINISTIC);
    let text = |call: &Context<'_>, at| call.get::<String>(at).unwrap();
    conn.create_scalar_function("lower", 1, flags, move |call| Ok(text(call, 0).to_lowercase())).unwrap();
    conn.create_scalar_function("upper", 1, flags, move |call| Ok(text(call, 0).to_uppercase())).unwrap();
    let folded = move |call: &Context<'_>, at| text(call, at).to_lowercase();
    conn.create_scalar_function("like", 2, flags, move |call| Ok(folded(call, 0) == folded(call, 1))).unwrap();
    conn
}

#[test]
fn only_ascii_letters_change() {
    for conn in [open(TEAM), with_icu()] {
        let changed = query! { Team.map(|t| (t.name.to_ascii_lowercase(), t.name.to_ascii_uppercase())) };
        assert_eq!(changed.run(&conn).unwrap(), [("Éaéa".into(), "ÉAéA".into())]);
        for (other, is_equal) in [("ÉaéA", true), ("éaéa", false)] {
            let tests = query! { Team.map(|t| (t.name.eq_ignore_ascii_case(#other), t.name.like(#other))) };
            assert_eq!(tests.run(&conn).unwrap(), [(is_equal, is_equal)]);
        }
        let written = update! { for t in Team where true set t.name = t.name.to_ascii_uppercase() returning t.name };
        assert_eq!(written.run(&conn).unwrap(), ["ÉAéA"]);
    }
}

#[test]
fn literals_and_the_users_own_calls_stay() {
    query_fn! { extern fn lower(text: String) -> String; }
    let both = query! { Team.map(|t| (lower(t.name), "it's [lower](" + t.name.to_ascii_lowercase())) };
    assert_eq!(both.run(&with_icu()).unwrap(), [("éaéa".into(), "it's [lower](Éaéa".into())]);
}

#[test]
fn every_short_pattern_matches_as_without_icu() {
    let words = |letters: &str| {
        let mut words = vec![String::new()];
        for _ in 0..4 {
            let longer: Vec<_> =
                words.iter().flat_map(|it| letters.chars().map(move |end| format!("{it}{end}"))).collect();
            words = [vec![String::new()], longer].concat();
        }
        words
    };
    let (texts, patterns) = (words("aÉ\0"), words("AÉé%_"));
    let matches = query! {
        for text in #(texts: [String]) for pattern in #(patterns: [String])
        where text.like(pattern) order by text, pattern yield (text, pattern)
    };
    let expected = matches.run(&open("")).unwrap();
    assert!(expected.contains(&("aÉa".into(), "%É%".into())) && !expected.contains(&("É".into(), "é".into())));
    assert!(matches.run(&with_icu()).unwrap() == expected);
}

#[test]
fn an_index_on_lower_serves_where_it_means_the_same() {
    let conn = open(&format!("{TEAM}; CREATE INDEX team_by_lower ON team (lower(name))"));
    let has_icu: bool = conn.query_row("SELECT lower('É') = 'é'", [], |row| row.get(0)).unwrap();
    let name = "Éaéa";
    let found = query! { for t in Team where t.name.to_ascii_lowercase() == #name yield t.id };
    assert_eq!(found.run(&conn).unwrap(), [1]);
    assert_eq!(found.explain(&conn).unwrap().to_string().contains("team_by_lower (<expr>=?)"), !has_icu);
}
