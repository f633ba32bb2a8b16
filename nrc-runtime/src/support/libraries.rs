//! Lets rustc confirm what the compiler takes a type for by its name.

macro_rules! claims {
    ($($name:ident $message:literal $note:literal $($more:ident)?,)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "the query uses it as one here", note = $note)]
        pub trait $name {
            /// The type itself.
            type Type;
            $(
                /// The date type of its crate.
                type $more;
            )?
        }
    )*};
}

claims! {
    IsDate "`{Self}` is no date of chrono, time or jiff" "a query cannot look inside a type of your own",
    IsDateTime "`{Self}` is no date with a time of chrono, time or jiff" "a query cannot look inside a type of your own" Date,
    IsTimeOfDay "`{Self}` is no time of day of chrono, time or jiff" "a query cannot look inside a type of your own",
    IsJson "`{Self}` is not `serde_json::Value`" "a query looks inside no other type",
}

#[cfg(feature = "serde")]
#[diagnostic::do_not_recommend]
impl IsJson for serde_json::Value {
    type Type = Self;
}

macro_rules! calendars {
    ($($feature:literal: $date:ty, $time:ty, [$($both:ty),*];)*) => {$(
        #[cfg(feature = $feature)]
        const _: () = {
            #[diagnostic::do_not_recommend]
            impl IsDate for $date {
                type Type = Self;
            }
            #[diagnostic::do_not_recommend]
            impl IsTimeOfDay for $time {
                type Type = Self;
            }
            $(
                #[diagnostic::do_not_recommend]
                impl IsDateTime for $both {
                    type Type = Self;
                    type Date = $date;
                }
            )*
        };
    )*};
}

calendars! {
    "chrono": chrono::NaiveDate, chrono::NaiveTime, [chrono::NaiveDateTime, chrono::DateTime<chrono::Utc>];
    "time": time::Date, time::Time, [time::PrimitiveDateTime, time::OffsetDateTime, time::UtcDateTime];
    "jiff": jiff::civil::Date, jiff::civil::Time, [jiff::civil::DateTime, jiff::Timestamp];
    "jiff": jiff02::civil::Date, jiff02::civil::Time, [jiff02::civil::DateTime, jiff02::Timestamp];
}
