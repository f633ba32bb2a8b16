//! Files, folders and encodings.

use super::line;
use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{map_tables, read};
use nrc_compiler::types::Engine;
use proc_macro2::Span;
use std::fs;
use std::path::PathBuf;

pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Folder {
        let path = std::env::temp_dir().join(format!("nrc-{name}-{}", std::process::id()));
        fs::create_dir_all(&path).unwrap();
        Folder(path)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, engine: Engine, path: &str) -> Result<Vec<String>, String> {
        let tables = read(engine, &Source::open(&self.0, path)?, &nrc_compiler_sqlite::Linked)?;
        let mapped = map_tables(tables, &[], 0, Span::call_site()).map_err(|error| error.to_string())?;
        Ok(mapped.iter().map(|it| line(&it.table)).collect())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[test]
fn every_encoding_gives_the_same_schema() {
    let folder = Folder::new("encodings");
    let clean = "-- café\nCREATE TABLE t (\n-- naïve\nid bigint NOT NULL, name text);\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let latin1 = |text: &str| text.chars().map(|letter| letter as u8).collect::<Vec<_>>();
    let marked = format!("\u{feff}{clean}");
    for engine in [Engine::Sqlite, Engine::Postgres] {
        folder.write("schema.sql", clean);
        let expected = folder.read(engine, "schema.sql").unwrap();
        assert!(expected[0].starts_with("T(id: i64, name: String?)"));
        for bytes in [
            marked.clone().into_bytes(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            latin1(clean),
        ] {
            folder.write("schema.sql", bytes);
            assert_eq!(folder.read(engine, "schema.sql").unwrap(), expected);
        }
        folder.write("schema.sql", latin1("CREATE TABLE t (café text)"));
        assert!(folder.read(engine, "schema.sql").unwrap_err().contains("save the schema file as UTF-8"));
    }
}

#[test]
fn migrations_run_in_version_order_without_their_down_scripts() {
    let steps = ["CREATE TABLE t (a bigint)", "ALTER TABLE t RENAME a TO b", "ALTER TABLE t RENAME b TO c"];
    let layouts = [
        (["1_a.sql", "2_b.sql", "10_c.sql"], "README.md"),
        (["1_a.up.sql", "2_b.up.sql", "10_c.up.sql"], "10_c.down.sql"),
        (
            ["2023-12-31-090000_z/up.sql", "20240101000000_y/up.sql", "2024-02-01-000000_x/up.sql"],
            "2024-02-01-000000_x/down.sql",
        ),
        (["1.a.sql", "2.b.sql", "10.c.sql"], "10.c.rollback.sql"),
        (["V1__z.sql", "V1.1__y.sql", "V1_10__x.sql"], "U1__z.sql"),
    ];
    for (names, ignored) in layouts {
        let folder = Folder::new("layout");
        names
            .iter()
            .zip(steps)
            .for_each(|(name, step)| folder.write(name, format!("{step};\n-- migrate:down\nDROP TABLE t;")));
        folder.write(ignored, "DROP TABLE t;");
        for engine in [Engine::Sqlite, Engine::Postgres] {
            assert!(folder.read(engine, ".").unwrap()[0].starts_with("T(c: i64?)"), "{names:?}");
        }
    }
}

#[test]
fn terns_down_section_is_cut_and_an_archive_is_refused() {
    let folder = Folder::new("tern");
    folder.write("1.sql", "CREATE TABLE t (a bigint);\n---- create above / drop below ----\nDROP TABLE t;");
    assert_eq!(folder.read(Engine::Postgres, "1.sql").unwrap(), ["T(a: i64?)"]);
    folder.write("dump", b"PGDMP\x01\x0e\0");
    assert!(folder.read(Engine::Postgres, "dump").unwrap_err().contains("--format=plain"));
}

#[test]
fn errors_name_the_file() {
    let folder = Folder::new("errors");
    folder.write("m/1_a.sql", "CREATE TABLE t (a int);");
    folder.write("m/2_b.sql", "\nALTER TABLE u ADD b int;");
    folder.write("empty/notes.txt", "");
    folder.write("archive", b"PK\x03\x04\x01\x0e\0\x04\x08");
    for engine in [Engine::Sqlite, Engine::Postgres] {
        assert!(folder.read(engine, "m").unwrap_err().contains("2_b.sql:2: no "));
        assert!(folder.read(engine, "empty").unwrap_err().contains("holds no migrations"));
        assert!(folder.read(engine, "empty/notes.txt").unwrap_err().contains("is empty"));
        assert!(folder.read(engine, "absent.sql").unwrap_err().contains("relative to the crate's Cargo.toml"));
        assert!(folder.read(engine, "archive").unwrap_err().contains("neither SQL text"));
    }
}

#[test]
fn a_database_file_is_read_and_left_as_it_is() {
    let folder = Folder::new("database");
    let (ddl, _) = super::sqlite::SHOP.split_once("INSERT INTO stock").unwrap();
    folder.write("schema.sql", ddl);
    let path = folder.0.join("shop #1.db");
    rusqlite::Connection::open(&path).unwrap().execute_batch(&format!("PRAGMA journal_mode = WAL; {ddl}")).unwrap();
    let before = fs::read(&path).unwrap();
    assert_eq!(folder.read(Engine::Sqlite, "shop #1.db").unwrap(), folder.read(Engine::Sqlite, "schema.sql").unwrap());
    assert!(fs::read(&path).unwrap() == before);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
    assert!(folder.read(Engine::Postgres, "shop #1.db").unwrap_err().contains("SQLite database"));
}
