use super::sqlite_table;

const TABLES: &str = "CREATE TABLE other (code TEXT NOT NULL UNIQUE);
    CREATE TABLE pet (id INTEGER PRIMARY KEY, tag TEXT NOT NULL UNIQUE); PRAGMA writable_schema = ON;";
const LOOSEN: &str = "UPDATE sqlite_master SET sql = replace(sql, ' NOT NULL', '') WHERE name = 'pet';";

/// The type of `tag`, whether plans expect NULL in it, and how many keys they trust.
fn facts(script: &str) -> (String, bool, usize) {
    let pet = sqlite_table(&format!("{TABLES}{script}"), "", "Pet");
    let trusted = pet.keys.iter().filter(|key| key.holds_in_queries).count();
    (pet.columns[1].rust_type(), pet.columns[1].nullable, trusted)
}

#[test]
fn an_edit_is_followed() {
    for script in [
        LOOSEN,
        &LOOSEN.replace("sqlite_master", "OR IGNORE main.\"sqlite_schema\""),
        &format!("BEGIN; {LOOSEN} PRAGMA writable_schema = OFF; COMMIT; ALTER TABLE pet ADD age INT;"),
    ] {
        assert_eq!(facts(script), ("Option<String>".into(), true, 2), "{script}");
    }
    let without_key = "UPDATE sqlite_master SET sql = replace(sql, ' UNIQUE', '') WHERE name = 'pet';
        DELETE FROM sqlite_master WHERE name = 'sqlite_autoindex_pet_1';";
    assert_eq!(facts(without_key), ("String".into(), false, 1));
}

#[test]
fn one_that_is_undone_or_only_reads_changes_nothing() {
    for script in [
        &format!("BEGIN; {LOOSEN} ROLLBACK;"),
        &format!("SAVEPOINT s; {LOOSEN} ROLLBACK TO s; RELEASE s;"),
        "INSERT INTO other SELECT name FROM sqlite_master;",
        "WITH c AS (SELECT 1) SELECT replace(sql, 'a', 'b') FROM sqlite_master;",
    ] {
        assert_eq!(facts(script), ("String".into(), false, 2), "{script}");
    }
}

#[test]
fn one_that_cannot_be_followed_leaves_the_types_and_takes_the_trust() {
    for change in [
        "(SELECT code FROM other)",
        "rewritten_by_the_program(sql)",
        "replace(sql, 'text that an older program wrote', '')",
        "'CREATE TABLE pet ('",
        "replace(sql, ' UNIQUE', '')",
    ] {
        let script = format!("UPDATE sqlite_master SET sql = {change} WHERE type = 'table' AND name = 'pet';");
        assert_eq!(facts(&script), ("String".into(), true, 1), "{change}");
        assert!(!sqlite_table(&format!("{TABLES}{script}"), "", "Other").columns[0].nullable);
        let rebuilt = format!("{script} DROP TABLE pet; CREATE TABLE pet (id INTEGER PRIMARY KEY, tag TEXT NOT NULL)");
        assert_eq!(facts(&rebuilt), ("String".into(), false, 1), "{change}");
    }
    assert_eq!(facts("DELETE FROM sqlite_master WHERE name IN (SELECT code FROM other);"), ("String".into(), true, 1));
}

#[test]
fn a_temporary_table_lends_nothing_to_the_one_that_it_hides() {
    let ddl = "CREATE TABLE t (e text NOT NULL); CREATE TEMP TABLE t (e text); CREATE UNIQUE INDEX i ON t (e)";
    let table = sqlite_table(ddl, "", "T");
    assert!(!table.columns[0].nullable && table.keys.iter().all(|key| key.columns[0].0 != 0));
}
