use crate::db::{Pet, Town};
use crate::{bag, each, run};
use nrc_runtime::query_fn;

#[derive(Debug, PartialEq)]
struct Ranked {
    id: i64,
    rank: i32,
}

query_fn! {
    fn name(x) { x.name }
    fn is(a, b) { a == b }
    fn best(xs, key) { (for x in xs order by key(x) desc, x.id yield x).first() }
    fn older_than(years: i64) -> fn(Pet) -> bool { |p| p.age > years }
    fn both(f, g) { |x| f(x) && g(x) }
    fn score(r: { id: i64, rank: i32 }) -> i64 { r.id * r.rank }
    fn ranked(id: i64) -> Ranked { Ranked { id, rank: 2i32 } }
    fn size(n) { match n { ..1 => 0, 1..=4 => 1, 8.. => 3, _ => 2 } }
    extern fn nullif(a: i64, b: i64) -> Option<i64>;
}

#[test]
fn one_function_serves_many_types() {
    assert_eq!(run!((best(Pet, |p| p.legs).map(|p| p.id), best(Town, name).map(name))), (Some(5), Some("Cork".into())));
    each!(p: [(is(p.town, 1), is(p.name, "rex"), is(p.legs, p.id))] [(p.town == Some(1), p.name == "rex", false)]);
    assert_eq!(run!(let on_both = |f| (f([1, 1]), f([true, true].distinct())); on_both(|xs| xs.count())), (2, 1));
}

#[test]
fn functions_are_values() {
    assert_eq!(bag(run!(Pet.filter(both(older_than(5), |p| p.tame)).map(|p| p.id))), [1, 3]);
    assert_eq!(run!(let twice = |f| |x| f(f(x)); twice(twice)(|n| n * 2)(1)), 16);
    assert_eq!(run!([older_than(0), |p| p.tame, older_than(7)].map(|test| Pet.filter(test).count())), [4, 4, 1]);
    each!(p: [{
        let rules = { pick: if p.tame { |q| q.legs } else { |q| q.age }, shift: p.town.map(|t| |n| n + t) };
        match rules.shift { Some(shift) => shift((rules.pick)(p)), None => 0 }
    }] [p.town.map_or(0, |t| t + if p.tame { p.legs.into() } else { p.age })]);
}

#[test]
fn a_closure_keeps_the_names_of_its_birthplace() {
    each!(p: { let n = p.age; let add = |m| m + n; let n = 100; let p = add(n); add(p) });
}

#[test]
fn an_extern_function_is_the_engines() {
    each!(p: [nullif(p.legs, 4)] [(p.legs != 4).then_some(p.legs.into())]);
}

#[test]
fn a_struct_is_passed_as_a_record() {
    each!(p: [(ranked(p.id), score(ranked(p.id)))] [(Ranked { id: p.id, rank: 2 }, p.id * 2)]);
}

#[test]
fn ranges_in_a_generic_function_serve_each_integer_type() {
    assert_eq!(run!((size(-1), size(4u8), size(5i16), size(8))), (0, 1, 2, 3));
}
