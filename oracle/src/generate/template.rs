//! Fills in the text of a form.

use super::Generator;
use super::forms::Form;
use super::native_holes::{contents, is_among};
use super::types::{
    ANY_KIND, BOOL, BYTES, DECIMAL, FLOAT, INT, NARROW, TEXT, UNSIGNED, function, is_comparable, is_ordered,
};
use crate::typing::{is_flat, spell};
use nrc_compiler::ir::types::{Base, Int, Kind, Type};
use std::collections::HashMap;
use std::str::SplitWhitespace;

/// What the type variables of one form stand for. `Seq` is the collection it gives, and `Last` the type of the last hole.
pub type Variables = HashMap<&'static str, Type>;
pub type Words = SplitWhitespace<'static>;

/// The variables under which the form has this type.
pub fn unify(form: &Form, ty: &Type) -> Option<Variables> {
    let mut variables = Variables::new();
    matches(&mut form.0.split_whitespace(), ty, &mut variables).then_some(variables)
}

fn matches(words: &mut Words, ty: &Type, variables: &mut Variables) -> bool {
    match (words.next().unwrap_or_default(), ty) {
        ("Bool", Type::Base(Base::Bool)) | ("Text", Type::Base(Base::Text)) | ("Float", Type::Base(Base::F64)) => true,
        ("Int", Type::Base(Base::Int(Int::I64))) | ("Narrow", Type::Base(Base::Int(Int::I32))) => true,
        ("Unsigned", Type::Base(Base::Int(Int::U64))) | ("Decimal", Type::Base(Base::Decimal)) => true,
        ("Option", Type::Option(inner))
        | ("Bag", Type::Collection(Kind::Bag, inner))
        | ("Set", Type::Collection(Kind::Set, inner))
        | ("List", Type::Collection(Kind::List, inner)) => matches(words, inner, variables),
        ("Seq", Type::Collection(Kind::Bag | Kind::List, inner)) => {
            variables.insert("Seq", ty.clone());
            matches(words, inner, variables)
        }
        ("Listed", Type::Collection(Kind::Bag | Kind::List, inner)) => {
            variables.insert("Listed", ty.clone());
            matches(words, inner, variables)
        }
        ("Q", _) => is_comparable(ty) && !is_flat(ty) && variables.insert("Q", ty.clone()).is_none(),
        ("Pair", _) => super::types::pair(ty).is_some_and(|parts| parts.iter().all(|it| matches(words, it, variables))),
        ("Fn", Type::Function(parameters, result)) => {
            matches(words, &parameters.fields()[0].1, variables) && matches(words, result, variables)
        }
        (name @ ("T" | "U"), _) | (name @ "N", Type::Base(Base::Int(Int::I64) | Base::F64)) => {
            variables.insert(name, ty.clone()).is_none()
        }
        ("B", _) => is_ordered(ty) && !ty.same(&BOOL) && variables.insert("B", ty.clone()).is_none(),
        ("K", _) => is_flat(ty) && variables.insert("K", ty.clone()).is_none(),
        (name, _) => is_among(ty, contents(name)) && variables.insert(name, ty.clone()).is_none(),
    }
}

impl Generator<'_> {
    /// Picks among forms by their weights.
    pub(super) fn fill_one(&mut self, mut forms: Vec<(&Form, Variables)>, size: usize) -> String {
        let weights: Vec<_> = forms.iter().map(|(form, _)| form.2).collect();
        let (form, variables) = forms.swap_remove(self.choices.weighted(&weights));
        let is_list_for_bag = variables.get("Listed").and_then(Type::kind) == Some(Kind::Bag);
        self.fill(form, variables, size.saturating_sub(1)) + if is_list_for_bag { ".to_bag()" } else { "" }
    }

    fn fill(&mut self, form: &Form, mut variables: Variables, size: usize) -> String {
        self.used.insert(form.1);
        let depth = self.scope.len();
        let is_expression = |hole: &&str| hole.starts_with(char::is_uppercase);
        let mut sizes = self.share(size, form.3.split('`').skip(1).step_by(2).filter(is_expression).count());
        let mut text = String::new();
        for (at, piece) in form.3.split('`').enumerate() {
            if at % 2 == 0 {
                let mut parts = piece.split('$');
                text.extend(parts.next());
                text.extend(parts.map(|part| format!("{}{depth}{}", &part[..1], &part[1..])));
                continue;
            }
            let mut parts = piece.split(',').map(str::split_whitespace);
            let wanted = parts.next().expect("a hole is not empty");
            for mut binding in parts {
                let name = format!("{}{depth}", binding.next().unwrap_or_default());
                let ty = self.instantiate(&mut binding, &mut variables);
                self.scope.push((name, ty));
            }
            text += &if is_expression(&piece) {
                let ty = self.instantiate(&mut wanted.clone(), &mut variables);
                variables.insert("Last", ty.clone());
                self.expression(&ty, sizes.pop().unwrap_or(0))
            } else {
                self.special(wanted, &mut variables)
            };
            self.scope.truncate(depth);
        }
        text
    }

    fn special(&mut self, mut words: Words, variables: &mut Variables) -> String {
        match words.next().unwrap_or_default() {
            "type" => spell(&self.instantiate(&mut words, variables)),
            "host" => {
                let ty = self.instantiate(&mut words, variables);
                self.host(&ty)
            }
            "count" => self.count(),
            "risky" => {
                let (left, operator) = (self.expression(&INT, 0), *self.choices.pick(&["*", "+", "-", "*"]));
                format!("({left} {operator} {})", self.expression(&INT, 0))
            }
            "keys" => self.sort_keys(self.scope.len() - 1, 0),
            "compare" => self.comparison().to_owned(),
            "equal" => ["==", "!="][self.choices.weighted(&[3, 1])].to_owned(),
            word @ ("literal" | "inferred" | "column") => {
                let ty = self.instantiate(&mut words, variables);
                match word {
                    "literal" => self.time_literal(&ty),
                    "inferred" => self.inferred_host(&ty),
                    _ => self.bare_column(&ty),
                }
            }
            word => self.topic_hole(word, &mut words, variables).unwrap_or_else(|| self.native_hole(word, variables)),
        }
    }

    /// A variable that is not yet bound gets a random type.
    pub(super) fn instantiate(&mut self, words: &mut Words, variables: &mut Variables) -> Type {
        let word = words.next().unwrap_or_default();
        match word {
            "Bool" => BOOL,
            "Int" => INT,
            "Narrow" => NARROW,
            "Float" => FLOAT,
            "Text" => TEXT,
            "Bytes" => BYTES,
            "Decimal" => DECIMAL,
            "Unsigned" => UNSIGNED,
            "Post" | "Word" => self.named_row(word),
            "E" if !variables.contains_key(word) => {
                let element = self.array_element(variables);
                variables.entry(word).or_insert(element).clone()
            }
            "P" | "F" | "Q" | "Enum" if !variables.contains_key(word) => {
                let ty = self.topic_type(word, variables);
                variables.entry(word).or_insert(ty).clone()
            }
            "Option" => self.instantiate(words, variables).option(),
            "Pair" => Type::tuple([self.instantiate(words, variables), self.instantiate(words, variables)]),
            "Fn" => function(self.instantiate(words, variables), self.instantiate(words, variables)),
            "Bag" | "Set" | "List" | "Any" | "Seq" => {
                let element = self.instantiate(words, variables);
                let kinds: &[Kind] = match (word, variables.get("Seq").and_then(Type::kind)) {
                    ("Bag", _) => return element.collection(Kind::Bag),
                    ("Set", _) => return element.collection(Kind::Set),
                    ("List", _) | ("Seq", Some(Kind::List)) => &[Kind::List],
                    ("Seq", _) => &[Kind::Bag, Kind::Set],
                    _ => ANY_KIND,
                };
                self.collection_of(element, kinds)
            }
            _ => {
                let fresh = || match word {
                    "K" => self.flat_type(),
                    "C" => self.column_type(),
                    "R" => self.row_type(),
                    "B" => self.ordered_type(),
                    "N" => self.choices.pick(&[INT, FLOAT]).clone(),
                    _ if !contents(word).is_empty() => self.type_among(contents(word)),
                    _ => self.element_type(),
                };
                variables.entry(word).or_insert_with(fresh).clone()
            }
        }
    }
}
