//! Finds and decodes the files of a schema.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

pub enum Source {
    /// In the order in which they run.
    Scripts(Vec<Script>),
    /// A SQLite database file.
    Database(PathBuf),
}

pub struct Script {
    pub path: PathBuf,
    /// The path as messages show it.
    pub name: String,
    pub text: String,
}

impl Script {
    /// A message about the statement at a byte offset.
    pub fn error(&self, offset: usize, message: impl std::fmt::Display) -> String {
        let line = 1 + self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        format!("{}:{line}: {message}", self.name)
    }
}

impl Source {
    /// Opens a `.sql` file, a migrations folder or a database file; `path` is relative to `root`.
    pub fn open(root: &Path, path: &str) -> Result<Source, String> {
        let full = root.join(path);
        let unreadable = |error: std::io::Error| {
            format!("cannot read `{path}`: {error}; the path is relative to the crate's Cargo.toml")
        };
        let files = if full.is_dir() {
            migrations(&full).map_err(unreadable)?
        } else if is_database(&full).map_err(unreadable)? {
            return Ok(Source::Database(full));
        } else if full.metadata().map_err(unreadable)?.len() == 0 {
            return Err(format!("`{path}` is empty"));
        } else {
            vec![full]
        };
        if files.is_empty() {
            return Err(format!("`{path}` holds no migrations: expected `*.sql`, `*.up.sql` or `*/up.sql`"));
        }
        let script = |path: PathBuf| {
            let name = path.strip_prefix(root).unwrap_or(&path).display().to_string();
            let bytes = fs::read(&path).map_err(|error| format!("cannot read `{name}`: {error}"))?;
            if bytes.starts_with(b"PGDMP") {
                return Err(format!("`{name}` is an archive of pg_dump; give it `--schema-only --format=plain`"));
            }
            let text = decode(&bytes).map_err(|problem| format!("{name}: {problem}"))?;
            Ok(Script { path, name, text: up_section(text) })
        };
        files.into_iter().map(script).collect::<Result<_, _>>().map(Source::Scripts)
    }

    pub fn text(name: &str, text: &str) -> Source {
        Source::Scripts(vec![Script { path: name.into(), name: name.into(), text: text.into() }])
    }

    pub fn files(&self) -> Vec<&Path> {
        match self {
            Source::Scripts(scripts) => scripts.iter().map(|script| &*script.path).collect(),
            Source::Database(path) => vec![path],
        }
    }
}

fn is_database(path: &Path) -> std::io::Result<bool> {
    let mut header = Vec::new();
    fs::File::open(path)?.take(16).read_to_end(&mut header)?;
    Ok(header == b"SQLite format 3\0")
}

fn migrations(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_undo = name.strip_prefix('u').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let is_down = name == "down.sql"
            || [".down.sql", ".rollback.sql"].iter().any(|end| name.ends_with(end))
            || is_undo && name.contains("__");
        let script = match path.is_dir() {
            _ if name.starts_with('.') => None,
            true => ["up.sql", "migration.sql"].iter().map(|file| path.join(file)).find(|file| file.is_file()),
            false => Some(path).filter(|_| name.ends_with(".sql") && !is_down),
        };
        found.extend(script.map(|script| (version(&name), name, script)));
    }
    found.sort();
    Ok(found.into_iter().map(|(.., script)| script).collect())
}

/// The numbers that start a name, so that `2_b` runs before `10_a` and `V1__a` before `V1.1__b`.
/// Names without a version run last.
fn version(name: &str) -> (bool, Vec<u128>) {
    let name = name.strip_prefix('v').unwrap_or(name);
    let prefix = name.split("__").next().unwrap_or_default();
    let end = prefix.find(|c: char| !c.is_ascii_digit() && !"._-".contains(c)).unwrap_or(prefix.len());
    // Diesel writes one timestamp with dashes or without.
    let digits = prefix[..end].replace('-', if prefix.find('-') == Some(4) { "" } else { "." });
    let numbers: Vec<u128> = digits.split(['.', '_']).map_while(|part| part.parse().ok()).collect();
    (numbers.is_empty(), numbers)
}

/// Cuts off the down script that dbmate, goose, sql-migrate and tern keep in the same file.
fn up_section(mut text: String) -> String {
    let is_marker = |line: &str| {
        let comment = line.trim().strip_prefix("--").map(|comment| comment.trim().to_lowercase());
        comment.is_some_and(|it| {
            ["migrate:down", "+goose down", "+migrate down", "-- create above / drop below"]
                .iter()
                .any(|mark| it.starts_with(mark))
        })
    };
    text.truncate(text.split_inclusive('\n').take_while(|line| !is_marker(line)).map(str::len).sum());
    text
}

/// Stands for each byte that is not UTF-8. Comments and data may hold it; a name may not, as its meaning is unknown.
pub(super) const UNDECODED: char = char::REPLACEMENT_CHARACTER;

fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    }
    fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
        bytes.as_chunks().0.iter().map(|chunk| char::from_u32(unit(*chunk)).unwrap_or(UNDECODED)).collect()
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\0') {
        return Err("this is neither SQL text nor an unencrypted SQLite database");
    }
    // Joined files have a byte-order mark at the start of each part.
    Ok(text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n"))
}
