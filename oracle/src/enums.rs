//! The variants of the user's enums, and the Rust values that a program is sent for them.

use crate::opaque::Opaque;
use crate::value::Value;
use nrc_compiler::ir::types::{Base, Route, Type};

/// Each variant's name, and the text of its value.
pub fn variants(ty: &Type) -> &'static [(&'static str, &'static str)] {
    match Opaque::of(ty).map(|it| it.name) {
        Some("Colour") => &[("Red", "Red"), ("Green", "Green"), ("Blue", "Blue")],
        Some("Level") => &[("Low", "-1"), ("Middle", "2"), ("High", "10")],
        Some("Mood") => &[("Sad", "0"), ("SoSo", "1"), ("Happy", "2")],
        _ => &[],
    }
}

pub fn variant(ty: &Type, name: &str) -> Value {
    let (_, text) = variants(ty).iter().find(|(it, _)| *it == name).expect("the enum has the variant");
    Value::from_text(ty, text)
}

/// An enum that only selects is the position of its variant among those that the query names, or -1.
pub fn as_sent(ty: &Type, value: &Value) -> Value {
    let mut parts = value.parts().into_iter().map(|part| as_sent(ty.inner(), &part));
    match ty {
        Type::User(rust, _) if let Route::Variants { names, .. } = &*rust.route => {
            Value::Int(names.iter().position(|name| variant(ty, name) == *value).map_or(-1, |at| at as i64))
        }
        Type::Option(_) => Value::Option(parts.next().map(Into::into)),
        Type::Collection(kind, _) => Value::collection(*kind, parts.collect()),
        Type::Record(_, fields) => {
            Value::record(fields.iter().map(|(label, ty)| (label.clone(), as_sent(ty, &value.field(label)))))
        }
        _ => value.clone(),
    }
}

/// The type with an integer for each enum that only selects.
pub fn without_selectors(ty: &Type) -> Type {
    match ty {
        Type::User(rust, Base::Int(_)) if matches!(*rust.route, Route::Variants { .. }) => Type::I64,
        Type::Option(content) => without_selectors(content).option(),
        Type::Collection(kind, element) => without_selectors(element).collection(*kind),
        Type::Function(from, to) => Type::Function(without_selectors(from).into(), without_selectors(to).into()),
        Type::Record(name, fields) => Type::Record(
            name.clone(),
            fields.iter().map(|(label, ty)| (label.clone(), without_selectors(ty))).collect(),
        ),
        _ => ty.clone(),
    }
}
