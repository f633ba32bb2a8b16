//! Each mistake gets one short error. After a change to a message, run with `TRYBUILD=overwrite` and read the diff.
//!
//! In `cases/`, a mistake is a line that starts, after its indent, with a call of one of the macros.

use std::fs;

const MOST_LINES: usize = 15;

#[test]
fn errors_are_as_recorded() {
    trybuild::TestCases::new().compile_fail("tests/ui/cases/*.rs");
}

#[test]
fn each_mistake_has_one_short_error() {
    let mut total = 0;
    let paths = fs::read_dir("tests/ui/cases").unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "rs")) {
        let source = fs::read_to_string(&path).unwrap();
        let mistakes: Vec<usize> =
            (1..).zip(source.lines()).filter(|(_, line)| is_mistake(line)).map(|it| it.0).collect();
        let report = fs::read_to_string(path.with_extension("stderr")).unwrap();
        let mut lines: Vec<usize> = report.split("\n\n").map(line_of).collect();
        lines.sort_unstable();
        assert_eq!(lines, mistakes, "the lines with errors in {}", path.display());
        total += mistakes.len();
    }
    assert!(total >= 40);
}

fn is_mistake(line: &str) -> bool {
    let name = line.trim_start().split_once("! {").map(|(name, _)| name);
    name.is_some_and(|name| ["query", "sql", "insert", "update", "delete", "query_fn", "schema"].contains(&name))
}

/// The line that a diagnostic points at, which must be a short error.
fn line_of(diagnostic: &str) -> usize {
    // rustc's own suggestion of a similar name takes one line more.
    let most = MOST_LINES + usize::from(diagnostic.contains("help: a macro with a similar name exists"));
    // Its check that a `match` names every variant also shows the enum.
    let most = if diagnostic.starts_with("error[E0004]") { 2 * most } else { most };
    assert!(diagnostic.starts_with("error") && diagnostic.lines().count() <= most, "{diagnostic}");
    let location = diagnostic.lines().find(|line| line.trim_start().starts_with("--> tests/ui/cases/"));
    location.and_then(|it| it.split(':').nth(1)?.parse().ok()).unwrap_or_else(|| panic!("{diagnostic}"))
}
