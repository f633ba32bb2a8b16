//! Types while they are being inferred.

use crate::ir::native::Unit;
use crate::ir::types::{Base, Kind, Label, RustType, Struct, tuple};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A position in [`Types`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(usize);

impl Ty {
    pub const VOID: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const I64: Ty = Ty(2);
    pub const F64: Ty = Ty(3);
    pub const TEXT: Ty = Ty(4);
}

#[derive(Clone)]
pub(super) enum Shape {
    Unknown(Unknown),
    Void,
    Base(Base),
    User(RustType, Base),
    Option(Ty),
    Record(Option<Struct>, Rc<[(Label, Ty)]>),
    Collection(Kind, Ty),
    /// A list in one column, with that column's line in `schema!`.
    Array(Ty, Rc<str>),
    /// A length of time. It is a number to later stages, and no result.
    Span(Span),
    /// A column's text under the column's own collation.
    Collated,
    /// A function of one type, as an annotation or a choice among functions gives.
    Function(Rc<[Ty]>, Ty),
    /// One mention of a template. It is generic: each call may be at another type.
    Closure(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Span {
    /// To add to a time.
    Of(Unit),
    /// The whole seconds between two times.
    Elapsed,
}

/// What may settle a type variable.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknown {
    /// Any use.
    Free(Freedom),
    /// Any use as an integer or a `Decimal`. With the least and greatest of the literals that have this type.
    Integer(i64, i64),
    /// Any use as a float or a `Decimal`.
    Float,
    /// Any use as text, a date or a time. It is the type of a literal that looks like one of the last two.
    Text,
    /// Only a value that is passed to it.
    Parameter,
    /// Only the pending rule whose result it is.
    Awaited,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Freedom {
    /// It is part of a Rust value, so a collection here is a list.
    pub host: bool,
    /// Against an `Option<T>`, it is taken for a `T`.
    pub bare: bool,
}

enum Slot {
    Is(Shape),
    Link(Cell<Ty>),
}

pub(super) struct Types {
    slots: Vec<Slot>,
    /// For each slot, the value of `visits` at the start of the last walk that reached it.
    marks: RefCell<Vec<usize>>,
    visits: Cell<usize>,
}

impl Default for Types {
    fn default() -> Types {
        let bases = [Base::Bool, Base::I64, Base::F64, Base::Text].map(Shape::Base);
        let slots = [Shape::Void].into_iter().chain(bases).map(Slot::Is).collect();
        Types { slots, marks: RefCell::default(), visits: Cell::new(1) }
    }
}

impl Types {
    pub fn add(&mut self, shape: Shape) -> Ty {
        self.slots.push(Slot::Is(shape));
        Ty(self.slots.len() - 1)
    }

    pub fn unknown(&mut self, unknown: Unknown) -> Ty {
        self.add(Shape::Unknown(unknown))
    }

    pub fn free(&mut self, freedom: Freedom) -> Ty {
        self.unknown(Unknown::Free(freedom))
    }

    pub fn option(&mut self, content: Ty) -> Ty {
        self.add(Shape::Option(content))
    }

    pub fn collection(&mut self, kind: Kind, element: Ty) -> Ty {
        self.add(Shape::Collection(kind, element))
    }

    pub fn tuple(&mut self, items: impl IntoIterator<Item = Ty>) -> Ty {
        self.add(Shape::Record(None, tuple(items).into()))
    }

    /// The one position that stands for all that are linked to it.
    pub fn root(&self, ty: Ty) -> Ty {
        let mut root = ty;
        while let Slot::Link(next) = &self.slots[root.0] {
            root = next.get();
        }
        let mut at = ty;
        while let Slot::Link(next) = &self.slots[at.0] {
            at = next.replace(root);
        }
        root
    }

    pub fn shape(&self, ty: Ty) -> &Shape {
        match &self.slots[ty.0] {
            Slot::Is(shape) => shape,
            Slot::Link(_) => self.shape(self.root(ty)),
        }
    }

    pub fn as_unknown(&self, ty: Ty) -> Option<Unknown> {
        if let Shape::Unknown(unknown) = self.shape(ty) { Some(*unknown) } else { None }
    }

    pub fn freedom(&self, ty: Ty) -> Option<Freedom> {
        if let Shape::Unknown(Unknown::Free(freedom)) = self.shape(ty) { Some(*freedom) } else { None }
    }

    /// Whether a use of this type must wait to learn what it is.
    pub fn is_awaited(&self, ty: Ty) -> bool {
        matches!(self.as_unknown(ty), Some(Unknown::Awaited | Unknown::Parameter))
    }

    pub fn is_void(&self, ty: Ty) -> bool {
        self.root(ty) == Ty::VOID
    }

    /// Changes what is known of a variable.
    pub fn refine(&mut self, variable: Ty, unknown: Unknown) {
        let root = self.root(variable);
        self.slots[root.0] = Slot::Is(Shape::Unknown(unknown));
    }

    /// Settles a variable, with no checks.
    pub fn link(&mut self, variable: Ty, to: Ty) {
        let (root, to) = (self.root(variable), self.root(to));
        if root != to {
            self.slots[root.0] = Slot::Link(Cell::new(to));
        }
    }

    /// Every variable that is still open.
    pub fn unknowns(&self) -> impl Iterator<Item = (Ty, Unknown)> {
        self.slots.iter().enumerate().filter_map(|(at, slot)| match slot {
            Slot::Is(Shape::Unknown(unknown)) => Some((Ty(at), *unknown)),
            _ => None,
        })
    }

    /// The number of `Option`s around the type, and what is inside them.
    pub fn peel(&self, mut ty: Ty) -> (usize, Ty) {
        let mut levels = 0;
        while let Shape::Option(content) = self.shape(ty) {
            (levels, ty) = (levels + 1, *content);
        }
        (levels, ty)
    }

    /// These types and all within them, each once.
    pub fn parts(&self, of: &[Ty]) -> Vec<Ty> {
        let (mut marks, mark) = (self.marks.borrow_mut(), self.visits.get());
        marks.resize(self.slots.len(), 0);
        let (mut parts, mut stack) = (Vec::new(), of.to_vec());
        while let Some(ty) = stack.pop() {
            self.visit();
            let ty = self.root(ty);
            if std::mem::replace(&mut marks[ty.0], mark) == mark {
                continue;
            }
            parts.push(ty);
            match self.shape(ty) {
                Shape::Option(inner) | Shape::Collection(_, inner) | Shape::Array(inner, _) => stack.push(*inner),
                Shape::Record(_, fields) => stack.extend(fields.iter().map(|(_, field)| *field)),
                Shape::Function(params, result) => stack.extend(params.iter().chain([result])),
                _ => {}
            }
        }
        parts
    }

    /// Whether the lists are already alike in every respect. It may say no of very large types that are.
    pub fn identical(&self, a: &[Ty], b: &[Ty]) -> bool {
        const EFFORT: usize = 1_000;
        let key = |name: &Option<Struct>| name.as_ref().map(|name| name.rust.route.key());
        let mut stack: Vec<_> = a.iter().copied().zip(b.iter().copied()).collect();
        for _ in 0..EFFORT {
            let Some((a, b)) = stack.pop() else { return true };
            self.visit();
            match (self.shape(a), self.shape(b)) {
                _ if self.root(a) == self.root(b) => {}
                (Shape::Base(a), Shape::Base(b)) if a == b => {}
                (Shape::User(a, x), Shape::User(b, y)) if x == y && a.route.key() == b.route.key() => {}
                (Shape::Option(a), Shape::Option(b)) => stack.push((*a, *b)),
                (Shape::Array(a, x), Shape::Array(b, y)) if x == y => stack.push((*a, *b)),
                (Shape::Collection(j, a), Shape::Collection(k, b)) if j == k => stack.push((*a, *b)),
                (Shape::Record(m, a), Shape::Record(n, b))
                    if a.iter().map(|it| &it.0).eq(b.iter().map(|it| &it.0)) && key(m) == key(n) =>
                {
                    stack.extend(a.iter().zip(&**b).map(|(a, b)| (a.1, b.1)));
                }
                (Shape::Function(a, r), Shape::Function(b, s)) if a.len() == b.len() => {
                    stack.extend(a.iter().copied().zip(b.iter().copied()).chain([(*r, *s)]));
                }
                _ => return false,
            }
        }
        false
    }

    /// Counts a small step towards the limit on work.
    pub fn visit(&self) {
        self.visits.set(self.visits.get() + 1);
    }

    pub fn visits(&self) -> usize {
        self.visits.get()
    }
}

pub(super) fn is_tuple<T>(fields: &[(Label, T)]) -> bool {
    fields.iter().all(|(label, _)| matches!(label, Label::Index(_)))
}
