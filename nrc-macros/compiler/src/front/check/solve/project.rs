//! The rules that look inside a record, an `Option` or a collection.

use super::{Attempt, Need};
use crate::error::suggestion;
use crate::front::check::ty::{Freedom, Shape, Ty, Unknown, is_tuple};
use crate::front::check::{Checker, Site};
use crate::ir::syntax::Method;
use crate::ir::tables::{ColumnType, Table};
use crate::ir::types::{Base, Kind, Label, field};

/// How something is ranged over.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::front::check) enum Ranging {
    /// Duplicates do not matter.
    Set,
    Bag,
    /// As a bag; or it is an `Option`.
    BagOrOption,
}

impl Checker<'_> {
    pub(super) fn try_field(&mut self, record: Ty, label: &Label, site: Site) -> Attempt {
        let problem = || format!("{} has no field `{label}`", self.show(record));
        let (name, fields) = match self.types.shape(record) {
            Shape::Record(name, fields) => (name, fields),
            Shape::Void => return Ok(Some(Ty::VOID)),
            Shape::Unknown(Unknown::Free(_) | Unknown::Parameter | Unknown::Awaited) => return Ok(None),
            _ if Method::ALL.iter().any(|method| method.arity() == 0 && method.name() == label.to_string()) => {
                return self.fail(site, format!("{}; the method is called as `.{label}()`", problem()));
            }
            Shape::Collection(..) => {
                return self.fail(site, format!("{}; range over it, as in `for x in xs yield x.{label}`", problem()));
            }
            _ => return self.unfit(site, problem(), record),
        };
        if let Some(&ty) = field(fields, label) {
            self.note_read(ty);
            return Ok(Some(ty));
        }
        let names: Vec<String> = fields.iter().map(|(label, _)| label.to_string()).collect();
        let advice = match name.as_ref().and_then(|name| name.table.as_ref()) {
            Some(table) => return self.fail(site, no_column(table, &label.to_string())),
            None => suggestion(&label.to_string(), &names.iter().map(|it| &**it).collect::<Vec<_>>(), "fields"),
        };
        self.fail(site, problem() + &advice)
    }

    pub(super) fn try_tuple(&mut self, ty: Ty, length: usize, site: Site) -> Attempt {
        match self.types.shape(ty) {
            _ if self.types.is_awaited(ty) => return Ok(None),
            Shape::Record(_, fields) if fields.len() == length && is_tuple(fields) => {}
            Shape::Void => {}
            &Shape::Unknown(Unknown::Free(freedom)) => {
                let items: Vec<_> = (0..length).map(|_| self.types.free(Freedom { bare: false, ..freedom })).collect();
                let tuple = self.types.tuple(items);
                self.types.link(ty, tuple);
            }
            _ => {
                let problem = format!("this pattern is a tuple of {length}, but the value is {}", self.show(ty));
                return self.fail(site, problem + "; give it one name, and write `x.field` or `x.0` for its parts");
            }
        }
        Ok(Some(ty))
    }

    pub(super) fn try_content(&mut self, option: Ty, site: Site) -> Attempt {
        match self.types.shape(option) {
            _ if self.types.is_awaited(option) => Ok(None),
            Shape::Option(content) => Ok(Some(*content)),
            Shape::Void => Ok(Some(Ty::VOID)),
            Shape::Unknown(Unknown::Free(_)) => Ok(Some(self.assume_option(option))),
            shape => {
                let advice = match shape {
                    Shape::Collection(..) | Shape::Array(..) => "a collection has `.is_empty()` and `.first()`",
                    _ => "it is never `None`, so use it as it is",
                };
                self.fail(site, format!("expected an `Option`, found {}; {advice}", self.show(option)))
            }
        }
    }

    pub(super) fn try_element(&mut self, source: Ty, ranging: Ranging, site: Site) -> Attempt {
        match *self.types.shape(source) {
            _ if self.types.is_awaited(source) => Ok(None),
            Shape::Collection(kind, element) => {
                if kind == Kind::Set && ranging != Ranging::Set {
                    self.require(Need::Promotable, element, site)?;
                }
                Ok(Some(element))
            }
            Shape::Array(element, _) => Ok(Some(element)),
            Shape::Option(content) if ranging == Ranging::BagOrOption => Ok(Some(content)),
            Shape::Void => Ok(Some(Ty::VOID)),
            Shape::Unknown(Unknown::Free(_)) => Ok((ranging != Ranging::BagOrOption).then(|| self.assume_list(source))),
            ref shape => {
                let advice = match shape {
                    Shape::Option(_) => "; use `match`, `.is_some_and(|x| …)`, or `[option].flatten()`",
                    Shape::Record(_, fields) if is_tuple(fields) => "; a list is written `[a, b]`",
                    Shape::Base(Base::Text) | Shape::Unknown(Unknown::Text) => {
                        "; text has `.contains(part)` and `.len()`"
                    }
                    Shape::Base(_) => "; an aggregate is of a whole collection, as in `xs.map(|x| x.value).sum()`",
                    Shape::Closure(_) | Shape::Function(..) => "; call it, as in `f()`",
                    _ => "",
                };
                self.fail(site, format!("expected a collection, found {}{advice}", self.show(source)))
            }
        }
    }

    pub(super) fn try_mapped(&mut self, source: Ty, element: Ty) -> Option<Ty> {
        match self.types.shape(source) {
            Shape::Unknown(_) => None,
            Shape::Void => Some(Ty::VOID),
            Shape::Option(_) => Some(self.types.option(element)),
            Shape::Collection(Kind::List, _) | Shape::Array(..) => Some(self.types.collection(Kind::List, element)),
            _ => Some(self.types.collection(Kind::Bag, element)),
        }
    }

    pub(super) fn try_bare(&self, ty: Ty) -> Option<Ty> {
        match self.types.shape(ty) {
            Shape::Option(content) => Some(*content),
            _ => (!self.types.is_awaited(ty)).then_some(ty),
        }
    }

    pub(super) fn try_sum(&mut self, element: Ty) -> Option<Ty> {
        let sum = match self.types.shape(element) {
            Shape::Unknown(Unknown::Free(_) | Unknown::Parameter | Unknown::Awaited) => return None,
            Shape::Base(Base::Decimal) => element,
            Shape::Base(Base::F32 | Base::F64) | Shape::Unknown(Unknown::Float) => Ty::F64,
            _ => Ty::I64,
        };
        if self.types.as_unknown(element).is_some() {
            self.types.link(element, sum);
        }
        Some(sum)
    }

    /// Makes a free variable an `Option`, and gives its content.
    pub(super) fn assume_option(&mut self, variable: Ty) -> Ty {
        let content = self.types.free(Freedom { bare: true, ..self.types.freedom(variable).unwrap_or_default() });
        let option = self.types.option(content);
        self.types.link(variable, option);
        content
    }

    /// Makes a free variable a list, and gives its elements.
    pub(super) fn assume_list(&mut self, variable: Ty) -> Ty {
        let element = self.types.free(Freedom { bare: false, ..self.types.freedom(variable).unwrap_or_default() });
        let list = self.types.collection(Kind::List, element);
        self.types.link(variable, list);
        element
    }
}

/// Why the table has no usable column of this name.
pub(in crate::front::check) fn no_column(table: &Table, name: &str) -> String {
    if let Some(ColumnType::Unusable(why)) = table.position(name).map(|at| &table.columns[at].ty) {
        return why.to_string();
    }
    let advice = match table.fields().find(|(_, column)| column.sql_name.eq_ignore_ascii_case(name)) {
        None if table.links.iter().any(|link| &*link.name == name) => {
            format!("; the row that its key names is `.{name}()`")
        }
        Some((_, column)) => format!("; write its Rust name, `{}`", column.field),
        None => suggestion(name, &table.fields().map(|(_, column)| &*column.field).collect::<Vec<_>>(), "fields"),
    };
    format!("`{}` has no field `{name}`{advice}{}", table.name, table.unread_note)
}
