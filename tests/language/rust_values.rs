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

#[test]
fn an_option_meets_a_column_that_is_never_null() {
    for id in [Some(2), None] {
        each!(p: [(p.id == #(id: Option<_>), p.id != #(id: Option<i64>))] [(Some(p.id) == id, Some(p.id) != id)]);
    }
}

#[test]
fn map_is_of_a_list_or_an_option_as_its_result_is_used() {
    let (ids, id) = (vec![9, 1], Some(1));
    assert_eq!(run!(#(ids: [_]).map(|i| Pet.filter(|p| p.id == i).count())), [0, 1]);
    assert_eq!(run!(#(id: Option<_>).map(|i| Pet.filter(|p| p.id == i).count())), Some(1));
    assert_eq!(run!(#ids.map(|i| i + 1).map(|i| i * 2).sum()), 24);
    each!(p: [p.town == #id.map(|i| i + 1)] [p.town == Some(2)]);
}

#[test]
fn a_literal_holds_nul_as_a_rust_value_does() {
    for s in ["a\0b", "a\0", "a", "\0"] {
        let found = run!(let s = #(s: String);
            (s == "a\0b", s < "a\0a", s.starts_with("a\0"), s.ends_with("\0"), s.contains("\0b")));
        assert_eq!(found, (s == "a\0b", s < "a\0a", s.starts_with("a\0"), s.ends_with('\0'), s.contains("\0b")));
        let made = run!(let s = #(s: String) + "\0c "; (s.len(), s.trim_ascii(), s.to_ascii_uppercase()));
        assert_eq!(made, (s.len() as i64 + 3, format!("{s}\0c"), s.to_ascii_uppercase() + "\0C "));
    }
    assert_eq!(run!(Pet.filter(|p| p.name == "rex\0" || p.name.starts_with("Rex\0")).count()), 0);
}
