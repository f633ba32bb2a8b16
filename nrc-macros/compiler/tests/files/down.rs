use super::{ENGINES, Project, mapped};
use nrc_compiler::types::Engine;

#[test]
fn down_scripts_are_known_by_their_names() {
    for (names, up) in [
        ("001.do.a.sql 001.undo.a.sql 002.undo.sql", "001.do.a.sql"),
        ("1_a_up.sql 1_a_down.sql", "1_a_up.sql"),
        ("1_a.sql 1_a_down.sql 1_a-rollback.sql 1_A.DOWN.SQL", "1_a.sql"),
        ("1_up_a.sql 1_down_a.sql", "1_up_a.sql"),
        ("1_create_a_up.sql 1_drop_a_down.sql", "1_create_a_up.sql"),
        ("1_create_a.sql 1_down.sql", "1_create_a.sql"),
        ("4_cool_down_up.sql 4_cool_down_down.sql", "4_cool_down_up.sql"),
        ("4_cool_down.sql 4_cool_down_down.sql", "4_cool_down.sql"),
        ("1_a/up.sql 1_a/down.sql", "1_a/up.sql"),
        ("up.sql down.sql", "up.sql"),
        ("1_a.upgrade.sql 1_a.downgrade.sql rollback_all.sql", "1_a.upgrade.sql"),
        ("1_create_a.sql 1_drop_a_down.sql", "1_create_a.sql"),
    ] {
        let project = Project::of(names, "");
        assert_eq!((&*project.running("m"), &*project.source().unread().note()), (up, ""));
    }
}

#[test]
fn a_name_may_hold_the_word() {
    for names in [
        "3_add_markdown.sql 4_cool_down.sql 5_undo_history.sql 6_download.sql 7_down_votes.sql",
        "4_scale_up.sql 5_scale_down.sql",
        "1_cool.sql 2_cool_down.sql 3_rollback.sql",
        "1.do.down.sql 2.undo-button.sql",
        "1_drop_down.up.sql 2_drop_down/up.sql",
        "V1__a.sql V2__down.sql",
        "V1__a.sql R__rollback_view.sql R__view.sql",
        "20240102_add_b.sql 20240102_revert.sql",
    ] {
        assert_eq!(Project::of(names, "").running("m"), names);
    }
}

#[track_caller]
fn assert_tables(engines: &[Engine], script: &str, expected: &str) {
    for engine in engines {
        let tables = mapped(*engine, &Project::of("1_a.sql", script).source(), "").unwrap();
        assert_eq!(Vec::from_iter(tables.iter().map(|table| &*table.name)).join(" "), expected, "{script}");
    }
}

#[test]
fn a_down_section_may_come_first_or_last() {
    for (up, down) in [
        ("-- migrate:up", "-- migrate:down transaction:false"),
        ("-- +goose Up", "--  +goose   DOWN"),
        ("-- +migrate Up notransaction", "-- +migrate Down"),
        ("-- Up Migration", "-- Down Migration"),
        ("--- up migration for a", "---- down migration for a"),
        ("--------\n-- Up\n--------", "--------\n-- Down\n--------"),
        ("-- ==== UP ====", "-- ==== DOWN ===="),
        ("-- Up", "-- Down (drops it all)"),
        ("-- Up", "-- Down we go"),
    ] {
        assert_tables(&ENGINES, &format!("{up}\nCREATE TABLE a (x int)\n{down}\nDROP TABLE a;"), "A");
        assert_tables(&ENGINES, &format!("{down}\nDROP TABLE a;\n{up}\nCREATE TABLE a (x int);"), "A");
    }
    assert_tables(&ENGINES, "CREATE TABLE a (x int); -- it's\n-- Down\nDROP TABLE a;", "A");
    let twice = |name| format!("-- migrate:up\nCREATE TABLE {name} (x int)\n-- migrate:down\nDROP TABLE {name};\n");
    assert_tables(&ENGINES, &(twice("a") + &twice("b")), "A B");
}

#[test]
fn a_tool_without_sections_runs_the_whole_file() {
    for name in ["V1__a.sql", "1_a.up.sql", "1_a/up.sql", "1_a/migration.sql"] {
        let project = Project::of(name, "CREATE TABLE a (x int);\n-- Down\nCREATE TABLE b (x int);");
        assert_eq!(mapped(Engine::Sqlite, &project.source(), "").unwrap().len(), 2, "{name}");
    }
}

#[test]
fn lines_keep_their_numbers() {
    let project = Project::of("1_a.sql", "-- Down\nDROP TABLE a;\n-- Up\nALTER TABLE a ADD x int;");
    for engine in ENGINES {
        assert!(mapped(engine, &project.source(), "").unwrap_err().contains("1_a.sql:4: "));
    }
}

#[test]
fn an_ordinary_comment_heads_nothing() {
    let around = |text: &str| format!("CREATE TABLE a (x int);\n{text}\nCREATE TABLE b (x int);");
    for text in [
        "-- Download counts",
        "-- Down payments",
        "-- Up\n-- Down payments",
        "-- Up to ten\n-- Down: not yet",
        "-- Down migration is in another file",
        "-- Up: adds b\n-- Down: not reversible",
        "-- Down:\n-- DROP TABLE a;",
        "-- migrate:downtime is short",
        "/*\n-- Down\nDROP TABLE a;\n*/",
        "SELECT '\n-- Down\n';",
        "ALTER TABLE a\n-- down\nADD down int;",
        "CREATE TABLE c (\n-- up\nup int,\n-- down\ndown int); ALTER TABLE c\n-- down\nDROP down; DROP TABLE c;",
    ] {
        assert_tables(&ENGINES, &around(text), "A B");
    }
    let trigger = "CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT 1;\n-- down\nUPDATE a SET x = x - 1; END;";
    assert_tables(&[Engine::Sqlite], &(around(trigger) + "\n-- Down\nDROP TABLE b;"), "A B");
    let function = "CREATE FUNCTION f() RETURNS void LANGUAGE sql AS $f$ SELECT 1;\n-- down\nDELETE FROM a; $f$;";
    assert_tables(&[Engine::Postgres], &(around(function) + "\n-- Down\nDROP TABLE b;"), "A B");
}
