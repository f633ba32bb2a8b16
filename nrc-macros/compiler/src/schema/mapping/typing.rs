//! Gives one column the type, and the stored form, of one line.

use super::enums;
use crate::error::{Result, fail, suggestion};
use crate::ir::declaration::{MappedEnum, Typing};
use crate::ir::native::Temporal;
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::syntax::{Name, TypeExpr};
use crate::ir::tables::{Column, ColumnType, Reading, Table, TypeOrigin};
use crate::ir::types::{Base, Kind};
use crate::schema::dialect;
use proc_macro2::{Span, TokenStream};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    /// The line gives the whole type, with or without `Option`.
    Own,
    OneOfMany,
}

const ONE_VALUE: &str = "holds one value: its type is `T` or `Option<T>`";

pub(super) struct Giver<'a> {
    /// As it was read.
    pub table: &'a Table,
    pub table_name: &'a str,
    pub enums: &'a [MappedEnum],
    /// The user's type that was given last, and where.
    pub written: Option<(TokenStream, Span)>,
}

impl Giver<'_> {
    pub fn give(&mut self, column: &mut Column, (typing, span): (&Typing, Span), target: Target) -> Result<()> {
        let mut ty = &typing.ty;
        if target == Target::Own {
            (column.optional, ty) = without_option(ty);
            column.nullable |= column.optional && column.is_in_lax_key;
        }
        let subject = match target {
            Target::Own => "a column".to_owned(),
            Target::OneOfMany => format!("the column `{}.{}`", self.table_name, column.field),
        };
        let given = match ty {
            TypeExpr::Collection(Kind::List, element) if column.element.is_some() => self.array(column, element),
            TypeExpr::Collection(Kind::List, _) => Err(format!("{ONE_VALUE}, as `{}` is no array", column.declared)),
            _ => self.single(column, ty, typing.form.is_some()),
        };
        given.or_else(|problem| fail(span, format!("{subject} {problem}")))?;
        typing.form.as_ref().map_or(Ok(()), |form| self.store_as(column, form, &subject))
    }

    /// The error says what is wrong with the column.
    fn single(&mut self, column: &mut Column, ty: &TypeExpr, has_form: bool) -> std::result::Result<(), String> {
        let dialect = dialect::of(self.table.engine);
        let stored = match &column.ty {
            ColumnType::Base(base) | ColumnType::User(_, base) if !matches!(base, Base::Enum(_)) => Some(base.clone()),
            _ => None,
        };
        match ty {
            TypeExpr::Base(base) => {
                column.ty = ColumnType::Base(base.clone());
                let is_alike = has_form
                    || stored.as_ref() == Some(base)
                    || matches!((&stored, base), (Some(Base::Int(_)), Base::Int(_)));
                if !is_alike && !(dialect.retype)(self.table, column, stored.as_ref(), base) {
                    return Err(format!("of type `{}` cannot be read as `{}`", column.declared, base.rust_name()));
                }
            }
            TypeExpr::Path(path) if let Some(defined) = enums::named(self.enums, path, column) => {
                enums::give(column, defined)
            }
            TypeExpr::Path(path) | TypeExpr::Generic(path) => {
                let stored = stored.filter(|_| column.type_origin != TypeOrigin::Invented);
                let storage = stored.unwrap_or_else(|| (dialect.storage_of_untyped)(column));
                column.ty = ColumnType::User(path.last.text.clone(), storage);
                column.type_path = (path.text != path.last.text).then(|| path.text.clone());
                self.written = Some((path.tokens.clone(), path.last.span));
            }
            _ => return Err(ONE_VALUE.to_owned()),
        }
        Ok(())
    }

    fn array(&mut self, column: &mut Column, ty: &TypeExpr) -> std::result::Result<(), String> {
        let Some(element) = column.element.as_mut().map(Rc::make_mut) else { return Err(ONE_VALUE.to_owned()) };
        let (is_optional, ty) = without_option(ty);
        element.optional = is_optional;
        if !matches!(ty, TypeExpr::Infer) {
            self.single(element, ty, false)?;
        }
        let Some(base) = element.base().cloned() else {
            return Err(format!(
                "has elements of type `{}`, which has no Rust type; write `Vec<String>`",
                element.declared
            ));
        };
        // Unlike single values, arrays of different types have no operators in common.
        let is_own_type = element.reading == Reading::Plain
            && column.declared.strip_suffix("[]") == Some(&element.declared)
            && &*element.declared != "varchar"
            && natural_integer(&element.declared).is_none_or(|natural| natural == base);
        column.reading = if is_own_type { Reading::Plain } else { Reading::Cast };
        column.ty = ColumnType::Base(Base::Array(base.into()));
        Ok(())
    }

    fn store_as(&self, column: &mut Column, form: &Name, subject: &str) -> Result<()> {
        let name = &*form.text;
        let Some(base) = form_named(name) else {
            let names: Vec<&str> =
                TimeForm::NAMED.map(TimeForm::name).into_iter().chain(OTHER_FORMS.map(|it| it.0)).collect();
            return fail(form.span, format!("there is no form `{name}`{}", suggestion(name, &names, "forms")));
        };
        let type_name = match &column.ty {
            ColumnType::User(type_name, _) => Some(type_name.clone()),
            ColumnType::Base(Base::Bool) if name == "t_f" => None,
            _ => {
                let owner = if base.time_form().is_some() {
                    "a date with a time"
                } else if name == "t_f" {
                    "`bool`"
                } else {
                    "`Uuid`"
                };
                return fail(form.span, format!("`{name}` is a form of {owner}, and not of `{}`", column.rust_type()));
            }
        };
        match (dialect::of(self.table.engine).takes_form)(self.table, column, &base) {
            Ok(reading) => column.reading = reading,
            Err(why) => {
                return fail(
                    form.span,
                    format!("{subject} of type `{}` cannot be `stored {name}`: {why}", column.declared),
                );
            }
        }
        let is_time_of_day = type_name.as_deref().and_then(Temporal::named) == Some(Temporal::TimeOfDay);
        let (read_as, converted_from) = match base.form() {
            Some(StoredForm::Time(TimeForm::Mixed)) if is_time_of_day => {
                (Base::Text, Some(StoredForm::Time(TimeForm::MixedTimeOfDay)))
            }
            Some(StoredForm::Time(TimeForm::Mixed)) => (Base::Text, base.form()),
            Some(StoredForm::Letters) => (Base::Bool, base.form()),
            _ => (base, None),
        };
        column.converted_from = converted_from;
        column.ty = type_name.map_or(ColumnType::Base(Base::Bool), |name| ColumnType::User(name, read_as));
        Ok(())
    }
}

fn natural_integer(declared: &str) -> Option<Base> {
    [("int2", "i16"), ("int4", "i32"), ("int8", "i64")]
        .into_iter()
        .find(|(sql, _)| *sql == declared)
        .and_then(|(_, rust)| Base::named(rust))
}

fn without_option(ty: &TypeExpr) -> (bool, &TypeExpr) {
    if let TypeExpr::Option(content) = ty { (true, content) } else { (false, ty) }
}

const OTHER_FORMS: [(&str, Base); 5] = [
    ("bytes", Base::Bytes),
    ("hyphenated", Base::Text),
    ("upper", Base::Other(StoredForm::UpperUuid)),
    ("simple", Base::Other(StoredForm::SimpleUuid)),
    ("t_f", Base::Other(StoredForm::Letters)),
];

fn form_named(name: &str) -> Option<Base> {
    let times = TimeForm::NAMED.map(|form| (form.name(), Base::Other(StoredForm::Time(form))));
    times.into_iter().chain(OTHER_FORMS).find(|(known, _)| *known == name).map(|(_, base)| base)
}
