//! Values to parameters and columns to values, by the layout that the compiler's `compiled` module states.

use crate::enums::without_selectors;
use crate::value::Value;
use nrc_compiler::ir::types::{Kind, Type};

/// One cell of the parameters.
pub struct Place {
    /// As `Value::or_null` gives it.
    pub value: Value,
    pub ty: Type,
}

pub enum Argument {
    Scalar(Place),
    Rows { width: usize, cells: Vec<Place> },
}

pub fn arguments(types: &[Option<Type>], hosts: &[Value]) -> Vec<Argument> {
    let mut arguments = Vec::new();
    for (ty, value) in types.iter().zip(hosts) {
        ty.iter().for_each(|ty| lay_out(&without_selectors(ty), value, false, &mut arguments));
    }
    arguments
}

fn takes_one_place(ty: &Type) -> bool {
    ty.base().is_some() || matches!(ty, Type::Option(content) if content.base().is_some())
}

/// `is_in_row` says that the value is part of an element of a Rust collection, where a list travels as an array.
fn lay_out(ty: &Type, value: &Value, is_in_row: bool, arguments: &mut Vec<Argument>) {
    let flag = |holds| {
        let value = if *value == Value::Undefined { Value::Undefined } else { Value::Bool(holds) };
        Argument::Scalar(Place { value, ty: Type::BOOL })
    };
    let stored = value.stored().unwrap_or(&Value::Undefined);
    match ty {
        _ if takes_one_place(ty) => {
            let ty = if ty.base().is_some() { ty } else { ty.inner() };
            arguments.push(Argument::Scalar(Place { value: value.or_null(), ty: ty.clone() }));
        }
        Type::Option(content) => {
            arguments.push(flag(value.stored().is_some()));
            lay_out(content, stored, is_in_row, arguments);
        }
        Type::Collection(_, element) if is_in_row => {
            lay_out(&(**element).clone().array("".into()), value, is_in_row, arguments);
        }
        Type::Collection(_, element) => {
            let mut places = Vec::new();
            value.parts().iter().for_each(|item| lay_out(element, item, true, &mut places));
            let cells = places.into_iter().map(|place| match place {
                Argument::Scalar(cell) => cell,
                Argument::Rows { .. } => panic!("a list in an element is an array"),
            });
            let (columns, lists) = extent(element);
            arguments.push(Argument::Rows { width: columns + lists, cells: cells.collect() });
            if takes_one_place(element) && element.base().is_none() {
                arguments.push(flag(value.parts().contains(&Value::NONE)));
            }
        }
        _ => ty.fields().iter().for_each(|(label, ty)| lay_out(ty, &value.field(label), is_in_row, arguments)),
    }
}

/// The columns and the collections that a value of this type takes.
fn extent(ty: &Type) -> (usize, usize) {
    let add = |a: (usize, usize), b: (usize, usize)| (a.0 + b.0, a.1 + b.1);
    match ty {
        _ if takes_one_place(ty) => (1, 0),
        Type::Option(content) => add((1, 0), extent(content)),
        Type::Collection(..) => (0, 1),
        _ => ty.fields().iter().map(|(_, field)| extent(field)).fold((0, 0), add),
    }
}

/// A row, read from left to right.
pub trait Reader {
    fn column(&mut self, ty: &Type, optional: bool) -> Value;
    /// Passes over this many columns and collections if the flag is false.
    fn is_some(&mut self, columns: usize, collections: usize) -> bool;
    fn collection(&mut self, element: &Type) -> Vec<Value>;
}

pub fn read(ty: &Type, row: &mut impl Reader) -> Value {
    match ty {
        Type::Base(_) | Type::User(..) => row.column(ty, false),
        Type::Option(content) => match (content.base(), extent(content)) {
            (Some(_), _) => row.column(content, true),
            (None, (columns, collections)) if row.is_some(columns, collections) => read(content, row).some(),
            _ => Value::NONE,
        },
        Type::Collection(_, element) => assemble(ty, row.collection(element)),
        _ => Value::record(ty.fields().iter().map(|(label, ty)| (label.clone(), read(ty, row)))),
    }
}

/// The value that the rows of a part make up. A set stays a bag, so that a duplicate in it shows.
pub fn assemble(ty: &Type, mut rows: Vec<Value>) -> Value {
    use nrc_compiler::ir::compiled::Rows;
    match (Rows::of(ty).0, rows.len()) {
        (Rows::AtMostOne, 0 | 1) => Value::Option(rows.pop().map(Into::into)),
        (Rows::One, 1) => rows.remove(0),
        _ => Value::collection(ty.kind().filter(|kind| *kind == Kind::List).unwrap_or(Kind::Bag), rows),
    }
}
