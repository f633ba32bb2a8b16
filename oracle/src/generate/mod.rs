//! Random well-typed source text, made by choosing a type and then a form that has it.

mod comprehension;
mod data;
mod forms;
mod leaves;
mod template;
mod types;
mod write;

pub use forms::LIBRARY;

use crate::case::Case;
use crate::choices::Choices;
use crate::value::Value;
use forms::{FORMS, OTHERS};
use nrc_compiler::parse::Form;
use nrc_compiler::schema::Table;
use nrc_compiler::types::{Kind, Type};
use std::collections::BTreeSet;
use std::rc::Rc;
use types::ANY_KIND;

pub fn constructs() -> BTreeSet<&'static str> {
    FORMS.iter().map(|form| form.1).chain(OTHERS.iter().copied()).collect()
}

/// A case, and the constructs in it. The data is drawn first, so that it stays as it is while the query shrinks.
pub fn case(tables: &[Rc<Table>], choices: &mut Choices) -> (Case, BTreeSet<&'static str>) {
    let database = data::database(tables[0].engine, tables, choices);
    let mut generator = Generator { tables, choices, scope: Vec::new(), hosts: Vec::new(), used: BTreeSet::new() };
    let size = 1 + generator.choices.bias(4) + generator.choices.bias(4) * generator.choices.bias(4);
    let size = if generator.choices.bias(12) == 0 { 2 * size + 4 } else { size };
    let form = [Form::Query, Form::Insert, Form::Update, Form::Delete][generator.choices.weighted(&[88, 6, 4, 2])];
    let text = if form == Form::Query { generator.query(size) } else { generator.write(form, size) };
    (Case { form, text, hosts: generator.hosts.into_iter().enumerate().collect(), database }, generator.used)
}

struct Generator<'a> {
    tables: &'a [Rc<Table>],
    choices: &'a mut Choices,
    /// Each name ends in a number no greater than its position, so a new name hides none.
    scope: Vec<(String, Type)>,
    /// The values of `p0`, `p1`…
    hosts: Vec<Value>,
    used: BTreeSet<&'static str>,
}

impl Generator<'_> {
    fn query(&mut self, size: usize) -> String {
        let depth = self.choices.weighted(&[70, 18, 8, 4]);
        self.used.extend((depth > 0).then_some("nested result"));
        self.used.extend((depth == 3).then_some("result of depth three"));
        let mut ty = self.nested_type(depth);
        if !self.choices.percent(8) {
            ty = self.collection_of(ty, ANY_KIND);
        }
        self.expression(&ty, size)
    }

    /// Text that can stand as an operand or a receiver, with about `size` forms in it.
    fn expression(&mut self, ty: &Type, size: usize) -> String {
        let start = self.choices.position();
        if let Type::Option(content) = ty {
            self.used.extend(matches!(**content, Type::Option(_)).then_some("option of an option"));
            self.used.extend((content.fields().len() > 2).then_some("option of a row"));
        }
        // A leaf, the type's own constructor, or one of the forms.
        let constructor = match ty {
            Type::Collection(Kind::Bag, _) => 40,
            Type::Collection(..) => 55,
            Type::Record(..) => 85,
            _ => 0,
        };
        let weights = if size == 0 { [1, 0, 0] } else { [4, constructor, 100 - constructor] };
        let text = match (self.choices.weighted(&weights), ty) {
            (1, Type::Collection(kind, element)) => self.comprehension(*kind, element, size.saturating_sub(1)),
            (1, Type::Record(..)) => self.record(ty, size),
            (2, _) => {
                let mut forms: Vec<_> = FORMS.iter().filter_map(|it| Some((it, template::unify(it, ty)?))).collect();
                let weights: Vec<_> = forms.iter().map(|(form, _)| form.2).collect();
                let (form, variables) = forms.swap_remove(self.choices.weighted(&weights));
                self.fill(form, variables, size.saturating_sub(1))
            }
            _ => self.leaf(ty),
        };
        self.choices.close_span(start);
        text
    }

    fn optional(&mut self, chance: usize, text: impl FnOnce(&mut Self) -> String) -> String {
        let start = self.choices.position();
        let text = if self.choices.percent(chance) { text(self) } else { String::new() };
        self.choices.close_span(start);
        text
    }

    fn share(&mut self, size: usize, parts: usize) -> Vec<usize> {
        let mut shares = vec![0; parts];
        (0..if parts == 0 { 0 } else { size }).for_each(|_| shares[self.choices.bias(parts)] += 1);
        shares
    }
}
