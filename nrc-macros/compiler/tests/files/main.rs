//! Schemas as people keep them: folders of migrations, pasted text, and what SQLite makes of views and edits.

mod down;
mod edits;
mod order;
mod spaces;
mod unread;
mod views;

use nrc_compiler::schema::source::Source;
use nrc_compiler::schema::{Table, declaration, map_tables};
use nrc_compiler::types::Engine;
use nrc_compiler_sqlite::Linked;
use proc_macro2::Span;
use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

const ENGINES: [Engine; 2] = [Engine::Sqlite, Engine::Postgres];

/// A crate's folder, whose migrations are in `m`.
struct Project(PathBuf);

impl Project {
    fn new<Text: AsRef<[u8]>>(files: impl IntoIterator<Item = (&'static str, Text)>) -> Project {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("nrc-files-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let root = std::env::temp_dir().join(name);
        fs::create_dir_all(root.join("m")).unwrap();
        for (name, text) in files {
            let path = root.join("m").join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Project(root)
    }

    /// Files with these names, separated by spaces, that all hold one text.
    fn of(names: &'static str, text: &str) -> Project {
        Project::new(names.split_whitespace().map(|name| (name, text)))
    }

    fn source(&self) -> Source {
        Source::open(&self.0, "m").unwrap()
    }

    /// The files that run, in order.
    fn running(&self, folder: &str) -> String {
        let Source::Scripts(scripts) = Source::open(&self.0, folder).unwrap() else { panic!("it is a database") };
        Vec::from_iter(scripts.iter().map(|script| script.name[folder.len() + 1..].replace('\\', "/"))).join(" ")
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn mapped(engine: Engine, source: &Source, lines: &str) -> Result<Vec<Table>, String> {
    let declaration = declaration::parse(format!("mod db = sqlite(\"\"); {lines}").parse().unwrap()).unwrap();
    let tables = nrc_compiler::schema::read(engine, source, &Linked)?;
    let mapped = map_tables(tables, &declaration.overrides, 0, Span::call_site()).map_err(|error| error.to_string())?;
    Ok(mapped.into_iter().map(|it| it.table).collect())
}

fn sqlite_table(ddl: &str, lines: &str, name: &str) -> Table {
    let tables = mapped(Engine::Sqlite, &Source::text("schema.sql", ddl), lines).unwrap();
    tables.into_iter().find(|table| &*table.name == name).unwrap()
}
