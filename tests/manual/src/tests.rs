use crate::page::Page;
use crate::{manual, module, repository};
use std::fs;
use std::path::{Path, PathBuf};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn doctests(text: &str) -> Result<String, String> {
    module(&Page { path: "docs/a-page.md".into(), text: text.into() })
}

/// Looks further than the harness does: in subfolders, in quotes and behind tildes.
#[test]
fn every_rust_block_of_the_manual_is_run() {
    let root = repository();
    let manual = manual(root).unwrap();
    let mut blocks = 0;
    for path in files(&root.join("docs")).into_iter().chain([root.join("README.md")]) {
        let page = Page { text: String::from_utf8_lossy(&fs::read(&path).unwrap()).into(), path };
        let after_name = manual.split(&format!("mod r#{} {{", page.name())).nth(1).unwrap_or_default();
        let module = after_name.split("\n}\n").next().unwrap();
        for (text, line) in page.text.lines().zip(1..) {
            let text = text.to_lowercase().replace(' ', "").replace('~', "`");
            if text.contains("```rust") || text.contains("```rs") {
                assert!(module.contains(&format!("mod line_{line} ")), "{}:{line} is not run", page.path.display());
                blocks += 1;
            }
        }
    }
    assert!(blocks > 0);
    assert_eq!(blocks, manual.matches("mod line_").count());
}

#[test]
fn a_slip_is_an_error_at_its_line() {
    for slip in ["```rust,ignore\n```", "```\n```", "```rust\nlet a = 1;", "<!-- examples: musik -->"] {
        let error = doctests(&format!("# Title\n\n{slip}\n")).unwrap_err();
        assert!(error.starts_with("docs/a-page.md:3: "), "{error}");
    }
}

#[test]
fn items_stand_above_main_and_statements_inside() {
    let code = doctests("<!-- examples: music -->\n```rust\nstruct A;\n\nassert!(false);\nstruct B;\n```").unwrap();
    let order = ["schema!", "struct A", "fn main", "let mut conn", "assert!(false)", "struct B", "Ok(())"];
    assert!(order.map(|part| code.find(part).unwrap()).is_sorted(), "{code}");
}

#[test]
fn a_whole_program_gets_no_setting() {
    for program in ["fn main() {}", "# fn main() {\nlet a = 1;\n# }"] {
        let page = |marker| doctests(&format!("{marker}\n```rust\n{program}\n```")).unwrap();
        assert_eq!(page("<!-- examples: music -->"), page(""));
    }
}
