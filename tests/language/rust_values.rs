use crate::db::{Pet, Town};
use crate::{bag, each, run, towns};

#[test]
fn optional_filters() {
    for (town, expected) in [(None, vec![1, 2, 3, 4, 5, 6]), (Some(2), vec![3, 6])] {
        assert_eq!(bag(run!(for p in Pet where #town.is_none_or(|t| p.town == t) yield p.id)), expected);
        assert_eq!(bag(run!(for p in Pet where #town.is_none() || p.town == #town yield p.id)), expected);
        let all = Vec::from_iter(town);
        assert_eq!(bag(run!(for p in Pet where #all.is_empty() || p.town in #all yield p.id)), expected);
        let any = town.map(|town| vec![town]);
        assert_eq!(bag(run!(for p in Pet where #any.is_none_or(|ts| p.town in ts) yield p.id)), expected);
    }
}

#[test]
fn a_nullable_column_meets_a_value_or_an_option() {
    let (plain, absent) = (1_u8, None::<i64>);
    each!(p: [(p.town == #plain, p.town == #absent, p.town in #([None, Some(2)]))]
        [(p.town == Some(1), p.town.is_none(), p.town != Some(1))]);
}

#[test]
fn tuples_and_rows() {
    let (pairs, rows) = ([(4, "rex"), (0, "Nemo"), (4, "Nemo")], towns());
    each!(p: [(p.legs, p.name) in #pairs] [pairs.contains(&(p.legs, &p.name))]);
    assert_eq!(run!(for t in #(rows: [Town]) where t.id > 1 yield t.name), ["Bath", "Cork"]);
    assert_eq!(run!(Town.filter(|t| t == #(rows[1]))), rows[1..2]);
    assert_eq!(run!(for (legs, name) in #pairs for p in Pet where p.legs == legs && p.name == name yield p.id), [2, 6]);
}

#[test]
fn a_value_in_a_generic_function_is_evaluated_once() {
    let mut calls = 0;
    let counts =
        run!(let after = |x| x.id > #({ calls += 1; 2 }); (Pet.filter(after).count(), Town.filter(after).count()));
    assert_eq!((counts, calls), ((4, 1), 1));
}
