use crate::db::Pet;
use crate::{each, run};

#[test]
fn methods() {
    each!(p: (p.town.is_some(), p.town.is_none(), p.town.is_some_and(|t| t > 1), p.town.is_none_or(|t| t > 1)));
    each!(p: (p.town.map(|t| t * 2), p.town.map(|_| 1), p.town.unwrap_or(p.age)));
    each!(p: (p.town.and_then(|t| t.checked_div(t - 1)), p.town.or(p.id.checked_div(p.age)), p.town.or(None)));
    each!(p: (p.town.map(|t| (t, p.id)), p.town.map(|t| t.checked_div(t - 1)), p.town.map(Some), Some(p.town)));
}

#[test]
fn none_is_a_value() {
    each!(p: [(p.town == 1, p.town != 1, p.id == p.town, p.town == p.legs, p.nick == p.name)]
        [(p.town == Some(1), p.town != Some(1), Some(p.id) == p.town, p.town == Some(p.legs.into()), p.nick == Some(p.name))]);
    each!(p: [(p.town == None, None != p.town, Some(p.town) == None, Some(p.town) == Some(None), Some(p.town) == p.town)]
        [(p.town.is_none(), p.town.is_some(), false, p.town.is_none(), true)]);
    each!(p: [(p.town in [2], p.town in [None, Some(1)], !(p.id in Pet.map(|q| q.town)), (p.town, 4) == (1, p.legs))]
        [(p.town == Some(2), p.town != Some(2), p.id > 2, p.id <= 2)]);
}

#[test]
fn none_sorts_first() {
    assert_eq!(run!(for p in Pet order by p.town, p.nick desc yield p.id), [4, 5, 1, 2, 6, 3]);
    assert_eq!(run!(for p in Pet order by (p.town, p.id) desc yield p.id), [6, 3, 2, 1, 5, 4]);
    assert_eq!(run!((Pet.map(|p| p.town).min(), Pet.map(|p| (p.legs, p.town)).max())), (Some(None), Some((8, None))));
}

#[test]
fn every_option_is_at_most_one() {
    type Optional<T> = nrc_runtime::Query<T, nrc_runtime::marker::AtMostOne>;
    let oldest = |legs: i16| -> Optional<i64> {
        nrc_runtime::query! { Pet.filter(|p| p.legs == #legs).map(|p| p.age).max() }
    };
    assert_eq!([4, 5].map(|legs| oldest(legs).run(&crate::connect()).unwrap()), [Some(7), None]);
}
