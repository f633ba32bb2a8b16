//! Long chains of definitions stay within rustc's default limits, and linear in size.

use crate::db::Track;
use crate::store;
use nrc_runtime::{query, query_fn};

/// Calls `$step!(lower upper)` for each two neighbours.
macro_rules! steps {
    ($step:ident: $top:ident) => {};
    ($step:ident: $lower:ident $upper:ident $($rest:ident)*) => {
        $step!($lower $upper);
        steps!($step: $upper $($rest)*);
    };
}

mod tower {
    use super::{Track, query, query_fn, store};

    macro_rules! floor {
        ($lower:ident $upper:ident) => {
            query_fn! { fn $upper(n: i64) -> Bag<Track> { $lower(n + 1) } }
        };
    }

    query_fn! { fn f0(n: i64) -> Bag<Track> { Track.filter(|t| t.track_id == n) } }
    steps! { floor:
        f0 f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12 f13 f14 f15 f16 f17 f18 f19 f20 f21 f22 f23 f24 f25 f26 f27 f28
        f29 f30 f31 f32 f33 f34 f35 f36 f37 f38 f39 f40 f41 f42 f43 f44 f45 f46 f47 f48 f49 f50
    }

    #[test]
    fn fifty_functions_stand_on_each_other() {
        let rows = query! { f50(-42) }.run(&store()).unwrap();
        assert_eq!(rows.iter().map(|track| &*track.name).collect::<Vec<_>>(), ["Foghorn in Seven"]);
    }

    #[test]
    fn a_query_may_name_a_hundred_things() {
        macro_rules! total {
            ($($name:ident)*) => {
                query! { [$($name(-40).count(), self::$name(0).count()),*].sum() }
            };
        }
        let total = total! {
            f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12 f13 f14 f15 f16 f17 f18 f19 f20 f21 f22 f23 f24 f25 f26 f27 f28
            f29 f30 f31 f32 f33 f34 f35 f36 f37 f38 f39 f40 f41 f42 f43 f44 f45 f46 f47 f48 f49 f50
        };
        assert_eq!(total.run(&store()).unwrap(), 10 + 16);
    }
}

mod diamonds {
    use super::{query, query_fn, store};

    macro_rules! diamond {
        ($lower:ident $upper:ident) => {
            mod $upper {
                use super::{query_fn, $lower};
                query_fn! { fn left(n: i64) -> i64 { $lower::top(n) } }
                query_fn! { fn right(n: i64) -> i64 { $lower::top(n) } }
                query_fn! { pub fn top(n: i64) -> i64 { let _ = right; left(n + 1) } }
            }
        };
    }

    mod d0 {
        super::query_fn! { pub fn top(n: i64) -> i64 { n } }
    }
    steps! { diamond:
        d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 d10 d11 d12 d13 d14 d15 d16 d17 d18 d19 d20 d21 d22 d23 d24 d25 d26 d27 d28
        d29 d30
    }

    #[test]
    fn thirty_diamonds_carry_each_function_once() {
        assert_eq!(query! { d30::top(12) }.run(&store()).unwrap(), 42);
    }
}
