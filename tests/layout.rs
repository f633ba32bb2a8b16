//! A file's place says what it may import. `docs/architecture.md` gives the same rules.

use std::fs;
use std::path::{Path, PathBuf};

const COMPILER: &str = "nrc-macros/compiler/src";
const RUNTIME: &str = "nrc-runtime/src";

/// A module may import those of earlier layers, and no other of its own layer.
type Layers = &'static [&'static [&'static str]];

const COMPILER_LAYERS: Layers =
    &[&["error", "limits"], &["ir"], &["notation"], &["schema", "front", "back", "emit"], &["expand"]];
const RUNTIME_LAYERS: Layers = &[
    &["error"],
    &["contract", "marker", "schema"],
    &["types"],
    &["fits", "decode", "support"],
    &["query", "macros"],
    &["sqlite", "postgresql"],
];

/// The runtime's unsafe code is all in one module, which also has the quick check of UTF-8.
const EXCEPTIONS: [(&str, &str); 1] = [("nrc-runtime/src/contract/cell.rs", "sqlite")];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned())),
    }
}

/// Without comments.
fn code(file: &Path) -> String {
    fs::read_to_string(file)
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The first name of each path that starts at the crate's root, in a file that is this many modules below it.
fn imports(code: &str, depth: usize) -> Vec<String> {
    let first_name =
        |path: &str| path.trim_start().chars().take_while(|it| it.is_alphanumeric() || *it == '_').collect();
    let code = code.replace("$crate::", "").replace(&"super::".repeat(depth), "crate::");
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let Some(group) = path.strip_prefix('{') else {
            names.push(first_name(path));
            continue;
        };
        let (mut open, group) = (0, group.split(';').next().unwrap());
        let items = group.split(|letter| {
            open += i32::from(letter == '{') - i32::from(letter == '}');
            letter == ',' && open == 0
        });
        names.extend(items.map(first_name).filter(|name: &String| !name.is_empty()));
    }
    names
}

fn assert_direction(root: &str, layers: Layers) {
    let layer = |module: &str| layers.iter().position(|layer| layer.contains(&module));
    for file in files(Path::new(root)).into_iter().filter(|file| !file.ends_with("src/lib.rs")) {
        let inside = file.strip_prefix(root).unwrap().with_extension("");
        let module = inside.iter().next().unwrap().to_str().unwrap();
        let own = layer(module).unwrap_or_else(|| panic!("`{module}` is in no layer"));
        let depth = inside.iter().filter(|part| *part != "mod").count();
        let code = code(&file);
        for import in imports(code.split("#[cfg(test)]").next().unwrap(), depth) {
            let is_excepted = EXCEPTIONS.iter().any(|(path, to)| file == Path::new(path) && import == *to);
            // The runtime re-exports another crate's type.
            let is_allowed = import == module || import == "Decimal" || layer(&import).is_some_and(|it| it < own);
            assert!(is_allowed || is_excepted, "{} imports `{import}`", file.display());
        }
    }
}

#[test]
fn imports_go_one_way() {
    assert_direction(COMPILER, COMPILER_LAYERS);
    assert_direction(RUNTIME, RUNTIME_LAYERS);
}

#[test]
fn every_way_of_writing_an_import_is_seen() {
    let code = "use crate::a::X; use crate::{b::{Y, Z}, c}; f(super::super::d::g(), super::own, $crate::e)";
    assert_eq!(imports(code, 2), ["a", "b", "c", "d"]);
}

#[test]
fn the_roots_are_small() {
    for root in [COMPILER, RUNTIME] {
        let loose = fs::read_dir(root).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file());
        assert!(loose.count() <= 5, "{root} has more than five loose files");
    }
    assert!(COMPILER_LAYERS.concat().len() <= 9);
}

#[test]
fn only_a_dialect_names_an_engine() {
    // Beside the dialects: what serves one engine alone, and tests.
    let allowed = ["dialect", "schema/postgres", "back/rehearse", "resolve/tests"];
    for file in files(Path::new(COMPILER)) {
        let code = code(&file);
        let names_engine = code.split("#[cfg(test)]").next().unwrap().contains("Engine::");
        let path = file.to_string_lossy().replace('\\', "/");
        assert!(!names_engine || allowed.iter().any(|it| path.contains(it)), "{path} branches on the engine");
    }
}
