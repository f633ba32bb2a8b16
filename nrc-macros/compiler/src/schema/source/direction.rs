//! Tells down scripts by their names.

use super::comments::is_any;
use super::flyway;
use super::folder::File;
use std::path::Path;

const DOWN: [&str; 6] = ["down", "undo", "rollback", "revert", "downgrade", "dn"];
const UP: [&str; 3] = ["up", "do", "upgrade"];

/// The files that undo no other.
pub(super) fn without_down_scripts(files: &[File]) -> Vec<&File> {
    let names: Vec<Name> = files.iter().map(Name::of).collect();
    let has_undo_scripts = flyway::has_undo_scripts(files);
    let is_down = |name: &Name| {
        let mut neighbours = names.iter().filter(|other| other.file.folders == name.file.folders);
        name.says_down()
            || has_undo_scripts && flyway::may_be_undo(name.file)
            || name.has_any(&DOWN) && neighbours.any(|other| name.undoes(other))
    };
    names.iter().filter(|name| !is_down(name)).map(|name| name.file).collect()
}

/// `1_a.up.sql` or `001.do.a.sql`.
pub(super) fn is_named_up(file: &File) -> bool {
    file.stem().split('.').skip(1).any(|part| UP.contains(&part))
}

/// Named as by a tool that runs the whole file, whatever its comments say.
pub(super) fn is_one_way(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_of_flyway = stem.starts_with(['V', 'R', 'B']) && stem.contains("__");
    is_of_flyway || stem == "migration" || stem.to_lowercase().split('.').any(|part| UP.contains(&part))
}

pub(super) fn is_down_word(word: &str) -> bool {
    is_any(word, &DOWN)
}

struct Name<'a> {
    file: &'a File,
    /// In lower case.
    words: Vec<String>,
}

impl Name<'_> {
    fn of(file: &File) -> Name<'_> {
        let words = file.stem().split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        Name { file, words: words.map(str::to_lowercase).collect() }
    }

    /// A word between dots is no part of a description: `down.sql`, `1_a.down.sql`, `001.undo.a.sql`.
    fn says_down(&self) -> bool {
        match self.file.stem().split('.').collect::<Vec<_>>()[..] {
            [version, action, ..] if is_number(version) && UP.contains(&action) => false,
            [.., "up"] => false,
            [version, "undo", ..] if is_number(version) => true,
            // node-sqlite's `4.revert.sql` is a migration of that name.
            [version, "revert" | "downgrade"] if is_number(version) => false,
            [_] if matches!(&self.words[..], [first, all] if is_down_word(first) && all == "all") => true,
            [.., last] => is_down_word(last),
            [] => false,
        }
    }

    /// Elsewhere the word may be English, as in `4_cool_down.sql`, so it counts only beside the script that it undoes.
    fn undoes(&self, other: &Name) -> bool {
        if is_named_up(self.file) || self.file.name.starts_with("R__") {
            return false;
        }
        let is_twin = |at: usize| {
            let (before, after) = (&self.words[..at], &self.words[at + 1..]);
            let between = other.words.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
            between.is_some_and(|between| between.is_empty() || matches!(between, [word] if UP.contains(&&**word)))
        };
        let ((version, own), (other_version, others)) = (self.split(), other.split());
        // `1_drop_a_down` beside `1_create_a_up`, or `1_down` beside `1_create_a`.
        let is_opposite = match (own, others) {
            ([only], _) => only == "down" && !other.has_any(&DOWN),
            ([first, .., last], [other_first, ..]) if first == "drop" && other_first == "create" => is_down_word(last),
            ([first, .., last], [other_first, .., other_last]) => [(first, other_first), (last, other_last)]
                .iter()
                .any(|(own, other)| is_down_word(own) && *other == "up"),
            _ => false,
        };
        (0..self.words.len()).any(|at| is_down_word(&self.words[at]) && is_twin(at))
            || is_opposite && !version.is_empty() && version == other_version
    }

    fn has_any(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&&**word))
    }

    /// The version, and the description.
    fn split(&self) -> (&[String], &[String]) {
        self.words.split_at(self.words.iter().take_while(|word| is_number(word.trim_start_matches('v'))).count())
    }
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}
