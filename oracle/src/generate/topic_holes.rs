//! The holes and the type variables that only the forms of `topics.rs` have.

use super::Generator;
use super::forms::Form;
use super::keys::OWN_ROW;
use super::template::{Variables, Words, unify};
use super::types::{ANY_KIND, BOOL, INT, as_seen, column_content, is_comparable, is_sort_key};
use crate::enums::variants;
use crate::family::ARRAYS;
use crate::opaque::Opaque;
use crate::typing::{identical, is_flat, spell};
use crate::value::joined;
use nrc_compiler::ir::types::{Base, Kind, Route, RustType, Type};

impl Generator<'_> {
    /// Whether the family has the types that the form needs.
    pub(super) fn suits(&self, form: &Form) -> bool {
        let has = |words: &[&str]| form.3.split([' ', '`', ',']).any(|word| words.contains(&word));
        (!has(&["P", "F"]) || !self.flat_rows().is_empty()) && (!has(&["Enum"]) || !self.enums().is_empty())
    }

    fn flat_rows(&self) -> Vec<Type> {
        self.tables.iter().map(|table| as_seen(table)).filter(is_flat).collect()
    }

    fn enums(&self) -> Vec<Type> {
        self.own_types.iter().filter(|ty| !variants(ty).is_empty()).cloned().collect()
    }

    /// One of the forms of the case's own topic, if any has this type.
    pub(super) fn topical(&mut self, ty: &Type, size: usize) -> Option<String> {
        let forms = self.topic?.forms.iter().filter(|form| self.suits(form));
        let forms: Vec<_> = forms.filter_map(|form| Some((form, unify(form, ty)?))).collect();
        (!forms.is_empty()).then(|| self.fill_one(forms, size))
    }

    pub(super) fn topic_type(&mut self, word: &'static str, variables: &mut Variables) -> Type {
        let types = match word {
            "Q" => {
                let depth = 1 + self.choices.weighted(&[5, 1]);
                let ty = self.nested_type(depth);
                return if self.family.name != ARRAYS || is_comparable(&ty) { ty } else { INT.collection(Kind::List) };
            }
            "P" => self.flat_rows(),
            "F" => {
                let row = self.instantiate(&mut "P".split_whitespace(), variables);
                row.fields().iter().map(|(_, ty)| ty.clone()).collect()
            }
            _ => self.enums(),
        };
        self.choices.pick(&types).clone()
    }

    /// `None` for a hole of another kind.
    pub(super) fn topic_hole(&mut self, word: &str, words: &mut Words, variables: &mut Variables) -> Option<String> {
        let names: &[&str] = match word {
            "extreme" => &["min", "max"],
            "dots" => &["..", "..="],
            "math" => &["sqrt", "exp", "ln", "log10"],
            "set_operation" => &["intersect", "except", "union"],
            "table" | "get" | "start" | "step" | "sorted" | "topical" if words.clone().next().is_some() => {
                let ty = self.instantiate(words, variables);
                return Some(self.typed_hole(word, &ty));
            }
            "follow" => {
                let (name, row) = self.scope.last().expect("the hole has a row in scope").clone();
                let (text, ty) = self.follow().map_or((name, row), |way| (way.text, way.ty));
                variables.insert("Followed", ty);
                return Some(text);
            }
            "field" => {
                let fields = variables["P"].fields().iter().filter(|(_, ty)| identical(ty, &variables["F"]));
                return Some(self.choices.pick(&fields.collect::<Vec<_>>()).0.to_string());
            }
            "variant" => {
                let ty = self.instantiate(&mut "Enum".split_whitespace(), variables);
                return Some(format!("{}::{}", spell(&ty), variants(&ty)[words.next()?.parse::<usize>().ok()?].0));
            }
            "selector" => return Some(self.selector()),
            "any_key" => return Some(self.any_key()),
            "whole_key" => return Some(self.whole_key()),
            "frames" => return Some(self.frames()),
            _ => return None,
        };
        Some((*self.choices.pick(names)).to_owned())
    }

    fn typed_hole(&mut self, word: &str, ty: &Type) -> String {
        match word {
            "table" => self.table_of(ty).name.to_string(),
            "get" => self.get(ty),
            "start" => self.own_rows(ty),
            "step" => self.step(ty),
            "sorted" => self.sorted(ty),
            _ => self.topical(ty, 1).unwrap_or_else(|| self.expression(ty, 1)),
        }
    }

    /// A list, as a rule with few ties, since the interpreter must try each of its orders.
    fn sorted(&mut self, element: &Type) -> String {
        let size = self.choices.bias(2);
        if self.choices.percent(20) {
            return self.expression(&element.clone().collection(Kind::List), size);
        }
        let ty = self.collection_of(element.clone(), ANY_KIND);
        let (source, name) = (self.expression(&ty, size), format!("x{}", self.scope.len()));
        self.scope.push((name.clone(), element.clone()));
        let key = self.whole_key();
        self.scope.pop();
        format!("{source}.sorted_by_key(|{name}| {key})")
    }

    fn frames(&mut self) -> String {
        let is_trailing = self.choices.percent(50);
        self.used.insert(if is_trailing { "trailing" } else { "running" });
        if is_trailing { format!("trailing({})", self.count()) } else { "running()".to_owned() }
    }

    fn simple_key(&mut self) -> String {
        let ty = self.sort_key_type();
        let size = self.choices.bias(5) / 4;
        let key = self.expression(&ty, size);
        self.perhaps_reversed(key)
    }

    /// A Rust value of a user's type would take the type of another arm, so such a key is a field of a table's own row.
    fn arm(&mut self) -> String {
        let own = self.paths().into_iter().filter(|it| it.text.starts_with(OWN_ROW) && is_sort_key(&it.ty));
        let own: Vec<_> = own.map(|path| path.text).collect();
        let key = if !own.is_empty() && self.choices.percent(60) {
            self.choices.pick(&own).clone()
        } else {
            let ty = Some(self.sort_key_type()).filter(|ty| column_content(ty).and_then(Opaque::of).is_none());
            self.expression(&ty.unwrap_or(INT), 0)
        };
        self.perhaps_reversed(key)
    }

    fn perhaps_reversed(&mut self, key: String) -> String {
        if !self.choices.percent(30) {
            return key;
        }
        self.used.insert("Reverse");
        format!("Reverse({key})")
    }

    pub(super) fn any_key(&mut self) -> String {
        let choice = self.choices.weighted(&[12, 4, 2, 2]);
        self.used.extend((choice > 1).then_some("sort keys of two types"));
        match choice {
            0 => self.simple_key(),
            1 => {
                let pair = format!("({}, {})", self.simple_key(), self.simple_key());
                self.perhaps_reversed(pair)
            }
            2 => format!("if {} {{ {} }} else {{ {} }}", self.host(&BOOL), self.arm(), self.arm()),
            _ => {
                let (head, [red, green, blue]) = (self.selector(), [(); 3].map(|()| self.arm()));
                format!("match {head} {{ Colour::Red => {red}, Colour::Green => {green}, Colour::Blue => {blue} }}")
            }
        }
    }

    /// A key that ends with every column of the innermost variable.
    fn whole_key(&mut self) -> String {
        let columns = self.paths().into_iter().filter(|it| it.variable + 1 == self.scope.len() && is_sort_key(&it.ty));
        let columns: Vec<_> = columns.map(|path| path.text).collect();
        let key = format!("({})", joined([self.simple_key()].into_iter().chain(columns)));
        self.perhaps_reversed(key)
    }

    /// A Rust enum, which in most families no column has.
    fn selector(&mut self) -> String {
        let route = Route::Written(Default::default()).into();
        self.host(&Type::User(RustType { name: "Colour".into(), route }, Base::Text))
    }

    pub(super) fn enum_constant(&mut self, ty: &Type) -> Option<String> {
        if variants(ty).is_empty() || !self.choices.percent(70) {
            return None;
        }
        self.used.insert("enum constant");
        Some(format!("{}::{}", spell(ty), self.choices.pick(variants(ty)).0))
    }
}
