use super::db::{Dept, Shift, Staff};
use super::{Database, staff, value};
use nrc_runtime::query;
use std::cmp::Reverse;

#[test]
fn sorts_and_extremes_are_rusts() {
    let mut expected = staff();
    let (least, most) =
        (expected.iter().min_by_key(|s| s.dept_id).cloned(), expected.iter().max_by_key(|s| s.dept_id).cloned());
    let found = value! { let all = Staff.sorted_by_key(|s| s.id); (all.min_by_key(|s| s.dept_id), all.max_by_key(|s| s.dept_id)) };
    assert_eq!(found, (least, most));
    expected.sort_by_key(|s| Reverse((s.pay, Reverse(s.boss))));
    assert_eq!(value! { Staff.sorted_by_key(|s| s.id).sorted_by_key(|s| Reverse((s.pay, Reverse(s.boss)))) }, expected);
    assert_eq!(value! { Staff.filter(|s| (Reverse(s.pay), s.id) < (Reverse(50), 3)).count() }, 3);
}

#[test]
fn ranks_keep_a_lists_order() {
    let found = value! {
        let pay = Staff.sorted_by_key(|s| s.id).map(|s| s.pay);
        (pay.rank_by(|n| n).map(|(rank, _)| rank), pay.dense_rank_by(|n| Reverse(n)).map(|(rank, _)| rank))
    };
    assert_eq!(found, (vec![6, 2, 2, 5, 2, 1], vec![1, 3, 3, 2, 3, 4]));
}

#[test]
fn neighbours_tell_no_element_from_a_none() {
    let bosses: Vec<_> = staff().iter().map(|s| s.boss).collect();
    let before = (0..6_usize).map(|at| (at.checked_sub(1).map(|it| bosses[it]), bosses[at]));
    assert_eq!(value! { Staff.sorted_by_key(|s| s.id).map(|s| s.boss).with_previous() }, before.collect::<Vec<_>>());
    let after = (0..6).map(|at| (bosses[at], bosses.get(at + 1).copied()));
    assert_eq!(value! { Staff.sorted_by_key(|s| s.id).map(|s| s.boss).with_next() }, after.collect::<Vec<_>>());
}

#[test]
fn a_frame_is_of_rows_and_not_of_equal_keys() {
    let totals = query! { Staff.map(|s| s.pay).sorted_by_key(|n| n).running().map(|(_, so_far)| (so_far.sum(), so_far.filter(|n| n > 10).min())) };
    assert_eq!(totals.sql().matches("SELECT").count(), 1);
    let expected = [(10, None), (60, Some(50)), (110, Some(50)), (160, Some(50)), (230, Some(50)), (320, Some(50))];
    assert_eq!(totals.run(Database::new().conn()).unwrap(), expected);
}

#[test]
fn a_trailing_frame_has_any_width() {
    let pay: Vec<i32> = staff().iter().map(|s| s.pay).collect();
    let frames = |width: i64| {
        query! {
            for (_, last) in Staff.sorted_by_key(|s| s.id).map(|s| s.pay).trailing(#width) yield (last, last.count(), last.max())
        }
    };
    for width in [0, 1, 2, 9] {
        let frame = |end: usize| &pay[end.saturating_sub(width)..end];
        let expected = (1..=6).map(frame).map(|it| (it.to_vec(), it.len() as i64, it.iter().max().copied()));
        assert_eq!(frames(width as i64).run(Database::new().conn()).unwrap(), expected.collect::<Vec<_>>());
    }
    assert!(frames(-1).run(Database::new().conn()).is_err());
}

#[test]
fn windows_of_groups_nest() {
    let found = query! {
        for d in Dept
        let days = Staff.of(d).flat_map(|s| Shift.of(s)).group_by(|s| s.day);
        order by d.id
        yield days.sorted_by_key(|(day, _)| day).running()
            .map(|((day, _), so_far)| (day, so_far.flat_map(|(_, shifts)| shifts).map(|s| s.hours).sum()))
    };
    assert!(found.sql().contains("UNBOUNDED PRECEDING"));
    assert_eq!(
        found.run(Database::new().conn()).unwrap(),
        [vec![(1, 16.0), (2, 33.0)], vec![(1, 8.0), (3, 16.0)], vec![]]
    );
}

#[test]
fn places_count_duplicates_and_survive_a_filter() {
    let found =
        value! { Shift.map(|s| s.day).sorted_by_key(|day| Reverse(day)).enumerate().filter(|(_, day)| day != 2) };
    assert_eq!(found, [(0, 3), (4, 1), (5, 1), (6, 1)]);
}

#[test]
fn joined_texts_keep_empty_parts() {
    let found =
        value! { for d in Dept order by d.id yield Staff.of(d).map(|s| s.name).sorted_by_key(|name| name).join("/") };
    assert_eq!(found, ["Cy/ann/bob", "/dee/éva", ""]);
}

#[test]
fn a_frame_that_is_no_window_function_ends_at_each_rows_own_place() {
    let sums = value! {
        for (_, so_far) in Staff.group_by(|s| s.id.to_string()).sorted_by_key(|(id, _)| id).running()
        yield so_far.flat_map(|(_, peers)| peers).map(|_| 2).sum()
    };
    assert_eq!(sums, (1..).map(|place| 2 * place).take(staff().len()).collect::<Vec<i64>>());
}
