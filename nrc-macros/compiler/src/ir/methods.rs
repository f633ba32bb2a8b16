//! The methods of the language. The parser and its suggestions read this table.

macro_rules! methods {
    ($($variant:ident $name:literal $usage:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Method { $($variant,)* }

        impl Method {
            pub const ALL: &[Method] = &[$(Method::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            /// Sample arguments, which also give their number and say which are functions.
            pub fn usage(self) -> &'static str {
                [$($usage,)*][self as usize]
            }
        }
    };
}

methods! {
    IsEmpty "is_empty" "", Any "any" "|x| condition", All "all" "|x| condition", Map "map" "|x| value",
    Filter "filter" "|x| condition", FlatMap "flat_map" "|x| collection", FilterMap "filter_map" "|x| option",
    Flatten "flatten" "", Distinct "distinct" "", ToBag "to_bag" "",
    UnionAll "union_all" "other", ExceptAll "except_all" "other", Union "union" "other",
    Intersect "intersect" "other", Except "except" "other",
    Count "count" "", Sum "sum" "", Min "min" "", Max "max" "", Avg "avg" "", GroupBy "group_by" "|x| key",
    Take "take" "n", Skip "skip" "n", First "first" "", OrNone "or_none" "",
    Find "find" "|x| condition", IsSubset "is_subset" "other", Unwrap "unwrap" "",
    SortedByKey "sorted_by_key" "|x| key", MinByKey "min_by_key" "|x| key", MaxByKey "max_by_key" "|x| key",
    RankBy "rank_by" "|x| key", DenseRankBy "dense_rank_by" "|x| key", Enumerate "enumerate" "",
    WithPrevious "with_previous" "", WithNext "with_next" "", Running "running" "", Trailing "trailing" "n",
    Join "join" "separator", Reachable "reachable" "|x| next", Walk "walk" "levels, |x| next",

    IsSome "is_some" "", IsNone "is_none" "", IsSomeAnd "is_some_and" "|x| condition",
    IsNoneOr "is_none_or" "|x| condition", AndThen "and_then" "|x| option", Or "or" "option",
    UnwrapOr "unwrap_or" "default",
    Contains "contains" "text", StartsWith "starts_with" "text", EndsWith "ends_with" "text", Len "len" "",
    TrimAscii "trim_ascii" "", Replace "replace" "from, to", ToAsciiLowercase "to_ascii_lowercase" "",
    ToAsciiUppercase "to_ascii_uppercase" "", EqIgnoreAsciiCase "eq_ignore_ascii_case" "text",
    Like "like" "pattern", Collate "collate" "\"name\"", Collated "collated" "",
    Abs "abs" "", Least "min" "other", Greatest "max" "other", Round "round" "", Floor "floor" "", Ceil "ceil" "",
    CheckedDiv "checked_div" "divisor", ToString "to_string" "",

    Year "year" "", Month "month" "", Day "day" "", Hour "hour" "", Minute "minute" "", Second "second" "",
    Ordinal "ordinal" "", IsoWeekday "iso_weekday" "", Date "date" "", StartOfWeek "start_of_week" "",
    StartOfMonth "start_of_month" "", StartOfYear "start_of_year" "",
    Months "months" "", Days "days" "", Hours "hours" "", Minutes "minutes" "", Seconds "seconds" "",
    NumDays "num_days" "", NumHours "num_hours" "", NumMinutes "num_minutes" "", NumSeconds "num_seconds" "",

    Get "get" "key", AsStr "as_str" "", AsI64 "as_i64" "", AsF64 "as_f64" "", AsBool "as_bool" "",
    AsArray "as_array" "",

    TrimAsciiStart "trim_ascii_start" "", TrimAsciiEnd "trim_ascii_end" "", StripPrefix "strip_prefix" "text",
    StripSuffix "strip_suffix" "text", SplitOnce "split_once" "text",
    CountChars "chars().count" "", SkipChars "chars().skip" "n", TakeChars "chars().take" "n",
    Sqrt "sqrt" "", Powi "powi" "n", Powf "powf" "exponent", Exp "exp" "", Ln "ln" "", Log10 "log10" "",
    Clamp "clamp" "min, max", Signum "signum" "",
}

impl Method {
    pub fn arity(self) -> usize {
        self.usage().split_terminator(',').count()
    }

    /// Whether its last argument is one.
    pub fn takes_function(self) -> bool {
        self.usage().contains('|')
    }
}
