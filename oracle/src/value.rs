//! The values that queries compute.

use crate::collation::Collation;
use crate::interpret::Closure;
use crate::json::Json;
use crate::opaque::{Content, Opaque};
use crate::order::Order;
use crate::rust_types::{Decimal, Spelled};
use nrc_compiler::ir::types::{Base, Kind, Label, Type, field, tuple};
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

/// Values of one type compare as they do in Rust.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// What a division by zero gives, and the content of `None`. As a collection it is empty.
    Undefined,
    /// An integer that has overflowed on SQLite, which goes on with it in floating point.
    Overflow,
    /// Part of a `None` that was unwrapped, or what is computed from one. It may stand for an option or a collection.
    Missing,
    Bool(bool),
    Int(i64),
    Float(Float),
    Decimal(Decimal),
    Text(Rc<str>),
    /// What text compares by under a collation.
    Collated(Collation, Rc<str>),
    Bytes(Rc<[u8]>),
    Json(Rc<Json>),
    Option(Option<Rc<Value>>),
    /// Sorted by label.
    Record(Rc<[(Label, Value)]>),
    /// Sorted.
    Bag(Rc<[Value]>),
    /// Sorted.
    Set(Rc<[Value]>),
    /// Also an array, which has one order.
    List(Rc<Order>),
    Function(Rc<Closure>),
}

/// A number that is neither NaN nor negative zero.
#[derive(Clone, Copy, PartialEq)]
pub struct Float(pub f64);

impl Eq for Float {}

impl Ord for Float {
    fn cmp(&self, other: &Float) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Value {
    pub const NONE: Value = Value::Option(None);

    pub fn float(number: f64) -> Value {
        Value::Float(Float(number + 0.0))
    }

    /// A value of one column, from the text that `Spelled` gives it.
    pub fn from_text(ty: &Type, text: &str) -> Value {
        match (ty, Opaque::of(ty).map(|it| it.content)) {
            (Type::Base(Base::Bool), _) => Value::Bool(Spelled::read(text)),
            (Type::Base(Base::Int(_)), _) | (_, Some(Content::Integer | Content::Label)) => {
                Value::Int(Spelled::read(text))
            }
            (Type::Base(Base::F64), _) => Value::float(Spelled::read(text)),
            (Type::Base(Base::Decimal), _) => Value::Decimal(Spelled::read(text)),
            (Type::Base(Base::Bytes), _) => Value::Bytes(Vec::read(text).into()),
            (_, Some(Content::Json)) => Value::Json(Json::new(text).into()),
            _ => Value::Text(text.into()),
        }
    }

    /// The inverse of `from_text`.
    pub fn text(&self) -> String {
        match self {
            Value::Decimal(it) => it.spell(),
            Value::Text(it) => it.to_string(),
            Value::Bytes(it) => it.to_vec().spell(),
            Value::Json(it) => it.spelling.clone(),
            _ => self.to_string(),
        }
    }

    pub fn some(self) -> Value {
        Value::Option(Some(self.into()))
    }

    pub fn record(fields: impl IntoIterator<Item = (Label, Value)>) -> Value {
        let mut fields: Vec<_> = fields.into_iter().collect();
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        Value::Record(fields.into())
    }

    pub fn tuple(items: impl IntoIterator<Item = Value>) -> Value {
        Value::record(tuple(items))
    }

    pub fn collection(kind: Kind, mut items: Vec<Value>) -> Value {
        if kind == Kind::List {
            return Value::List(Order::sequence(items.into_iter().map(Order::Item)).into());
        }
        items.sort();
        if kind == Kind::Set {
            items.dedup();
            return Value::Set(items.into());
        }
        Value::Bag(items.into())
    }

    pub fn field(&self, label: &Label) -> Value {
        match self {
            Value::Record(fields) => field(fields, label).cloned().unwrap_or(Value::Undefined),
            Value::Missing => Value::Missing,
            _ => Value::Undefined,
        }
    }

    /// The record with some of its fields replaced.
    pub fn with(&self, changes: &Value) -> Value {
        let (Value::Record(fields), Value::Record(changes)) = (self, changes) else { return Value::Undefined };
        Value::record(fields.iter().map(|old| changes.iter().find(|new| new.0 == old.0).unwrap_or(old).clone()))
    }

    /// The elements of a collection, the fields of a record or the content of an option.
    pub fn parts(&self) -> Vec<Value> {
        match self {
            Value::Option(Some(content)) => vec![(**content).clone()],
            Value::Record(fields) => fields.iter().map(|(_, value)| value.clone()).collect(),
            Value::Bag(items) | Value::Set(items) => items.to_vec(),
            Value::List(order) => order.items(),
            _ => Vec::new(),
        }
    }

    /// The orders in which the elements of a collection may come.
    pub fn order(&self) -> Order {
        match self {
            Value::List(order) => (**order).clone(),
            _ => Order::any(self.parts().into_iter().map(Order::Item)),
        }
    }

    pub fn is_base(&self) -> bool {
        use Value::{Bag, Function, List, Option, Record, Set};
        !matches!(self, Option(_) | Record(_) | Bag(_) | Set(_) | List(_) | Function(_))
    }

    /// Text as SQLite's NOCASE sees it.
    pub fn without_case(&self) -> Value {
        match self {
            Value::Text(text) => Value::Text(text.to_ascii_lowercase().into()),
            Value::Option(Some(content)) => content.without_case().some(),
            _ => self.clone(),
        }
    }

    /// What a column holds: `None` for NULL.
    pub fn stored(&self) -> Option<&Value> {
        match self {
            Value::Option(content) => content.as_deref(),
            _ => Some(self),
        }
    }

    /// A column's value as SQL has it: `None` is undefined, also in an array, and nothing is an option.
    pub fn or_null(&self) -> Value {
        match self.stored() {
            Some(array @ Value::List(_)) => {
                Value::collection(Kind::List, array.parts().iter().map(Value::or_null).collect())
            }
            stored => stored.cloned().unwrap_or(Value::Undefined),
        }
    }

    /// The inverse of `or_null`.
    pub fn into_type(self, ty: &Type) -> Value {
        match (ty, ty.as_array(), &self) {
            (Type::Option(_), _, Value::Undefined) => Value::NONE,
            (Type::Option(content), ..) => self.into_type(content).some(),
            (_, Some((element, _)), Value::List(_)) => {
                Value::collection(Kind::List, self.parts().into_iter().map(|it| it.into_type(element)).collect())
            }
            _ => self,
        }
    }

    pub fn is_true(&self) -> bool {
        *self == Value::Bool(true)
    }

    pub fn holds(&self, test: fn(&Value) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.holds(test))
    }

    /// Whether it would be an error as a result.
    pub fn holds_undefined(&self) -> bool {
        self.holds(|value| matches!(value, Value::Undefined | Value::Overflow | Value::Missing))
    }

    pub fn holds_missing(&self) -> bool {
        self.holds(|value| *value == Value::Missing)
    }

    /// Whether `actual`, whose lists have one order each and whose sets are given as bags, is a result that this value stands for.
    pub fn allows(&self, actual: &Value) -> bool {
        match (self, actual) {
            _ if self == actual => true,
            (Value::Option(Some(a)), Value::Option(Some(b))) => a.allows(b),
            (Value::Record(a), Value::Record(b)) => {
                a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| a.0 == b.0 && a.1.allows(&b.1))
            }
            (Value::Bag(_) | Value::Set(_), Value::Bag(_)) | (Value::List(_), Value::List(_)) => {
                self.order().allows(&actual.parts())
            }
            _ => false,
        }
    }
}

pub(crate) fn joined<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Rust's syntax, where there is one. A value that has no literal is the string of its text.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Undefined => f.write_str("undefined"),
            Value::Missing => f.write_str("missing"),
            Value::Overflow => f.write_str("overflow"),
            Value::Decimal(_) | Value::Json(_) => write!(f, "{:?}", self.text()),
            Value::Bytes(it) => write!(f, "b\"{}\"", it.escape_ascii()),
            Value::Bool(it) => write!(f, "{it}"),
            Value::Int(it) => write!(f, "{it}"),
            Value::Float(it) => write!(f, "{:?}", it.0),
            Value::Text(it) | Value::Collated(_, it) => write!(f, "{it:?}"),
            Value::Option(None) => f.write_str("None"),
            Value::Option(Some(content)) => write!(f, "Some({content})"),
            Value::Record(fields) if matches!(fields.first(), Some((Label::Name(_), _))) => {
                write!(f, "{{ {} }}", joined(fields.iter().map(|(label, value)| format!("{label}: {value}"))))
            }
            Value::Record(_) => write!(f, "({})", joined(self.parts())),
            Value::Bag(items) => write!(f, "bag[{}]", joined(&**items)),
            Value::Set(items) => write!(f, "set[{}]", joined(&**items)),
            Value::List(order) => write!(f, "[{order}]"),
            Value::Function(_) => f.write_str("function"),
        }
    }
}
