use crate::db::{Pet, Town};
use crate::{bag, each, run};

#[test]
fn a_set_beside_a_bag_has_each_element_once() {
    each!(p: [(if p.tame { [1, 1].distinct() } else { [1, 1] }).count()] [if p.tame { 1 } else { 2 }]);
    assert_eq!(run!([Pet.map(|p| p.legs).distinct(), Town.map(|t| t.id), []].map(|xs| xs.sum())), [14, 6, 0]);
}

#[test]
fn conversions_reach_inside_records_and_options() {
    each!(p: [{
        let narrow = { n: p.legs, xs: Some([p.legs, p.legs].distinct()) };
        let wide = { xs: p.town.map(|t| [t, t]), n: p.age };
        let chosen = if p.tame { narrow } else { wide };
        (chosen.n, chosen.xs.map(|xs| xs.sum()))
    }] [if p.tame { (p.legs.into(), Some(p.legs.into())) } else { (p.age, p.town.map(|t| t * 2)) }]);
    each!(p: [(Some(p.legs).or(p.town), p.town.unwrap_or(p.legs))] [(Some(p.legs.into()), p.town.unwrap_or(p.legs.into()))]);
}

#[test]
fn conversions_reach_arguments_and_results() {
    let counts = run!(
        let size = |xs: Bag<i64>| xs.count();
        let unique: fn(Bag<i64>) -> Bag<i64> = |xs| xs.distinct();
        let of_list: fn([i16]) -> Bag<i64> = unique;
        (size([1, 1]), size(Pet.map(|p| p.legs).distinct()), unique([2, 2, 3]).count(), of_list([4, 4]).sum())
    );
    assert_eq!(counts, (2, 4, 2, 4));
}

#[test]
fn records_are_structural() {
    #[derive(Debug, PartialEq)]
    struct Place {
        name: String,
        id: i64,
    }
    assert!(run!({ name: "Ayr", id: 1 } in Town && { a: 1, b: 2 } == { b: 2, a: 1 }));
    let places = run!(Town.filter(|t| t.id == 1).map(|t| Place { t.id, t.name }).union([Place { name: "Ely", id: 9 }]));
    assert_eq!(bag(places), [Place { name: "Ayr".into(), id: 1 }, Place { name: "Ely".into(), id: 9 }]);
}
