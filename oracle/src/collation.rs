//! The collations of the schemas, for the characters that cases draw from.

use crate::value::Value;
use nrc_compiler::ir::types::{self, Engine};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Collation {
    Bytes,
    NoCase,
    RightTrim,
    /// Unicode's, up to accents.
    Caseless,
    Unicode,
}

/// What sorts before the digits in Unicode's root collation.
const SYMBOLS: &str = "\t _-,;:!?.'\"()[]{}@*/\\&#%";

impl Collation {
    pub fn of(collation: &types::Collation) -> Collation {
        let (types::Collation::Named(name) | types::Collation::OfType(name)) = collation;
        match &*name.rsplit('.').next().unwrap_or_default().trim_matches('"').to_ascii_lowercase() {
            "binary" | "c" => Collation::Bytes,
            "nocase" => Collation::NoCase,
            "rtrim" => Collation::RightTrim,
            "caseless" => Collation::Caseless,
            "und-x-icu" => Collation::Unicode,
            other => panic!("no schema has the collation {other}"),
        }
    }

    /// That of a column of the table `word`.
    pub fn of_field(field: &str, engine: Engine) -> Option<Collation> {
        Some(match (field, engine) {
            ("caseless" | "alias", Engine::Sqlite) => Collation::NoCase,
            ("caseless" | "alias", Engine::Postgres) => Collation::Caseless,
            ("loose", Engine::Sqlite) => Collation::RightTrim,
            ("loose", Engine::Postgres) => Collation::Unicode,
            ("exact", _) => Collation::Bytes,
            _ => return None,
        })
    }

    /// The value with its text, also in an option, as this collation compares them.
    pub fn apply(self, value: &Value) -> Value {
        match value {
            Value::Text(text) => Value::Collated(self, self.key(text).into()),
            Value::Option(Some(content)) => self.apply(content).some(),
            _ => value.clone(),
        }
    }

    /// The two sides of a comparison, where the collation of either holds for both.
    pub fn meet(a: &Value, b: &Value) -> [Value; 2] {
        let own = |value: &Value| if let Some(Value::Collated(it, _)) = value.stored() { Some(*it) } else { None };
        [a, b].map(|side| own(a).or(own(b)).map_or_else(|| side.clone(), |collation| collation.apply(side)))
    }

    fn key(self, text: &str) -> String {
        let letters = || text.to_lowercase().replace('é', "e");
        let weight = |letter: char| SYMBOLS.find(letter).map_or(letter, |rank| char::from(rank as u8 + 1));
        let marks = |test: fn(char) -> bool| text.chars().map(move |letter| if test(letter) { '1' } else { '0' });
        match self {
            Collation::Bytes => text.to_owned(),
            Collation::NoCase => text.to_ascii_lowercase(),
            Collation::RightTrim => text.trim_end_matches(' ').to_owned(),
            Collation::Caseless => {
                letters().chars().map(weight).chain(['\0']).chain(marks(|letter| !letter.is_ascii())).collect()
            }
            Collation::Unicode => Collation::Caseless.key(text).chars().chain(marks(char::is_uppercase)).collect(),
        }
    }
}
