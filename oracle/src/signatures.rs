//! The types of operands and results that each operation has.

use crate::opaque::{Content, Opaque};
use nrc_compiler::ir::calculus::Prim;
use nrc_compiler::ir::native::{Calendar, JsonPart, Native, Temporal, Unit};
use nrc_compiler::ir::types::{Base, Kind, Type};

/// Integers of different widths mix.
pub fn fits_primitive(prim: &Prim, operands: &[Type], result: &Base) -> bool {
    if let (Prim::Compare(_), [Type::User(..), Type::User(..)]) = (prim, operands) {
        return *result == Base::Bool;
    }
    let Some(bases) = operands.iter().map(Type::base).collect::<Option<Vec<_>>>() else { return false };
    let all =
        |wanted: &Base| bases.iter().all(|it| *it == wanted || matches!((it, wanted), (Base::Int(_), Base::Int(_))));
    match prim {
        Prim::Not | Prim::And | Prim::Or | Prim::Holds => all(&Base::Bool) && *result == Base::Bool,
        Prim::Compare(_) => bases.len() == 2 && all(bases[0]) && *result == Base::Bool,
        Prim::Contains | Prim::StartsWith | Prim::EndsWith | Prim::Like => all(&Base::Text) && *result == Base::Bool,
        Prim::Trim | Prim::TrimStart | Prim::TrimEnd => all(&Base::Text) && *result == Base::Text,
        Prim::Concat | Prim::Replace | Prim::Lowercase | Prim::Uppercase => all(&Base::Text) && *result == Base::Text,
        Prim::Bits(_) => all(result) && matches!(result, Base::Int(_)),
        Prim::SkipChars | Prim::TakeChars => matches!((&bases[..], result), ([Base::Text, Base::Int(_)], Base::Text)),
        Prim::Math(_) => all(&Base::F64) && *result == Base::F64,
        Prim::Len | Prim::CountChars | Prim::Find => all(&Base::Text) && *result == Base::I64,
        Prim::ToText => all(&Base::I64) && *result == Base::Text,
        Prim::Cast => bases.len() == 1 && result.is_number(),
        Prim::Least | Prim::Greatest => all(result),
        Prim::InForm => {
            matches!(operands, [Type::User(..)])
                || matches!((&bases[..], result), ([Base::Int(_)], Base::Int(_)) | ([Base::Text], Base::Collated(_)))
        }
        Prim::Arithmetic(_) | Prim::Negate | Prim::Abs | Prim::Round | Prim::Floor | Prim::Ceil => {
            all(result) && result.is_number()
        }
    }
}

pub fn fits_native(operation: &Native, operands: &[Type], result: &Type) -> bool {
    let text = Type::Base(Base::Text);
    let is_list = |list: &Type, element: &Type| list.same(&element.clone().collection(Kind::List));
    let is_array_of = |array: &Type, list: &Type| array.as_array().is_some_and(|(element, _)| is_list(list, element));
    match (operation, operands) {
        (Native::Literal(kind, _), []) => is_time(result, *kind),
        (Native::Calendar(operation, kind), [time, others @ ..]) => {
            is_time(time, *kind) && fits_calendar(*operation, *kind, others, result)
        }
        (Native::Json(part), [json, key @ ..]) => {
            let content = match (part, key) {
                (JsonPart::Member, [Type::Base(Base::Text)]) | (JsonPart::Item, [Type::Base(Base::Int(_))]) => json,
                (JsonPart::Text, []) => &text,
                (JsonPart::Integer, []) => &Type::I64,
                (JsonPart::Float, []) => &Type::Base(Base::F64),
                (JsonPart::Bool, []) => &Type::BOOL,
                _ => return false,
            };
            matches!(json, Type::User(..)) && result.same(&content.clone().option())
        }
        (Native::JsonItems, [json @ Type::User(..)]) => matches!(result, Type::Option(list) if is_list(list, json)),
        (Native::Elements(_), [array]) => is_array_of(array, result),
        (Native::Packed, [list]) => is_array_of(result, list),
        (Native::Collated, [column]) => result.same(column) && (column.same(&text) || column.same(&text.option())),
        (Native::Aggregate(function, _), _) => {
            let is_bag = |at| function.bag == Some(at);
            operands.iter().enumerate().all(|(at, ty)| ty.kind() == is_bag(at).then_some(Kind::Bag))
        }
        _ => false,
    }
}

fn fits_calendar(operation: Calendar, kind: Temporal, others: &[Type], result: &Type) -> bool {
    let lacks = |needs_clock| kind == if needs_clock { Temporal::Date } else { Temporal::TimeOfDay };
    match (operation, others) {
        (Calendar::Part(part), []) => !lacks(part.is_of_clock()) && result.same(&Type::I64),
        (Calendar::Start(_), []) => !lacks(false) && is_time(result, Temporal::Date),
        (Calendar::Shift(unit), [Type::Base(Base::Int(_))]) => {
            !lacks(false) && !lacks(unit == Unit::Second) && is_time(result, kind)
        }
        (Calendar::Elapsed, [other]) => matches!(other, Type::User(..)) && result.same(&Type::I64),
        _ => false,
    }
}

/// Of a type that is none of the oracle's times, only rustc can tell.
fn is_time(ty: &Type, kind: Temporal) -> bool {
    match Opaque::of(ty).map(|it| it.content) {
        Some(Content::Day) => kind == Temporal::Date,
        Some(Content::Moment) => kind == Temporal::DateTime,
        Some(Content::TimeOfDay) => kind == Temporal::TimeOfDay,
        _ => matches!(ty, Type::User(..)),
    }
}
