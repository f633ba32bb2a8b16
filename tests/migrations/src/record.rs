//! Scripts with the server's facts. Neither depends on the reader, so a changed reader can be held to them again.

use crate::facts::{Fact, Facts};

pub struct Case {
    pub seed: u64,
    pub is_dump: bool,
    pub script: Vec<String>,
    pub facts: Facts,
}

/// ASCII's separators, from the widest to the narrowest.
const CASE: &str = "\x1c";
const PART: &str = "\x1d";
const ITEM: &str = "\x1e";
const FIELD: &str = "\x1f";

pub fn write(path: &str, cases: &[Case]) {
    let text = |Case { seed, is_dump, script, facts }: &Case| {
        let facts: Vec<_> = facts.iter().map(|it| [&*it.kind, &it.owner, &it.detail].join(FIELD)).collect();
        [seed.to_string(), is_dump.to_string(), script.join(ITEM), facts.join(ITEM)].join(PART) + CASE
    };
    std::fs::write(path, cases.iter().map(text).collect::<String>()).expect("the record cannot be written");
}

pub fn read(path: &str) -> Vec<Case> {
    let fact = |text: &str| {
        let mut fields = text.split(FIELD);
        Some(Fact::new(fields.next()?, fields.next()?, fields.next()?))
    };
    let case = |text: &str| {
        let mut parts = text.split(PART);
        Some(Case {
            seed: parts.next()?.parse().ok()?,
            is_dump: parts.next()?.parse().ok()?,
            script: parts.next()?.split_terminator(ITEM).map(str::to_owned).collect(),
            facts: parts.next()?.split_terminator(ITEM).map(fact).collect::<Option<_>>()?,
        })
    };
    let text = std::fs::read_to_string(path).expect("the record cannot be read");
    text.split_terminator(CASE).map(case).collect::<Option<_>>().expect("this is no record")
}
