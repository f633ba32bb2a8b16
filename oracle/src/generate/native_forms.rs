//! The forms for dates, JSON, arrays, collations and the engine's own SQL, written as those of `forms.rs` are.
//!
//! They have more variables: `M` for a date with a time, `D` for that or a date, `W` for that or a time of day, and `E`
//! for what an array holds. The hole `literal X` is the text of a time, and `inferred X` a Rust value with no written type.

use super::forms::Form;

#[rustfmt::skip]
pub const CALENDAR_FORMS: &[Form] = &[
    ("Bool", "date literal", 25, "(`D` `compare` `literal D`)"),
    ("Bool", "date literal", 5, "(`literal W` `compare` `W`)"),
    ("Bool", "date literal", 5, "(`D` in [`literal D`, `literal D`])"),
    ("Bool", "date literal", 5, "(`Option D` `equal` Some(`literal D`))"),
    ("Bool", "test of a period", 15, "(`D`.year() `compare` `year`)"),
    ("Bool", "test of a period", 25, "(`D`.`start`() `compare` `Date`)"),
    ("Bool", "test of a period", 5, "`Option D`.is_some_and(|$x| $x.`start`() `compare` `Date`)"),
    ("Bag T", "test of a period", 12, "(for $x in `Bag R` where `column D, x R`.year() `compare` `year` yield `T, x R`)"),
    ("Bag T", "test of a period", 20, "(for $x in `Bag R` where `column D, x R`.`start`() `compare` `Date` yield `T, x R`)"),
    ("Bag T", "range of times", 20, "(for $x in `Bag R` where `column D, x R` `compare` `D` yield `T, x R`)"),
    ("Int", "part of a date", 25, "`D`.`part`()"),
    ("Int", "part of a time", 15, "`W`.`clock`()"),
    ("Int", "difference of times", 20, "(`D` - `D`).`measure`()"),
    ("Int", "difference of times", 5, "(`W` - `W`).`measure`()"),
    ("Date", "start of a period", 30, "`D`.`start`()"),
    ("D", "span of days", 12, "(`D` `sign` `span`.days())"),
    ("D", "span of months", 18, "(`D` `sign` `span`.months())"),
    ("M", "span of seconds", 8, "(`M` `sign` `span`.seconds())"),
    ("M", "span of seconds", 4, "(`M` `sign` `span`.minutes())"),
    ("M", "span of seconds", 6, "(`M` `sign` `span`.hours())"),
];

#[rustfmt::skip]
pub const JSON_FORMS: &[Form] = &[
    ("Option Json", "member of JSON", 40, "`Json`.get(`key`)"),
    ("Option Json", "item of JSON", 25, "`Json`.get(`Int`)"),
    ("Json", "member of JSON", 25, "`Json`.get(`key`).unwrap_or(`Json`)"),
    ("Json", "item of JSON", 15, "`Json`.get(`Int`).unwrap_or(`Json`)"),
    ("Option Text", "as_str", 60, "`inside`.and_then(|$x| $x.as_str())"),
    ("Option Int", "as_i64", 60, "`inside`.and_then(|$x| $x.as_i64())"),
    ("Option Float", "as_f64", 60, "`inside`.and_then(|$x| $x.as_f64())"),
    ("Option Bool", "as_bool", 60, "`inside`.and_then(|$x| $x.as_bool())"),
    ("Text", "as_str", 25, "`Json`.as_str().unwrap_or(`Text`)"),
    ("Int", "as_i64", 30, "`Json`.as_i64().unwrap_or(`Int`)"),
    ("Float", "as_f64", 30, "`Json`.as_f64().unwrap_or(`Float`)"),
    ("Bool", "as_bool", 15, "`Json`.as_bool().unwrap_or(`Bool`)"),
    ("Bool", "as_i64", 15, "(`inside`.and_then(|$x| $x.as_i64()) `equal` `Option Int`)"),
    ("Bag T", "as_f64", 12, "(for $x in `Bag R` yield match `inside, x R`.and_then(|$z| $z.as_f64()) { Some($y) => `T, x R, y Float`, None => `T, x R` })"),
    ("Bag T", "as_str", 12, "(for $x in `Bag R` yield match `inside, x R`.and_then(|$z| $z.as_str()) { Some($y) => `T, x R, y Text`, None => `T, x R` })"),
    ("Bag T", "as_bool", 8, "(for $x in `Bag R` yield match `inside, x R`.and_then(|$z| $z.as_bool()) { Some($y) => `T, x R, y Bool`, None => `T, x R` })"),
    ("Bool", "as_array", 15, "`Json`.as_array().is_some_and(|$x| `Bool, x List Json`)"),
    ("Option List Json", "as_array", 200, "`Json`.as_array()"),
    ("List Json", "as_array", 150, "`inside`.and_then(|$x| $x.as_array()).unwrap_or([])"),
    ("T", "as_array", 8, "(match `Json`.as_array() { Some($x) => `T, x List Json`, None => `T` })"),
    ("List T", "generator over JSON", 20, "(for $x in `Json`.as_array().unwrap_or([]) yield `T, x Json`)"),
    ("Bag T", "generator over JSON", 50, "(for $x in `Bag R` for $y in `List Json, x R` yield `T, x R, y Json`)"),
    ("Bag T", "nested JSON arrays", 25, "(for $x in `Bag R` for $y in `Json, x R`.as_array().unwrap_or([]) for $z in $y.as_array().unwrap_or([]) yield `T, x R, y Json, z Json`)"),
];

/// Elsewhere the generator takes an array for the list that it also is. `array` is a field of `Post` that has `==`.
#[rustfmt::skip]
pub const ARRAY_FORMS: &[Form] = &[
    ("Bag T", "generator over an array", 30, "(for $x in `Bag R` for $y in `List E, x R` yield `T, x R, y E`)"),
    ("Bag T", "in an array", 25, "(for $x in `Bag R` where `E` in `List E, x R` yield `T, x R`)"),
    ("Bool", "in an array", 25, "(`E` in `List E`)"),
    ("Bag T", "equality of arrays", 6, "(for $x in Post for $y in Post where $x.`array` `equal` $y.`array` yield `T, x Post, y Post`)"),
    ("Bag T", "equality of arrays", 10, "(for $x in Post where $x.`array` `equal` `A, x Post` yield `T, x Post`)"),
    ("Bag T", "equality of arrays", 4, "(for $x in Post for $y in Post where $x.votes `equal` $y.votes || $x.votes == Some($y.scores) yield `T, x Post, y Post`)"),
    ("Bag T", "set of rows with arrays", 8, "(for $x in Post.filter(|$y| `Bool, y Post`).union(Post.filter(|$y| `Bool, y Post`)) yield `T, x Post`)"),
    ("Bag T", "set of rows with arrays", 8, "(for $x in Post.map(|$y| ($y.`array`, $y.votes)).except_all(Post.filter(|$y| `Bool, y Post`).map(|$y| ($y.`array`, $y.votes))) let $a = $x.0; yield `T, a A`)"),
    ("Bag T", "array from Rust", 10, "(for $x in Post where $x.`array` `equal` `inferred A` yield `T, x Post`)"),
    ("Bag T", "array as a key", 8, "(for ($k, $g) in Post.group_by(|$x| $x.`array`) yield `T, g Bag Post, k A`)"),
    ("Bag T", "array as a key", 6, "(for $x in Post.map(|$x| $x.`array`).distinct() yield `T, x A`)"),
    ("Bag T", "list in a Rust collection", 15, "(for ($k, $g) in `host List Pair C List E` yield `T, k C, g List E`)"),
    ("List T", "list in a Rust collection", 8, "(for $x in `host List List E` yield `T, x List E`)"),
];

/// `word` is a field of `Word` that is never NULL.
#[rustfmt::skip]
pub const COLLATION_FORMS: &[Form] = &[
    ("Bag T", "collated comparison", 25, "(for $x in Word where $x.`word`.collated() `compare` `Text` yield `T, x Word`)"),
    ("Bag T", "collated comparison", 8, "(for $x in Word where $x.alias.collated() `equal` `Option Text` yield `T, x Word`)"),
    ("Bag T", "collated join", 15, "(for $y in `Bag R` for $x in Word where `Text, y R` `compare` $x.`word`.collated() yield `T, y R, x Word`)"),
    ("Bool", "collated comparison", 30, "Word.any(|$x| $x.`word`.collated() `compare` `Text` && `Bool, x Word`)"),
    ("Int", "collated comparison", 15, "Word.filter(|$x| $x.`word`.collated() `equal` `Text`).count()"),
    ("Bag T", "collated in", 15, "(for $x in Word where $x.`word`.collated() in `Any Text` yield `T, x Word`)"),
    ("Bool", "collated in", 10, "(`Text` in Word.map(|$x| $x.`word`.collated()))"),
    ("List T", "collated order", 25, "(for $x in Word where `Bool, x Word` order by $x.`word`.collated(), `keys, x Word` yield `T, x Word`)"),
    ("List T", "collated order", 15, "(for $x in Word order by $x.alias.collated() desc, $x.id limit `count` yield `T, x Word`)"),
];

#[rustfmt::skip]
pub const ENGINE_FORMS: &[Form] = &[
    ("Int", "bit operator", 10, "(`Int` & `Int`)"),
    ("Int", "bit operator", 10, "(`Int` | `Int`)"),
    ("Int", "bit operator", 10, "(`Int` ^ `Int`)"),
    ("Narrow", "bit operator", 10, "(`Narrow` ^ `Narrow` & `Narrow`)"),
    ("Bool", "bit operator", 15, "(`Int` & `Int` `compare` `Int` | `Int`)"),
    ("Int", "template", 15, "scramble(`Int`, `Int`)"),
    ("Bool", "template", 15, "is_missing_or(`Option Int`, `Bool`)"),
    ("Text", "template", 10, "marked(`Text`)"),
    ("Option Int", "aggregate that may be NULL", 60, "spread(`Bag Int`)"),
    ("Int", "aggregate that is never NULL", 15, "tally(`Bag Option Int`)"),
    ("Int", "aggregate with a parameter", 15, "greatest_or(`Int`, `Bag Int`)"),
    ("Bag T", "extern aggregates of a group", 25, "(for ($k, $g) in `Any R`.group_by(|$x| `C, x R`) let $s = spread($g.map(|$x| `Int, k C, x R`)); let $n = tally($g.filter(|$x| `Bool, k C, x R`).map(|$x| `Option Int, x R`)); let $m = greatest_or(`Int, k C`, $g.map(|$x| `Int, x R`)); yield `T, k C, s Option Int, m Int, n Int`)"),
    ("Bag T", "extern aggregates of children", 25, "(for $x in `Bag R` let $g = `Bag U`.filter(|$y| `Bool, x R, y U`); let $s = spread($g.map(|$y| `Int, y U`)); let $n = tally($g.map(|$y| `Option Int, x R, y U`)); let $m = greatest_or(`Int, x R`, $g.map(|$y| `Int, y U`)); yield `T, x R, s Option Int, m Int, n Int`)"),
];

/// The constructs that code generates.
pub const ARRAY_OTHERS: &[&str] = &["array in returning"];
