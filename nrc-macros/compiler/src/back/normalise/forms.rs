//! The stored form of each of the user's types, once the program's questions have answers.

use crate::ir::stored::Question;
use crate::ir::tables::{ColumnType, Table};
use crate::ir::types::{Base, Type};
use std::rc::Rc;

/// The questions whose answer is yes.
pub(super) struct Forms<'a>(Vec<&'a Question>);

impl<'a> Forms<'a> {
    pub fn new(questions: &'a [Question], wrong_guesses: usize) -> Forms<'a> {
        let holds = |(bit, question): &(usize, &Question)| question.guess() != (wrong_guesses >> bit & 1 == 1);
        Forms(questions.iter().enumerate().filter(holds).map(|(_, question)| question).collect())
    }

    fn changed(&self, base: &Base, is_asked: impl Fn(&Question) -> bool) -> Option<Base> {
        self.0.iter().filter(|question| is_asked(question)).find_map(|question| question.form_if_so(base))
    }

    /// The form of a type that is one column and cannot be NULL.
    pub fn of(&self, ty: &Type) -> Option<Base> {
        match ty {
            Type::User(rust, base) => {
                self.changed(base, |it| it.routes.contains(&rust.route.key())).or(Some(base.clone()))
            }
            _ => ty.base().cloned(),
        }
    }

    pub fn table(&self, table: &Rc<Table>) -> Rc<Table> {
        let mut settled = table.clone();
        for (at, column) in table.columns.iter().enumerate() {
            if let ColumnType::User(name, base) = &column.ty
                && let Some(form) = self.changed(base, |it| it.columns == Some(column.type_id))
            {
                Rc::make_mut(&mut settled).columns[at].ty = ColumnType::User(name.clone(), form);
            }
        }
        settled
    }
}
