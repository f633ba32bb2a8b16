//! What lets a record be a key of a map, or be sorted.
//!
//! rustc checks these impls for each record of a program. It gets through a chain of calls sooner than through the
//! `match` for each field that a derive would write.

use std::cmp::Ordering;

/// The outcome of `Ord::cmp` for the fields so far.
pub struct TotalOrder(pub Ordering);

impl TotalOrder {
    pub const EQUAL: TotalOrder = TotalOrder(Ordering::Equal);

    #[inline]
    #[must_use]
    pub fn then<T: Ord>(self, a: &T, b: &T) -> TotalOrder {
        TotalOrder(self.0.then_with(|| a.cmp(b)))
    }
}

/// The outcome of `PartialOrd::partial_cmp` for the fields so far.
pub struct PartialOrder(pub Option<Ordering>);

impl PartialOrder {
    pub const EQUAL: PartialOrder = PartialOrder(Some(Ordering::Equal));

    #[inline]
    #[must_use]
    pub fn then<T: PartialOrd>(self, a: &T, b: &T) -> PartialOrder {
        if self.0 == Some(Ordering::Equal) { PartialOrder(a.partial_cmp(b)) } else { self }
    }
}

/// Implements `Eq`, `Hash`, `PartialOrd` and `Ord` for a record's struct, each where its parameters have it.
///
/// A table's struct, which has no parameters, gets none: a program can name it, and so may have impls of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! __nrc_key_traits {
    ($name:ident < > $($field:ident)*) => {};
    ($name:ident <$($param:ident)*> $($field:ident)*) => {
        #[automatically_derived]
        impl<$($param: ::core::cmp::Eq),*> ::core::cmp::Eq for $name<$($param),*> {}

        #[automatically_derived]
        impl<$($param: ::core::hash::Hash),*> ::core::hash::Hash for $name<$($param),*> {
            #[inline]
            fn hash<H: ::core::hash::Hasher>(&self, __state: &mut H) {
                $(::core::hash::Hash::hash(&self.$field, __state);)*
            }
        }

        #[automatically_derived]
        impl<$($param: ::core::cmp::PartialOrd),*> ::core::cmp::PartialOrd for $name<$($param),*> {
            #[inline]
            fn partial_cmp(&self, __other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                $crate::__private::PartialOrder::EQUAL $(.then(&self.$field, &__other.$field))*.0
            }
        }

        #[automatically_derived]
        impl<$($param: ::core::cmp::Ord),*> ::core::cmp::Ord for $name<$($param),*> {
            #[inline]
            fn cmp(&self, __other: &Self) -> ::core::cmp::Ordering {
                $crate::__private::TotalOrder::EQUAL $(.then(&self.$field, &__other.$field))*.0
            }
        }
    };
}
