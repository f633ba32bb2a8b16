//! Finds and decodes the files of a schema.

mod comments;
mod direction;
mod encoding;
mod flyway;
mod folder;
mod order;
mod sections;
mod spaces;
mod tools;
mod unread;

pub(super) use encoding::UNDECODED;
pub use spaces::odd_space;
pub use unread::Unread;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

pub enum Source {
    Scripts(Scripts),
    /// A SQLite database file.
    Database(PathBuf),
}

pub struct Scripts {
    /// In the order in which they run.
    running: Vec<Script>,
    /// The file that lists them, if one does.
    journal: Option<PathBuf>,
    unread: Unread,
}

pub struct Script {
    pub path: PathBuf,
    /// The path as messages show it.
    pub name: String,
    pub text: String,
}

impl Script {
    /// The whole file, with any down section.
    fn load(root: &Path, path: &Path) -> Result<Script, String> {
        let name = shown(root, path);
        let bytes = fs::read(path).map_err(|error| format!("cannot read `{name}`: {error}"))?;
        if bytes.starts_with(b"PGDMP") {
            return Err(format!("`{name}` is an archive of pg_dump; give it `--schema-only --format=plain`"));
        }
        let text = encoding::decode(&bytes).map_err(|problem| format!("{name}: {problem}"))?;
        Ok(Script { path: path.to_owned(), name, text })
    }

    /// A message about the statement at a byte offset.
    pub fn error(&self, offset: usize, message: impl std::fmt::Display) -> String {
        let line = 1 + self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        format!("{}:{line}: {message}", self.name)
    }
}

impl Scripts {
    fn only(script: Script) -> Scripts {
        Scripts { running: vec![script], journal: None, unread: Unread::default() }
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Script> {
        self.running.iter()
    }
}

impl<'a> IntoIterator for &'a Scripts {
    type Item = &'a Script;
    type IntoIter = std::slice::Iter<'a, Script>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Source {
    /// Opens a `.sql` file, a migrations folder or a database file; `path` is relative to `root`.
    pub fn open(root: &Path, path: &str) -> Result<Source, String> {
        let full = root.join(path);
        let unreadable = |error: std::io::Error| {
            format!("cannot read `{path}`: {error}; the path is relative to the crate's Cargo.toml")
        };
        let mut scripts = if full.is_dir() {
            tools::migrations(root, &full, &folder::sql_files(&full).map_err(unreadable)?)?
        } else if is_database(&full).map_err(unreadable)? {
            return Ok(Source::Database(full));
        } else if full.metadata().map_err(unreadable)?.len() == 0 {
            return Err(format!("`{path}` is empty"));
        } else {
            Scripts::only(Script::load(root, &full)?)
        };
        if scripts.running.is_empty() {
            let note = scripts.unread.note();
            return Err(format!("`{path}` holds no migrations: expected `*.sql`, `*.up.sql` or `*/up.sql`{note}"));
        }
        for script in &mut scripts.running {
            let runs_whole = scripts.journal.is_some() || direction::is_one_way(&script.path);
            sections::keep_up(&mut script.text, !runs_whole);
        }
        Ok(Source::Scripts(scripts))
    }

    pub fn text(name: &str, text: &str) -> Source {
        Source::Scripts(Scripts::only(Script { path: name.into(), name: name.into(), text: text.into() }))
    }

    /// Those whose change may change the schema.
    pub fn files(&self) -> Vec<&Path> {
        match self {
            Source::Scripts(scripts) => {
                scripts.iter().map(|script| &*script.path).chain(scripts.journal.as_deref()).collect()
            }
            Source::Database(path) => vec![path],
        }
    }

    pub fn unread(&self) -> &Unread {
        match self {
            Source::Scripts(scripts) => &scripts.unread,
            Source::Database(_) => Unread::NONE,
        }
    }
}

fn shown(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).display().to_string()
}

fn is_database(path: &Path) -> std::io::Result<bool> {
    let mut header = Vec::new();
    fs::File::open(path)?.take(16).read_to_end(&mut header)?;
    Ok(header == b"SQLite format 3\0")
}
