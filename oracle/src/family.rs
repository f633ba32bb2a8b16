//! A case keeps to one family of tables, so that its values meet.

pub struct Family {
    pub name: &'static str,
    /// A table comes after those that it refers to.
    pub tables: &'static [&'static str],
    /// Its share of the cases, and the percentage of those that are writes.
    pub weight: usize,
    pub writes: usize,
}

pub const PLAIN: &str = "plain tables";
pub const EXTREME: &str = "extreme numbers";

/// Its cases go by the seed, and not by a weight.
pub const SHOPS: Family = Family { name: "shops", tables: &["shop", "buyer", "sale", "line"], weight: 0, writes: 0 };

pub const FAMILIES: &[Family] = &[
    Family { name: PLAIN, tables: &["item", "pair", "link", "tag", "event"], weight: 45, writes: 14 },
    Family { name: "identifiers", tables: &["device", "ping", "badge"], weight: 11, writes: 18 },
    Family { name: "times", tables: &["job", "shift"], weight: 10, writes: 30 },
    Family { name: "documents", tables: &["doc", "setting"], weight: 8, writes: 18 },
    Family { name: EXTREME, tables: &["lot", "stock"], weight: 9, writes: 12 },
    Family { name: "keys of differing types", tables: &["rate", "charge"], weight: 8, writes: 25 },
    Family { name: "cascades", tables: &["folder", "memo"], weight: 6, writes: 90 },
    Family { name: "triggers", tables: &["entry"], weight: 3, writes: 100 },
    SHOPS,
];
