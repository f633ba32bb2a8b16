//! Each mistake with the lines of `schema!`, with dates, JSON, arrays and templates gets an error that says what to write.

use nrc_compiler::back::compile;
use nrc_compiler::front::check::check_text;
use nrc_compiler::front::parse::{self, Form};
use nrc_compiler::ir::types::Engine;
use nrc_compiler::schema::{self, declaration, source::Source};
use nrc_compiler_sqlite::Linked;
use std::rc::Rc;

const DDL: &str = "
    CREATE TABLE author (id bigint PRIMARY KEY);
    CREATE TABLE tag (id bigint PRIMARY KEY);
    CREATE TABLE post (
        id bigint PRIMARY KEY, title text NOT NULL COLLATE \"C\", at timestamp NOT NULL, day date NOT NULL, doc json NOT NULL,
        owner bigint REFERENCES author (id) REFERENCES tag (id)
    );
    CREATE VIEW titles AS SELECT title FROM post;";

const TYPES: &str = "Post.at: chrono::NaiveDateTime; Post.day: chrono::NaiveDate; Post.doc: serde_json::Value;";

fn outcome(engine: Engine, ddl: &str, lines: &str, query: &str) -> Result<(), String> {
    let declared = declaration::parse(format!("mod db = sqlite(\"\"); {lines}").parse().unwrap());
    let overrides = declared.map_err(|error| error.to_string())?.overrides;
    let tables = schema::read(engine, &Source::text("schema.sql", ddl), &Linked).unwrap();
    let mapped = schema::map_tables(tables, &overrides, 0, proc_macro2::Span::call_site());
    let tables: Vec<_> = mapped.map_err(|error| error.to_string())?.into_iter().map(|it| Rc::new(it.table)).collect();
    let checked = check_text(if query.starts_with("into") { Form::Insert } else { Form::Query }, query, &tables)
        .map_err(|error| error.to_string())?;
    compile(&checked.program, engine, &Linked).map(drop).map_err(|refusal| refusal.0)
}

#[track_caller]
fn assert_errors(run: impl Fn(&str) -> Result<(), String>, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(source, words)| match run(source) {
        Err(error) if error.contains(words) => None,
        other => Some(format!("{source}\n    expected {words}\n    found {other:?}")),
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn a_wrong_line() {
    let cases = [
        ("Post.at: chrono::NaiveDateTime stored rfc339;", "rfc3339"),
        ("Post.title: String stored t_f;", "t_f"),
        ("type timestmp: String;", "did you mean `timestamp`"),
        ("type text: Option<String>;", "remove the `Option`"),
        ("type text: A; type TEXT: B;", "an earlier line"),
        ("type varchar(20): A;", "remove the parentheses"),
        ("type double precision: f64;", "is quoted"),
        ("key Author.id: AuthorId; key Tag.id: TagId;", "`Post.owner: Type;`"),
        ("enum mood as Mood;", "mood"),
    ];
    assert_errors(|lines| outcome(Engine::Sqlite, DDL, lines, "1"), &cases);
    let stored = [("Post.at: chrono::NaiveDateTime stored rfc3339;", "SQLite's")];
    assert_errors(|lines| outcome(Engine::Postgres, DDL, lines, "1"), &stored);
}

#[test]
fn a_wrong_query() {
    let cases = [
        (r#"Post.filter(|p| p.day == "2023-02-29")"#, "01 to 28"),
        (r#"Post.filter(|p| p.at < "2024-01-01 00:00:00+02:00")"#, "all times are UTC"),
        (r#"Post.filter(|p| p.day < "2024-01-01 12:00:00")"#, "no date"),
        ("Post.filter(|p| p.at < p.title)", "only as a literal"),
        ("Post.map(|p| p.title.year())", "`type DATETIME: chrono::NaiveDateTime;`"),
        ("Post.map(|p| p.day.hour())", "has no `hour`"),
        ("Post.map(|p| p.day + 1.hours())", "only days and months"),
        ("Post.map(|p| p.at + 1)", "days()"),
        ("Post.map(|p| p.at - p.at)", "num_days"),
        ("Post.map(|p| p.id.days())", "span"),
        ("Post.map(|p| p.at.weekday())", "iso_weekday"),
        (r#"Post.map(|p| p.doc.get("a").as_i64())"#, "and_then"),
        ("Post.map(|p| p.doc.get(1.5))", "a key's text or an item's position"),
        ("Post.map(|p| p.title.collated())", "serves only"),
        (r#"Post.filter(|p| (p.title + "x").collated() == "a")"#, "needs a column"),
        ("Post.map(|p| p.id & 1.5)", "integer"),
    ];
    for engine in [Engine::Sqlite, Engine::Postgres] {
        assert_errors(|query| outcome(engine, DDL, TYPES, query), &cases);
    }
    let of_view = [(r#"Titles.filter_map(|t| t.title).filter(|t| t.collated() == "a")"#, "a view's column")];
    assert_errors(|query| outcome(Engine::Sqlite, DDL, TYPES, query), &of_view);
}

#[test]
fn an_array_without_a_line() {
    let error = outcome(Engine::Postgres, "CREATE TABLE post (tags text[] NOT NULL)", "", "Post").unwrap_err();
    assert!(error.contains("`Post.tags: Vec<String>;`"), "{error}");
}

#[test]
fn a_wrong_template() {
    let cases = [
        ("{valeu} + 1", "did you mean `value`"),
        ("{value", "never closed"),
        ("'{value}'", "inside quotes"),
        ("{value}) + (1", "parentheses match"),
        ("{value} -- why", "no comment"),
        ("{value} + $1", "placeholder"),
        ("sum({value})", "must take a `Bag`"),
        ("rank() OVER (ORDER BY {value})", "a window"),
    ];
    let define = |sql: &str| format!("#[sql = {sql:?}] extern fn f(value: i64) -> i64;").parse().unwrap();
    assert_errors(|sql| parse::functions(define(sql)).map(drop).map_err(|error| error.to_string()), &cases);
}

#[test]
fn a_conflict_on_a_key_with_many_spellings() {
    let ddl = "CREATE TABLE tick (id INTEGER PRIMARY KEY, at DATETIME NOT NULL UNIQUE)";
    let insert = |target: &str| {
        let write = format!(r#"into Tick values {{ id: 1, at: "2024-01-01" }} on conflict {target} ignore"#);
        outcome(Engine::Sqlite, ddl, "Tick.at: chrono::NaiveDateTime stored mixed;", &write)
    };
    assert_errors(insert, &[("(at)", "`stored mixed`"), ("", "`stored mixed`")]);
    assert_eq!(insert("(id)"), Ok(()));
}
