//! Folders of `V1__name.sql`, as Flyway and refinery keep them.

use super::direction::is_down_word;
use super::folder::File;
use super::order::{self, Version};
use std::collections::{BTreeMap, HashSet};

/// In the order in which they run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// A callback, by its place in [`BEFORE`].
    Before(usize),
    /// It stands for every migration up to its version.
    Baseline(Version),
    Versioned(Version),
    /// A callback, by its place in [`BETWEEN`].
    Between(usize),
    /// By its description.
    Repeatable(String),
    /// A callback, by its place in [`AFTER`].
    After(usize),
}

/// The callbacks of a migration that succeeds. Each is read once, however often Flyway calls it.
const BEFORE: [&str; 5] = ["afterConnect", "createSchema", "beforeCreateSchema", "beforeMigrate", "beforeEachMigrate"];
const BETWEEN: [&str; 2] = ["afterVersioned", "beforeRepeatables"];
const AFTER: [&str; 3] = ["afterEachMigrate", "afterMigrateApplied", "afterMigrate"];

/// The prefix in upper case, and the version.
fn versioned(file: &File) -> Option<(char, Version)> {
    let mut letters = file.stem().split("__").next()?.chars();
    // `b2.sql` is no baseline.
    let prefix = letters.next().filter(|it| *it == 'V' || file.name.contains("__"))?.to_ascii_uppercase();
    let parts = letters.as_str().split(['.', '_']).map(|part| part.parse().ok());
    let mut version: Version = parts.collect::<Option<_>>()?;
    while version.len() > 1 && version.pop_if(|part| *part == 0).is_some() {}
    Some((prefix, version))
}

fn step(file: &File) -> Option<Step> {
    let (head, description) = file.stem().split_once("__").unwrap_or((file.stem(), ""));
    let place = |events: &[&str]| events.iter().position(|event| *event == head);
    match versioned(file) {
        Some(('V' | 'U', version)) => Some(Step::Versioned(version)),
        Some(('B', version)) => Some(Step::Baseline(version)),
        _ if head.eq_ignore_ascii_case("R") => Some(Step::Repeatable(description.replace('_', " "))),
        _ => (place(&BEFORE).map(Step::Before))
            .or_else(|| place(&BETWEEN).map(Step::Between))
            .or_else(|| place(&AFTER).map(Step::After)),
    }
}

/// Whether it is named as a migration of Flyway's is, or as the callback of any of its commands.
pub(super) fn may_own(file: &File) -> bool {
    let event = ["before", "after"].iter().find_map(|start| file.name.strip_prefix(start));
    step(file).is_some() || event.is_some_and(|rest| rest.starts_with(|letter: char| letter.is_ascii_uppercase()))
}

pub(super) fn may_be_undo(file: &File) -> bool {
    matches!(versioned(file), Some(('U', _)))
}

/// `U2__name.sql` undoes `V2` in Flyway, but is a migration of its own in refinery, where no two share a version.
pub(super) fn has_undo_scripts(files: &[File]) -> bool {
    let versions = |prefix: char| files.iter().filter_map(versioned).filter(move |it| it.0 == prefix).map(|it| it.1);
    let forward: HashSet<Version> = versions('V').collect();
    let is_only_in_flyway = |step: Step| !matches!(step, Step::Versioned(version) if version.len() == 1);
    versions('U').any(|version| forward.contains(&version)) || files.iter().filter_map(step).any(is_only_in_flyway)
}

/// What runs on an empty database, if the folder is of this kind.
pub(super) fn plan<'a>(files: &[&'a File]) -> Option<Vec<&'a File>> {
    let others: Vec<&File> = order::candidates(files).into_iter().filter(|file| step(file).is_none()).collect();
    let mut steps: Vec<(Step, &File)> = files.iter().filter_map(|file| Some((step(file)?, *file))).collect();
    // The top of the folder says whose it is: another tool's may have an archive of Flyway's in it.
    let belongs_to_another = others.iter().any(|file| order::has_version(file))
        || !others.is_empty() && !steps.iter().any(|(_, file)| file.is_at_top());
    // Anyone may call a file `v1.sql`.
    let is_sure = |(step, file): &(Step, &File)| {
        matches!(step, Step::Versioned(_) | Step::Baseline(_)) && file.name.contains("__")
    };
    if belongs_to_another || !steps.iter().any(is_sure) {
        return None;
    }
    steps.retain(|(_, file)| !file.folders.iter().any(|folder| is_down_word(folder)));
    let rivals = rival_folders(&steps);
    steps.retain(|(_, file)| file.is_at_top() || !rivals.contains(file.entry()));
    steps.sort_by(|(one, _), (other, _)| one.cmp(other));
    let baseline = steps.iter().rev().find_map(|(step, _)| match step {
        Step::Baseline(version) => Some(version.clone()),
        _ => None,
    });
    steps.retain(|(step, _)| match (step, &baseline) {
        (Step::Baseline(version), Some(baseline)) => version == baseline,
        (Step::Versioned(version), Some(baseline)) => version > baseline,
        _ => true,
    });
    Some(steps.into_iter().map(|(_, file)| file).collect())
}

/// Neither tool takes one version twice, so a subfolder that repeats one is an archive, or is for another engine.
fn rival_folders<'a>(steps: &[(Step, &'a File)]) -> HashSet<&'a str> {
    let mut holders: BTreeMap<&Step, Vec<&File>> = BTreeMap::new();
    for (step, file) in steps {
        if matches!(step, Step::Versioned(_) | Step::Baseline(_)) {
            holders.entry(step).or_default().push(file);
        }
    }
    holders.into_values().filter(|files| files.len() > 1).flatten().map(File::entry).collect()
}
