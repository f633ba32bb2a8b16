use super::{Form, checked, expect, expect_types, result};

#[test]
fn a_function_is_generic_wherever_it_goes() {
    expect_types(&[
        ("let name = |x| x.name; (Pet.map(name), Owner.map(name))", "(Bag<String>, Bag<String>)"),
        ("let is = |a, b| a == b; Pet.any(|p| is(p.owner, 1) && is(p.id, 1))", "bool"),
        ("let none = || None; (none().unwrap_or(1), none().unwrap_or(\"\"))", "(i64, String)"),
        ("let twice = |f| |x| f(f(x)); twice(twice)(|n| n + 1)(0)", "i64"),
        ("let twice = |f, x| f(f(x)); twice(|xs| xs.union_all(xs), [1])", "Bag<i64>"),
        ("let r = { id: |x| x }; ((r.id)(1), (r.id)(true))", "(i64, bool)"),
        ("[1].map(Some)", "List<Option<i64>>"),
    ]);
}

#[test]
fn a_choice_of_functions_has_one_type() {
    expect_types(&[
        ("for f in [|p| p.legs, |p| p.id, |p| 1] for p in Pet yield f(p)", "List<i64>"),
        ("(if true { |n| [n] } else { |n| [n].distinct() })(1)", "Bag<i64>"),
        ("for f in [|g| g(1), |g| g(2)] yield f(|n| n) + f(|n| n * 2)", "List<i64>"),
        ("let f: fn(Bag<i64>) -> List<i64> = |xs| [1]; let g: fn(List<i64>) -> Bag<i64> = f; g([1])", "Bag<i64>"),
        ("[|a| a, |a, b| a].count()", "error: takes 2 arguments"),
    ]);
}

#[test]
fn self_application_is_refused() {
    expect_types(&[
        ("let w = |f| f(f); w(w)", "error: applied to itself"),
        ("let w = |f| f(f); 1", "error: applied to itself"),
        ("for f in [|g| 1, |g| 2] yield f(f)", "error: applied to itself"),
    ]);
}

#[test]
fn a_function_that_is_never_called_is_still_checked() {
    expect_types(&[
        ("let f = |x| x.anything + 1; 1", "i64"),
        ("let g = if true { |a| a } else { |a| a }; let f = || g(1); 1", "i64"),
        ("let f = |x| |y| Pet.map(|p| p.nam); 1", "error: `name`"),
    ]);
}

#[test]
fn a_definition_is_checked_but_for_its_generic_parameters() {
    for (function, words) in [
        ("fn f(p: Pet) -> bool { p.name }", "expected `bool`"),
        ("fn f(x) { x.a && 1 }", "expected `bool`"),
        ("fn f(p: Pet) { |x| p.nam }", "did you mean `name`"),
        ("fn f(g) { g(g) }", "applied to itself"),
        ("fn g(a, b: i64) { a } fn f(x) { g(x, true) }", "expected `i64`"),
        ("extern fn f(x) -> i64;", "needs all its types"),
        ("extern fn f(x: Bag<i64>) -> i64;", "single values"),
    ] {
        let error = checked(function, Form::Query, "1").err().unwrap_or_default();
        assert!(error.starts_with("defining f") && error.contains(words), "{function}: {error}");
    }
}

#[test]
fn a_misuse_is_reported_at_the_call() {
    let functions = "
        fn legs(x) { x.legs }
        fn total(xs) { xs.map(legs).sum() }
        fn keep(pets, test) { for pet in pets where test(pet) yield pet }
        fn size(xs: Bag<i64>) -> i64 { xs.count() }
        extern fn nullif(a: i64, b: Option<i64>) -> Option<i64>;";
    let cases = [
        ("(total(Pet), keep([1], |n| n > 0), size([1]) + size([1u8].distinct()))", "(i64, List<i64>, i64)"),
        ("Pet.map(|p| nullif(p.legs, p.owner))", "Bag<Option<i64>>"),
        ("total(Owner)", "error: in this call of `total`: `Owner` has no field `legs`"),
        ("keep(Pet)", "error: takes 2 arguments, but is given 1"),
    ];
    expect(functions, Form::Query, result, &cases);
    let own_fault = checked(functions, Form::Query, "keep(Pet, |p| p.age > 1)").err().unwrap_or_default();
    assert!(own_fault.starts_with("`Pet` has no field `age`"), "{own_fault}");
}
