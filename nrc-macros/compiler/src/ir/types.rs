//! The types of checked terms, shared by every stage after the checker.

use crate::ir::native::Temporal;
use crate::ir::stored::{StoredForm, TimeForm};
use crate::ir::tables::Table;
use proc_macro2::TokenStream;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    Sqlite,
    Postgres,
}

/// An integer type. Both engines compute in 64 signed bits, so `u64` stops at `i64::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Int {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    Usize,
    U64,
    I64,
}

impl Int {
    /// From narrow to wide.
    const ALL: [Int; 9] = [Int::U8, Int::I8, Int::U16, Int::I16, Int::U32, Int::I32, Int::Usize, Int::U64, Int::I64];

    pub fn name(self) -> &'static str {
        ["u8", "i8", "u16", "i16", "u32", "i32", "usize", "u64", "i64"][self as usize]
    }

    pub fn range(self) -> (i64, i64) {
        match self {
            Int::U8 => (0, u8::MAX.into()),
            Int::I8 => (i8::MIN.into(), i8::MAX.into()),
            Int::U16 => (0, u16::MAX.into()),
            Int::I16 => (i16::MIN.into(), i16::MAX.into()),
            Int::U32 => (0, u32::MAX.into()),
            Int::I32 => (i32::MIN.into(), i32::MAX.into()),
            Int::Usize | Int::U64 => (0, i64::MAX),
            Int::I64 => (i64::MIN, i64::MAX),
        }
    }

    pub fn holds(self, value: i128) -> bool {
        let (min, max) = self.range();
        (min.into()..=max.into()).contains(&value)
    }

    pub fn contains(self, other: Int) -> bool {
        let (min, max) = other.range();
        self.holds(min.into()) && self.holds(max.into())
    }

    /// The narrowest type that holds the values of both.
    pub fn widen(self, other: Int) -> Int {
        [self, other].into_iter().chain(Int::ALL).find(|t| t.contains(self) && t.contains(other)).unwrap_or(Int::I64)
    }
}

/// What one column holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Bool,
    Int(Int),
    F32,
    F64,
    Decimal,
    Text,
    Bytes,
    /// A form of a user's type that is not one of the language's own.
    Other(StoredForm),
    /// A PostgreSQL enum that `schema!` has a type for, as a cast spells it.
    Enum(Rc<str>),
    /// One of PostgreSQL's arrays.
    Array(Rc<Base>),
    /// Text that compares and sorts otherwise than by its bytes.
    Collated(Collation),
    /// The storage of a user's type that no column of the query reveals.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Collation {
    Named(Rc<str>),
    /// That of a type such as PostgreSQL's `citext`, as a cast spells it.
    OfType(Rc<str>),
}

impl Base {
    pub const I64: Base = Base::Int(Int::I64);

    /// The base type that Rust spells this way.
    pub fn named(name: &str) -> Option<Base> {
        let others = [Base::Bool, Base::F32, Base::F64, Base::Decimal, Base::Text, Base::Bytes];
        Int::ALL.map(Base::Int).into_iter().chain(others).find(|base| base.rust_name() == name)
    }

    pub fn rust_name(&self) -> &str {
        match self {
            Base::Bool => "bool",
            Base::Int(int) => int.name(),
            Base::F32 => "f32",
            Base::F64 => "f64",
            Base::Decimal => "Decimal",
            Base::Text => "String",
            Base::Bytes => "Vec<u8>",
            Base::Other(form) => form.sql_type(),
            Base::Enum(name) | Base::Collated(Collation::Named(name) | Collation::OfType(name)) => name,
            Base::Array(_) => "Vec<_>",
            Base::Unknown => "_",
        }
    }

    /// Whether the engine holds it as text, and so under a collation.
    pub fn is_text(&self) -> bool {
        use StoredForm::{CanonicalJson, Json, JsonText, SimpleUuid, UpperUuid};
        matches!(self, Base::Text | Base::Other(Json | JsonText | CanonicalJson | UpperUuid | SimpleUuid))
    }

    /// That of an array's elements.
    pub fn element(&self) -> Option<&Base> {
        if let Base::Array(element) = self { Some(element) } else { None }
    }

    pub fn time_form(&self) -> Option<TimeForm> {
        if let Base::Other(StoredForm::Time(form)) = self { Some(*form) } else { None }
    }

    /// The form in which a Rust value of this one travels. It keeps every digit, and the statement rounds it.
    pub fn as_sent(&self) -> Base {
        if self.time_form().is_some_and(TimeForm::is_limited) { Base::Text } else { self.clone() }
    }

    /// The same inside the text of an array.
    pub fn as_sent_in_array(&self) -> Base {
        match self.form() {
            Some(StoredForm::Micros(_) | StoredForm::Date | StoredForm::Uuid) => Base::Text,
            _ => self.clone(),
        }
    }

    /// The form in which a result of this one travels. The drivers know no enum.
    pub fn as_read(&self) -> Base {
        match self {
            Base::Enum(_) => Base::Text,
            Base::Array(element) => Base::Array(element.as_read().into()),
            _ => self.clone(),
        }
    }

    pub fn form(&self) -> Option<StoredForm> {
        if let Base::Other(form) = self { Some(*form) } else { None }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Base::F32 | Base::F64)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Base::Int(_) | Base::F32 | Base::F64 | Base::Decimal)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bag,
    Set,
    List,
}

/// The name of a field. A tuple is a record whose labels are positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label {
    Index(usize),
    Name(Rc<str>),
    /// The only field of `Reverse(key)`.
    Reversed,
    /// Where the arms of a choice are sort keys of different types, each has a field: an `Option`, which is `Some` if it
    /// is chosen.
    Arm(usize),
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Index(index) => index.fmt(f),
            Label::Name(name) => name.fmt(f),
            Label::Reversed => f.write_str("Reverse"),
            Label::Arm(index) => write!(f, "arm {index}"),
        }
    }
}

/// Labels the items by position.
pub fn tuple<T>(items: impl IntoIterator<Item = T>) -> Vec<(Label, T)> {
    items.into_iter().enumerate().map(|(index, item)| (Label::Index(index), item)).collect()
}

pub fn field<'a, T>(fields: &'a [(Label, T)], label: &Label) -> Option<&'a T> {
    fields.iter().find(|(name, _)| name == label).map(|(_, item)| item)
}

/// A Rust type that the compiler can name but not look into.
#[derive(Clone, Debug)]
pub struct RustType {
    /// How messages spell it.
    pub name: Rc<str>,
    pub route: Rc<Route>,
}

impl RustType {
    /// The name without its path, which is all that a column records of its type.
    pub fn short_name(&self) -> &str {
        let path = self.name.split('<').next().unwrap_or_default();
        &self.name[path.rfind("::").map_or(0, |at| at + 2)..]
    }
}

/// How generated code reaches a Rust type.
#[derive(Debug)]
pub enum Route {
    /// As the user wrote it here.
    Written(TokenStream),
    /// As the numbered type that a table or function refers to, which need not be in scope here.
    Referred(Rc<Route>, usize),
    /// As that type, if it is a library's of this kind. Otherwise rustc says so.
    Confirmed(Rc<Route>, Library),
    /// As the date type of the crate whose date with a time that is.
    DateOf(Rc<Route>),
    /// As the `Vec` of these elements that a column holds. With its line in `schema!`, up to the end of the type.
    Array(Type, Rc<str>),
    /// As that enum, which has these variants, and no others if it `is_whole`. A Rust value of this route is sent as the
    /// position of its variant, or as -1.
    Variants { of: Rc<Route>, names: Vec<Rc<str>>, is_whole: bool },
}

#[derive(Clone, Copy, Debug)]
pub enum Library {
    /// A type of chrono, time or jiff.
    Temporal(Temporal),
    /// `serde_json::Value`
    Json,
}

impl Route {
    /// Equal keys mean the same type. Different keys are left to rustc.
    pub fn key(&self) -> String {
        match self {
            Route::Written(tokens) => tokens.to_string(),
            Route::Referred(owner, slot) => format!("{}#{slot}", owner.key()),
            Route::Confirmed(ty, kind) => format!("{} as {kind:?}", ty.key()),
            Route::DateOf(ty) => format!("{}#date", ty.key()),
            Route::Array(_, line) => line.to_string(),
            Route::Variants { of, names, is_whole } => format!("{} with {names:?} {is_whole}", of.key()),
        }
    }
}

/// The struct that a record comes back as.
#[derive(Clone, Debug)]
pub struct Struct {
    pub rust: RustType,
    pub table: Option<Rc<Table>>,
}

#[derive(Clone, Debug)]
pub enum Type {
    Base(Base),
    /// A user's type, and how it is stored. So is the `Vec` that an array column holds.
    User(RustType, Base),
    Option(Rc<Type>),
    Record(Option<Struct>, Rc<[(Label, Type)]>),
    /// From the tuple of arguments to the result.
    Function(Rc<Type>, Rc<Type>),
    Collection(Kind, Rc<Type>),
    /// The type of something that has no values, such as the elements of `[]`.
    Void,
}

impl Type {
    pub const BOOL: Type = Type::Base(Base::Bool);
    pub const I64: Type = Type::Base(Base::I64);

    pub fn tuple(items: impl IntoIterator<Item = Type>) -> Type {
        Type::Record(None, tuple(items).into())
    }

    pub fn option(self) -> Type {
        Type::Option(self.into())
    }

    pub fn collection(self, kind: Kind) -> Type {
        Type::Collection(kind, self.into())
    }

    /// An array of these, which are each one column. `line` is its column's.
    pub fn array(self, line: Rc<str>) -> Type {
        let base = self.base().or(self.inner().base()).cloned().unwrap_or(Base::Unknown);
        Type::User(RustType { name: "Vec".into(), route: Route::Array(self, line).into() }, Base::Array(base.into()))
    }

    /// The elements and the line.
    pub fn as_array(&self) -> Option<(&Type, &Rc<str>)> {
        match self {
            Type::User(rust, _) if let Route::Array(element, line) = &*rust.route => Some((element, line)),
            _ => None,
        }
    }

    /// How the type is stored, if it is one column that cannot be NULL.
    pub fn base(&self) -> Option<&Base> {
        match self {
            Type::Base(base) | Type::User(_, base) => Some(base),
            _ => None,
        }
    }

    /// What an `Option` or a collection holds, or what a function gives; otherwise `Void`.
    pub fn inner(&self) -> &Type {
        match self {
            Type::Option(inner) | Type::Collection(_, inner) | Type::Function(_, inner) => inner,
            _ => &Type::Void,
        }
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Type::Collection(kind, _) => Some(*kind),
            _ => None,
        }
    }

    pub fn fields(&self) -> &[(Label, Type)] {
        match self {
            Type::Record(_, fields) => fields,
            _ => &[],
        }
    }

    pub fn field(&self, label: &Label) -> &Type {
        field(self.fields(), label).unwrap_or(&Type::Void)
    }

    /// Equality up to field order and Rust names, which have no bearing on what a term computes.
    pub fn same(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Base(a), Type::Base(b)) => a == b,
            _ if let Some(((a, _), (b, _))) = self.as_array().zip(other.as_array()) => {
                a.same(b) && self.base() == other.base()
            }
            (Type::User(..), Type::User(..)) | (Type::Void, Type::Void) => true,
            (Type::Option(a), Type::Option(b)) => a.same(b),

            (Type::Record(_, a), Type::Record(_, b)) => {
                Rc::ptr_eq(a, b)
                    || a.len() == b.len() && a.iter().all(|(label, ty)| field(b, label).is_some_and(|it| ty.same(it)))
            }
            (Type::Function(a, r), Type::Function(b, s)) => a.same(b) && r.same(s),
            (Type::Collection(j, a), Type::Collection(k, b)) => j == k && a.same(b),
            _ => false,
        }
    }
}
