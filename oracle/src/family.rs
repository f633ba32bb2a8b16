//! A case keeps to one family of tables, so that its values meet.

use nrc_compiler::ir::types::Engine;

pub struct Family {
    pub name: &'static str,
    /// A table comes after those that it refers to.
    pub tables: &'static [&'static str],
    /// Its share of the cases, and the percentage of those that are writes.
    pub weight: usize,
    pub writes: usize,
}

pub const PLAIN: &str = "plain tables";
pub const IDENTIFIERS: &str = "identifiers";
pub const LINKED: &str = "linked tables";
pub const EXTREME: &str = "extreme numbers";
pub const TIME_FORMS: &str = "stored forms of times";
pub const CALENDAR: &str = "calendar";
pub const INSIDE_JSON: &str = "inside JSON";
pub const COLLATIONS: &str = "collations";
pub const ENGINE_SQL: &str = "bits and templates";
pub const EXTREME_SQL: &str = "bits and templates at extremes";
pub const ARRAYS: &str = "arrays";

/// Its cases go by the seed, and not by a weight.
pub const SHOPS: Family = Family { name: "shops", tables: &["shop", "buyer", "sale", "line"], weight: 0, writes: 0 };

/// Only the cases that have a topic use it.
const LINKED_TABLES: Family =
    Family { name: LINKED, tables: &["country", "person", "seat", "booking"], weight: 30, writes: 18 };

pub const FAMILIES: &[Family] = &[
    Family { name: PLAIN, tables: &["item", "pair", "link", "tag", "event"], weight: 45, writes: 14 },
    Family { name: IDENTIFIERS, tables: &["device", "ping", "badge"], weight: 11, writes: 18 },
    Family { name: "times", tables: &["job", "shift"], weight: 10, writes: 30 },
    Family { name: "documents", tables: &["doc", "setting"], weight: 8, writes: 18 },
    Family { name: EXTREME, tables: &["lot", "stock"], weight: 9, writes: 12 },
    Family { name: "keys of differing types", tables: &["rate", "charge"], weight: 8, writes: 25 },
    Family { name: "cascades", tables: &["folder", "memo"], weight: 6, writes: 90 },
    Family { name: "triggers", tables: &["entry"], weight: 3, writes: 100 },
    SHOPS,
];

const EXISTING: &[Family] = &[
    Family { name: TIME_FORMS, tables: &["job", "visit", "alarm", "trip", "lease"], weight: 26, writes: 25 },
    Family { name: CALENDAR, tables: &["job", "shift", "slot"], weight: 14, writes: 20 },
    Family { name: "stored UUIDs and truths", tables: &["device", "ping", "token", "permit"], weight: 10, writes: 25 },
    Family { name: INSIDE_JSON, tables: &["doc", "setting"], weight: 18, writes: 15 },
    Family { name: COLLATIONS, tables: &["tag", "word"], weight: 10, writes: 10 },
    Family { name: ENGINE_SQL, tables: &["item", "pair", "link", "event"], weight: 14, writes: 12 },
    Family { name: EXTREME_SQL, tables: &["lot", "stock"], weight: 4, writes: 12 },
];

pub const ONLY_POSTGRES: &[Family] = &[
    Family { name: ARRAYS, tables: &["post", "series"], weight: 36, writes: 25 },
    Family { name: "an enum", tables: &["diary", "advice"], weight: 8, writes: 25 },
];

/// The families for what databases that already exist hold. They have seeds of their own, which their weights share out.
pub fn existing(engine: Engine) -> impl Iterator<Item = &'static Family> {
    EXISTING.iter().chain(ONLY_POSTGRES.iter().filter(move |_| engine == Engine::Postgres))
}

pub fn all(engine: Engine) -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().chain(existing(engine)).chain([&LINKED_TABLES])
}

impl Family {
    pub fn is_extreme(&self) -> bool {
        matches!(self.name, EXTREME | EXTREME_SQL)
    }

    pub fn computes_times(&self) -> bool {
        matches!(self.name, TIME_FORMS | CALENDAR)
    }
}
