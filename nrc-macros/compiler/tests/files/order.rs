use super::Project;

/// The names before any `|` run in the order given, and those after it do not run.
#[track_caller]
fn assert_order(names: &'static str, text: &str) {
    let (running, others) = names.split_once(" | ").unwrap_or((names, ""));
    let project = Project::new(running.split_whitespace().chain(others.split_whitespace()).map(|name| (name, text)));
    assert_eq!(project.running("m"), Vec::from_iter(running.split_whitespace()).join(" "));
}

#[test]
fn versions_are_numbers() {
    for names in [
        "1_a.sql 2_b.sql 10_c.sql views.sql",
        "9_a.up.sql 20240101_b.up.sql 20231231120000_c.up.sql",
        "v1.sql v2.sql a1.sql b2.sql",
        "20240101_c.sql 20231231235959_d.sql old/up.sql",
        "999999999_a/up.sql 1000000000_b/up.sql",
        "0001-2fa.sql 0002-b.sql 0010-c.sql",
        "1.do.a.sql 2.do.sql 10.do.c.sql",
        "1_a/up.sql 2_b/UP.SQL 10_c/up.sql",
        "1589353644504_a.sql 20200513070724505_b.sql 1589353644506_c.sql",
        "2024-02-14-140000_y.sql 2024-03-13_170000_x.sql 2024-06-05-131359_z.sql",
    ] {
        assert_order(names, "");
    }
}

#[test]
fn diesel_and_prisma_compare_text() {
    for names in [
        "00000000000000_setup/up.sql 2024-02-14-140000_y/up.sql 2024-03-13_170000_x/up.sql 2024-06-05-131359_z/up.sql",
        "2025-01-01-120000-0000_b/up.sql 2025-01-01-120000-0001_a/up.sql 2025-02-01-000000_c/up.sql",
        "0_init/migration.sql 20231201120000_b/migration.sql 20240101_a/migration.sql",
        "1_a/up.sql 10_c/up.sql 2_b/up.sql views.sql | ../diesel.toml",
        "1_a/migration.sql 10_c/migration.sql 2_b/migration.sql views.sql | migration_lock.toml",
    ] {
        assert_order(names, "");
    }
}

#[test]
fn a_tool_is_known_by_its_marks() {
    assert_order("10_c.sql 1_a.sql 2_b.sql views.sql", "-- migrate:up\n-- migrate:down");
    assert_order("1_a.sql 2_b.sql 10_c.sql views.sql", "-- +goose Up");
    assert_order("1_10.sql 1_2.sql 2_b.sql 10_c.sql views.sql", "-- +migrate Up");
    assert_order("1_a.up.sql 2_b.up.sql 10_c.up.sql views.sql", "");
    assert_order("1.do.a.sql 2.do.sql create.sql", "");
    let supabase = "../supabase/migrations/20240101_b.sql ../supabase/migrations/20231201120000_a.sql";
    assert_eq!(Project::of(supabase, "").running("supabase/migrations"), "20231201120000_a.sql 20240101_b.sql");
}

#[test]
fn a_dump_beside_a_tool_s_migrations_does_not_run() {
    assert_order("1_a.up.sql | schema.sql", "CREATE TABLE a (x int);");
    assert_order("V1__a.sql | schema.sql", "CREATE TABLE a (x int);");
    assert_order("V1__a.sql | teardown.sql", "DROP TABLE a;");
    assert_order("V1__a.sql views.sql", "DROP VIEW IF EXISTS v; CREATE VIEW v AS SELECT 1;");
}

#[test]
fn flyway_and_refinery_search_subfolders() {
    for names in [
        "V1__a.sql V1.2__b.sql V1_10__c.sql 2024/V2__d.sql 2023/x/V10__e.sql notes.sql | .old/V3__f.sql",
        "beforeMigrate.sql V1__a.sql R__Z.sql R__a_z.sql views/R__ab.sql afterMigrate__x.sql | afterClean.sql",
        "B2.0__all.sql V3__c.sql | B1__all.sql V1__a.sql V2__b.sql",
        "V1__a.sql V2__b.sql | U2__b.sql U3__c.sql undo/U1__a.sql",
        "V1__a.sql U2__b.sql V3__c.sql",
        "V1__a.sql V2__b.sql b2.sql | reports/b2.sql seed/v3.sql",
        "a/V1__a.sql b/V2__b.sql a/R__views.sql b/R__views.sql",
        "V1__a.sql | old/V1__a.sql old/V2__b.sql",
        "20240101_a.sql | flyway/V1__a.sql",
        "schema.sql | flyway/V1__a.sql",
    ] {
        assert_order(names, "");
    }
}

#[test]
fn drizzle_s_journal_says_what_runs() {
    let journal = r#"{"entries": [{"idx": 0, "tag": "0001_z"}, {"idx": 1, "tag" : "0001_a"}]}"#;
    let files = [("meta/_journal.json", journal), ("0001_a.sql", ""), ("0001_z.sql", ""), ("0002_stray.sql", "")];
    let project = Project::new(files);
    assert_eq!(project.running("m"), "0001_z.sql 0001_a.sql");
    assert!(project.source().files().iter().any(|file| file.ends_with("_journal.json")));
    assert!(project.source().unread().note().contains("0002_stray.sql"));
}

#[cfg(unix)]
#[test]
fn a_circle_of_links_ends() {
    let project = Project::of("V1__a.sql", "");
    std::os::unix::fs::symlink(".", project.0.join("m/again")).unwrap();
    assert_eq!(project.running("m"), "V1__a.sql");
}
