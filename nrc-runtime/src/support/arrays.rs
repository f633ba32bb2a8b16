//! What generated code needs for the columns that are arrays.

use crate::types::Unfit;
use std::collections::{BTreeSet, HashSet, VecDeque};

/// A Rust value for an array column that may be NULL.
#[diagnostic::on_unimplemented(
    message = "this Rust value has the type `{Self}`, but the query needs a list or an `Option` of one",
    label = "expected a `Vec`, a slice or an array"
)]
pub trait OptionalList {
    type Item;

    fn items(&self) -> Option<impl Iterator<Item = &Self::Item>>;
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty,)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> OptionalList for $list {
            type Item = T;

            fn items(&self) -> Option<impl Iterator<Item = &T>> {
                Some(self.iter())
            }
        }
    )*};
}

lists!([] [T], [const N: usize] [T; N], [] Vec<T>, [] VecDeque<T>, [] BTreeSet<T>, [S] HashSet<T, S>,);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<L: OptionalList + ?Sized> OptionalList for $pointer {
            type Item = L::Item;

            fn items(&self) -> Option<impl Iterator<Item = &L::Item>> {
                L::items(self)
            }
        }
    )*};
}

pointers!(&L, &mut L, Box<L>, std::rc::Rc<L>, std::sync::Arc<L>);

#[diagnostic::do_not_recommend]
impl<L: OptionalList> OptionalList for Option<L> {
    type Item = L::Item;

    fn items(&self) -> Option<impl Iterator<Item = &L::Item>> {
        self.as_ref()?.items()
    }
}

/// `line` is the column's line in `schema!`, up to the end of its type.
#[cold]
pub(crate) fn null_element(line: &str) -> Unfit {
    let (name, allowing) = (line.split(':').next().unwrap_or_default(), line.replacen("Vec<", "Vec<Option<", 1));
    Unfit::Invalid(format!("an element of `{name}` is NULL; to allow that, write `{allowing}>;` in `schema!`").into())
}
