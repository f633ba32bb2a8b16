//! The rare things that a case may meet. A run counts them, and has a floor for each.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Overflow,
    CheckedOverflow,
    DeleteCascade,
    OwnCascade,
    UpdateCascade,
    SetNull,
    BrokenReference,
    Audit,
    Veto,
    RoundedTime,
    TimeOutOfRange,
    MissingValue,
    MissingCollection,
    DeepRecursion,
}

impl Event {
    /// In the order of the variants.
    pub const NAMES: [&str; 14] = [
        "overflow",
        "overflow under a cast or a method",
        "cascade of a delete",
        "cascade of a delete within its table",
        "cascade of an update",
        "reference set to NULL",
        "broken foreign key",
        "audit trigger",
        "failing trigger",
        "time rounded down",
        "time out of range",
        "`None` unwrapped",
        "missing collection",
        "second step of a recursion",
    ];

    pub fn name(self) -> &'static str {
        Event::NAMES[self as usize]
    }
}
