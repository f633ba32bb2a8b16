//! Operations on values that the calculus cannot look into: dates, JSON, arrays, and what an `extern fn` takes.

use crate::ir::syntax::Method;
use crate::ir::types::Base;
use std::rc::Rc;

/// Each is undefined if an operand is.
#[derive(Clone, Debug, PartialEq)]
pub enum Native {
    /// A date or a time, spelt as SQLite's default form has it. It has no operand.
    Literal(Temporal, Rc<str>),
    /// Of a value of this kind.
    Calendar(Calendar, Temporal),
    /// Gives an `Option`.
    Json(JsonPart),
    /// serde_json's `as_array`: an `Option` of a list.
    JsonItems,
    /// An array as a list. With its column's line in `schema!`, up to the end of the type.
    Elements(Rc<str>),
    /// A list as an array.
    Packed,
    /// A column's text, to be compared and sorted under the column's own collation.
    Collated,
    /// One of its operands is a bag, of this base or of `Option`s of it.
    Aggregate(Rc<Foreign>, Base),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Temporal {
    Date,
    DateTime,
    TimeOfDay,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Calendar {
    Part(Part),
    /// The date on which the period starts.
    Start(Period),
    /// Adds the second operand's number of these.
    Shift(Unit),
    /// The seconds from the second operand to the first, truncated towards zero.
    Elapsed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Year,
    Month,
    Day,
    Ordinal,
    IsoWeekday,
    Hour,
    Minute,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Period {
    Day,
    Week,
    Month,
    Year,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// A day that the new month lacks becomes its last.
    Month,
    Day,
    Second,
    /// No query has it. It leads from one of PostgreSQL's times to the next.
    Microsecond,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JsonPart {
    /// `get`, with a text or an integer as the second operand.
    Member,
    Item,
    Text,
    Integer,
    Float,
    Bool,
}

/// An `extern fn`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Foreign {
    pub spelling: Spelling,
    /// The parameter that is a bag, which makes it an aggregate.
    pub bag: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    /// The name of a function in SQL.
    Name(Rc<str>),
    Template(Vec<Piece>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text(String),
    Parameter(usize),
}

impl Foreign {
    pub fn named(name: &str) -> Rc<Foreign> {
        Rc::new(Foreign { spelling: Spelling::Name(name.into()), bag: None })
    }

    /// The positions of the words and of the column, if it is SQLite's full-text search.
    pub fn search(&self) -> Option<[usize; 2]> {
        use Piece::{Parameter, Text};
        match &self.spelling {
            Spelling::Name(name) => name.eq_ignore_ascii_case("match").then_some([0, 1]),
            Spelling::Template(pieces) => match &pieces[..] {
                [Text(before), Parameter(column), Text(operator), Parameter(words), Text(after)] => {
                    let is_bare = before.trim().is_empty() && after.trim().is_empty();
                    (is_bare && operator.trim().eq_ignore_ascii_case("match")).then_some([*words, *column])
                }
                _ => None,
            },
        }
    }

    /// The words of a template that has a subquery, in lower case. Any of them may name a table there, and would hide
    /// an alias of that name from the arguments.
    pub fn own_names(&self) -> Vec<String> {
        let Spelling::Template(pieces) = &self.spelling else { return Vec::new() };
        let texts = pieces.iter().filter_map(|piece| if let Piece::Text(text) = piece { Some(text) } else { None });
        let words = texts.flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        let words: Vec<String> = words.map(str::to_lowercase).collect();
        if words.iter().any(|word| word == "from") { words } else { Vec::new() }
    }

    pub fn name(&self) -> Option<&str> {
        if let Spelling::Name(name) = &self.spelling { Some(name) } else { None }
    }
}

/// Calling one of these would fold the enclosing query's rows, or multiply them.
pub fn is_aggregate(name: &str, arguments: usize) -> bool {
    let name = name.to_ascii_lowercase();
    let always = "count sum total avg group_concat string_agg array_agg json_group_array json_group_object \
        jsonb_group_array jsonb_group_object json_agg jsonb_agg bool_and bool_or every bit_and bit_or \
        stddev stddev_pop stddev_samp variance var_pop var_samp median percentile";
    always.split(' ').any(|it| it == name) || arguments == 1 && ["min", "max"].contains(&&*name)
}

impl Temporal {
    /// What a type of chrono, time or jiff holds that has this name. rustc checks that it is one.
    pub fn named(short_name: &str) -> Option<Temporal> {
        match short_name.split('<').next()?.trim() {
            "NaiveDate" | "Date" => Some(Temporal::Date),
            "NaiveTime" | "Time" => Some(Temporal::TimeOfDay),
            "NaiveDateTime" | "DateTime" | "PrimitiveDateTime" | "OffsetDateTime" | "UtcDateTime" | "Timestamp" => {
                Some(Temporal::DateTime)
            }
            _ => None,
        }
    }

    /// What a column's SQL type suggests, for a Rust type whose name says nothing.
    pub fn declared(sql_type: &str) -> Option<Temporal> {
        match sql_type.to_ascii_lowercase().split(|letter: char| !letter.is_alphabetic()).next()? {
            "date" => Some(Temporal::Date),
            "time" => Some(Temporal::TimeOfDay),
            "datetime" | "timestamp" | "timestamptz" => Some(Temporal::DateTime),
            _ => None,
        }
    }

    pub fn noun(self) -> &'static str {
        ["date", "date with a time", "time of day"][self as usize]
    }
}

impl Calendar {
    /// What a method of a date or a time does.
    pub fn of(method: Method) -> Option<Calendar> {
        Some(match method {
            Method::Year => Calendar::Part(Part::Year),
            Method::Month => Calendar::Part(Part::Month),
            Method::Day => Calendar::Part(Part::Day),
            Method::Ordinal => Calendar::Part(Part::Ordinal),
            Method::IsoWeekday => Calendar::Part(Part::IsoWeekday),
            Method::Hour => Calendar::Part(Part::Hour),
            Method::Minute => Calendar::Part(Part::Minute),
            Method::Second => Calendar::Part(Part::Second),
            Method::Date => Calendar::Start(Period::Day),
            Method::StartOfWeek => Calendar::Start(Period::Week),
            Method::StartOfMonth => Calendar::Start(Period::Month),
            Method::StartOfYear => Calendar::Start(Period::Year),
            _ => return None,
        })
    }
}

impl Part {
    pub fn name(self) -> &'static str {
        ["year", "month", "day", "ordinal", "iso_weekday", "hour", "minute", "second"][self as usize]
    }

    pub fn is_of_clock(self) -> bool {
        matches!(self, Part::Hour | Part::Minute | Part::Second)
    }
}

impl Period {
    pub fn name(self) -> &'static str {
        ["day", "week", "month", "year"][self as usize]
    }
}

impl Unit {
    pub fn name(self) -> &'static str {
        ["month", "day", "second", "microsecond"][self as usize]
    }
}
