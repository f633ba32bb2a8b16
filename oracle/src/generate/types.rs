//! Random types, which lean towards those of the tables and of what is in scope.

use super::Generator;
use crate::opaque::{Content, Opaque};
use crate::typing::{identical, is_flat, row_type, without_arrays};
use nrc_compiler::ir::types::{Base, Int, Kind, Label, Type};
use nrc_compiler::schema::Table;

pub const BOOL: Type = Type::BOOL;
pub const INT: Type = Type::I64;
pub const NARROW: Type = Type::Base(Base::Int(Int::I32));
pub const FLOAT: Type = Type::Base(Base::F64);
pub const TEXT: Type = Type::Base(Base::Text);
pub const UNSIGNED: Type = Type::Base(Base::Int(Int::U64));
pub const DECIMAL: Type = Type::Base(Base::Decimal);
pub const BYTES: Type = Type::Base(Base::Bytes);

/// The types that every family uses.
pub const PLAIN: [Type; 5] = [INT, TEXT, FLOAT, BOOL, NARROW];

pub const ANY_KIND: &[Kind] = &[Kind::Bag, Kind::Set, Kind::List];

pub fn function(parameter: Type, result: Type) -> Type {
    Type::Function(Type::tuple([parameter]).into(), result.into())
}

pub fn pair(ty: &Type) -> Option<[&Type; 2]> {
    if let [(Label::Index(_), first), (_, second)] = ty.fields() { Some([first, second]) } else { None }
}

/// The type of what one column could hold, without its `Option`.
pub fn column_content(ty: &Type) -> Option<&Type> {
    let content = if let Type::Option(content) = ty { content } else { ty };
    content.base().map(|_| content)
}

/// A table's row, in which each array is the list that a query takes it for.
pub fn as_seen(table: &Table) -> Type {
    without_arrays(&row_type(table))
}

/// The type of a column's value or of its elements, without any `Option`.
pub fn held(ty: &Type) -> Option<&Type> {
    if let Type::Option(inner) | Type::Collection(_, inner) = ty { held(inner) } else { column_content(ty) }
}

/// Whether it is one column that `<` applies to.
pub fn is_ordered(ty: &Type) -> bool {
    ty.base().is_some() && Opaque::of(ty).is_none_or(Opaque::is_ordered)
}

/// Whether `==` is sure to apply. A list of times may be an array, which has none.
pub fn is_comparable(ty: &Type) -> bool {
    match ty {
        Type::Collection(Kind::List, it) if Opaque::of(it).is_some_and(|it| it.content == Content::Moment) => false,
        Type::Function(..) => false,
        Type::Option(inner) | Type::Collection(_, inner) => is_comparable(inner),
        _ => ty.fields().iter().all(|(_, field)| is_comparable(field)),
    }
}

pub fn is_sort_key(ty: &Type) -> bool {
    column_content(ty).is_some_and(is_ordered)
}

impl Generator<'_> {
    /// More often than not one of the family's own types, if it has any that pass the test.
    fn own_type(&mut self, test: fn(&Type) -> bool) -> Option<Type> {
        let types: Vec<_> = self.own_types.iter().filter(|ty| test(ty)).collect();
        let chance = if types.len() == 1 { 20 } else { 60 };
        (!types.is_empty() && self.choices.percent(chance)).then(|| (*self.choices.pick(&types)).clone())
    }

    pub(super) fn ordered_type(&mut self) -> Type {
        self.own_type(is_ordered).unwrap_or_else(|| [INT, TEXT, FLOAT][self.choices.weighted(&[6, 3, 1])].clone())
    }

    pub(super) fn sort_key_type(&mut self) -> Type {
        Some(self.column_type()).filter(is_sort_key).unwrap_or(INT)
    }

    pub(super) fn column_type(&mut self) -> Type {
        if self.choices.percent(if self.scope.is_empty() { 0 } else { 60 }) {
            let innermost = self.paths().into_iter().filter(|path| column_content(&path.ty).is_some()).take(5);
            let types: Vec<_> = innermost.map(|path| path.ty).collect();
            return if types.is_empty() { INT } else { self.choices.pick(&types).clone() };
        }
        let base = self.own_type(|_| true).unwrap_or_else(|| PLAIN[self.choices.weighted(&[24, 8, 4, 3, 1])].clone());
        if self.choices.percent(35) { base.option() } else { base }
    }

    pub(super) fn row_type(&mut self) -> Type {
        as_seen(&self.tables[self.choices.below(self.tables.len())])
    }

    pub(super) fn flat_type(&mut self) -> Type {
        let start = self.choices.position();
        let ty = match self.choices.weighted(&[50, 18, 8, 5, 14]) {
            0 => self.column_type(),
            1 => self.record_type(Self::flat_type, Self::column_type),
            2 => Some(self.row_type()).filter(is_flat).unwrap_or(INT),
            3 => self.flat_type().option(),
            _ => self.type_in_scope(|ty| is_flat(ty).then_some(ty)),
        };
        self.choices.close_span(start);
        ty
    }

    /// For what a generator ranges over, or a variable holds.
    pub(super) fn element_type(&mut self) -> Type {
        let start = self.choices.position();
        let has_collection = self.paths().iter().any(|path| path.ty.kind().is_some());
        let ty = match self.choices.weighted(&[52, 26, if has_collection { 90 } else { 0 }, 5, 5, 3, 3, 3]) {
            0 => self.row_type(),
            1 => self.flat_type(),
            2 => self.type_in_scope(|ty| ty.kind().map(|_| ty.inner())),
            3 => self.row_type().option(),
            4 => Type::tuple([self.column_type(), self.row_type().collection(Kind::Bag)]),
            5 => self.nested_type(1),
            6 => function(self.flat_type(), self.column_type()),
            _ => self.record_type(Self::element_type, Self::column_type),
        };
        self.choices.close_span(start);
        ty
    }

    /// A type for results, with collections inside one another to this depth.
    pub(super) fn nested_type(&mut self, depth: usize) -> Type {
        if depth == 0 {
            return self.flat_type();
        }
        let collection = |it: &mut Self| {
            let element = it.nested_type(depth - 1);
            it.collection_of(element, ANY_KIND)
        };
        match self.choices.weighted(&[2, 8, 1, 2]) {
            0 => collection(self),
            1 => self.record_type(collection, Self::column_type),
            2 => collection(self).option(),
            _ => self.record_type(collection, |it| it.flat_type().collection(Kind::Bag)),
        }
    }

    /// Favours the kind of a variable that holds such elements.
    pub(super) fn collection_of(&mut self, element: Type, kinds: &[Kind]) -> Type {
        let suits_set = if self.topic.is_some() { is_comparable(&element) } else { is_flat(&element) };
        let kinds: Vec<_> = kinds.iter().filter(|kind| **kind != Kind::Set || suits_set).collect();
        let paths = self.paths();
        let weight = |kind: &&Kind| match kind {
            _ if paths.iter().any(|path| path.ty.kind() == Some(**kind) && identical(path.ty.inner(), &element)) => 30,
            Kind::Bag => 7,
            _ => 2,
        };
        let kind = kinds[self.choices.weighted(&kinds.iter().map(weight).collect::<Vec<_>>())];
        element.collection(*kind)
    }

    fn record_type(&mut self, last: impl Fn(&mut Self) -> Type, other: impl Fn(&mut Self) -> Type) -> Type {
        let mut types = vec![last(self), other(self)];
        if self.choices.percent(15) {
            types.push(other(self));
        }
        types.rotate_left(1);
        if !self.choices.percent(35) {
            return Type::tuple(types);
        }
        let labels = ["q", "a", "name"].map(|name| Label::Name(name.into()));
        Type::Record(None, labels.into_iter().zip(types).collect())
    }

    fn type_in_scope(&mut self, select: impl Fn(&Type) -> Option<&Type>) -> Type {
        let types: Vec<_> = self.paths().iter().filter_map(|path| select(&path.ty).cloned()).collect();
        if types.is_empty() { INT } else { self.choices.pick(&types).clone() }
    }
}
