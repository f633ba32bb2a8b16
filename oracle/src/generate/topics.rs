//! The forms for keys, windows, recursion, equality on collections, methods and enums, written as those of `forms.rs` are.
//!
//! A case with a topic may have the forms of every topic, and leans towards its own. They have more variables: `P` for a
//! row with no array, `F` for the type of one of its columns, `Q` for a type that holds a collection and has `==`, and
//! `Enum`. A form of the type `Listed X` gives a list, and serves for a bag too. `$w` is always a row of a table, whose keys
//! can be followed. `topic_holes.rs` has the other holes.

use super::forms::Form;
use crate::family::{IDENTIFIERS, LINKED, PLAIN};

pub struct Topic {
    pub name: &'static str,
    pub weight: usize,
    /// The family of most of its cases.
    pub family: &'static str,
    pub forms: &'static [Form],
}

pub const TOPICS: &[Topic] = &[
    Topic { name: "keys", weight: 24, family: LINKED, forms: KEY_FORMS },
    Topic { name: "order and windows", weight: 28, family: PLAIN, forms: WINDOW_FORMS },
    Topic { name: "ranges and recursion", weight: 15, family: LINKED, forms: RECURSION_FORMS },
    Topic { name: "equality on collections", weight: 15, family: PLAIN, forms: DEEP_FORMS },
    Topic { name: "text and numbers", weight: 10, family: PLAIN, forms: METHOD_FORMS },
    Topic { name: "enum constants", weight: 8, family: IDENTIFIERS, forms: ENUM_FORMS },
];

#[rustfmt::skip]
const KEY_FORMS: &[Form] = &[
    ("T", "get", 3, "(match `get R` { Some($w) => `T, w R`, None => `T` })"),
    ("T", "unwrap", 1, "{ let $w = `get R`.unwrap(); `T, w R` }"),
    ("T", "unwrap", 1, "`Option T`.unwrap()"),
    ("T", "unwrap", 2, "{ let $x = `Option U`; if $x.is_some() { let $y = $x.unwrap(); `T, y U` } else { `T` } }"),
    ("Bag T", "unwrap", 3, "(for $x in `Seq R` let $g = `get R, x R`.map(|$w| `Any U, w R`).unwrap(); let $n = $g.count(); where `Bool, x R, n Int` yield `T, x R`)"),
    ("Bool", "unwrap", 4, "`Any Option U`.any(|$x| { let $y = $x.unwrap(); `Bool, y U` })"),
    ("Bool", "unwrap", 2, "`Any Option U`.all(|$x| { let $y = $x.unwrap(); `Bool, y U` })"),
    ("Option T", "find", 5, "`Any T`.find(|$x| `Bool, x T`)"),
    ("Option T", "find", 4, "`table R`.find(|$w| `Bool, w R`).map(|$w| `T, w R`)"),
    ("Option T", "get", 4, "`get R`.map(|$w| `T, w R`)"),
    ("Bag T", "get", 5, "(for $x in `Seq U` let $y = `get R, x U`; yield `T, x U, y Option R`)"),
    ("Bag T", "unwrap", 4, "(for $x in `Seq U` let $w = `get R, x U`.unwrap(); where `Bool, x U, w R` yield `T, x U, w R`)"),
    ("Bag T", "unwrap", 3, "(for $x in `Seq U` let $y = `Option V, x U`.unwrap(); where `Bool, x U, y V` yield `T, y V, x U`)"),
    ("Bag T", "followed key", 14, "(for $w in `table R` let $x = `follow, w R`; yield `T, w R, x Followed`)"),
    ("Bag T", "followed key", 10, "(for $w in `table R` let $x = `follow, w R`; where `Bool, w R, x Followed` yield `T, x Followed, w R`)"),
    ("Listed T", "missing sort key", 3, "(for $x in `Any R` let $y = `Option V, x R`.unwrap(); order by `keys, y V` yield `T, x R`)"),
    ("Listed T", "followed key", 5, "(for $w in `table R` let $x = `follow, w R`; order by `keys, x Followed` limit `count` yield `T, w R`)"),
];

#[rustfmt::skip]
const WINDOW_FORMS: &[Form] = &[
    ("List T", "sorted_by_key", 4, "`Any T`.sorted_by_key(|$x| `any_key, x T`)"),
    ("Listed T", "sorted_by_key", 4, "`Any U`.sorted_by_key(|$x| `any_key, x U`).take(`count`).map(|$x| `T, x U`)"),
    ("Option T", "min_by_key", 8, "`Any T`.min_by_key(|$x| `any_key, x T`)"),
    ("Option T", "max_by_key", 8, "`Any T`.max_by_key(|$x| `any_key, x T`)"),
    ("T", "min_by_key", 1, "(match `sorted U`.min_by_key(|$x| `any_key, x U`) { Some($x) => `T, x U`, None => `T` })"),
    ("T", "max_by_key", 1, "(match `sorted U`.max_by_key(|$x| `any_key, x U`) { Some($x) => `T, x U`, None => `T` })"),
    ("Seq T", "rank_by", 4, "`Seq U`.rank_by(|$x| `any_key, x U`).map(|($n, $x)| `T, x U, n Int`)"),
    ("Seq T", "dense_rank_by", 4, "`Seq U`.dense_rank_by(|$x| `any_key, x U`).map(|($n, $x)| `T, x U, n Int`)"),
    ("Bag T", "rank_by", 3, "(for ($k, $g) in `Any U`.group_by(|$x| `C, x U`) for ($n, $x) in $g.rank_by(|$x| `any_key, x U`) where $n <= `count` yield `T, k C, x U, n Int`)"),
    ("Listed T", "enumerate", 4, "`sorted U`.enumerate().map(|($n, $x)| `T, x U, n Int`)"),
    ("Listed T", "enumerate", 2, "`sorted T`.enumerate().filter(|($n, $x)| `Bool, x T, n Int`).map(|$x| $x.1)"),
    ("Listed T", "with_previous", 5, "`sorted U`.with_previous().map(|($y, $x)| `T, x U, y Option U`)"),
    ("Listed T", "with_next", 4, "`sorted U`.with_next().map(|($x, $y)| `T, x U, y Option U`)"),
    ("Listed T", "frame as a list", 5, "`sorted U`.`frames`.map(|($x, $g)| `T, x U, g List U`)"),
    ("Listed T", "aggregates of a frame", 7, "(for ($x, $g) in `sorted U`.`frames` let $n = $g.map(|$y| `N, y U`).sum(); let $m = $g.map(|$y| `B, y U`).`extreme`(); yield `T, x U, m Option B, n N`)"),
    ("Listed T", "aggregates of a frame", 5, "(for ($x, $g) in `sorted U`.`frames` let $h = $g.filter(|$y| `Bool, y U`); let $n = $h.count(); let $a = $h.map(|$y| `Int, y U`).avg(); where `Bool, x U, n Int` yield `T, x U, a Option Float, n Int`)"),
    ("Listed T", "aggregates of a frame", 3, "(for ($x, $g) in `sorted U`.`frames` let $n = $g.flat_map(|$y| `Any V, y U`).map(|$z| `Int, z V`).sum(); let $a = $g.any(|$y| `Bool, x U, y U`); yield `T, x U, a Bool, n Int`)"),
    ("Listed T", "frames of groups", 3, "`Any R`.group_by(|$x| `B, x R`).sorted_by_key(|($k, _)| $k).`frames`.map(|(($k, _), $g)| { let $n = $g.flat_map(|(_, $h)| $h).map(|$x| `Int, x R`).sum(); `T, k B, n Int` })"),
    ("Bag T", "frames in a group", 5, "(for ($k, $g) in `Any R`.group_by(|$x| `C, x R`) for ($x, $h) in $g.sorted_by_key(|$x| `whole_key, x R`).`frames` let $n = $h.map(|$y| `Int, y R`).sum(); yield `T, k C, x R, n Int`)"),
    ("Bag T", "correlated window", 4, "(for $x in `Seq R` for ($z, $y) in `sorted U, x R`.with_previous() yield `T, x R, y U, z Option U`)"),
    ("Text", "join", 30, "`sorted U`.map(|$x| `Text, x U`).join(`Text`)"),
    ("Bag T", "join", 3, "(for ($k, $g) in `Any R`.group_by(|$x| `C, x R`) let $s = $g.sorted_by_key(|$x| `whole_key, x R`).map(|$x| `Text, x R`).join(`Text, k C`); yield `T, k C, s Text`)"),
];

#[rustfmt::skip]
const RECURSION_FORMS: &[Form] = &[
    ("List Int", "range", 30, "(`Int` `dots` `Int`)"),
    ("Listed T", "range", 5, "(`Int` `dots` `count` + 1).map(|$n| `T, n Int`)"),
    ("Bag T", "correlated range", 5, "(for $x in `Seq U` for $n in `Int, x U` `dots` `Int, x U` + 1 yield `T, x U, n Int`)"),
    ("Bool", "in a range", 10, "(`Int` in `Int` `dots` `Int`)"),
    ("Bool", "in a range", 4, "(`Option Int` in `Int` `dots` `Int`)"),
    ("Bag T", "reachable", 7, "`start P`.reachable(|$w| `step P, w P`).to_bag().map(|$w| `T, w P`)"),
    ("Bag T", "reachable", 4, "`Any F`.reachable(|$x| for $w in `table P` where `Bool, x F, w P` yield $w.`field`).to_bag().map(|$x| `T, x F`)"),
    ("Bag T", "reachable", 2, "`Any P`.reachable(|$x| `table P`.filter(|$w| `Bool, x P, w P`).union_all(`table P`.filter(|$w| `Bool, x P, w P`))).to_bag().map(|$x| `T, x P`)"),
    ("Bag T", "correlated recursion", 6, "(for $w in `table P` let $g = [$w].reachable(|$w| `step P, w P`); yield `T, w P, g Set P`)"),
    ("Bag T", "correlated recursion", 3, "(for $x in `Seq U` for $y in `start P, x U`.reachable(|$w| `step P, x U, w P`) yield `T, x U, y P`)"),
    ("Bool", "reachable", 4, "`start P`.reachable(|$w| `step P, w P`).any(|$w| `Bool, w P`)"),
    ("Int", "reachable", 4, "`start P`.reachable(|$w| `step P, w P`).count()"),
    ("Bag K", "walk", 4, "`Any K`.walk(`count`, |$x| `Option K, x K`)"),
    ("Bag K", "walk", 3, "`Any K`.walk(`count`, |$x| `table R`.filter(|$w| `Bool, x K, w R`).map(|$w| `K, x K, w R`))"),
    ("Bag K", "walk", 2, "`Any K`.walk(`count`, |$x| `Any K, x K`)"),
    ("Bag T", "walk", 5, "`start P`.map(|$w| ($w, 0)).walk(`count`, |($w, $n)| `step P, w P`.map(|$y| ($y, $n + 1))).map(|($w, $n)| `T, w P, n Int`)"),
    ("Bag T", "correlated recursion", 3, "(for $x in `Seq R` let $g = [`C, x R`].walk(`Int, x R`.abs().min(3), |$y| Some(`C, x R, y C`)); yield `T, x R, g Bag C`)"),
];

#[rustfmt::skip]
const DEEP_FORMS: &[Form] = &[
    ("Bool", "equal collections", 8, "(`Q` `equal` `Q`)"),
    ("Bool", "equal collections", 5, "{ let $x = `Q`; $x `equal` (if `Bool` { $x } else { `Q, x Q` }) }"),
    ("Bool", "equal collections", 3, "{ let $x = `List K`; $x.sorted_by_key(|$y| `whole_key, y K`) `equal` $x }"),
    ("Bool", "collection in a collection", 6, "(`Q` in `Any Q`)"),
    ("Bool", "is_subset", 6, "`Any K`.is_subset(`Any K`)"),
    ("Bool", "is_subset", 3, "`Any Q`.is_subset(`Any Q`)"),
    ("Int", "distinct collections", 8, "`Any R`.map(|$x| `Q, x R`).distinct().count()"),
    ("Bag T", "equal collections", 7, "{ let $r = `Bag R`; let $f = |$x: `type R`| `Q, x R`; for $x in $r for $y in $r where $f($x) `equal` $f($y) yield `T, x R, y R` }"),
    ("Bag T", "collection in a collection", 3, "{ let $f = |$x: `type R`| `Q, x R`; for $x in `Bag R` where $f($x) in `Any R`.take(2).map($f) yield `T, x R` }"),
    ("Bag T", "is_subset", 3, "{ let $r = `Bag R`; let $f = |$x: `type R`| `Any K, x R`; for $x in $r for $y in $r where $f($x).is_subset($f($y)) yield `T, x R, y R` }"),
    ("Bag T", "distinct collections", 6, "(for $y in `Any R`.map(|$x| `Q, x R`).distinct() yield `T, y Q`)"),
    ("Bag T", "collection as a key", 6, "(for ($k, $g) in `Any U`.group_by(|$x| `Q, x U`) let $n = $g.count(); yield `T, k Q, g Bag U, n Int`)"),
    ("Bag T", "except_all of collections", 4, "{ let $f = |$x: `type R`| `Q, x R`; for $y in `Bag R`.map($f).except_all(`Any R`.take(`count`).map($f)) yield `T, y Q` }"),
    ("Bag T", "set operation on collections", 4, "{ let $f = |$x: `type R`| `Q, x R`; for $y in `Bag R`.map($f).`set_operation`(`Any R`.take(`count`).map($f)) yield `T, y Q` }"),
    ("Bag Q", "except_all of collections", 8, "`Any Q`.except_all(`Any Q`)"),
    ("Set Q", "distinct collections", 10, "`Any Q`.distinct()"),
    ("Set Q", "set operation on collections", 10, "`Any Q`.`set_operation`(`Any Q`)"),
];

/// The interpreter has no negative zero, and adding zero leaves none for `signum`.
#[rustfmt::skip]
const METHOD_FORMS: &[Form] = &[
    ("Int", "number of characters", 5, "`Text`.chars().count()"),
    ("Text", "part of a text", 4, "`Text`.chars().skip(`count`).collect()"),
    ("Text", "part of a text", 4, "`Text`.chars().take(`count`).collect()"),
    ("Text", "part of a text", 4, "`Text`.chars().skip(`Int`).take(`Int`).collect()"),
    ("Text", "trim at one end", 4, "`Text`.trim_ascii_start()"),
    ("Text", "trim at one end", 4, "`Text`.trim_ascii_end()"),
    ("Option Text", "strip_prefix and strip_suffix", 8, "`Text`.strip_prefix(`Text`)"),
    ("Option Text", "strip_prefix and strip_suffix", 8, "`Text`.strip_suffix(`Text`)"),
    ("Text", "strip_prefix and strip_suffix", 3, "(`Text` + `Text`).strip_prefix(`Text`).unwrap_or(`Text`)"),
    ("Text", "strip_prefix and strip_suffix", 3, "(`Text` + `Text`).strip_suffix(`Text`).unwrap_or(`Text`)"),
    ("T", "split_once", 2, "(match (`Text` + `Text` + `Text`).split_once(`Text`) { Some(($x, $y)) => `T, x Text, y Text`, None => `T` })"),
    ("Float", "function of a float", 5, "`Float`.`math`()"),
    ("Float", "function of a float", 5, "(`Float`.abs() + 0.5).`math`()"),
    ("Float", "power", 4, "`Float`.powi(`Narrow`)"),
    ("Float", "power", 4, "`Float`.powf(`Float`)"),
    ("Float", "signum", 3, "(`Float` + 0.0).signum()"),
    ("Int", "signum", 4, "`Int`.signum()"),
    ("N", "clamp", 2, "`N`.clamp(`N`, `N`)"),
    ("N", "clamp", 4, "{ let $x = `N`; `N`.clamp($x, $x + `N`.abs()) }"),
    ("Bag T", "computed text", 4, "(for $x in `Seq R` let $s = `topical Text, x R`; yield `T, x R, s Text`)"),
    ("Bag T", "computed number", 5, "(for $x in `Seq R` let $n = `topical N, x R`; where `Bool, x R, n N` yield `T, x R, n N`)"),
];

#[rustfmt::skip]
const ENUM_FORMS: &[Form] = &[
    ("T", "whole match", 4, "(match `Enum` { `variant 1` => `T`, `variant 0` => `T`, `variant 2` => `T` })"),
    ("T", "whole match", 2, "(match `Option Enum` { Some(`variant 0` | `variant 2`) => `T`, None => `T`, Some(`variant 1`) => `T` })"),
    ("T", "match of some variants", 2, "(match (`Enum`, `Bool`) { (`variant 2`, true) => `T`, (`variant 0`, _) => `T`, _ => `T` })"),
    ("T", "enum that selects", 1, "(match `selector` { Colour::Blue => `T`, Colour::Red | Colour::Green => `T` })"),
    ("T", "enum that selects", 1, "(if `selector` == Colour::Green { `T` } else { `T` })"),
    ("Bool", "comparison with a variant", 8, "(`Enum` `equal` `variant 1`)"),
    ("Bool", "comparison with a variant", 4, "(`Option Enum` `equal` Some(`variant 0`))"),
    ("Bool", "comparison with a variant", 4, "(`Enum` in [`variant 2`, `variant 0`])"),
    ("Bag T", "comparison with a variant", 6, "(for $x in `Seq R` where `Option Enum, x R` `equal` `variant 2` yield `T, x R`)"),
    ("Bag T", "whole match", 8, "(for $x in `Seq R` yield match `Enum, x R` { `variant 2` => `T, x R`, `variant 1` | `variant 0` => `T, x R` })"),
];

/// The constructs that `keys.rs` and `topic_holes.rs` generate.
pub const CONSTRUCTS: &[&str] = &[
    "Reverse",
    "sort keys of two types",
    "running",
    "trailing",
    "key to a parent",
    "nullable key",
    "key of two columns",
    "chain of keys",
    "of",
    "of_key",
    "enum constant",
];
