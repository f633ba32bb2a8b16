//! Which line of `schema!` gives each column its type: its own, then a `key`, then one for its SQL type, then one
//! for the rest.

use super::enums;
use super::typing::{Giver, Target};
use crate::error::{Result, fail, suggestion};
use crate::ir::declaration::{Mapped, MappedEnum, Override, Subject, Typing};
use crate::ir::syntax::{Name, TypeExpr};
use crate::ir::tables::{Column, ColumnType, Enumeration, Table};
use crate::ir::types::Base;
use crate::schema::type_names::is_well_known_type;
use proc_macro2::Span;
use std::collections::HashMap;
use std::rc::Rc;

/// The position of a table, and of a column in it.
pub(super) type Place = (usize, usize);

/// A line's type, and where to report that it does not fit.
type Line<'a> = (&'a Typing, Span);

#[derive(Default)]
pub(super) struct Rules<'a> {
    own: HashMap<Place, Line<'a>>,
    keys: Vec<(Place, Line<'a>)>,
    types: HashMap<Rc<str>, Line<'a>>,
    arrays: Option<Line<'a>>,
    untyped: Option<Line<'a>>,
    pub enums: Vec<MappedEnum>,
}

impl<'a> Rules<'a> {
    pub fn add(
        &mut self,
        line: &'a Override,
        place: Option<Place>,
        tables: &[Table],
        enums: &[Enumeration],
    ) -> Result<()> {
        let (typing, span, is_new) = match (&line.subject, &line.ty, place) {
            (Subject::Enum(name), ..) => return enums::add(&mut self.enums, line, name, enums),
            (Subject::Column(_, column), Some(typing), Some(place)) => {
                self.own.insert(place, (typing, column.name.span));
                return Ok(());
            }
            (Subject::Key(_, column), Some(typing), Some(place)) => {
                self.keys.push((place, (typing, column.name.span)));
                (typing, column.name.span, self.keys.iter().filter(|(other, _)| *other == place).count() == 1)
            }
            (Subject::Type(name), Some(typing), _) => {
                check_type_name(name, tables)?;
                (typing, name.span, self.types.insert(name.text.clone(), (typing, name.span)).is_none())
            }
            (Subject::Arrays(span), Some(typing), _) => (typing, *span, self.arrays.replace((typing, *span)).is_none()),
            (Subject::Untyped(span), Some(typing), _) => {
                (typing, *span, self.untyped.replace((typing, *span)).is_none())
            }
            _ => return Ok(()),
        };
        match &typing.ty {
            _ if !is_new => fail(span, "an earlier line gives these columns a type; remove one of the two"),
            TypeExpr::Option(_) => fail(span, "remove the `Option`: this line adds one wherever a column allows NULL"),
            _ => Ok(()),
        }
    }

    pub fn apply(&self, mapped: &mut [Mapped], originals: &[Table]) -> Result<()> {
        let by_keys = self.by_keys(mapped, originals)?;
        for (at, (mapped, original)) in mapped.iter_mut().zip(originals).enumerate() {
            for (position, _) in original.fields() {
                let own = self.own.get(&(at, position));
                let mut column = mapped.table.columns[position].clone();
                let mut giver =
                    Giver { table: original, table_name: &mapped.table.name, enums: &self.enums, written: None };
                if let Some(element) = column.element.as_mut().map(Rc::make_mut) {
                    self.by_type(element, &mut giver)?;
                }
                match own.or(by_keys.get(&(at, position))) {
                    Some(line) => {
                        giver.give(&mut column, *line, if own.is_some() { Target::Own } else { Target::OneOfMany })?
                    }
                    None => self.by_type(&mut column, &mut giver)?,
                }
                if let Some(line) = self.untyped.filter(|_| column.base().is_none()) {
                    giver.give(&mut column, line, Target::OneOfMany)?;
                }
                let written = giver.written;
                store(mapped, position, column, written, original);
            }
        }
        Ok(())
    }

    fn by_type(&self, column: &mut Column, giver: &mut Giver) -> Result<()> {
        let has_typed_elements = column.element.as_ref().is_some_and(|element| element.base().is_some());
        let named = column.type_names.iter().find_map(|name| self.types.get(name).copied());
        match named.or(self.arrays.filter(|_| has_typed_elements)) {
            Some(line) => giver.give(column, line, Target::OneOfMany),
            None => {
                if let Some(own) = self.enums.iter().find(|it| it.declared == column.declared) {
                    enums::give(column, own);
                }
                Ok(())
            }
        }
    }

    /// A column that has a line of its own keeps that, and passes the key's type on all the same.
    fn by_keys(&self, mapped: &[Mapped], tables: &[Table]) -> Result<HashMap<Place, Line<'a>>> {
        let mut found: HashMap<Place, (usize, Line)> =
            self.keys.iter().enumerate().map(|(key, (place, line))| (*place, (key, *line))).collect();
        for (key, (start, line)) in self.keys.iter().enumerate() {
            let mut pending = vec![*start];
            while let Some(target) = pending.pop() {
                for place in referring(tables, target).filter(|place| self.keys.iter().all(|(other, _)| other != place))
                {
                    match found.insert(place, (key, *line)) {
                        None => pending.push(place),
                        Some((other, _)) if other == key => {}
                        Some((_, (earlier, _))) if self.own.contains_key(&place) || is_spelt_alike(earlier, line.0) => {
                            pending.push(place)
                        }
                        Some(_) => {
                            let table = &mapped[place.0].table;
                            let column = format!("{}.{}", table.name, table.columns[place.1].field);
                            return fail(
                                line.1,
                                format!(
                                    "`{column}` references two keys of different types; choose with `{column}: Type;`"
                                ),
                            );
                        }
                    }
                }
            }
        }
        Ok(found.into_iter().map(|(place, (_, line))| (place, line)).collect())
    }
}

fn is_spelt_alike(a: &Typing, b: &Typing) -> bool {
    let form = |it: &Typing| it.form.as_ref().map(|name| name.text.clone());
    form(a) == form(b)
        && match (&a.ty, &b.ty) {
            (TypeExpr::Path(a) | TypeExpr::Generic(a), TypeExpr::Path(b) | TypeExpr::Generic(b)) => a.text == b.text,
            (TypeExpr::Base(a), TypeExpr::Base(b)) => a == b,
            _ => false,
        }
}

/// The columns whose foreign keys name this one.
fn referring(tables: &[Table], (at, position): Place) -> impl Iterator<Item = Place> {
    let (target, name) = (&tables[at], &tables[at].columns[position].sql_name);
    tables.iter().enumerate().flat_map(move |(at, table)| {
        let keys = table
            .references
            .iter()
            .filter(move |key| key.table == target.sql_name && key.namespace == target.namespace);
        keys.flat_map(|key| &key.columns)
            .filter(move |(_, other)| other == name)
            .map(move |(position, _)| (at, *position))
    })
}

/// A line for one of the engine's own types may be there for columns yet to come. Any other name is misspelt.
fn check_type_name(name: &Name, tables: &[Table]) -> Result<()> {
    let columns = tables.iter().flat_map(|table| &table.columns);
    let columns = columns.flat_map(|column| [column].into_iter().chain(column.element.as_deref()));
    let mut known: Vec<&str> = columns.flat_map(|column| &column.type_names).map(|name| &**name).collect();
    if known.contains(&&*name.text) || is_well_known_type(&name.text) {
        return Ok(());
    }
    known.sort_unstable();
    known.dedup();
    fail(name.span, format!("no column has the type `{}`{}", name.text, suggestion(&name.text, &known, "types")))
}

fn store(
    mapped: &mut Mapped,
    position: usize,
    column: Column,
    written: Option<(proc_macro2::TokenStream, Span)>,
    original: &Table,
) {
    let single = if let (ColumnType::Base(Base::Array(_)), Some(element)) = (&column.ty, &column.element) {
        element
    } else {
        &column
    };
    if let Some((tokens, span)) =
        written.filter(|_| matches!(&single.ty, ColumnType::User(_, base) if !matches!(base, Base::Enum(_))))
    {
        mapped.user_types.insert(position, tokens);
        mapped.type_spans.insert(position, span);
    }
    // Different numbers may round to one.
    let is_rounded = column.ty == ColumnType::Base(Base::F64) && original.columns[position].base() != Some(&Base::F64);
    if is_rounded && crate::schema::dialect::of(original.engine).rounds_before_comparing {
        let keys = mapped.table.keys.iter_mut().filter(|key| key.columns.iter().any(|(at, _)| *at == position));
        keys.for_each(|key| key.holds_in_queries = false);
    }
    mapped.table.columns[position] = column;
}
