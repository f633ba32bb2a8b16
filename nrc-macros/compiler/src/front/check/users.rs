//! What a query shows of how the user's types are stored, and what it leaves to ask of rustc.

use crate::ir::checked::{Claim, Obligation};
use crate::ir::stored::{Family, Question};
use crate::ir::types::{Base, Route, RustType};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// The libraries' types that are kept as text and are no JSON, without their parameters.
const NOT_JSON: [&str; 5] = ["NaiveDate", "NaiveTime", "NaiveDateTime", "DateTime", "Uuid"];

/// A type, and its form as far as it is written.
type Use = (RustType, Base);

#[derive(Default)]
pub(super) struct UserTypes {
    /// The form in the first column of each type, by its short name.
    forms: HashMap<Rc<str>, Base>,
    /// The routes of the types of the columns whose SQL type says nothing.
    vague_columns: HashSet<String>,
    pub equated: Vec<Use>,
    /// Values that are compared, united or copied to one another.
    pub meetings: Vec<[Use; 2]>,
}

impl UserTypes {
    pub fn add_column(&mut self, name: &Rc<str>, route: &Route, base: &Base) {
        if *base == Base::Unknown {
            self.vague_columns.insert(route.key());
        } else {
            self.forms.entry(name.clone()).or_insert(base.clone());
        }
    }

    pub fn has_column_of(&self, name: &str) -> bool {
        self.forms.contains_key(name)
    }

    /// A type that an annotation names takes the form that a column gives it.
    pub fn form(&self, rust: &RustType, written: &Base) -> Base {
        let is_annotated = *written == Base::Unknown && !self.vague_columns.contains(&rust.route.key());
        self.forms.get(rust.short_name()).filter(|_| is_annotated).unwrap_or(written).clone()
    }

    pub fn questions(&self, obligations: &[Obligation]) -> Vec<Question> {
        let mut questions = Vec::new();
        let form = |(rust, written): &Use| self.form(rust, written);
        for used @ (rust, _) in self.equated.iter().filter(|_| cfg!(feature = "serde")) {
            let name = rust.short_name();
            let is_ordered = |it: &Obligation| matches!(&it.claim, Claim::Ordered(other) if other.short_name() == name);
            let is_known = NOT_JSON.contains(&name.split('<').next().unwrap_or(name).trim());
            if matches!(form(used), Base::Text | Base::Unknown) && !is_known && !obligations.iter().any(is_ordered) {
                ask(&mut questions, Family::Json, rust);
            }
        }
        // What a value meets may be a choice among several forms, so any meeting with text concerns them all.
        let meets_text = self.meetings.iter().any(|[a, b]| (form(a) == Base::Text) != (form(b) == Base::Text));
        for used in self.meetings.iter().flatten().filter(|_| meets_text && cfg!(feature = "uuid")) {
            if form(used) == Base::Unknown {
                ask(&mut questions, Family::Uuid, &used.0);
            }
        }
        questions
    }
}

fn ask(questions: &mut Vec<Question>, family: Family, rust: &RustType) {
    match questions.iter_mut().find(|it| it.family == family && &*it.name == rust.short_name()) {
        Some(asked) if asked.types.iter().any(|other| other.route.key() == rust.route.key()) => {}
        Some(asked) => asked.types.push(rust.clone()),
        None => questions.push(Question { family, name: rust.short_name().into(), types: vec![rust.clone()] }),
    }
}
