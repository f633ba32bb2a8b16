//! What a query shows of how the user's types are stored, and what it leaves to ask of rustc.

use crate::ir::checked::{Claim, Obligation};
use crate::ir::native::Temporal;
use crate::ir::stored::{Clock, Family, Question, StoredForm};
use crate::ir::tables::{Column, Table};
use crate::ir::types::Type;
use crate::ir::types::{Base, Route, RustType};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// The bare name of a library's type that may be kept as text and is no JSON.
pub(super) fn time_or_uuid(short_name: &str) -> Option<&'static str> {
    let name = short_name.split('<').next()?.trim();
    ["NaiveDate", "NaiveTime", "NaiveDateTime", "DateTime", "Uuid"].into_iter().find(|known| *known == name)
}

/// A type, and its form as far as it is written.
type Use = (RustType, Base);

#[derive(Default)]
pub(super) struct UserTypes {
    /// The form in the first column of each type, by its short name.
    forms: HashMap<Rc<str>, Base>,
    /// The `type_id` of each column, by the route of its type.
    columns: HashMap<String, u64>,
    pub equated: Vec<Use>,
    /// Each column's `Table.field` and what its SQL type suggests, by the route of its type.
    described: HashMap<String, (String, Option<Temporal>)>,
    /// The routes of the types that the query computes with as dates or times.
    pub computed_with: HashSet<String>,
    /// Values that are compared, united or copied to one another.
    pub meetings: Vec<[Use; 2]>,
    /// The routes of the types that the engine orders or computes with.
    pub needed_as_stored: HashSet<String>,
    /// Those of the types whose values it returns, or compares with one another.
    pub needed_whole: HashSet<String>,
    /// The variants that are named of each enum that only selects, by its routes.
    pub selectors: HashMap<String, Vec<Rc<str>>>,
}

impl UserTypes {
    pub fn add_column(&mut self, name: &Rc<str>, route: &Route, table: &Table, column: &Column) {
        self.described
            .insert(route.key(), (format!("{}.{}", table.name, column.field), Temporal::declared(&column.declared)));
        self.columns.insert(route.key(), column.type_id);
        if let Some(base) = column.base().filter(|base| **base != Base::Unknown) {
            self.forms.entry(name.clone()).or_insert(base.clone());
        }
    }

    pub fn has_column_of(&self, name: &str) -> bool {
        self.forms.contains_key(name)
    }

    pub fn is_stored(&self, route: &str) -> bool {
        self.columns.contains_key(route) || self.needed_as_stored.contains(route)
    }

    /// The type as later stages see it.
    pub fn exported(&self, rust: &RustType, written: &Base) -> Type {
        let route = match self.selectors.get(&rust.route.key()) {
            Some(names) => Route::Variants { of: rust.route.clone(), names: names.clone(), is_whole: false }.into(),
            None => rust.route.clone(),
        };
        Type::User(RustType { name: rust.name.clone(), route }, self.form(rust, written))
    }

    /// A type that an annotation names takes the form that a column gives it.
    pub fn form(&self, rust: &RustType, written: &Base) -> Base {
        let is_annotated = *written == Base::Unknown && !self.columns.contains_key(&rust.route.key());
        match self.forms.get(rust.short_name()).filter(|_| is_annotated) {
            _ if is_annotated && self.selectors.contains_key(&rust.route.key()) => Base::I64,
            Some(form) => form.clone(),
            // Both engines take a time as text.
            None if is_annotated && self.computed_with.contains(&rust.route.key()) => Base::Text,
            None => written.clone(),
        }
    }

    /// Which kind of date or time the type seems to be: by its form, its name, or its column's SQL type.
    pub fn temporal(&self, rust: &RustType, base: &Base) -> Option<Temporal> {
        match base {
            Base::Other(StoredForm::Date) => Some(Temporal::Date),
            Base::Other(StoredForm::Micros(Clock::Time)) => Some(Temporal::TimeOfDay),
            Base::Other(StoredForm::Micros(_) | StoredForm::Time(_)) => Some(Temporal::DateTime),
            Base::Text | Base::Unknown => {
                Temporal::named(rust.short_name()).or_else(|| self.described.get(&rust.route.key())?.1)
            }
            _ => None,
        }
    }

    /// The column that the type is that of.
    pub fn column(&self, rust: &RustType) -> Option<&str> {
        self.described.get(&rust.route.key()).map(|(name, _)| &**name)
    }

    pub fn questions(&self, obligations: &[Obligation]) -> Vec<Question> {
        let mut questions = Vec::new();
        let form = |(rust, written): &Use| self.form(rust, written);
        for used @ (rust, _) in self.equated.iter().filter(|_| cfg!(feature = "serde")) {
            let is_ordered =
                |it: &Obligation| matches!(&it.claim, Claim::Ordered(other) if other.route.key() == rust.route.key());
            let is_known = time_or_uuid(rust.short_name()).is_some()
                || self.computed_with.contains(&rust.route.key())
                || matches!(*rust.route, Route::DateOf(_));
            if matches!(form(used), Base::Text | Base::Unknown) && !is_known && !obligations.iter().any(is_ordered) {
                self.ask(&mut questions, Family::Json, rust);
            }
        }
        let is_text =
            |used: &Use| matches!(form(used), Base::Text | Base::Other(StoredForm::UpperUuid | StoredForm::SimpleUuid));
        // What a value meets may be a choice among several forms, so any meeting with text concerns them all.
        let meets_text = self.meetings.iter().any(|[a, b]| form(a) != form(b) && (is_text(a) || is_text(b)));
        for used in self.meetings.iter().flatten().filter(|_| meets_text && cfg!(feature = "uuid")) {
            if form(used) == Base::Unknown {
                self.ask(&mut questions, Family::Uuid, &used.0);
            }
        }
        questions
    }

    fn ask(&self, questions: &mut Vec<Question>, family: Family, rust: &RustType) {
        let (route, columns) = (rust.route.key(), self.type_id(rust));
        if questions.iter().any(|it| it.family == family && it.routes.contains(&route)) {
            return;
        }
        let of_columns = self.columns.iter().filter(|(_, id)| Some(**id) == columns).map(|(route, _)| route.clone());
        let met =
            self.meetings.iter().flatten().filter(|(other, _)| columns.is_some() && self.type_id(other) == columns);
        let routes = of_columns.chain(met.map(|(other, _)| other.route.key())).chain([route]).collect();
        questions.push(Question { family, ty: rust.clone(), columns, routes });
    }

    /// That of the type's column, or else of a column that it meets.
    fn type_id(&self, rust: &RustType) -> Option<u64> {
        let route = rust.route.key();
        let meetings = self.meetings.iter().map(|pair| pair.each_ref().map(|(side, _)| side.route.key()));
        let met = meetings.filter(|sides| sides.contains(&route)).flatten();
        std::iter::once(route.clone()).chain(met).find_map(|it| self.columns.get(&it).copied())
    }
}
