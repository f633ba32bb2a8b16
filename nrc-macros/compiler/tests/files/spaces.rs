use super::{ENGINES, Project, mapped};
use nrc_compiler::schema::source::Source;
use nrc_compiler::types::Engine;

fn read(engine: Engine, ddl: &str) -> Result<usize, String> {
    mapped(engine, &Source::text("schema.sql", ddl), "").map(|tables| tables.len())
}

#[test]
fn an_odd_space_is_named_with_its_line() {
    let spaces = [("\u{a0}", "no-break space (U+00A0)"), ("\u{3000}", "U+3000"), ("\u{200b}", "zero-width space")];
    for (engine, (space, name)) in ENGINES.into_iter().flat_map(|engine| spaces.map(|it| (engine, it))) {
        for ddl in [
            "CREATE TABLE t (\n~~id int)",
            "CREATE TABLE t (\n~ id int)",
            "CREATE TABLE t (\nid int NOT~NULL)",
            "CREATE TABLE t (\nid int DEFAULT 1~)",
            "CREATE TABLE t (id int);\n~ALTER TABLE t ADD x int",
        ] {
            let error = read(engine, &ddl.replace('~', space)).unwrap_err();
            assert!(error.starts_with("schema.sql:2: ") && error.contains(name), "{error}");
        }
    }
    let block = "CREATE TABLE t (id int); DO $$ BEGIN\n\u{a0}ALTER TABLE t ADD x int; END $$";
    assert!(read(Engine::Postgres, block).is_err_and(|it| it.starts_with("schema.sql:2: ") && it.contains("U+00A0")));
}

#[test]
fn so_is_that_of_a_legacy_encoding() {
    let project = Project::new([("1_a.sql", b"CREATE TABLE t (\n\xa0\xa0id int)")]);
    for engine in ENGINES {
        assert!(mapped(engine, &project.source(), "").unwrap_err().contains("no-break space"));
    }
}

#[test]
fn quotes_comments_and_data_may_hold_one() {
    let common = "-- a~b\nCREATE TABLE t (/* ~ */ \"a~b\" text DEFAULT '~');";
    for (engine, own) in [
        (Engine::Sqlite, "ALTER TABLE t ADD [c~d] int; ALTER TABLE t ADD `e~f` int;\n.print a~b\n"),
        (
            Engine::Postgres,
            "COMMENT ON TABLE t IS $$~$$; DO $$ BEGIN PERFORM '~'; END $$; COPY t FROM stdin;\na~b\n\\.\n",
        ),
    ] {
        assert_eq!(read(engine, &format!("{common}{own}").replace('~', "\u{a0}")), Ok(1));
    }
}
