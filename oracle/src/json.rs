//! A JSON value that remembers how it was spelled.

use std::cmp::Ordering;

pub struct Json {
    pub spelling: String,
    /// serde_json's own spelling, which two samples share exactly if it finds them equal.
    pub compact: String,
}

impl Json {
    pub fn new(spelling: &str) -> Json {
        let value: serde_json::Value = spelling.parse().expect("the text is JSON");
        Json { spelling: spelling.to_owned(), compact: value.to_string() }
    }

    pub fn is_whole_float(&self) -> bool {
        self.compact.ends_with(".0")
    }
}

impl PartialEq for Json {
    fn eq(&self, other: &Json) -> bool {
        self.compact == other.compact
    }
}

impl Eq for Json {}

/// No query can see this order. It keeps bags sorted.
impl Ord for Json {
    fn cmp(&self, other: &Json) -> Ordering {
        self.compact.cmp(&other.compact)
    }
}

impl PartialOrd for Json {
    fn partial_cmp(&self, other: &Json) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
