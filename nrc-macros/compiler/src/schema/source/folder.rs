//! Lists the `.sql` files in and below a folder.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub(super) struct File {
    pub path: PathBuf,
    /// Those between the schema's folder and the file.
    pub folders: Vec<String>,
    /// With its extension.
    pub name: String,
}

const EXTENSION: &str = ".sql";

impl File {
    pub fn stem(&self) -> &str {
        &self.name[..self.name.len() - EXTENSION.len()]
    }

    /// The name that gives it its place: its own, or that of the folder at the top that holds it.
    pub fn entry(&self) -> &str {
        self.folders.first().unwrap_or(&self.name)
    }

    pub fn is_at_top(&self) -> bool {
        self.folders.is_empty()
    }

    pub fn is_hidden(&self) -> bool {
        self.folders.iter().chain([&self.name]).any(|name| name.starts_with('.'))
    }

    /// Whether it is `*/{stem}.sql`.
    pub fn is_subfolder_script(&self, stem: &str) -> bool {
        self.folders.len() == 1 && self.stem().eq_ignore_ascii_case(stem)
    }
}

/// The nearest first, and then by name.
pub(super) fn sql_files(top: &Path) -> io::Result<Vec<File>> {
    let mut files = Vec::new();
    let mut pending = VecDeque::from([(top.to_owned(), Vec::new())]);
    // Links may lead in a circle.
    let mut visited = HashSet::new();
    while let Some((folder, folders)) = pending.pop_front() {
        if !visited.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone())) {
            continue;
        }
        let paths = match entries(&folder) {
            Err(_) if !folders.is_empty() => continue,
            paths => paths?,
        };
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if path.is_dir() {
                if !belongs_to_a_program(&path, &name) {
                    pending.push_back((path, [&folders[..], &[name]].concat()));
                }
            // macOS keeps a file's attributes in `._name`.
            } else if name.to_ascii_lowercase().ends_with(EXTENSION) && !name.starts_with("._") {
                files.push(File { path, folders: folders.clone(), name });
            }
        }
    }
    Ok(files)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Such a folder is large, and holds nothing that a person wrote.
fn belongs_to_a_program(folder: &Path, name: &str) -> bool {
    [".git", "node_modules"].contains(&name) || folder.join("CACHEDIR.TAG").exists()
}
