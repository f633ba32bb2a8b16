//! What a run found, and whether it tested enough to mean something.

use crate::generate;
use crate::interpret::Event;
use crate::properties::optional_passes;
use crate::rewrite::RULES;
use nrc_compiler::ir::types::Engine;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub struct Failure {
    pub(crate) stage: &'static str,
    pub(crate) summary: String,
    pub(crate) detail: String,
}

impl Failure {
    /// The stage and the summary's first line, without the names and numbers that differ from case to case.
    pub fn kind(&self) -> String {
        let line = self.summary.lines().next().unwrap_or_default().split(['`', '"']).step_by(2).collect::<String>();
        let words = line.split(" in SELECT").next().unwrap_or_default().split_whitespace();
        let words = words.filter(|word| !word.contains(|c: char| c.is_ascii_digit() || c == '.')).take(12);
        format!("{}: {}", self.stage, words.collect::<Vec<_>>().join(" "))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}: {}\n{}", self.stage, self.summary, self.detail);
        text.lines().try_for_each(|line| writeln!(f, "// {line}"))
    }
}

/// A case that fails. It prints as an entry for `tests/regressions.txt`.
pub struct Finding {
    pub seed: u64,
    pub case: String,
    pub constructs: BTreeSet<&'static str>,
    pub failure: Failure,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "// seed {}\n{}{}", self.seed, self.case, self.failure)
    }
}

/// How often each thing happened, by heading.
#[derive(Default)]
pub struct Counts(pub BTreeMap<String, BTreeMap<String, usize>>);

impl Counts {
    pub fn add(&mut self, heading: &str, name: &str) {
        self.add_many(heading, name, 1);
    }

    pub fn add_many(&mut self, heading: &str, name: &str, count: usize) {
        *self.0.entry(heading.to_owned()).or_default().entry(name.to_owned()).or_default() += count;
    }

    fn get(&self, heading: &str, name: &str) -> usize {
        self.0.get(heading).and_then(|counts| counts.get(name)).copied().unwrap_or(0)
    }

    fn total(&self, heading: &str) -> usize {
        self.0.get(heading).map_or(0, |counts| counts.values().sum())
    }

    /// The ways in which a run of a few thousand cases or more was too trivial to trust.
    pub fn shortfalls(&self) -> Vec<String> {
        let cases = self.get("cases", "generated");
        let mut found = Vec::new();
        let mut at_least = |what: &str, count: usize, floor: usize| {
            found.extend((count < floor).then(|| format!("{what}: {count}, fewer than {floor}")));
        };
        if self.0.contains_key("passes compared") {
            optional_passes()
                .into_iter()
                .for_each(|pass| at_least(pass, self.get("passes compared", pass), cases.div_ceil(2_000)));
            return found;
        }
        at_least("statements in fragments", self.get("cases", "joined from fragments"), cases / 200);
        at_least("results that are not empty", self.get("results", "not empty"), cases * 55 / 100);
        at_least("cases not skipped", cases - self.total("skipped"), cases * 96 / 100);
        at_least("cases not refused", cases - self.get("skipped", "refused for its size"), cases * 995 / 1000);
        at_least("reductions that ended", self.get("small steps", "ended"), self.total("small steps") * 80 / 100);
        at_least("limits through a tie", self.get("cases", "with a limit through a tie"), cases / 100);
        at_least("general forms", self.get("cases", "run as the general SQL"), cases / 200);
        at_least("alternatives", self.get("cases", "run as the alternative SQL"), cases / 200);
        let engine = if self.total("plans") > 0 { Engine::Postgres } else { Engine::Sqlite };
        at_least("parallel plans", self.get("plans", "parallel"), self.total("plans") / 10);
        // On PostgreSQL an overflow fails before it reaches a cast, and times have a wider range.
        let only_sqlite = [Event::CheckedOverflow, Event::TimeOutOfRange].map(Event::name);
        for event in Event::NAMES.into_iter().filter(|name| engine == Engine::Sqlite || !only_sqlite.contains(name)) {
            at_least(event, self.get("events", event), cases.div_ceil(2_000));
        }
        for construct in generate::constructs(engine) {
            at_least(construct, self.get("constructs", construct), cases.div_ceil(2_000));
        }
        found
    }

    pub fn unused_rules(&self) -> Vec<&'static str> {
        RULES.iter().map(|rule| rule.name).filter(|name| self.get("rules", name) == 0).collect()
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (heading, counts) in &self.0 {
            let entries: Vec<_> = counts.iter().map(|(name, count)| format!("{name} {count}")).collect();
            writeln!(f, "{heading}: {}", entries.join(if heading == "failed" { "\n        " } else { ", " }))?;
        }
        let share = (100 * self.get("results", "not empty")).checked_div(self.total("results"));
        share.map_or(Ok(()), |share| writeln!(f, "{share}% of the results are not empty"))
    }
}
