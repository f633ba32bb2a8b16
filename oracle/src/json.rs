//! A JSON value that remembers how it was spelled.

use crate::value::Value;
use nrc_compiler::ir::native::JsonPart;
use std::cmp::Ordering;

pub struct Json {
    pub spelling: String,
    /// serde_json's own spelling, which two samples share exactly if it finds them equal.
    pub compact: String,
    parsed: serde_json::Value,
}

impl Json {
    pub fn new(spelling: &str) -> Json {
        let parsed: serde_json::Value = spelling.parse().expect("the text is JSON");
        Json { spelling: spelling.to_owned(), compact: parsed.to_string(), parsed }
    }

    /// Whether a SQLite column with numeric affinity would make it another kind of number.
    pub fn is_changed_by_affinity(&self) -> bool {
        !self.parsed.is_i64() && self.parsed.as_f64().is_some_and(|number| number.fract() == 0.0)
    }

    /// `key` is the argument of `get`.
    pub fn part(&self, part: JsonPart, key: Option<&Value>) -> Option<Value> {
        match (part, key) {
            (JsonPart::Member, Some(Value::Text(key))) => self.parsed.get(&**key).map(as_value),
            (JsonPart::Item, Some(Value::Int(at))) => self.parsed.get(usize::try_from(*at).ok()?).map(as_value),
            (JsonPart::Member | JsonPart::Item, _) => None,
            (JsonPart::Text, _) => self.parsed.as_str().map(|text| Value::Text(text.into())),
            (JsonPart::Integer, _) => self.parsed.as_i64().map(Value::Int),
            (JsonPart::Float, _) => self.parsed.as_f64().map(Value::float),
            (JsonPart::Bool, _) => self.parsed.as_bool().map(Value::Bool),
        }
    }

    pub fn items(&self) -> Option<Vec<Value>> {
        self.parsed.as_array().map(|items| items.iter().map(as_value).collect())
    }
}

fn as_value(part: &serde_json::Value) -> Value {
    Value::Json(Json::new(&part.to_string()).into())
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
