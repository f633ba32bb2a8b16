use crate::db::Pet;
use crate::{connect, each, run};
use nrc_runtime::query;

#[test]
fn operators_have_rusts_precedence_and_meaning() {
    each!(p: (p.age - p.id - 1, p.age - (p.id - 1), 1 + p.age * p.id, -p.age % 4, p.age / -2, p.age / p.id * p.id));
    each!(p: (p.age < p.id, p.age <= 7, p.age > 7, p.age >= p.id, p.age == 7, p.age != 7));
    each!(p: (!p.tame || p.age > 5 && p.legs == 4, (!p.tame || p.age > 5) && p.legs == 4, p.tame == (p.age > 0)));
    each!(p: (p.weight / 4.0, p.weight * p.weight - 0.5, -p.weight, p.weight % 2.0, p.weight > -2.5));
}

#[test]
fn methods() {
    each!(p: (p.age.abs(), p.age.min(p.id), p.age.max(2), p.age.to_string()));
    each!(p: (p.weight.abs(), p.weight.round(), p.weight.floor(), p.weight.ceil(), p.weight.min(1.0)));
    each!(p: (p.id.checked_div(p.age), p.legs.checked_div(p.legs - 4)));
    let (least, narrow) = (i64::MIN, i16::MIN);
    each!(p: [(#least.checked_div(p.id - 2), #narrow.checked_div(p.legs - 1))]
        [(least.checked_div(p.id - 2), narrow.checked_div(p.legs - 1))]);
}

#[test]
fn casts() {
    each!(p: (p.age as f64 / 2.0, p.weight as i64, p.tame as i32, p.age as u8, (p.age * 10) as i8, p.weight as u8));
}

#[test]
fn widths_mix() {
    each!(p: [(p.legs + p.age, p.legs * 100_000, p.legs == p.age + 1, p.legs.max(p.age), p.legs + 1)]
    [{
        let legs = i64::from(p.legs);
        (legs + p.age, legs * 100_000, legs == p.age + 1, legs.max(p.age), p.legs + 1)
    }]);
}

#[test]
fn tuples_compare_item_by_item() {
    each!(p: ((p.legs, p.id) < (4, 2), (p.legs, p.id) <= (4, 2), (p.age, (p.legs, p.id)) > (7, (4, 1))));
    each!(p: ((p.legs, p.id) >= (4, 2), (p.legs, p.age) == (4, 7), (p.legs, p.age) != (4, 7)));
}

#[test]
fn literals() {
    let expected = (i64::MIN, 255, 1_000.0, -0.125, "a'\"\\\n".to_owned(), vec![0, 255], 7_u8);
    assert_eq!(run!((-9223372036854775808, 0xff, 1e3, -0.125, "a'\"\\\n", b"\x00\xff", 7u8)), expected);
}

#[test]
fn division_by_zero_keeps_no_row_and_fails_a_result() {
    assert_eq!(run!((Pet.filter(|p| 1 / p.age >= 0).count(), Pet.filter(|p| !(1 / p.age >= 0)).count())), (5, 0));
    assert_eq!(run!((Pet.all(|p| 1 / p.age >= 0), Pet.all(|p| p.age == 0 || 1 / p.age >= 0))), (false, true));
    each!(p: (p.age != 0 && 7 / p.age == 1, if p.age == 0 { 0 } else { 7 / p.age }));
    let error = query! { Pet.map(|p| { pace: 1 / p.age }) }.run(&connect()).unwrap_err();
    assert!(error.to_string().contains("pace"), "{error}");
}

#[test]
fn a_search_for_an_undefined_value_is_undefined() {
    let ones = [1];
    assert_eq!(run!((Pet.filter(|p| 7 / p.age in [1]).count(), Pet.filter(|p| !(7 / p.age in [1])).count())), (2, 3));
    assert_eq!(run!(Pet.filter(|p| !(7 / p.age in #ones)).count()), 3);
    assert_eq!(run!(Pet.filter(|p| !((7 / p.age, 1) in Pet.map(|q| (q.id, 1)))).count()), 3);
    assert!(query! { Pet.map(|p| 7 / p.age in [1, 2]) }.run(&connect()).is_err());
    assert!(query! { Pet.map(|p| 7 / p.age).except([1, 2]) }.run(&connect()).is_err());
}

#[test]
fn a_float_reaches_a_function_as_one() {
    nrc_runtime::query_fn! { extern fn quote(value: f64) -> String; }
    assert_eq!(run!(for p in Pet where p.id == 2 yield quote(p.weight)), ["2.0"]);
}

#[test]
fn an_undefined_value_is_skipped_by_aggregates_and_is_none_in_keys_and_options() {
    assert_eq!(run!((Pet.map(|p| 7 / p.age).sum(), Pet.map(|p| 7 / p.age).min())), (7, Some(-2)));
    assert_eq!(run!(for p in Pet order by 7 / p.age limit 2 yield p.id), [5, 4]);
    assert_eq!(run!(Pet.group_by(|p| p.id / p.legs).count()), 3);
    assert_eq!(run!(Pet.filter(|p| p.age == 0).map(|p| Some(7 / p.age))), [None]);
}

#[test]
fn overflow_fails_a_result_but_not_a_condition() {
    let (conn, most) = (connect(), i64::MAX);
    assert!(query! { Pet.map(|p| p.id + #most) }.run(&conn).is_err());
    assert!(query! { Pet.map(|p| p.id + #most).sum() }.run(&conn).is_err());
    assert!(query! { Pet.map(|p| p.legs * 10_000) }.run(&conn).is_err());
    assert_eq!(run!(Pet.filter(|p| p.id + #most > 0).count()), 6);
    assert_eq!(run!(Pet.map(|p| p.legs * 10_000 / 1_000).max()), Some(80));
}
