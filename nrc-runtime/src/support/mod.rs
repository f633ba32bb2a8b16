//! What generated structs and checks call, so that each needs few tokens.

pub(crate) mod arrays;
pub(crate) mod data;
pub(crate) mod libraries;
pub(crate) mod records;

use crate::types::StoredInOrder;
use std::fmt;

/// `names` is the struct's name and then its fields', separated by spaces.
pub fn debug(f: &mut fmt::Formatter<'_>, names: &str, values: &[&dyn fmt::Debug]) -> fmt::Result {
    let mut names = names.split(' ');
    let mut output = f.debug_struct(names.next().unwrap_or_default());
    for (name, value) in names.zip(values) {
        output.field(name, value);
    }
    output.finish()
}

#[diagnostic::on_unimplemented(
    message = "a query cannot order values of `{Self}`",
    label = "the database would order the stored values",
    note = "if those sort as the Rust values do, write `impl nrc_runtime::StoredInOrder for {Self} {{}}`"
)]
pub trait Ordered {
    fn check() {}
}

#[diagnostic::do_not_recommend]
impl<T: StoredInOrder> Ordered for T {}

#[diagnostic::on_unimplemented(message = "mismatched types: `{Self}` and `{T}`", label = "these must have one type")]
pub trait SameAs<T> {
    fn check() {}
}

#[diagnostic::do_not_recommend]
impl<T> SameAs<T> for T {}

/// A type that a table or function uses, for generated code in which that type is not in scope.
pub trait Refers<const N: usize> {
    /// The type with this number.
    type Type;
}

/// Equality of types. As a bound, it lets a public [`Refers`] lead to a private type.
pub trait Is {
    /// The type itself.
    type Type;
}

impl<T> Is for T {
    type Type = T;
}

/// Implements `Debug`, `Clone` and `PartialEq` for a struct, each where its parameters and the bracketed types have
/// it. The unused lifetime keeps a bound that is false from being an error. A record also gets `__nrc_key_traits`.
#[doc(hidden)]
#[macro_export]
macro_rules! __nrc_traits {
    ($name:ident <$($param:ident)*> [$($bounded:ty,)*] $names:literal $($field:ident)*) => {
        #[automatically_derived]
        impl<$($param: ::core::fmt::Debug),*> ::core::fmt::Debug for $name<$($param),*>
        where $(for<'a> $bounded: ::core::fmt::Debug),*
        {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::debug(f, $names, &[$(&self.$field),*])
            }
        }

        #[automatically_derived]
        impl<$($param: ::core::clone::Clone),*> ::core::clone::Clone for $name<$($param),*>
        where $(for<'a> $bounded: ::core::clone::Clone),*
        {
            #[inline]
            fn clone(&self) -> Self {
                Self { $($field: ::core::clone::Clone::clone(&self.$field)),* }
            }
        }

        #[automatically_derived]
        impl<$($param: ::core::cmp::PartialEq),*> ::core::cmp::PartialEq for $name<$($param),*>
        where $(for<'a> $bounded: ::core::cmp::PartialEq),*
        {
            #[inline]
            fn eq(&self, _other: &Self) -> bool {
                true $(&& ::core::cmp::PartialEq::eq(&self.$field, &_other.$field))*
            }
        }

        $crate::__nrc_key_traits!($name<$($param)*> $($field)*);
    };
}

/// Implements `Serialize` for a record's struct.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __nrc_serialize {
    ($name:ident <$($param:ident)*> $count:literal $($field:ident $label:literal)*) => {
        #[automatically_derived]
        impl<$($param: $crate::__private::serde::Serialize),*> $crate::__private::serde::Serialize for $name<$($param),*> {
            fn serialize<S: $crate::__private::serde::Serializer>(&self, to: S) -> ::core::result::Result<S::Ok, S::Error> {
                use $crate::__private::serde::ser::SerializeStruct as _;
                let mut record = to.serialize_struct("Record", $count)?;
                $(record.serialize_field($label, &self.$field)?;)*
                record.end()
            }
        }
    };
}
