use crate::db::Pet;
use crate::{each, run};

#[test]
fn literals_and_choices() {
    each!(p: match p.age { 0 => 1, -3 | 41 => 2, n if n > 5 => n * 2, n => n });
    each!(p: [match p.name { "rex" => 1, "" | "Nemo" => 2, _ => 3 }] [match &*p.name { "rex" => 1, "" | "Nemo" => 2, _ => 3 }]);
    each!(p: match (p.tame, p.legs > 2) { (true, true) => 1, (false, true) => 2, (_, false) => 3 });
    let wanted = 7;
    each!(p: [match p.age { #wanted => 1, _ => 0 }] [i64::from(p.age == wanted)]);
}

#[test]
fn a_choice_may_start_with_a_bar() {
    assert_eq!(
        run!([1, 2, 3].map(|n| match Some(n) {
            None | Some(1 | 3) => 0,
            _ => n,
        })),
        [0, 2, 0]
    );
}

#[test]
fn ranges() {
    each!(p: match p.age { ..0 => 1, 0..1 => 2, 1..=7 => 3, 41.. => 4, _ => 5 });
    each!(p: match (p.town, p.legs) { (Some(..=1), _) => 1, (_, -9..=0 | 8..=8) => 2, _ => 3 });
    each!(p: match p.age { 7 => { 1 } ..=0 => 2, _ => 3 });
    each!(p: match p.weight { -2.5..0.25 => 1, 0.25..=2.0 => 2, _ => 3 });
    each!(p: [if let 1..100_000 = p.legs { 1 } else { 0 }] [i64::from(p.legs > 0)]);
}

#[test]
fn if_let_takes_further_conditions() {
    each!(p: if let Some(t) = p.town && t > 1 && (p.legs > 0 || p.age > 5) { t } else { -1 });
    each!(p: if let (Some(t), n) = (p.town, p.id) && t != 1 && n / (t - 1) > 3 { n }
        else if let false = p.age > 0 && p.tame { 0 } else { -1 });
    each!(p: { let t = 9; if let Some(t) = p.town && t > 1 { t } else { t } });
}

#[test]
fn none_may_name_its_type() {
    assert_eq!(run!((None::<i16>, [None::<u8>, Some(1)])), (None::<i16>, vec![None, Some(1_u8)]));
    each!(p: [p.town == None::<i64>] [p.town.is_none()]);
}

#[test]
fn options() {
    each!(p: match p.town { None => 0, Some(1) => p.age, Some(t) if t > p.age => -t, Some(t) => t });
    each!(p: match (p.town, p.tame) { (Some(t), true) => t, (None | Some(2), _) => -1, (Some(_), false) => -2 });
    each!(p: match p.town.map(|t| t.checked_div(t - 1)) { Some(Some(n)) => n + p.id, Some(None) => -1, None => -2 });
    each!(p: if let Some(t) = p.town { t + 10 } else if let (0, n) = (p.legs, p.age) { n } else { 99 });
}

#[test]
fn an_arm_after_the_last_that_is_needed_is_not_reached() {
    each!(p: [match p.town { Some(t) => t, _ => 0, None => 1, _ if p.tame => 2 }] [p.town.unwrap_or(0)]);
}

#[test]
fn tuples_are_taken_apart_everywhere() {
    each!(p: { let ((a, _), b) = ((p.id, p.tame), p.age); let (a, b) = (b, a); a - b });
    let sums = run!(for (a, (_, b)) in [(1, (2, 3)), (4, (5, 6))] let (c, d) = (b, a); yield (|(x, y), z| x - y + z)((c, d), a));
    assert_eq!(sums, [3, 6]);
    assert_eq!(run!(for pair in [((1, 2), 3)] for _ in Pet.take(2) yield pair.0.1), [2, 2]);
}

#[test]
fn set_in_a_head_is_a_variable_or_a_comprehension() {
    assert_eq!(run!(let set = true; if set { for n in [1, 1] yield n } else { [] }), [1, 1]);
    assert_eq!(run!(let set = false; if set { let n = 1; n } else { 2 }), 2);
    assert_eq!(run!(if set { let n = 1; for _ in Pet yield n }.count() == 1 { 1 } else { 2 }), 1);
    assert_eq!(run!(for n in set { where true for _ in Pet yield 7 } yield n), [7]);
}
