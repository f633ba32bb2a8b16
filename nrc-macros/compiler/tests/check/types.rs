use super::expect_types;

#[test]
fn the_first_generator_decides_the_kind() {
    expect_types(&[
        ("for p in Pet for n in [1] yield n", "Bag<i64>"),
        ("for n in [1] for p in Pet yield p", "List<Pet>"),
        ("for p in Pet order by p.owner desc, (p.name, p.id) limit 1 yield p.name", "List<String>"),
        ("for p in Pet limit 1 offset 2 yield p.id", "Bag<i64>"),
        ("set { for n in [1] order by n limit 1 yield n }", "Set<i64>"),
        ("[1].distinct().map(|n| n)", "Bag<i64>"),
        ("[[1]].flatten().filter(|n| n > 0).take(1)", "List<i64>"),
        ("Pet.map(|p| p.owner).flatten()", "Bag<i64>"),
        ("Pet.group_by(|p| p.nick)", "Bag<(Option<String>, Bag<Pet>)>"),
        ("([1].union([2]), [1].union_all([2]), [1].or_none())", "(Set<i64>, Bag<i64>, Bag<Option<i64>>)"),
    ]);
}

#[test]
fn branches_meet_at_any_depth() {
    expect_types(&[
        ("if true { [1] } else { [1].distinct() }", "Bag<i64>"),
        (
            "if true { Some({ a: [1], b: 1 }) } else { Some({ b: 2, a: Pet.map(|p| p.legs) }) }",
            "Option<{a: Bag<i16>, b: i64}>",
        ),
        ("[None, Some([]), Some([1.5])]", "List<Option<List<f64>>>"),
        ("Owner.union_all(Owner)", "Bag<Owner>"),
        ("Owner.union_all([{ name: \"\", id: 1 }])", "Bag<{id: i64, name: String}>"),
        ("[Line { n: 1 }, Line { n: 2 }]", "List<Line>"),
        ("[Line { n: 1 }, Other { n: 2 }]", "List<{n: i64}>"),
        ("if true { 1 } else { Some(1) }", "error: expected `Option<i64>`, found an integer"),
        (
            "([None::<u8>, Some(1)], None::<Option<Pet>>, [None::<_>, Some(1)])",
            "(List<Option<u8>>, Option<Option<Pet>>, List<Option<i64>>)",
        ),
        ("[None::<String>, Some(1)]", "error: expected `String`"),
        ("[\"\", None]", "error: `Some(value)`"),
        ("[{ a: 1 }, { b: 1 }]", "error: has no field `a`"),
        ("let xs: List<i64> = Pet.map(|p| p.id); xs", "error: `order by` makes a list"),
    ]);
}

#[test]
fn integers_widen_and_floats_do_not_mix() {
    expect_types(&[
        ("Pet.map(|p| (p.legs + 1, p.legs + p.id, p.legs * 100000, 1u8 + 1i8))", "Bag<(i16, i64, i64, i16)>"),
        (
            "(Pet.map(|p| p.legs).sum(), Pet.map(|p| p.legs).max(), [1].avg(), [0.5].sum())",
            "(i64, Option<i16>, Option<f64>, f64)",
        ),
        ("(true as i32, -9223372036854775808)", "(i32, i64)"),
        ("Pet.map(|p| p.weight > 1)", "error: write `1.0`"),
        ("Pet.map(|p| p.weight * p.id)", "error: convert with `as`"),
        ("Pet.map(|p| (|n: i16| n)(p.id))", "error: expected `i16`, found `i64`"),
        ("let n: u8 = 256; n", "error: `256` does not fit in `u8`"),
        ("9223372036854775808", "error: does not fit in `i64`"),
        ("1e999", "error: too large"),
        ("-(1u8 + 1)", "error: signed"),
        ("1 as Decimal", "error: SQLite has no `Decimal`"),
    ]);
}

#[test]
fn equality_lifts_one_level() {
    expect_types(&[
        ("Pet.any(|p| p.owner == p.legs && p.id != p.owner && (p.owner, 1) == (1, p.id) && p.owner in [1])", "bool"),
        ("Some(Some(1)) == Some(1) && None == Some(Some(1))", "bool"),
        ("Some(Some(1)) == 1", "error: expected"),
        ("Pet.any(|p| p.owner < 1)", "error: is_some_and"),
        ("(1, \"a\") < (2, \"b\")", "bool"),
        ("[1] == [1]", "bool"),
        ("[1] == [1].distinct()", "error: write `.to_bag()`"),
        ("Pet.group_by(|p| (1, |x| x)).count()", "error: holds a function"),
    ]);
}

#[test]
fn sets_of_functions_are_only_ranged_over_and_tested() {
    let with = |rest: &str| format!("let s = set {{ for p in Pet yield || [p.id] }}; {rest}");
    expect_types(&[
        (&with("set { for xs in s.union(s) for x in xs() yield x }"), "Set<i64>"),
        (&with("s.is_empty() || s.any(|xs| 1 in xs())"), "bool"),
        (&with("s"), "error: cannot return a function"),
        (&with("s.count()"), "error: cannot be counted"),
        (&with("for xs in s yield 1"), "error: made a bag"),
        (&with("set { for xs in s limit 1 yield 1 }"), "error: made a bag"),
        (&with("(if true { s } else { [] }).is_empty()"), "error: made a bag"),
    ]);
}

#[test]
fn a_match_covers_every_value() {
    expect_types(&[
        ("match (Some(true), 1) { (Some(true), _) | (None, 1) => 1, (Some(false), n) => n, (None, _) => 3 }", "i64"),
        ("match Some(1) { Some(n) => n }", "error: `None => …`"),
        ("match Some(1) { Some(n) if n > 0 => n, None => 0 }", "error: `Some(_) => …`"),
        ("match (true, Some(1)) { (true, _) => 1, (_, None) => 2 }", "error: `(false, Some(_)) => …`"),
        ("match 1 { 1 => 1 }", "error: `_ => …`"),
        ("match 1u8 { 0..=9 => 1, 10.. => 2 }", "error: (ranges do not count); add an arm `_ => …`"),
        ("match 1 { 1..1 => 1, _ => 2 }", "error: empty"),
        ("match 1.0 { -0.5..=-1.5 => 1, _ => 2 }", "error: empty"),
        ("match 1.0 { 0..=1 => 1, _ => 2 }", "error: write `0.0`"),
        ("match 1 { 0..#n => 1, _ => 2 }", "error: write a guard"),
        ("match \"b\" { \"a\"..=\"c\" => 1, _ => 2 }", "error: write a guard"),
        ("match 1 {}", "error: `_ => …`"),
        ("match Some(true) { true => 1, false => 2 }", "error: expected `bool`"),
    ]);
}

#[test]
fn code_that_never_runs_needs_no_types() {
    expect_types(&[
        ("[]", "List<!>"),
        ("for (a, b) in [] where a.x for c in b yield c.len()", "List<i64>"),
        ("([].sum(), [].max(), None.map(|f| f(1)))", "(i64, Option<!>, Option<!>)"),
        ("[|p| p.x, |p| p.y].count()", "i64"),
    ]);
}
