//! Finds the pages of the manual, and the examples on each.

use crate::setting::{self, Setting};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The blocks that are not run. Any other label is an error, so that a slip cannot switch an example off.
const OTHER_LANGUAGES: &[&str] = &["console", "json", "mermaid", "sh", "sql", "text", "toml"];

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

pub struct Example {
    /// The line of the opening fence.
    pub line: usize,
    pub code: String,
    /// What the last `<!-- examples: NAME -->` above it names.
    pub setting: Option<&'static Setting>,
}

/// The README, and every Markdown file in `docs`.
pub fn all(root: &Path) -> io::Result<Vec<Page>> {
    let mut paths = vec![root.join("README.md")];
    for entry in fs::read_dir(root.join("docs"))? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.into_iter().map(|path| Ok(Page { text: fs::read_to_string(&path)?, path })).collect()
}

impl Page {
    pub fn name(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        stem.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_")
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().expect("a page is a file")
    }

    pub fn examples(&self) -> Result<Vec<Example>, String> {
        let mut examples = Vec::new();
        let mut setting = None;
        let mut lines = self.text.lines().zip(1..);
        while let Some((text, line)) = lines.next() {
            let error = |message: &str| format!("{}:{line}: {message}", self.path.display());
            let content = text.trim();
            if let Some(name) = content.strip_prefix("<!-- examples:").and_then(|rest| rest.strip_suffix("-->")) {
                let found = setting::named(name.trim());
                setting = Some(found.ok_or_else(|| error("tests/manual/src/setting.rs has no such setting"))?);
            } else if let Some(language) = content.strip_prefix("```") {
                let indent = &text[..text.len() - text.trim_start().len()];
                let code = block(lines.by_ref().map(|(text, _)| text), indent)
                    .ok_or_else(|| error("this block is not closed"))?;
                if language == "rust" {
                    examples.push(Example { line, code, setting });
                } else if !OTHER_LANGUAGES.contains(&language) {
                    return Err(error(&format!("label this block `rust` to run it, or one of {OTHER_LANGUAGES:?}")));
                }
            }
        }
        Ok(examples)
    }
}

/// Takes the lines up to the closing fence, if there is one.
fn block<'a>(lines: impl Iterator<Item = &'a str>, indent: &str) -> Option<String> {
    let mut code = String::new();
    for line in lines {
        if line.trim() == "```" {
            return Some(code);
        }
        code += line.strip_prefix(indent).unwrap_or(line);
        code.push('\n');
    }
    None
}
