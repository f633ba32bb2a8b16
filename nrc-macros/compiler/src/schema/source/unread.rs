//! The `.sql` files of a folder that were passed over. One of them may be why a table or a column is missing.

use super::comments::is_any;
use super::{encoding, shown};
use crate::ir::names;
use std::collections::HashSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

const MOST_NAMED: usize = 20;
/// A larger file is a dump, which has its tables before its data.
const MOST_BYTES_SEARCHED: u64 = 1 << 20;

/// Each with its name in messages. Down scripts are not among them.
#[derive(Default)]
pub struct Unread(Vec<(PathBuf, String)>);

impl Unread {
    pub(super) const NONE: &Unread = &Unread(Vec::new());

    pub(super) fn of<'a>(root: &Path, paths: impl Iterator<Item = &'a PathBuf>) -> Unread {
        Unread(paths.map(|path| (path.clone(), shown(root, path))).collect())
    }

    /// A line to end an error with, or nothing.
    pub fn note(&self) -> String {
        let mut files: Vec<&(PathBuf, String)> = self.0.iter().collect();
        if files.len() > MOST_NAMED {
            files.sort_by_cached_key(|(path, _)| !words(path).iter().any(|word| is_any(word, &["table", "view"])));
        }
        let named: Vec<String> = files.iter().take(MOST_NAMED).map(|(_, name)| format!("`{name}`")).collect();
        let list = named.join(", ");
        match files.len() {
            0 => String::new(),
            1 => format!("\nnote: {list} was not read, as it is not one of the folder's migrations"),
            count => {
                let more = if count > MOST_NAMED { format!(" and {} more", count - MOST_NAMED) } else { String::new() };
                format!("\nnote: {list}{more} were not read, as they are not among the folder's migrations")
            }
        }
    }

    /// The Rust names of the tables and views that they seem to make, each once, with the error for a use of it.
    pub fn tables(&self) -> Vec<(String, String)> {
        let mut found: Vec<(String, String)> = Vec::new();
        for (path, file) in &self.0 {
            for name in made_by(path) {
                if !found.iter().any(|(known, _)| *known == name) {
                    let why = "which was not read, as it is not one of the folder's migrations";
                    let problem = format!("there is no table `{name}`; it is in `{file}`, {why}");
                    found.push((name, problem));
                }
            }
        }
        found
    }
}

/// The tables and views that a file seems to make.
pub(super) fn made_by(path: &Path) -> Vec<String> {
    created(&words(path))
}

/// Whether it only makes again some of these tables, as a dump does, or only drops tables.
pub(super) fn is_dump_or_teardown(path: &Path, tables: &HashSet<String>) -> bool {
    let words = words(path);
    let (made, has) = (created(&words), |wanted: &[&str]| words.iter().any(|word| is_any(word, wanted)));
    match made.is_empty() {
        true => words.windows(2).any(|two| is_any(&two[0], &["drop"]) && is_any(&two[1], &["table", "schema"])),
        false => !has(&["drop", "replace", "rename"]) && made.iter().any(|name| tables.contains(name)),
    }
}

/// Of a file that need not be valid SQL, or even readable.
fn words(path: &Path) -> Vec<String> {
    let mut bytes = Vec::new();
    let outcome = fs::File::open(path).and_then(|file| file.take(MOST_BYTES_SEARCHED).read_to_end(&mut bytes));
    let text = outcome.ok().and_then(|_| encoding::decode(&bytes).ok()).unwrap_or_default();
    let code = text.lines().filter_map(|line| line.split("--").next());
    let words = code.flat_map(|line| line.split(|letter: char| letter.is_whitespace() || "(;".contains(letter)));
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn created(words: &[String]) -> Vec<String> {
    const NOISE: [&str; 9] = ["or", "replace", "virtual", "unlogged", "foreign", "materialized", "if", "not", "exists"];
    let words: Vec<&str> = words.iter().map(String::as_str).filter(|word| !is_any(word, &NOISE)).collect();
    let names_a_table = |three: &&[&str]| {
        is_any(three[0], &["create"]) && is_any(three[1], &["table", "view"])
            || is_any(three[0], &["rename"]) && is_any(three[1], &["to"])
    };
    let name = |three: &[&str]| names::type_name(three[2].rsplit('.').next().unwrap_or_default());
    words.windows(3).filter(names_a_table).map(name).collect()
}
