//! The holes and the type variables that only the forms of `native_forms.rs` have.

use super::template::Variables;
use super::types::{INT, TEXT, as_seen};
use super::{Generator, data};
use crate::opaque::{Content, Opaque};
use crate::typing::identical;
use crate::value::Value;
use nrc_compiler::ir::types::{Label, Type};

/// The keys of the samples, and some that a path into JSON would misread.
const KEYS: &[&str] = &["a", "b", "a", "b", "a", "", "0", "a.b", "é\"", "$"];
const YEARS: &[i64] = &[2024, 2024, 2023, 1999, 2000, 1969, 9999, 1, 0, 10_000, -5];
const SPANS: &[i64] = &[1, 2, 12, 13, 24, 30, 60, 365, 0];

/// What the word stands for, if that is some of the user's types.
pub fn contents(word: &str) -> &'static [Content] {
    match word {
        "M" => &[Content::Moment],
        "D" => &[Content::Moment, Content::Day],
        "W" => &[Content::Moment, Content::TimeOfDay],
        "Date" => &[Content::Day],
        "Json" => &[Content::Json],
        _ => &[],
    }
}

/// A query cannot look inside `Payload`.
pub fn is_among(ty: &Type, contents: &[Content]) -> bool {
    Opaque::of(ty).is_some_and(|it| contents.contains(&it.content) && it.name != "Payload")
}

impl Generator<'_> {
    /// Favours the types of the innermost variable's fields.
    pub(super) fn type_among(&mut self, contents: &[Content]) -> Type {
        let near = self.paths().into_iter().filter(|path| path.variable + 1 == self.scope.len()).map(|path| path.ty);
        let near: Vec<_> = near.filter(|ty| is_among(ty, contents)).collect();
        let all: Vec<_> = self.own_types.iter().filter(|ty| is_among(ty, contents)).cloned().collect();
        let types = if !near.is_empty() && self.choices.percent(85) { near } else { all };
        self.choices.pick(&types).clone()
    }

    /// The type of some array's elements, in the form's row if that is known.
    pub(super) fn array_element(&mut self, variables: &Variables) -> Type {
        let of_row = |row: &Type| -> Vec<Type> {
            row.fields().iter().filter(|(_, ty)| ty.kind().is_some()).map(|(_, ty)| ty.inner().clone()).collect()
        };
        let row = variables.get("R").cloned().unwrap_or_else(|| self.row_type());
        self.choices.pick(&of_row(&row)).clone()
    }

    pub(super) fn takes_time_literal(&mut self, ty: &Type) -> bool {
        let is_time = is_among(ty, &[Content::Day, Content::Moment, Content::TimeOfDay]);
        self.family.computes_times() && is_time && self.choices.percent(30)
    }

    /// A date or a time as the text that a query may have for it.
    pub(super) fn time_literal(&mut self, ty: &Type) -> String {
        let text = data::value(ty, self.family, self.choices).text();
        let text = match self.choices.below(3) {
            1 => text.trim_end_matches(" 00:00:00").to_owned(),
            2 if text.contains(' ') => text.replace(' ', "T") + "Z",
            _ => text,
        };
        format!("{text:?}")
    }

    /// A Rust value whose type the checker finds.
    pub(super) fn inferred_host(&mut self, ty: &Type) -> String {
        self.host(ty);
        format!("#(p{}: {})", self.hosts.len() - 1, if matches!(ty, Type::Option(_)) { "Option<_>" } else { "_" })
    }

    /// A field of the innermost variable, as an index needs it, if one has this type.
    pub(super) fn bare_column(&mut self, ty: &Type) -> String {
        let fields = self.paths().into_iter().filter(|it| it.variable + 1 == self.scope.len() && identical(&it.ty, ty));
        let fields: Vec<_> = fields.map(|path| path.text).collect();
        if fields.is_empty() { self.expression(ty, 0) } else { self.choices.pick(&fields).clone() }
    }

    pub(super) fn named_row(&self, name: &str) -> Type {
        as_seen(self.tables.iter().find(|table| *table.name == *name).expect("the family has the table"))
    }

    pub(super) fn native_hole(&mut self, word: &str, variables: &mut Variables) -> String {
        let names: &[&str] = match word {
            "part" => &["year", "month", "day", "ordinal", "iso_weekday"],
            "clock" => &["hour", "minute", "second"],
            "start" => &["date", "start_of_week", "start_of_month", "start_of_year"],
            "measure" => &["num_days", "num_hours", "num_minutes", "num_seconds"],
            "sign" => &["+", "-"],
            "word" => &["caseless", "caseless", "loose", "exact"],
            "year" => return self.number_among(YEARS),
            "span" => return self.number_among(SPANS),
            "key" => return self.json_key(),
            "inside" => return self.inside_json(),
            "array" => return self.array_field(variables),
            _ => panic!("no hole is called {word}"),
        };
        (*self.choices.pick(names)).to_owned()
    }

    fn number_among(&mut self, numbers: &[i64]) -> String {
        let number = *self.choices.pick(numbers);
        match self.choices.below(3) {
            0 => format!("({number})"),
            1 => self.host_of(&INT, Value::Int(number)),
            _ => self.expression(&INT, 1),
        }
    }

    fn json_key(&mut self) -> String {
        let key = Value::Text((*self.choices.pick(KEYS)).into());
        match self.choices.weighted(&[5, 3, 1]) {
            0 => key.to_string(),
            1 => self.host_of(&TEXT, key),
            _ => self.expression(&TEXT, 0),
        }
    }

    /// An `Option` of a document, or of a part of one.
    fn inside_json(&mut self) -> String {
        let ty = self.type_among(&[Content::Json]);
        let json = self.expression(&ty, 0);
        match self.choices.below(3) {
            0 => format!("Some({json})"),
            1 => format!("{json}.get({})", self.json_key()),
            _ => format!("{json}.get({})", self.choices.below(4)),
        }
    }

    /// The same throughout a form, where `A` is its type.
    fn array_field(&mut self, variables: &mut Variables) -> String {
        let row = self.named_row("Post");
        let arrays: Vec<&(Label, Type)> = row.fields().iter().filter(|(_, ty)| ty.kind().is_some()).collect();
        let chosen = variables.entry("A").or_insert_with(|| self.choices.pick(&arrays).1.clone());
        arrays.iter().find(|(_, ty)| identical(ty, chosen)).expect("it was picked among them").0.to_string()
    }
}
